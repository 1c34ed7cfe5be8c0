// Online change after a look at what it would do, and saving the flight recorder.

import { post } from "../../lib/api.js";
import { ask, notify } from "../../lib/dialogs.js";
import { el } from "../../lib/dom.js";
import { action } from "../../lib/widgets.js";

/** @typedef {{changes: string[], warnings: string[]}} Reloaded */

export function programTools() {
  return [action("Save recording", "operator", save), action("Reload…", "engineer", askToReload)];
}

async function save() {
  const { path } = await post("/api/recording");
  notify(`Saved ${path}`);
}

async function askToReload() {
  /** @type {Reloaded} */
  const { changes, warnings } = await post("/api/reload", { dry_run: true });
  /** @param {string[]} lines */
  const listing = (lines) =>
    lines.length > 0 &&
    el(
      "ul",
      { class: "listing" },
      lines.map((line) => el("li", {}, line)),
    );
  await ask({
    title: "Reload the project?",
    body: [
      el("p", {}, "The project's files replace the running program between two scans."),
      listing(changes),
      warnings.length > 0 && el("h3", {}, "Warnings"),
      listing(warnings),
    ],
    verb: "Reload",
    async run() {
      await post("/api/reload");
      notify("Reloaded.");
    },
  });
}

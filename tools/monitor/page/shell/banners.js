// What nobody may overlook, in any view: a lost connection, a fault, a stop and forces.

import { pollFailure } from "../lib/api.js";
import { el, fill, redraw } from "../lib/dom.js";
import { clock, plural } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { onLink, onStatus } from "../lib/status.js";
import { action } from "../lib/widgets.js";
import { askToRelease } from "../lib/writes.js";

/** @param {HTMLElement} root */
export function mountBanners(root) {
  const [mode, forces, stale] = [el("div"), el("div"), el("div")];
  fill(root, mode, forces, stale);
  onStatus((plc) => {
    const why = pollFailure();
    redraw(
      stale,
      why,
      () => why && banner("warn", "This view is not live", el("span", { class: "grow" }, why)),
    );
    redraw(mode, [plc.mode, plc.fault], () => plc.mode !== "run" && modeBanner(plc.fault));
    redraw(forces, [plc.forces, plc.role], () => plc.forces.length > 0 && forceBanner(plc.forces));
  });
}

/** @param {HTMLElement} root */
export function mountLinkBanner(root) {
  let heard = 0;
  onStatus(() => (heard = Date.now()));
  onLink((link) => {
    const age = heard
      ? `What you see is from ${clock(heard)}, and the machine may be moving. `
      : "";
    const text = el("span", { class: "grow" }, age, "Reconnecting…");
    fill(root, link === "lost" && banner("lost", "Connection lost", text));
  });
}

/** @param {string | null} fault */
function modeBanner(fault) {
  const text = fault ?? "The logic does not run, and the outputs have their safe values.";
  const detail = el("span", { class: "grow" }, text);
  return fault ? banner("alarm", "Fault", detail) : banner("warn", "Stopped", detail);
}

/** @param {import("../lib/types.js").Reading[]} forces */
function forceBanner(forces) {
  const list = forces.map((it) => `${it.name} = ${it.text}`).join(", ");
  return banner(
    "force",
    `${plural(forces.length, "tag")} forced`,
    el("a", { class: "grow mono one-line", href: "#/tags?show=forced" }, list),
    action("Release all", "engineer", () => askToRelease(forces)),
  );
}

/**
 * @param {string} kind
 * @param {string} title
 * @param {...Node} content
 */
function banner(kind, title, ...content) {
  const sign = icon(kind === "force" ? "force" : "warning");
  return el("div", { class: `banner ${kind}` }, sign, el("strong", {}, title), content);
}

// Sets, forces and releases tags, each after asking.

import { post, remove } from "./api.js";
import { ask, notify } from "./dialogs.js";
import { el } from "./dom.js";
import { plural } from "./format.js";
import { refresh } from "./status.js";

/** @typedef {import("./types.js").Reading} Reading */

/**
 * @param {Reading} tag
 * @param {string} [path] Where the tag lives.
 */
export function askToSet(tag, path = "/api/tags") {
  const { field, read } = valueField(tag);
  const note = tag.forced
    ? "This tag is forced, and the force wins over a write."
    : "It is written once. The logic, or the next reading of an input, may overwrite it.";
  return ask({
    title: `Set ${tag.name}`,
    body: [field, el("p", { class: "muted" }, note)],
    verb: "Set",
    async run() {
      const [after] = await post(path, { [tag.name]: { text: read() } });
      notify(`Wrote ${read()} to ${tag.name}. After the scan it holds ${after.text}.`);
    },
  });
}

/** @param {Reading} tag */
export function askToForce(tag) {
  const { field, read } = valueField(tag);
  const warning = "A force overrides the logic and its interlocks, and can move the machine. ";
  return ask({
    title: `Force ${tag.name}`,
    body: [field, el("p", {}, el("strong", {}, warning), "It holds until it is released.")],
    verb: "Force",
    tone: "warn",
    async run() {
      await post("/api/forces", { [tag.name]: { text: read() } });
      await refresh();
    },
  });
}

/**
 * Releases the forces that the question lists, and none that somebody adds meanwhile.
 * @param {Reading[]} forces
 */
export function askToRelease(forces) {
  const lines = forces.map((it) => el("li", {}, `${it.name} = ${it.text}`));
  return ask({
    title: `Release ${plural(forces.length, "force")}?`,
    body: [
      el("ul", { class: "listing mono" }, lines),
      el("p", {}, "The logic and the inputs take over again, which can move the machine."),
      el("p", { class: "muted" }, "A tag that nothing writes keeps the value that was forced."),
    ],
    verb: "Release",
    async run() {
      await remove("/api/forces", { name: forces.map((it) => it.name) });
      await refresh();
    },
  });
}

/**
 * The value goes as text, since a JavaScript number would round a LINT.
 * @param {Reading} tag
 */
function valueField(tag) {
  const now = el("span", { class: "muted" }, `${tag.type}, now ${tag.text}`);
  if (typeof tag.value !== "boolean") {
    const attributes = { class: "mono", value: tag.text, required: true, "aria-label": "Value" };
    const input = el("input", { ...attributes, autocapitalize: "off", spellcheck: "false" });
    return { field: el("label", { class: "field" }, now, input), read: () => input.value };
  }
  const [off, on] = [false, true].map((value) =>
    el("input", { type: "radio", name: "value", checked: value !== tag.value }),
  );
  const choice = el(
    "div",
    { class: "choice", role: "radiogroup", "aria-label": "Value" },
    el("label", {}, off, "0 (off)"),
    el("label", {}, on, "1 (on)"),
  );
  return {
    field: el("div", { class: "field" }, now, choice),
    read: () => (on.checked ? "1" : "0"),
  };
}

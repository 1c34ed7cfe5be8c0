// The pieces that the views share.

import { explain, notify } from "./dialogs.js";
import { el } from "./dom.js";
import { may, refresh } from "./status.js";

/** @typedef {import("./dom.js").Child} Child */
/** @typedef {import("./types.js").Role} Role */
/** @typedef {"on" | "off" | "busy" | "warn" | "alarm" | "force"} Tone */

/**
 * A button that changes something. It is disabled below `role`, ignores presses while it works,
 * and reports a failure.
 * @param {string} label
 * @param {Role} role
 * @param {() => unknown} run
 * @param {import("./dom.js").Attributes} [attributes]
 */
export function action(label, role, run, attributes = {}) {
  const button = el("button", { type: "button", ...attributes }, label);
  button.addEventListener("click", async () => {
    if (button.ariaBusy) return;
    button.ariaBusy = "true";
    try {
      await run();
    } catch (error) {
      notify(explain(error), true);
    }
    button.ariaBusy = null;
    await refresh();
  });
  return restrict(button, role);
}

/**
 * Disables a control below `role`, and says why. The PLC enforces the role itself.
 * @template {HTMLButtonElement | HTMLInputElement} T
 * @param {T} control
 * @param {Role} role
 */
export function restrict(control, role) {
  if (!may(role)) {
    control.disabled = true;
    control.title = `Needs the ${role} role`;
  }
  return control;
}

/**
 * A state as a word, a shape and a colour.
 * @param {Tone} tone
 * @param {string} word
 */
export function badge(tone, word) {
  return el("span", { class: `badge ${tone}` }, word);
}

/**
 * @param {string} title
 * @param {Child[]} tools They stand at the right of the title.
 * @param {...Child} content
 */
export function card(title, tools, ...content) {
  const header = el("header", {}, el("h2", {}, title), tools);
  return el("section", { class: "card" }, header, content);
}

/**
 * A table, and its body to fill.
 * @param {Record<string, string>} columns Each heading, and its class.
 * @param {string} [empty] What shows while there are no rows.
 */
export function table(columns, empty = "") {
  const headings = Object.entries(columns).map(([text, kind]) =>
    el("th", { scope: "col", class: kind }, text),
  );
  const body = el("tbody");
  const grid = el("table", {}, el("thead", {}, el("tr", {}, headings)), body);
  const note = el("p", { class: "empty" }, empty);
  return { element: el("div", { class: "table" }, grid, note), body, note };
}

/**
 * Joins clean-ups into one.
 * @param {...(() => void)} stops
 */
export function together(...stops) {
  return () => stops.forEach((stop) => stop());
}

/** @param {import("./types.js").Alarm} alarm */
export function severityTone(alarm) {
  /** @type {Record<string, Tone>} */
  const tones = { critical: "alarm", warning: "warn" };
  return tones[alarm.severity] ?? "busy";
}

/**
 * A list of labelled values.
 * @param {Record<string, Child>} entries
 * @param {string} [kind] Its class.
 */
export function facts(entries, kind = "facts") {
  const pairs = Object.entries(entries).map(([label, value]) =>
    el("div", {}, el("dt", {}, label), el("dd", {}, value)),
  );
  return el("dl", { class: kind }, pairs);
}

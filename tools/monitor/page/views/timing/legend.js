// The names beside the waves, and the words under them.

import { address } from "../../lib/api.js";
import { el, keyed, setText } from "../../lib/dom.js";
import { count, plural } from "../../lib/format.js";

/** @typedef {import("./types.js").Trace} Trace */
/** @typedef {{trace: Trace, scan: number, isFirst: boolean}} Row */

/**
 * @param {HTMLElement} parent
 * @param {(name: string) => void} raise
 * @param {(name: string) => void} drop
 * @returns {(traces: Trace[], scan: number) => void} Shows each name with its value in that scan.
 */
export function names(parent, raise, drop) {
  const create = (/** @type {Row} */ { trace: { name } }) => {
    const value = el("span", { class: "mono muted" });
    const link = el("a", { class: "mono", href: address("#/tags", { filter: name }) }, name);
    const up = symbol("↑", `Move ${name} up`, () => raise(name));
    const off = symbol("×", `Remove ${name}`, () => drop(name));
    const update = (/** @type {Row} */ { trace, scan, isFirst }) => {
      setText(value, trace.changes.findLast((it) => it.scan <= scan)?.text ?? "?");
      up.disabled = isFirst;
    };
    return { element: el("li", {}, el("div", { title: name }, link, value), up, off), update };
  };
  const show = keyed(parent, (/** @type {Row} */ row) => row.trace.name, create);
  return (traces, scan) => show(traces.map((trace, at) => ({ trace, scan, isFirst: at === 0 })));
}

/**
 * A button whose face is a sign.
 * @param {string} sign
 * @param {string} label
 * @param {() => void} onclick
 */
export function symbol(sign, label, onclick) {
  return el("button", { class: "quiet sign", title: label, "aria-label": label, onclick }, sign);
}

/**
 * @param {number[]} cursors
 * @param {import("./scale.js").Scale} scale
 */
export function measurement([a, b], scale) {
  if (a === undefined)
    return [el("span", { class: "muted" }, "Click two edges to measure. Drag to go back in time.")];
  const fact = (/** @type {string} */ label, /** @type {string} */ text) =>
    el("span", {}, el("strong", {}, label), " ", text);
  const place = (/** @type {number} */ scan) => `scan ${count(scan)}, ${scale.seconds(scan)}`;
  if (b === undefined) return [fact("A", place(a))];
  const apart = Math.abs(b - a);
  return [
    fact("A", place(a)),
    fact("B", place(b)),
    fact("Apart", `${plural(apart, "scan")}, ${scale.seconds(apart)}`),
  ];
}

/**
 * What the diagram does not show.
 * @param {import("./types.js").Timing} timing
 */
export function caveat({ loading, from, first, traces }) {
  if (loading) return "Reading the flight recorder…";
  const start = Math.max(from, first);
  const short = traces.filter((it) => !it.error && (it.changes[0]?.scan ?? Infinity) > start);
  const named = short.map((it) => it.name).join(", ");
  return [
    (named || first > from) &&
      `Older values${named && ` of ${named}`} are gone: the PLC keeps 10,000 changes of a tag, ` +
        "as far back as the flight recorder reaches.",
    traces.some((it) => it.thinned) && "Zoom in to see every change.",
  ]
    .filter(Boolean)
    .join(" ");
}

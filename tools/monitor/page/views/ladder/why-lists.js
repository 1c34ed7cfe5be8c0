// The two lists of the why panel: the root causes, and the tree of steps. A row stays while only its
// words change, as a running timer's do, so its link can be pressed.

import { el, keyed, setText } from "../../lib/dom.js";
import { plural } from "../../lib/format.js";
import { ladderLink } from "./links.js";

/** @typedef {import("./types.js").Cause} Cause */
/** @typedef {import("./types.js").Root} Root */

const KINDS = new Map([
  ["forced", "Forced"],
  ["stopped", "Not running"],
  ["timer", "Timer"],
  ["latched", "Latched"],
  ["input", "Input"],
  ["value", "Value"],
  ["outside", "Set from outside"],
  ["command", "Command"],
]);

/** @param {Cause | Root} step */
function rungLink({ instance, rung, title, tag }) {
  const label = `${instance} ${rung}${title ? `: ${title}` : ""}`;
  return instance && el("a", { href: ladderLink({ instance, rung, tag }) }, label);
}

/**
 * @param {HTMLElement} list
 * @returns {(roots: Root[]) => void}
 */
export function rootList(list) {
  return keyed(
    list,
    (/** @type {Root} */ it) => JSON.stringify([it.kind, it.chain, it.instance, it.rung, it.title]),
    (first) => {
      const [text, tone] = [el("span"), first.kind === "forced" ? "force" : "warn"];
      const badge = el("span", { class: `badge ${tone}` }, KINDS.get(first.kind) ?? "Logic");
      const element = el(
        "li",
        {},
        el("p", { class: "origin" }, badge, text),
        first.chain.length > 1 && el("p", { class: "chain mono" }, first.chain.join(" ← ")),
        rungLink(first),
      );
      return { element, update: (/** @type {Root} */ root) => setText(text, root.text) };
    },
  );
}

/**
 * @param {HTMLElement} list
 * @returns {(causes: Cause[]) => void}
 */
export function causeList(list) {
  /** @type {(entries: [number, Cause][]) => void} */
  const show = keyed(
    list,
    ([at, it]) => JSON.stringify([at, it.tag, it.contact, it.instance, it.rung, it.title]),
    ([, cause]) => causeRow(cause),
  );
  return (causes) => show([...causes.entries()]);
}

/** @param {Cause} first */
function causeRow(first) {
  const [text, pruned, below] = [el("span"), el("span", { class: "pruned" }), el("ul")];
  const showBelow = causeList(below);
  const contact = first.contact && el("code", {}, first.contact);
  return {
    element: el("li", {}, el("p", {}, contact, text, pruned, rungLink(first)), below),
    /** @param {[number, Cause]} entry */
    update([, cause]) {
      setText(text, cause.text);
      setText(pruned, cause.pruned ? `(${plural(cause.pruned, "step")} not shown)` : "");
      showBelow(cause.because);
    },
  };
}

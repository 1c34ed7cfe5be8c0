// Gives a mimic's elements the values of their bindings.

import { showWhy } from "../ladder/why.js";
import { mover } from "./motion.js";

/** @typedef {string | number | boolean | null} Value Null is a value that cannot be had. */
/**
 * @typedef {object} Binding
 * @property {string} kind The attribute's name, without `data-` and `plant-`.
 * @property {boolean} [plant] It takes the place of the plain one while the plant is simulated.
 * @property {number} [index] Its place in a frame's values.
 * @property {Value | number[]} [value] Its value, if that never changes.
 */
/** @typedef {{simulated: boolean, values: Value[]}} Frame */

/**
 * @param {{root: SVGSVGElement, bound: import("./picture.js").Bound[]}} picture
 * @returns {(frame: Frame) => void} Shows a frame. It touches only what has changed.
 */
export function bind({ root, bound }) {
  const updates = bound.map(({ element, bindings }) => updater(element, bindings, root));
  return (frame) => {
    for (const update of updates) update(frame);
    root.style.opacity = "";
  };
}

/**
 * @param {SVGElement} element
 * @param {Binding[]} bindings
 * @param {SVGSVGElement} root
 * @returns {(frame: Frame) => void}
 */
function updater(element, bindings, root) {
  /** @param {string} kind */
  const setting = (kind) => bindings.find((it) => it.kind === kind)?.value;
  const tag = setting("why");
  if (typeof tag === "string") explainOnClick(element, tag);
  const move = mover(element, bindings, root);
  const parts = [...new Set(bindings.map((it) => it.kind))].map((kind) => {
    const own = bindings.filter((it) => it.kind === kind);
    const plain = own.find((it) => !it.plant);
    const simulated = own.find((it) => it.plant) ?? plain;
    const last = /** @type {unknown} */ (undefined);
    return { plain, simulated, last, set: setter(element, kind, move) };
  });
  return (frame) => {
    let changed = false;
    for (const part of parts) {
      const binding = frame.simulated ? part.simulated : part.plain;
      if (!binding) continue;
      const value = frame.values[binding.index ?? -1] ?? binding.value ?? null;
      if (value === part.last) continue;
      part.last = value;
      part.set(value);
      changed = true;
    }
    if (!changed) return;
    const unknown = parts.some((it) => it.last === null);
    element.classList.toggle("takt-unknown", unknown);
  };
}

/**
 * @param {SVGElement} element
 * @param {string} kind
 * @param {ReturnType<typeof mover>} move
 * @returns {(value: unknown) => void}
 */
function setter(element, kind, move) {
  switch (kind) {
    case "show":
      // The author may have hidden it in the editor, to draw what lies beneath.
      return (value) => (element.style.display = value === false ? "none" : "inline");
    case "text": {
      const node = soleText(element);
      return (value) => (node.data = String(value ?? "?"));
    }
    case "class": {
      const drawn = new Set(element.classList);
      let added = "";
      return (value) => {
        if (added && !drawn.has(added)) element.classList.remove(added);
        added = String(value ?? "").replace(/\s/g, "-");
        if (added) element.classList.add(added);
      };
    }
    case "width":
    case "height":
      element.classList.add("takt-glide");
      return (value) => element.setAttribute(kind, String(Math.max(0, Number(value))));
    case "x":
    case "y":
    case "rotate":
      return (value) => typeof value === "number" && move(kind, value);
    case "why":
    case "pivot":
      return () => {};
    default:
      return (value) => element.classList.toggle(kind.slice("class-".length), value === true);
  }
}

/**
 * The first words in the element, emptying any others. Inkscape puts them in a `tspan`, which has
 * their place and style.
 * @param {SVGElement} element
 */
function soleText(element) {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  /** @type {Text[]} */
  const found = [];
  while (walker.nextNode()) {
    const node = /** @type {Text} */ (walker.currentNode);
    const tooltip = node.parentNode instanceof SVGTitleElement && node.parentNode !== element;
    if (node.data.trim() && !tooltip) found.push(node);
  }
  for (const node of found) node.data = "";
  const holder = element.querySelector("tspan") ?? element;
  return found[0] ?? holder.appendChild(document.createTextNode(""));
}

/**
 * @param {SVGElement} element
 * @param {string} tag
 */
function explainOnClick(element, tag) {
  element.classList.add("takt-link");
  element.setAttribute("tabindex", "0");
  element.setAttribute("role", "button");
  element.setAttribute("aria-label", `Explain ${tag}`);
  /** @param {Event} event */
  const open = (event) => {
    event.preventDefault();
    event.stopPropagation();
    showWhy({ tag });
  };
  element.addEventListener("click", open);
  element.addEventListener("keydown", (event) => ["Enter", " "].includes(event.key) && open(event));
}

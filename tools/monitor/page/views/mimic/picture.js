// Builds a mimic from the tree that the PLC has made of its file. A shadow root keeps the picture's
// ids and styles apart from the page's.

import { el } from "../../lib/dom.js";

/** @typedef {import("./bindings.js").Binding} Binding */
/** @typedef {[name: string, value: string][]} Style */
/**
 * @typedef {object} Part
 * @property {string} name
 * @property {Record<string, string>} [attributes]
 * @property {Style} [style]
 * @property {Binding[]} [bindings]
 * @property {(Part | string)[]} [children]
 */
/** @typedef {{root: Part, rules: {selector: string, style: Style}[]}} Picture */
/** @typedef {{element: SVGElement, bindings: Binding[]}} Bound */

/**
 * Draws `picture` in `host`, where it stays invisible until it has values.
 * @param {HTMLElement} host
 * @param {Picture} picture
 * @returns {Promise<{root: SVGSVGElement, bound: Bound[]}>} Once it can be measured.
 */
export async function draw(host, picture) {
  /** @type {Bound[]} */
  const bound = [];
  const root = /** @type {SVGSVGElement} */ (build(picture.root, bound));
  root.style.opacity = "0";
  const classes = el("link", { rel: "stylesheet", href: "style/mimic-classes.css" });
  const loaded = new Promise((resolve) => (classes.onload = classes.onerror = resolve));
  const shadow = host.attachShadow({ mode: "open" });
  shadow.adoptedStyleSheets = [sheet(picture.rules)];
  shadow.append(classes, root);
  host.classList.toggle("paper", !root.classList.contains("themed"));
  await loaded;
  fit(root);
  const { width, height } = root.viewBox.baseVal ?? {};
  host.style.aspectRatio = width && height ? `${width} / ${height}` : "1";
  return { root, bound };
}

/**
 * @param {Part} part
 * @param {Bound[]} bound Gains the elements that have bindings.
 * @returns {SVGElement}
 */
function build({ name, attributes = {}, style = [], bindings, children = [] }, bound) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  restyle(element.style, style);
  for (const child of children) {
    element.append(typeof child === "string" ? child : build(child, bound));
  }
  if (bindings) bound.push({ element, bindings });
  return element;
}

/**
 * @param {CSSStyleDeclaration} target
 * @param {Style} style
 */
function restyle(target, style) {
  for (const [name, written] of style) {
    const value = written.replace(/!\s*important$/i, "");
    target.setProperty(name, value, value === written ? "" : "important");
  }
}

/** @param {Picture["rules"]} rules */
function sheet(rules) {
  const result = new CSSStyleSheet();
  for (const { selector, style } of rules) {
    // As in any style sheet, a rule whose selector makes no sense is passed over.
    if (!selector.split(",").every((it) => CSS.supports(`selector(${it})`))) continue;
    const rule = result.cssRules[result.insertRule(`${selector} {}`, result.cssRules.length)];
    if (rule instanceof CSSStyleRule) restyle(rule.style, style);
  }
  return result;
}

/**
 * Only a picture with a viewBox scales to the window.
 * @param {SVGSVGElement} root
 */
function fit(root) {
  if (root.hasAttribute("viewBox")) return;
  const sizes = [root.width.baseVal, root.height.baseVal];
  const { x, y, width, height } = root.getBBox();
  const stated = sizes.every((it) => it.unitType !== SVGLength.SVG_LENGTHTYPE_PERCENTAGE);
  const box = stated ? [0, 0, ...sizes.map((it) => it.value)] : [x, y, width, height];
  root.setAttribute("viewBox", box.join(" "));
}

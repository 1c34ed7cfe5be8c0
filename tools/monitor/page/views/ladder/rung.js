// One rung on the page: its heading, its drawing, and the power and values of a scan.

import { el, setText } from "../../lib/dom.js";

/** @typedef {import("./types.js").Heading} Heading */
/** @typedef {import("./types.js").Flow} Flow */
/** @typedef {import("./types.js").Body} Body */

/** Pixels above and below a drawing. The style sheet agrees. */
const HEADING = 32;
const FOOT = 6;

/**
 * @param {Body} body
 * @param {Heading} heading
 */
export function heightOf(body, heading) {
  return heading.height + (body.language === "st" ? 0 : HEADING + FOOT);
}

/**
 * Puts a part of a drawing within reach of the keyboard.
 * @param {SVGElement} part
 * @param {string | null} label For a part with no text.
 */
function offer(part, label) {
  part.tabIndex = 0;
  part.role = "button";
  part.ariaLabel = label;
}

/**
 * What a press on a part of a drawing asks about.
 * @param {EventTarget | null} target
 * @returns {{tag?: string, coil?: string, instance?: string}}
 */
export function subjectOf(target) {
  if (!(target instanceof SVGElement)) return {};
  /** @type {(selector: string) => DOMStringMap} */
  const around = (selector) =>
    /** @type {SVGElement | null} */ (target.closest(selector))?.dataset ?? {};
  if (target.matches("tspan[data-tag]")) return { tag: target.dataset.tag };
  const { coil, instance } = around("[data-coil], [data-instance]");
  return coil || instance ? { coil, instance } : { tag: around("[data-tag]").tag };
}

export class Rung {
  /** @type {{lit: SVGElement[], values: SVGElement[], tags: SVGElement[]} | null} */
  #parts = null;
  #painted = "";
  #idle = el("span", { class: "badge off", hidden: true }, "Not run");

  /**
   * @param {Body} body
   * @param {number} index
   * @param {Heading} heading
   */
  constructor(body, index, heading) {
    const isLine = body.language === "st";
    const number = isLine ? heading.line : index + 1;
    const label = `${isLine ? "Line" : "Rung"} ${number}`;
    this.element = el(
      "div",
      { class: "rung unknown", role: "group", "aria-label": label, "data-rung": index + 1 },
      el("span", { class: "number" }, number),
      !isLine &&
        el(
          "header",
          {},
          el("h3", { title: heading.title }, heading.title),
          this.#idle,
          el("span", { class: "source" }, `${body.file}:${heading.line}`),
        ),
    );
    this.element.style.height = `${heightOf(body, heading)}px`;
  }

  get isDrawn() {
    return this.#parts !== null;
  }

  /** @param {string} source SVG that takt made, with the project's words escaped. */
  draw(source) {
    const drawing = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
    /** @param {string} selector */
    const all = (selector) => /** @type {SVGElement[]} */ ([...drawing.querySelectorAll(selector)]);
    this.#parts = { lit: all("[data-p]"), values: all("[data-v]"), tags: all("[data-tag]") };
    for (const name of all("tspan[data-tag]")) offer(name, null);
    for (const coil of all("[data-coil] > .coil")) {
      offer(coil, `Explain ${coil.parentElement?.dataset.coil}`);
    }
    for (const block of all("[data-instance] > .box")) {
      offer(block, `Open ${block.parentElement?.dataset.instance}`);
    }
    this.element.append(drawing);
  }

  /** @param {Flow} flow */
  paint(flow) {
    const key = JSON.stringify(flow);
    if (!this.#parts || key === this.#painted) return;
    this.#painted = key;
    this.element.classList.remove("unknown");
    this.element.classList.toggle("idle", !flow.ran);
    this.#idle.hidden = flow.ran;
    const { lit, values, tags } = this.#parts;
    for (const part of lit) part.classList.toggle("on", flow.power[Number(part.dataset.p)] === "1");
    for (const part of values) setText(part, flow.values[Number(part.dataset.v)] ?? "");
    const forced = new Set(flow.forced);
    for (const part of tags) part.classList.toggle("forced", forced.has(part.dataset.tag ?? ""));
  }

  /** Shows that what is lit, if anything, is not from a recent scan. */
  doubt() {
    this.#painted = "";
    this.element.classList.add("unknown");
  }

  /** @param {string | null} tag Each use of it is marked. */
  mark(tag) {
    for (const part of this.#parts?.tags ?? []) {
      part.classList.toggle("chosen", part.dataset.tag?.toLowerCase() === tag?.toLowerCase());
    }
  }
}

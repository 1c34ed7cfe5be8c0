// The scrolling window on a body. It lays the body out again when its width or the program
// changes, and keeps the reader's place.

import { get, poll } from "../../lib/api.js";
import { explain } from "../../lib/dialogs.js";
import { el, fill, setText } from "../../lib/dom.js";
import { Sheet } from "./sheet.js";

/** @typedef {import("./types.js").Body} Body */

/** In pixels: a column of the layout, and what numbers and margins take from the width. */
const COLUMN = 8;
const GUTTERS = 72;
const [FEWEST_COLUMNS, MOST_COLUMNS] = [40, 170];
/** Pixels left above a rung that a link leads to. */
const LEAD = 72;
const RESIZE_PAUSE = 150;

export class Viewport {
  element = el("div", { class: "viewport", tabindex: 0, role: "region", "aria-label": "Logic" });
  problem = el("p", { class: "problem", role: "status" });
  /** @type {{body: Body, revision: string} | null} */
  #wanted = null;
  /** @type {Sheet | null} */
  #sheet = null;
  /** @type {{target: number | null, tag: string | null}} */
  #marks = { target: null, tag: null };
  /** @type {{index: number, lead: number} | null} Where to go once the wanted body is laid out. */
  #goal = null;
  #stopLoading = () => {};
  #resizing = 0;
  #observer = new ResizeObserver(() => {
    this.#reveal();
    clearTimeout(this.#resizing);
    this.#resizing = setTimeout(() => this.#layOut(), RESIZE_PAUSE);
  });

  constructor() {
    this.element.addEventListener("scroll", () => this.#reveal(), { passive: true });
    this.#observer.observe(this.element);
  }

  close() {
    this.#observer.disconnect();
    clearTimeout(this.#resizing);
    this.clear();
  }

  /** @param {string} [note] What shows in place of a body. */
  clear(note) {
    this.#stopLoading();
    this.#sheet?.close();
    this.#sheet = this.#wanted = null;
    setText(this.problem, "");
    fill(this.element, note && el("p", { class: "empty" }, note));
  }

  /**
   * @param {Body} body
   * @param {string} revision
   */
  show(body, revision) {
    // One instance's power must never stand under another's name.
    if (this.#wanted?.body.instance !== body.instance) this.clear();
    this.#wanted = { body, revision };
    this.#layOut();
  }

  /**
   * Brings a rung into the window, unless it is there.
   * @param {number} index
   * @param {number} [lead] The pixels to leave above it.
   */
  goTo(index, lead = LEAD) {
    this.#goal = { index, lead };
    if (!this.#sheet) return;
    this.#goal = null;
    const { offsets } = this.#sheet;
    const { scrollTop, clientHeight } = this.element;
    // The upper half, since a panel may cover the lower.
    const top = offsets.top(index) - scrollTop;
    if (lead === LEAD && top >= 0 && top < clientHeight / 3) return;
    this.element.scrollTop = offsets.top(index) - lead;
    this.#reveal();
  }

  /** The first rung in the window, and how far below the window's top it begins. */
  place() {
    if (!this.#sheet) return null;
    const { offsets } = this.#sheet;
    const index = offsets.at(this.element.scrollTop);
    return { index, lead: offsets.top(index) - this.element.scrollTop };
  }

  /**
   * @param {number | null} target
   * @param {string | null} tag
   */
  mark(target, tag) {
    this.#marks = { target, tag };
    this.#sheet?.mark(target, tag);
  }

  #reveal() {
    this.#sheet?.reveal(this.element.scrollTop, this.element.clientHeight);
  }

  #layOut() {
    if (!this.#wanted) return;
    const { body, revision } = this.#wanted;
    const fit = Math.floor((this.element.clientWidth - GUTTERS) / COLUMN);
    const columns = Math.max(FEWEST_COLUMNS, Math.min(fit, MOST_COLUMNS));
    this.#stopLoading();
    if (this.#sheet?.revision === revision && this.#sheet.columns === columns) return;
    let isWanted = true;
    const stop = poll(async () => {
      try {
        const query = { instance: body.instance, columns };
        const { rungs: outline } = await get("/api/monitor/ladder/outline", query);
        if (!isWanted) return;
        stop();
        this.#replace(new Sheet({ body, revision, columns, outline }, (it) => this.#report(it)));
      } catch (error) {
        if (isWanted) this.#report(error);
        throw error;
      }
    }, 0);
    this.#stopLoading = () => {
      isWanted = false;
      stop();
    };
  }

  /** @param {Sheet} sheet */
  #replace(sheet) {
    const goal = this.#goal ?? this.place() ?? { index: 0, lead: 0 };
    this.#sheet?.close();
    this.#sheet = sheet;
    sheet.mark(this.#marks.target, this.#marks.tag);
    const isEmpty = sheet.outline.length === 0;
    fill(this.element, isEmpty ? el("p", { class: "empty" }, "It has no logic.") : sheet.element);
    this.#report(null);
    this.goTo(goal.index, goal.lead);
    this.#reveal();
  }

  /** @param {unknown} error */
  #report(error) {
    setText(this.problem, error ? `Not live: ${explain(error)}` : "");
  }
}

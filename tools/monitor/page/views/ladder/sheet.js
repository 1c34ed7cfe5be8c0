// One body's rungs, laid out for one width. Only those near the window are on the page, and only
// those are fetched and watched, so a long program costs what a short one does.

import { ApiError, get, poll } from "../../lib/api.js";
import { el } from "../../lib/dom.js";
import { Offsets } from "./offsets.js";
import { Rung, heightOf } from "./rung.js";

/** @typedef {import("./types.js").Body} Body */
/** @typedef {import("./types.js").Heading} Heading */
/** @typedef {import("./types.js").Flow} Flow */

const LIVE_PERIOD = 100;
/** Pixels beyond each edge of the window that are kept ready. */
const MARGIN = 500;
/** The most rungs that a request may ask for. */
const BATCH = 200;

export class Sheet {
  element = el("div", { class: "sheet" });
  /** @type {Map<number, Rung>} */
  #rungs = new Map();
  #first = 0;
  #end = 0;
  #isDrawing = false;
  #isClosed = false;
  /** @type {string | null} */
  #tag = null;
  /** @type {number | null} */
  #target = null;
  #stop = poll(() => this.#watch(), LIVE_PERIOD);

  /**
   * @param {object} layout
   * @param {Body} layout.body
   * @param {string} layout.revision Power from any other revision does not fit these drawings.
   * @param {number} layout.columns
   * @param {Heading[]} layout.outline
   * @param {(problem: ApiError | null) => void} onLive Told how each look at the PLC went.
   */
  constructor({ body, revision, columns, outline }, onLive) {
    this.body = body;
    this.revision = revision;
    this.columns = columns;
    this.outline = outline;
    this.onLive = onLive;
    this.offsets = new Offsets(outline.map((heading) => heightOf(body, heading)));
    this.element.classList.add(body.language === "st" ? "lines" : "rungs");
    this.element.style.height = `${this.offsets.top(outline.length)}px`;
  }

  close() {
    this.#isClosed = true;
    this.#stop();
  }

  /**
   * Puts on the page what a window at `top` needs, and takes the rest off.
   * @param {number} top
   * @param {number} height
   */
  reveal(top, height) {
    const { offsets } = this;
    this.#first = offsets.at(top - MARGIN);
    this.#end = Math.min(offsets.at(top + height + MARGIN) + 1, offsets.count, this.#first + BATCH);
    for (const [index, rung] of this.#rungs) {
      if (index >= this.#first && index < this.#end) continue;
      rung.element.remove();
      this.#rungs.delete(index);
    }
    // In the order of the program, which is then the order of the Tab key.
    let next = null;
    for (let index = this.#end - 1; index >= this.#first; index--) {
      let rung = this.#rungs.get(index);
      if (!rung) {
        rung = new Rung(this.body, index, this.outline[index]);
        rung.element.style.top = `${offsets.top(index)}px`;
        rung.element.classList.toggle("target", index === this.#target);
        this.#rungs.set(index, rung);
        this.element.insertBefore(rung.element, next);
      }
      next = rung.element;
    }
    this.#draw().catch((error) => {
      // The next poll tries again, and reports it.
      if (!(error instanceof ApiError)) throw error;
    });
  }

  /**
   * @param {number | null} target The index of the rung to point out.
   * @param {string | null} tag The tag whose uses to mark.
   */
  mark(target, tag) {
    [this.#target, this.#tag] = [target, tag];
    for (const [index, rung] of this.#rungs) {
      rung.element.classList.toggle("target", index === target);
      rung.mark(tag);
    }
  }

  /** One request at a time, so that a fast scroll skips what it has passed. */
  async #draw() {
    if (this.#isDrawing) return;
    this.#isDrawing = true;
    try {
      while (!this.#isClosed) {
        const missing = [...this.#rungs].filter(([, rung]) => !rung.isDrawn).map(([at]) => at);
        if (missing.length === 0) return;
        const from = Math.min(...missing);
        const count = Math.max(...missing) + 1 - from;
        const query = { instance: this.body.instance, columns: this.columns, from, count };
        /** @type {{rungs: {svg: string}[]}} */
        const { rungs } = await get("/api/monitor/ladder/rungs", query);
        rungs.forEach(({ svg }, offset) => {
          const rung = this.#rungs.get(from + offset);
          if (!rung || rung.isDrawn) return;
          rung.draw(svg);
          rung.mark(this.#tag);
        });
        // A reload has shortened the body, and this sheet is about to be replaced.
        if (rungs.length < count) return;
      }
    } finally {
      this.#isDrawing = false;
    }
  }

  async #watch() {
    try {
      await this.#draw();
      const [from, count] = [this.#first, this.#end - this.#first];
      if (count === 0 || this.#isClosed) return;
      const { instance } = this.body;
      /** @type {{revision: string, rungs: Flow[]}} */
      const live = await get("/api/monitor/ladder/live", { instance, from, count });
      if (this.#isClosed) return;
      for (const [index, rung] of this.#rungs) {
        const flow = live.revision === this.revision && live.rungs[index - from];
        if (flow) rung.paint(flow);
        else rung.doubt();
      }
      this.onLive(null);
    } catch (error) {
      for (const rung of this.#rungs.values()) rung.doubt();
      if (error instanceof ApiError && !this.#isClosed) this.onLive(error);
      throw error;
    }
  }
}

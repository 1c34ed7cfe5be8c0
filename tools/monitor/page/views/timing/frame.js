// Which scans the diagram shows, and which of them carry its two cursors.

/** @typedef {import("./types.js").Timing} Timing */

/** The window's lengths, in scans. */
const LENGTHS = [10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000, 300_000];
const USUAL = 3000;

export class Frame {
  scans = USUAL;
  /**
   * The last scan shown, or null to follow the PLC.
   * @type {number | null}
   */
  to = null;
  /** @type {number[]} */
  cursors = [];

  resume() {
    this.to = null;
    this.cursors = [];
  }

  /**
   * Holds the window, with its end as near to `to` as there are scans.
   * @param {Timing} timing
   * @param {number} [to]
   */
  hold({ first, latest, to: shown }, to = this.to ?? shown) {
    this.to = Math.round(Math.min(latest, Math.max(first + this.scans - 1, to)));
  }

  /** @param {number} steps Negative to zoom in. */
  zoomed(steps) {
    return LENGTHS[LENGTHS.indexOf(this.scans) + steps];
  }

  /**
   * A held window zooms around its last cursor, or its middle.
   * @param {Timing} timing
   * @param {number} steps
   */
  zoom(timing, steps) {
    const old = this.scans;
    this.scans = this.zoomed(steps) ?? old;
    if (this.to === null) return;
    this.hold(timing, (this.cursors.at(-1) ?? this.to - old / 2) + this.scans / 2);
  }

  /**
   * Places A, then B, and then A afresh.
   * @param {Timing} timing
   * @param {number} scan
   * @param {number} reach A change within so many scans attracts it.
   */
  place(timing, scan, reach) {
    const near = edges(timing).filter((edge) => Math.abs(edge - scan) <= reach);
    near.sort((first, second) => Math.abs(first - scan) - Math.abs(second - scan));
    this.cursors = [...(this.cursors.length === 1 ? this.cursors : []), near[0] ?? scan];
    this.to = timing.to;
  }

  /**
   * Moves the last cursor to the next change in the window, or to the one before.
   * @param {Timing} timing
   * @param {number} direction
   */
  step(timing, direction) {
    const at = this.cursors.at(-1) ?? (direction > 0 ? timing.from : timing.to + 1);
    const all = edges(timing);
    const next = direction > 0 ? all.find((it) => it > at) : all.findLast((it) => it < at);
    if (next === undefined) return;
    this.cursors = [...this.cursors.slice(0, -1), next];
    this.to = timing.to;
  }
}

/**
 * The scans in the window in which any tag changed, in order.
 * @param {Timing} timing
 */
function edges({ traces }) {
  const scans = traces.flatMap((trace) => trace.changes.slice(1).map((it) => it.scan));
  return scans.sort((first, second) => first - second);
}

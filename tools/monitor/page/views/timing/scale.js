// Where a scan lies on the screen, and how its time is written.

const TICK_SPACING = 110;

/** Each scan has a cell, and a change is drawn at the start of its cell. */
export class Scale {
  /**
   * @param {import("./types.js").Timing} timing
   * @param {number} scans How many cells there are.
   * @param {number} width In pixels.
   */
  constructor(timing, scans, width) {
    this.period = timing.period_ns;
    this.width = width;
    this.cell = width / scans;
    /** The scan after the last one shown. */
    this.end = timing.to + 1;
    this.start = Math.max(0, this.end - scans);
    this.scans = scans;
  }

  /** @param {number} scan */
  x(scan) {
    return Math.max(0, Math.round((scan - this.start) * this.cell));
  }

  /** @param {number} x */
  scanAt(x) {
    return Math.max(0, Math.min(this.end - 1, this.start + Math.floor(x / this.cell)));
  }

  /** The scans to mark on the axis, a round number apart. */
  ticks() {
    const least = Math.max(1, TICK_SPACING / this.cell);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * ([1, 2, 5].find((it) => it * power >= least) ?? 10);
    const first = Math.ceil(this.start / step) * step;
    const length = Math.max(0, Math.ceil((this.start + this.scans - first) / step));
    return Array.from({ length }, (_, index) => first + index * step);
  }

  /**
   * The time that so many scans take, unrounded.
   * @param {number} scans
   */
  seconds(scans) {
    return `${Number(((scans * this.period) / 1e9).toFixed(6))} s`;
  }
}

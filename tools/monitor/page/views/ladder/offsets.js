// Where each of many rows of unequal height begins.

export class Offsets {
  /** @param {number[]} heights */
  constructor(heights) {
    this.count = heights.length;
    this.tops = new Float64Array(heights.length + 1);
    heights.forEach((height, index) => (this.tops[index + 1] = this.tops[index] + height));
  }

  /** @param {number} index `count` gives the end of the last row. */
  top(index) {
    return this.tops[Math.max(0, Math.min(index, this.count))];
  }

  /**
   * The row that holds `y`, or the nearest.
   * @param {number} y
   */
  at(y) {
    let [low, high] = [0, this.count - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.tops[middle] <= y) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

// Counts of scans as bars. The scale is logarithmic, since the one late scan is what matters.

import { el } from "../../lib/dom.js";
import { count, duration, plural } from "../../lib/format.js";
import { facts } from "../../lib/widgets.js";

/** @typedef {{le_ns: number | null, count: number}} Bucket The last has no upper bound. */
/** @typedef {{buckets: Bucket[], count: number, sum_ns: number}} Histogram */

/** The least height of a bar that holds a scan, in decades. */
const FOOT = 0.35;
const LABELS = 7;

/**
 * @param {string} name
 * @param {Histogram} data
 * @param {number} period In nanoseconds. Bars beyond it are marked.
 */
export function histogram(name, data, period) {
  const { buckets } = data;
  if (data.count === 0) return el("p", { class: "empty" }, "No scan has been timed.");
  const decades = Math.ceil(Math.log10(Math.max(...buckets.map((it) => it.count), 10)));
  /** @param {number} scans */
  const height = (scans) => `${(100 * (Math.log10(scans) + FOOT)) / (decades + FOOT)}%`;

  const rules = Array.from({ length: decades + 1 }, (_, power) => {
    const rule = el("div", { class: "rule" }, el("span", {}, decade(power)));
    rule.style.bottom = height(10 ** power);
    return rule;
  });
  const every = Math.ceil(buckets.length / LABELS);
  const firstLate = buckets.findIndex((_, index) => (buckets[index - 1]?.le_ns ?? 0) >= period);
  const columns = buckets.map((bucket, index) => {
    const isLate = firstLate >= 0 && index >= firstLate;
    const bar = el("div", { class: isLate ? "bar late" : "bar" });
    bar.style.height = bucket.count > 0 ? height(bucket.count) : "0";
    const title = `${plural(bucket.count, "scan")}: ${bound(buckets, index)}`;
    const tick = index % every === 0 && bucket.le_ns !== null && duration(bucket.le_ns);
    return el(
      "div",
      { class: "column", title },
      bar,
      tick && el("span", { class: "tick" }, tick),
      index === firstLate && el("span", { class: "limit" }, "over a period"),
    );
  });
  const summary = {
    Mean: duration(data.sum_ns / data.count),
    Median: quantile(data, 0.5),
    "99 %": quantile(data, 0.99),
    "99.9 %": quantile(data, 0.999),
  };
  const label = `Histogram of the ${name} of ${count(data.count)} scans`;
  return [
    facts(summary, "figures"),
    el("div", { class: "histogram", role: "img", "aria-label": label }, rules, columns),
  ];
}

/** @param {number} power */
function decade(power) {
  return `${10 ** (power % 3)}${["", "k", "M", "G"][Math.floor(power / 3)]}`;
}

/**
 * The bound of the bucket that holds this share of the scans.
 * @param {Histogram} data
 * @param {number} share
 */
function quantile({ buckets, count }, share) {
  let sum = 0;
  const index = buckets.findIndex((it) => (sum += it.count) >= share * count);
  return bound(buckets, index < 0 ? buckets.length - 1 : index);
}

/**
 * @param {Bucket[]} buckets
 * @param {number} index
 */
function bound(buckets, index) {
  const { le_ns } = buckets[index];
  return le_ns === null ? `> ${duration(buckets[index - 1].le_ns ?? 0)}` : `≤ ${duration(le_ns)}`;
}

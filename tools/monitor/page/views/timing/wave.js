// Draws one tag: a bit as a square wave, a number as steps, and a word as a bus.

import { svg } from "../../lib/dom.js";

/** @typedef {import("./types.js").Trace} Trace */
/** @typedef {{left: number, right: number, text: string | null, level: number | null}} Span */

export const ROW = 52;
const HIGH = 12;
const LOW = ROW - 12;
const MIDDLE = ROW / 2;
const LETTER = 7.4;
/** A number with more changes than this is a quantity. With fewer it is a state, or a count. */
const FEW = 24;

/**
 * @param {Trace} trace
 * @param {import("./scale.js").Scale} scale
 */
export function wave({ shape, changes }, scale) {
  const spans = changes.map(({ scan, text, level }, index) => {
    const left = scale.x(scan);
    // However short a pulse is, it shows.
    const right = Math.max(left + 1, scale.x(changes[index + 1]?.scan ?? scale.end));
    return { left, right, text, level };
  });
  const lead = { left: 0, right: spans[0]?.left ?? scale.width, text: null, level: null };
  const gaps = [lead, ...spans].filter((it) => it.text === null && it.right > it.left);
  if (shape === "bit") return [...gaps.flatMap(gap), ...bit(spans)];
  const isQuantity = shape === "number" && spans.length > FEW;
  return [...gaps.flatMap(gap), ...(isQuantity ? steps(spans) : bus(spans, scale.x(scale.end)))];
}

/** @param {Span} span */
function gap(span) {
  const d = `M${span.left} ${MIDDLE}H${span.right}`;
  return [svg("path", { class: "gap", d }), ...caption(span, "not recorded", "unknown")];
}

/** @param {Span[]} spans */
function bit(spans) {
  const pulses = spans.filter((it) => it.level === 1);
  const area = pulses.map((it) => `M${it.left} ${LOW}V${HIGH}H${it.right}V${LOW}z`);
  const tops = pulses.map((it) => `M${it.left} ${HIGH}H${it.right}`);
  return [
    svg("path", { class: "area", d: area.join("") }),
    svg("path", { class: "line", d: outline(spans, (level) => (level ? HIGH : LOW)) }),
    svg("path", { class: "high", d: tops.join("") }),
  ];
}

/** @param {Span[]} spans */
function steps(spans) {
  const known = spans.filter((it) => it.level !== null);
  known.sort((first, second) => Number(first.level) - Number(second.level));
  const [least, greatest] = [known[0], known.at(-1)];
  const floor = least?.level ?? 0;
  const range = (greatest?.level ?? 0) - floor || 1;
  const y = (/** @type {number} */ level) => LOW - ((level - floor) / range) * (LOW - HIGH);
  return [
    svg("path", { class: "line", d: outline(spans, y) }),
    svg("text", { class: "bound", x: 6, y: HIGH - 2 }, greatest?.text),
    svg("text", { class: "bound", x: 6, y: ROW - 2 }, least?.text),
  ];
}

/**
 * @param {Span[]} spans
 * @param {(level: number) => number} y
 */
function outline(spans, y) {
  const moves = spans.map(({ left, right, level }, index) => {
    if (level === null) return "";
    const isJoined = (spans[index - 1]?.level ?? null) !== null;
    return `${isJoined ? "V" : `M${left} `}${y(level).toFixed(1)}H${right}`;
  });
  return moves.join("");
}

/**
 * The cells at both ends are open, since nothing changed there.
 * @param {Span[]} spans
 * @param {number} end
 */
function bus(spans, end) {
  const known = spans.filter((it) => it.text !== null);
  const cells = known.map(({ left, right }) => {
    const slope = Math.min(4, (right - left) / 2);
    const [from, to] = [left + slope, right - slope];
    const opening = left === 0 ? `M0 ${HIGH}` : `M${left} ${MIDDLE}L${from} ${HIGH}`;
    const turn =
      right >= end ? `H${right}m0 ${LOW - HIGH}` : `H${to}L${right} ${MIDDLE}L${to} ${LOW}`;
    return `${opening}${turn}${left === 0 ? "H0" : `H${from}L${left} ${MIDDLE}`}`;
  });
  const captions = known.flatMap((span) => caption(span, span.text ?? "", "value"));
  return [svg("path", { class: "line", d: cells.join("") }), ...captions];
}

/**
 * Nothing, if it does not fit.
 * @param {Span} span
 * @param {string} text
 * @param {string} kind
 */
function caption({ left, right }, text, kind) {
  if (text.length * LETTER + 8 > right - left) return [];
  return [svg("text", { class: kind, x: (left + right) / 2, y: MIDDLE + 4 }, text)];
}

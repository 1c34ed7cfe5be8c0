// Draws the waves over one time axis, with the cursors.

import { fill, svg } from "../../lib/dom.js";
import { ROW, wave } from "./wave.js";

/** @typedef {import("./scale.js").Scale} Scale */

/** The height of the axis. `timing.css` leaves as much above the names. */
const AXIS = 32;
/** From this many pixels to a scan, each scan has its own line. */
const WIDE_CELL = 12;
const LABEL = 60;

/**
 * @param {SVGSVGElement} picture
 * @param {import("./types.js").Trace[]} traces
 * @param {Scale} scale
 * @param {number[]} cursors
 */
export function plot(picture, traces, scale, cursors) {
  const height = AXIS + traces.length * ROW;
  const upright = (/** @type {number} */ scan) => `M${scale.x(scan)} ${AXIS - 6}V${height}`;
  const ticks = scale.ticks();
  const length = scale.cell >= WIDE_CELL ? scale.end - scale.start : 0;
  const cells = Array.from({ length }, (_, index) => upright(scale.start + index));
  const labelled = ticks.filter((scan) => scale.x(scan) + LABEL < scale.width);
  const rules = traces.map((_, index) => `M0 ${AXIS + index * ROW + 0.5}H${scale.width}`);
  picture.setAttribute("height", String(height));
  fill(
    picture,
    svg("path", { class: "cells", d: cells.join("") }),
    svg("path", { class: "grid", d: [...ticks.map(upright), ...rules].join("") }),
    labelled.map((scan) =>
      svg("text", { class: "tick", x: scale.x(scan) + 3, y: AXIS - 10 }, scale.seconds(scan)),
    ),
    traces.map((trace, index) =>
      svg(
        "g",
        { transform: `translate(0 ${AXIS + index * ROW})`, "data-trace": trace.name },
        !trace.error && wave(trace, scale),
        trace.error && svg("text", { class: "error", x: 12, y: ROW / 2 + 4 }, trace.error),
      ),
    ),
    cursors.map((scan, index) => cursor(scan, "AB".charAt(index), scale, height)),
  );
}

/**
 * @param {number} scan
 * @param {string} letter
 * @param {Scale} scale
 * @param {number} height
 */
function cursor(scan, letter, scale, height) {
  if (scan < scale.start || scan >= scale.end) return null;
  return svg(
    "g",
    { class: "cursor", transform: `translate(${scale.x(scan)} 0)` },
    svg("path", { d: `M0 ${AXIS - 8}V${height}` }),
    svg("rect", { x: -10, y: 7, width: 20, height: 19, rx: 4 }),
    svg("text", { y: 21 }, letter),
  );
}

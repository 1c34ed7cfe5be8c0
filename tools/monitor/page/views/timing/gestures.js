// The pointer and the keys on the diagram.

/** A press that moves less than this many pixels is a click. */
const SLIP = 5;
/** A change within this many pixels attracts a cursor. */
const REACH = 12;

/** @typedef {{timing: import("./types.js").Timing, scale: import("./scale.js").Scale}} Shown */

/**
 * @param {HTMLElement} area
 * @param {import("./frame.js").Frame} frame
 * @param {() => Shown | null} shown
 * @param {() => void} changed
 */
export function listen(area, frame, shown, changed) {
  /** @type {{x: number, to: number, isDrag: boolean} | null} */
  let press = null;

  area.addEventListener("pointerdown", (event) => {
    const now = shown();
    if (!now || event.button !== 0) return;
    press = { x: event.clientX, to: now.timing.to, isDrag: false };
    area.setPointerCapture(event.pointerId);
  });
  area.addEventListener("pointermove", (event) => {
    const now = shown();
    if (!now || !press) return;
    press.isDrag ||= Math.abs(event.clientX - press.x) > SLIP;
    if (!press.isDrag) return;
    frame.hold(now.timing, press.to - (event.clientX - press.x) / now.scale.cell);
    changed();
  });
  area.addEventListener("pointerup", (event) => {
    const now = shown();
    if (now && press && !press.isDrag) {
      const scan = now.scale.scanAt(event.clientX - area.getBoundingClientRect().left);
      frame.place(now.timing, scan, Math.round(REACH / now.scale.cell));
      changed();
    }
    press = null;
  });
  area.addEventListener("pointercancel", () => (press = null));

  area.addEventListener("keydown", (event) => {
    const timing = shown()?.timing;
    if (!timing || event.ctrlKey || event.metaKey || event.altKey) return;
    const pan = (/** @type {number} */ way) =>
      frame.hold(timing, (frame.to ?? timing.to) + (way * frame.scans) / 2);
    /** @type {Record<string, () => void>} */
    const keys = {
      ArrowLeft: () => frame.step(timing, -1),
      ArrowRight: () => frame.step(timing, 1),
      Enter: () => frame.place(timing, frame.cursors.at(-1) ?? timing.to, 0),
      PageUp: () => pan(-1),
      PageDown: () => pan(1),
      "+": () => frame.zoom(timing, -1),
      "-": () => frame.zoom(timing, 1),
      Escape: () => frame.resume(),
    };
    const act = keys[event.key];
    if (!act) return;
    event.preventDefault();
    act();
    changed();
  });
}

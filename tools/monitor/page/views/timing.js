// A timing diagram of chosen tags, exact to the scan.

import { address, ApiError, get, poll } from "../lib/api.js";
import { notify } from "../lib/dialogs.js";
import { el, redraw, setText, svg } from "../lib/dom.js";
import { recall, remember } from "../lib/settings.js";
import { status } from "../lib/status.js";
import { badge, together } from "../lib/widgets.js";
import { Frame } from "./timing/frame.js";
import { listen } from "./timing/gestures.js";
import { caveat, measurement, names, symbol } from "./timing/legend.js";
import { picker } from "./timing/picker.js";
import { plot } from "./timing/plot.js";
import { Scale } from "./timing/scale.js";

/** @typedef {import("./timing/types.js").Timing} Timing */

const PERIOD = 200;
const MOST_TAGS = 16;
const KEYS =
  "Timing diagram. Left and Right move a cursor from change to change, Enter starts the other " +
  "cursor, plus and minus zoom, Page Up and Page Down go through time, and Escape goes live.";

/**
 * @param {HTMLElement} root
 * @param {URLSearchParams} params
 */
export function mount(root, params) {
  const key = `timing.${status()?.name}`;
  const frame = new Frame();
  /** @type {string[]} */
  let tags = [];
  /** @type {import("./timing/gestures.js").Shown | null} */
  let shown = null;
  let isFetching = false;
  let isMounted = true;

  /** @param {(timing: Timing) => void} act */
  const control = (act) => () => {
    if (shown) act(shown.timing);
    refresh();
  };
  const zoomOut = symbol(
    "−",
    "Zoom out",
    control((timing) => frame.zoom(timing, 1)),
  );
  const zoomIn = symbol(
    "+",
    "Zoom in",
    control((timing) => frame.zoom(timing, -1)),
  );
  const toggle = control((timing) => (frame.to === null ? frame.hold(timing) : frame.resume()));
  const hold = el("button", { class: "hold", onclick: toggle });
  const [state, length] = [el("span"), el("span", { class: "length" })];
  const tools = el("div", { class: "toolbar" }, state, zoomOut, length, zoomIn, hold);

  const [list, picture] = [el("ul"), svg("svg", { "aria-hidden": "true" })];
  const area = el(
    "div",
    { class: "plot", tabindex: 0, role: "application", "aria-label": KEYS },
    picture,
  );
  const [readout, note] = [
    el("div", { class: "readout", role: "status" }),
    el("span", { class: "muted" }),
  ];
  const diagram = el(
    "div",
    {},
    el("div", { class: "waves" }, list, area),
    el("footer", {}, readout, note),
  );
  const empty = el(
    "p",
    { class: "empty" },
    "Add a tag. Its past comes from the flight recorder, so you can choose tags after the event.",
  );
  const header = el(
    "header",
    {},
    picker((more) => choose([...tags, ...more])),
    tools,
  );
  root.append(
    el("div", { class: "page timing" }, el("section", { class: "card" }, header, diagram, empty)),
  );

  const showNames = names(list, raise, (name) => choose(tags.filter((it) => it !== name)));

  /** @param {string} name */
  function raise(name) {
    const at = tags.indexOf(name);
    if (at > 0) choose(tags.toSpliced(at, 1).toSpliced(at - 1, 0, name));
  }

  /** @param {string[]} wanted */
  function choose(wanted) {
    const distinct = [...new Set(wanted)];
    if (distinct.length > MOST_TAGS) notify(`A diagram holds ${MOST_TAGS} tags.`, true);
    tags = distinct.slice(0, MOST_TAGS);
    if (!isMounted) return;
    remember(key, tags);
    history.replaceState(null, "", address("#/timing", { tag: tags }));
    empty.hidden = tags.length > 0;
    if (tags.length === 0) {
      diagram.hidden = tools.hidden = true;
      frame.resume();
    }
    refresh();
  }

  /** For after a change. A failure is on show by then, and the poll tries again. */
  function refresh() {
    load().catch((error) => error instanceof ApiError || reportError(error));
  }

  /** Asks again until the answer is for what is wanted now. */
  async function load() {
    if (isFetching) return;
    isFetching = true;
    const query = () => ({ tag: tags, scans: frame.scans, to: frame.to });
    try {
      while (isMounted && tags.length > 0) {
        const asked = query();
        const timing = await get("/api/monitor/timing", asked);
        if (asked.tag === tags) show(timing, asked.scans);
        if (JSON.stringify(asked) === JSON.stringify(query())) break;
      }
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      diagram.hidden = false;
      setText(note, error.message);
      throw error;
    } finally {
      isFetching = false;
    }
  }

  /**
   * @param {Timing} timing
   * @param {number} scans
   */
  function show(timing, scans) {
    // After a restart, the same numbers are other scans.
    if (shown && timing.latest > 0 && timing.latest < shown.timing.latest) frame.resume();
    const spelt = [...new Set(timing.traces.map((it) => it.name))];
    if (spelt.join() !== tags.join()) return choose(spelt);
    diagram.hidden = tools.hidden = false;
    setText(note, caveat(timing));
    if (shown && timing.loading && timing.latest === 0) return;
    const scale = new Scale(timing, scans, Math.max(1, area.clientWidth));
    shown = { timing, scale };
    const isLive = frame.to === null;
    plot(picture, timing.traces, scale, frame.cursors);
    showNames(timing.traces, frame.cursors.at(-1) ?? timing.to);
    redraw(readout, frame.cursors, () => measurement(frame.cursors, scale));
    redraw(state, isLive, () => (isLive ? badge("on", "Live") : badge("warn", "Held")));
    setText(hold, isLive ? "Hold" : "Go live");
    setText(length, scale.seconds(scans));
    zoomIn.disabled = !frame.zoomed(-1);
    zoomOut.disabled = !frame.zoomed(1);
  }

  listen(area, frame, () => shown, refresh);
  diagram.hidden = tools.hidden = true;
  // A link to one tag adds it to the diagram. A link to several is a diagram.
  const linked = params.getAll("tag");
  const kept = linked.length > 1 ? [] : recall(key).slice(linked.length - MOST_TAGS);
  choose([...kept, ...linked]);
  return together(poll(load, PERIOD), () => (isMounted = false));
}

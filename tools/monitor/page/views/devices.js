// Each field device: whether it answers, and how fast.

import { el, fill, keyed, redraw, setText, svg } from "../lib/dom.js";
import { count, duration } from "../lib/format.js";
import { onStatus } from "../lib/status.js";
import { badge, card, facts } from "../lib/widgets.js";

/** @typedef {import("../lib/types.js").Device} Device */

const SAMPLES = 120;
const HEIGHT = 40;
const SIMULATED = "The simulated plant stands in for the devices, so none is polled.";
const NONE = "This PLC has no devices. They are declared under [devices] in plc.toml.";

/** @param {HTMLElement} root */
export function mount(root) {
  const cards = el("div", { class: "columns" });
  const none = el("p", { class: "card empty" });
  fill(root, el("div", { class: "page devices" }, cards, none));
  const show = keyed(cards, (/** @type {Device} */ it) => it.name, deviceCard);
  return onStatus((plc) => {
    show(plc.devices);
    cards.hidden = plc.devices.length === 0;
    none.hidden = !cards.hidden;
    setText(none, plc.simulated ? SIMULATED : NONE);
  });
}

/** @param {Device} first */
function deviceCard({ name }) {
  const [state, figures, error] = [el("span"), el("div"), el("p")];
  const trend = trendChart();
  /** @param {Device} device */
  const update = (device) => {
    const { online, polls, failures, last_error } = device;
    redraw(state, [online, failures > 0], () => stateBadge(device));
    const numbers = {
      "Round trip": online ? duration(device.last_poll_ns) : "–",
      Longest: polls > 0 ? duration(device.longest_poll_ns) : "–",
      Polls: count(polls),
      Failures: count(failures),
    };
    redraw(figures, numbers, () => facts(numbers, "figures"));
    error.className = online ? "failure muted" : "failure problem";
    setText(error, last_error ? `${online ? "Last failure: " : ""}${last_error}` : "");
    trend.add(online ? device.last_poll_ns : null);
  };
  return { element: card(name, [state], figures, trend.element, error), update };
}

/** @param {Device} device */
function stateBadge({ online, failures }) {
  if (online) return badge("on", "Online");
  return failures > 0 ? badge("alarm", "Offline") : badge("off", "Not polled");
}

/** A bar for each sampled round trip, and a gap for each sample while it was offline. */
function trendChart() {
  /** @type {(number | null)[]} */
  const samples = Array(SAMPLES).fill(null);
  const bars = svg("path");
  const box = { viewBox: `0 0 ${SAMPLES} ${HEIGHT}`, preserveAspectRatio: "none" };
  const caption = el("figcaption");
  /** @param {number | null} sample */
  const add = (sample) => {
    samples.shift();
    samples.push(sample);
    const top = Math.max(...samples.map(Number));
    const strokes = samples.map((it, x) =>
      it ? `M${x + 0.5} ${HEIGHT}v${(-HEIGHT * it) / top}` : "",
    );
    bars.setAttribute("d", strokes.join(""));
    setText(caption, top > 0 ? `Recent round trips, sampled; the tallest is ${duration(top)}` : "");
  };
  return { element: el("figure", {}, svg("svg", box, bars), caption), add };
}

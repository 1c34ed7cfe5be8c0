// One tag: its value, what can be done with it, and its cross-reference.

import { ApiError, address, get, poll } from "../../lib/api.js";
import { explain } from "../../lib/dialogs.js";
import { el, fill, redraw } from "../../lib/dom.js";
import { action, badge } from "../../lib/widgets.js";
import { askToForce, askToSet } from "../../lib/writes.js";
import { placeList } from "./places.js";
import { showWhy } from "./why.js";

/** @typedef {import("../../lib/types.js").Reading} Reading */

const PERIOD = 250;

/**
 * @param {string} tag
 * @param {() => void} onClose
 */
export function inspect(tag, onClose) {
  const value = el("p", { class: "reading" });
  const buttons = el("div", { class: "buttons" });
  const places = el("div");
  const close = el("button", { class: "quiet", onclick: onClose }, "Close");
  const element = el(
    "section",
    { class: "inspector", "aria-label": "Cross-reference" },
    el("header", {}, el("h2", { class: "mono" }, tag), close),
    value,
    buttons,
    places,
  );
  /** @type {Reading} */
  let reading;
  const tools = () => [
    reading.type === "BOOL" && el("button", { onclick: () => showWhy({ tag }) }, "Why?"),
    action("Set…", "engineer", () => askToSet(reading)),
    action("Force…", "engineer", () => askToForce(reading)),
    el("a", { class: "button", href: address("#/timing", { tag }) }, "Timing"),
  ];

  get("/api/monitor/xref", { tag }).then(
    (found) => fill(places, placeList(found, tag)),
    (error) => fill(places, el("p", { class: "problem" }, explain(error))),
  );
  const stop = poll(async () => {
    try {
      reading = await get(`/api/tags/${encodeURIComponent(tag)}`);
    } catch (error) {
      // A structure or a block has places, but no one value.
      if (error instanceof ApiError && [400, 404].includes(error.status)) stop();
      redraw(value, null, () => null);
      throw error;
    }
    redraw(value, reading, () => describe(reading));
    redraw(buttons, [reading.type, reading.constant], () => !reading.constant && tools());
  }, PERIOD);
  return { tag, element, stop };
}

/** @param {Reading} reading */
function describe({ type, value, text, forced, constant }) {
  return [
    type === "BOOL" ? badge(value ? "on" : "off", value ? "On" : "Off") : el("code", {}, text),
    forced && badge("force", "Forced"),
    el("span", { class: "muted" }, constant ? `${type} constant` : type),
  ];
}

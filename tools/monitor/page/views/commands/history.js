// What became of the latest requests, whoever sent them.

import { get, poll } from "../../lib/api.js";
import { el, redraw } from "../../lib/dom.js";
import { briefReply, duration } from "../../lib/format.js";
import { badge, card, table } from "../../lib/widgets.js";

/**
 * @typedef {object} Outcome
 * @property {string} request
 * @property {string | null} command
 * @property {string} reply
 * @property {string | null} failure
 * @property {string} who
 * @property {number} started_ns
 * @property {number} ended_ns
 */

const SHOWN = 50;
const PERIOD = 1000;

export function historyCard() {
  const list = table(
    { Request: "", Reply: "", Took: "number", From: "fit" },
    "No request has been answered since the PLC started.",
  );
  const older = el(
    "a",
    { class: "button quiet", href: "#/journal?kind=command" },
    "All in the journal",
  );
  const stop = poll(async () => {
    /** @type {Outcome[]} */
    const outcomes = await get("/api/commands", { limit: SHOWN });
    const latest = outcomes.toReversed();
    redraw(list.body, latest, () => latest.map(row));
  }, PERIOD);
  return { element: card("History", [older], list.element), stop };
}

/** @param {Outcome} outcome */
function row({ request, command, reply, failure, who, started_ns, ended_ns }) {
  const reason = failure && [
    badge("alarm", "Failed"),
    " ",
    el("span", { class: "muted" }, failure),
  ];
  return el(
    "tr",
    {},
    el(
      "td",
      { class: "request" },
      el("code", {}, request),
      " ",
      el("span", { class: "muted" }, command !== request && command),
    ),
    el("td", {}, el("code", {}, briefReply(reply, failure)), " ", reason),
    el("td", { class: "number" }, ended_ns > started_ns ? duration(ended_ns - started_ns) : "–"),
    el("td", { class: "fit muted" }, who),
  );
}

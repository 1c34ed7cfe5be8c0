// How punctual the scan is, how long it takes, and what the kernel has granted it.

import { get, poll } from "../lib/api.js";
import { el, fill, redraw } from "../lib/dom.js";
import { count, duration } from "../lib/format.js";
import { onStatus, status } from "../lib/status.js";
import { badge, card, facts, together } from "../lib/widgets.js";
import { histogram } from "./health/histogram.js";
import { programTools } from "./health/program.js";

/** @typedef {import("../lib/types.js").Status} Status */

const PERIOD = 1000;

/** @param {HTMLElement} root */
export function mount(root) {
  const [totals, lateness, took, grant, program] = [1, 2, 3, 4, 5].map(() => el("div"));
  /** @param {string} text */
  const hint = (text) => [el("span", { class: "muted" }, text)];
  const cards = [
    card("Lateness", hint("from the deadline to waking"), lateness),
    card("Duration", hint("from waking to having published"), took),
    card("Real time", [], grant),
    card("Program", programTools(), program),
  ];
  const top = el("section", { class: "card" }, totals);
  fill(root, el("div", { class: "page health" }, top, el("div", { class: "pairs" }, cards)));

  return together(
    onStatus((plc) => {
      fill(totals, counters(plc));
      redraw(grant, plc.realtime, () => granted(plc.realtime));
      redraw(program, plc.revision, () => described(plc));
    }),
    poll(async () => {
      const health = await get("/api/scan-health");
      const period = status()?.period_ns ?? Infinity;
      fill(lateness, histogram("lateness", health.lateness, period));
      fill(took, histogram("duration", health.duration, period));
    }, PERIOD),
  );
}

/** @param {Status} plc */
function counters(plc) {
  /** @param {number} number */
  const mishaps = (number) => (number > 0 ? badge("warn", count(number)) : "0");
  const numbers = {
    Period: duration(plc.period_ns),
    "Last scan": duration(plc.last_scan_ns),
    "Longest scan": duration(plc.longest_scan_ns),
    "Worst lateness": duration(plc.longest_lateness_ns),
    Overruns: mishaps(plc.overruns),
    "Lost scans": mishaps(plc.lost_scans),
  };
  return facts(numbers, "figures");
}

/** @param {import("../lib/types.js").Grant} grant */
function granted({ priority, cpu, memory_locked, latency_held }) {
  return facts({
    Scheduling: priority === null ? "Ordinary, not real-time" : `SCHED_FIFO, priority ${priority}`,
    Processor: cpu === null ? "Any" : `Pinned to ${cpu}`,
    Memory: memory_locked ? "Locked" : "Not locked",
    "Deep sleep": latency_held ? "Prevented" : "Allowed",
  });
}

/** @param {Status} plc */
function described(plc) {
  return facts({
    Engine: plc.engine === "native" ? "Native code" : "Interpreter",
    "Inputs and outputs": plc.simulated ? "Simulated plant" : "Devices",
    "State folder": plc.state_folder ?? "None: nothing is stored",
    Revision: el("code", {}, plc.revision),
  });
}

// Each unit: its state, the step that its command is on, and unit control.

import { post } from "../../lib/api.js";
import { el, keyed, redraw, setText } from "../../lib/dom.js";
import { duration } from "../../lib/format.js";
import { onStatus, status } from "../../lib/status.js";
import { action, badge, card } from "../../lib/widgets.js";
import { showWhy } from "../ladder/why.js";

/** @typedef {import("../../lib/types.js").Unit} Unit */

/** @type {Record<string, [import("../../lib/widgets.js").Tone, string]>} */
const STATES = {
  idle: ["off", "No command is running."],
  busy: ["busy", ""],
  faulted: ["alarm", "The logic reports a fault. Remove its cause, then reset."],
  holding: ["warn", ""],
  held: ["warn", "Commands wait until it is resumed."],
  aborted: ["alarm", "It refuses commands until it is reset."],
  interrupted: ["alarm", "A command was cut short. Check the machine, then reset."],
};

export function unitsCard() {
  const rows = el("div", { class: "units" });
  const show = keyed(rows, (/** @type {Unit} */ it) => it.name, unitRow);
  return { element: card("Units", [], rows), stop: onStatus((plc) => show(plc.units)) };
}

/** @param {Unit} first */
function unitRow({ name }) {
  const [state, queue] = [el("span"), el("span", { class: "muted" })];
  const [work, controls] = [el("div", { class: "work" }), el("span", { class: "buttons" })];
  const elapsed = el("span", { class: "elapsed" });
  // It is drawn once, and so stays under the finger while the steps go by.
  const why = el(
    "button",
    { class: "why-waiting", onclick: () => showWhy({ unit: name }) },
    "Why is it waiting?",
  );
  const title = el("div", { class: "title" }, el("h3", { class: "one-line" }, name), state, queue);
  const attributes = { class: "unit", role: "group", "aria-label": `Unit ${name}` };
  const element = el("div", attributes, title, work, why, controls);

  /** @param {Unit} unit */
  const update = (unit) => {
    const { running } = unit;
    const [tone, advice] = STATES[unit.state] ?? ["off", ""];
    const isRunning = status()?.mode === "run";
    const note = unit.state === "idle" && !isRunning ? "The PLC does not run." : advice;
    redraw(state, unit.state, () => badge(tone, unit.state));
    setText(queue, unit.queued > 0 ? `${unit.queued} queued` : "");
    redraw(work, running ?? note, () =>
      running ? progress(running, elapsed) : el("p", { class: "muted" }, note),
    );
    if (running) {
      const tenths = Math.floor(((status()?.time_ns ?? 0) - running.since_ns) / 1e8);
      setText(
        elapsed,
        tenths >= 600 ? duration(tenths * 1e8) : `${(Math.max(tenths, 0) / 10).toFixed(1)} s`,
      );
    }
    why.hidden = !running?.waiting_for;
    redraw(controls, unit.held, () =>
      [unit.held ? "Resume" : "Hold", "Abort", "Reset"].map(control),
    );
  };

  /** @param {string} verb */
  function control(verb) {
    const path = `/api/units/${encodeURIComponent(name)}/${verb.toLowerCase()}`;
    return action(verb, "operator", () => post(path), { "aria-label": `${verb} ${name}` });
  }

  return { element, update };
}

/**
 * @param {import("../../lib/types.js").Running} running
 * @param {HTMLElement} elapsed How long it has been on this step.
 */
function progress({ request, command, step, steps, text }, elapsed) {
  return [
    el(
      "div",
      { class: "line" },
      el("strong", { class: "mono one-line" }, request),
      el("span", { class: "muted grow one-line" }, command),
      el("span", { class: "muted" }, `step ${step} of ${steps}`),
    ),
    el("progress", { max: steps, value: step - 0.5, "aria-hidden": "true" }),
    el(
      "div",
      { class: "line" },
      el("code", { class: "grow one-line", title: text }, text),
      elapsed,
    ),
  ];
}

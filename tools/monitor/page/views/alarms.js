// The alarms on show, and acknowledging them.

import { post } from "../lib/api.js";
import { el, fill, keyed, redraw, setText } from "../lib/dom.js";
import { clock, count } from "../lib/format.js";
import { may, onStatus, status } from "../lib/status.js";
import { action, badge, card, severityTone, table } from "../lib/widgets.js";

/** @typedef {import("../lib/types.js").Alarm} Alarm */

/** @param {HTMLElement} root */
export function mount(root) {
  const list = table(
    { Severity: "fit", Alarm: "", State: "fit", Raised: "fit", Times: "number", "": "fit" },
    "No alarms. One that comes stays here until it has cleared and been acknowledged.",
  );
  // By name, so that an alarm which nobody has seen yet is not acknowledged with the rest.
  const all = action("Acknowledge all", "operator", () => acknowledge(waiting()));
  const past = el("a", { class: "button quiet", href: "#/journal?kind=alarm" }, "Past alarms");
  fill(root, el("div", { class: "page alarms" }, card("Alarms", [past, all], list.element)));

  const show = keyed(list.body, (/** @type {Alarm} */ it) => `${it.system} ${it.name}`, row);
  return onStatus((plc) => {
    show(plc.alarms);
    all.disabled = !may("operator") || waiting().length === 0;
  });
}

function waiting() {
  return (status()?.alarms ?? []).filter((it) => !it.acknowledged).map((it) => it.name);
}

/** @param {string[]} names */
function acknowledge(names) {
  return post("/api/alarms/acknowledge", { names });
}

/** @param {Alarm} first */
function row({ name, system }) {
  const [severity, state, raised] = [1, 2, 3].map(() => el("td", { class: "fit" }));
  const [text, times] = [el("div", { class: "text" }), el("td", { class: "number" })];
  const source = el("div", { class: "mono muted" }, system ? `takt: ${name}` : name);
  const button = action("Acknowledge", "operator", () => acknowledge([name]), {
    "aria-label": `Acknowledge ${name}`,
  });
  const cells = [severity, el("td", {}, text, source), state, raised, times];
  const element = el("tr", {}, cells, el("td", { class: "fit" }, button));
  /** @param {Alarm} alarm */
  const update = (alarm) => {
    const tone = alarm.active ? severityTone(alarm) : "off";
    element.className = alarm.acknowledged ? "seen" : `unseen ${tone}`;
    redraw(severity, [tone, alarm.severity], () => badge(tone, alarm.severity));
    setText(text, alarm.text);
    setText(state, stateOf(alarm));
    setText(raised, clock(alarm.raised_ms));
    setText(times, count(alarm.count));
  };
  return { element, update };
}

/** @param {Alarm} alarm */
function stateOf({ active, acknowledged }) {
  if (!active) return "Cleared, unacknowledged";
  return acknowledged ? "Active, acknowledged" : "ACTIVE";
}

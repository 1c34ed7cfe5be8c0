// The top line: the PLC's name and mode, its most urgent alarm, and start and stop.

import { hasToken, post } from "../lib/api.js";
import { ask } from "../lib/dialogs.js";
import { el, fill, redraw, setText } from "../lib/dom.js";
import { count, duration, plural } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { onLink, onStatus, status } from "../lib/status.js";
import { action, badge, severityTone } from "../lib/widgets.js";
import { signOut } from "./sign-in.js";
import { themeButton } from "./theme.js";

/** @typedef {import("../lib/types.js").Status} Status */

const TONES = /** @type {const} */ ({ run: "on", stop: "warn", fault: "alarm" });

/** @param {HTMLElement} root */
export function mountHeader(root) {
  const name = el("h1");
  const state = el("div", { class: "state", role: "status", "aria-label": "Mode" });
  const urgent = el("div", { class: "urgent" });
  const pulse = el("span", { class: "pulse" });
  const controls = el("div", { class: "buttons" });
  const brand = el("span", { class: "brand" }, icon("takt"), "takt");
  fill(root, brand, name, state, urgent, pulse, controls, themeButton());

  onStatus((plc) => {
    document.title = `${plc.name} · takt`;
    setText(name, plc.name);
    setText(pulse, `${duration(plc.period_ns)} period · scan ${count(plc.scans)}`);
    redraw(state, [plc.mode, plc.simulated], () => [
      badge(TONES[plc.mode], plc.mode.toUpperCase()),
      plc.simulated && el("span", { class: "simulated" }, "Simulated"),
    ]);
    const alarm = plc.alarms.find((it) => !it.acknowledged);
    redraw(urgent, alarm, () => alarm && alarmLine(alarm));
    redraw(controls, [plc.mode, plc.role, hasToken()], () => buttons(plc));
  });
  onLink((link) => {
    if (link === "live") return;
    document.title = link === "lost" ? "NO CONNECTION · takt" : "Sign in · takt";
    redraw(state, link, () => link === "lost" && badge("off", "UNKNOWN"));
    redraw(urgent, link, () => null);
    setText(pulse, "");
    // Stop stays through an outage: it may get through where a poll did not.
    redraw(controls, link, () => link === "lost" && status() && stopButton());
  });
}

/** @param {import("../lib/types.js").Alarm} alarm */
function alarmLine(alarm) {
  const text = el("span", { class: "one-line" }, alarm.text);
  return el("a", { href: "#/alarms" }, badge(severityTone(alarm), alarm.severity), text);
}

/** @param {Status} plc */
function buttons(plc) {
  const leave = el("button", { class: "quiet", onclick: signOut }, `Sign out (${plc.role})`);
  return [
    action("Start", "operator", askToStart, { disabled: plc.mode === "run" }),
    stopButton(plc.mode !== "run"),
    hasToken() && leave,
  ];
}

function stopButton(disabled = false) {
  return action("Stop", "operator", askToStop, { disabled });
}

function askToStart() {
  const forces = status()?.forces.length ?? 0;
  return ask({
    title: `Start ${status()?.name}?`,
    body: [
      el("p", {}, el("strong", {}, "The machine may move. Make sure that everyone is clear.")),
      el("p", {}, "RETAIN tags and inputs keep their values. All others take their initial ones."),
      forces > 0 && el("p", {}, badge("force", `${plural(forces, "force")} will apply`)),
    ],
    verb: "Start the PLC",
    run: () => post("/api/start"),
  });
}

function askToStop() {
  return ask({
    title: `Stop ${status()?.name}?`,
    body: [
      el("p", {}, "The logic stops, outputs take their safe values, and running commands fail."),
      el("p", { class: "muted" }, "This is not an emergency stop."),
    ],
    verb: "Stop the PLC",
    tone: "danger",
    run: () => post("/api/stop"),
  });
}

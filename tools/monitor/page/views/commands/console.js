// Sends requests as a cell controller would, and lists those that the project accepts.

import { ApiError, get, poll, post } from "../../lib/api.js";
import { explain, notify } from "../../lib/dialogs.js";
import { el, redraw } from "../../lib/dom.js";
import { briefReply } from "../../lib/format.js";
import { status } from "../../lib/status.js";
import { badge, card, restrict } from "../../lib/widgets.js";

/** @typedef {{name: string, request: string, units: string[]}} Accepted */

/**
 * @typedef {object} Sent
 * @property {string} request
 * @property {string} [id]
 * @property {string | null} [reply]
 * @property {string | null} [failure]
 * @property {boolean} [isRefused] The PLC never took it.
 */

const PERIOD = 250;
const KEPT = 50;
/** In the pattern of a request. */
const FIELD = /\{[^}]*\}/g;

/**
 * What this tab has sent, newest first. It outlasts a change of view.
 * @type {Sent[]}
 */
const sent = [];

export function consoleCard() {
  const input = el("input", {
    class: "mono grow",
    placeholder: "Type a request, or pick one below",
    "aria-label": "Command",
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
  });
  const button = restrict(el("button", { class: "primary" }, "Send"), "operator");
  const form = el("form", { class: "toolbar" }, restrict(input, "operator"), button);
  const transcript = el("div", { class: "transcript", role: "log", "aria-label": "Replies" });
  const catalog = el("div", { class: "catalog", role: "group", "aria-label": "Accepted requests" });
  /** @type {Accepted[]} */
  let accepted = [];
  const showSent = () => redraw(transcript, sent, () => sent.map(line));

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    /** @type {Sent} */
    const entry = { request: input.value.trim() };
    if (!entry.request) return;
    const fields = accepted.flatMap((it) => it.request.match(FIELD) ?? []);
    const blank = fields.find((it) => input.value.includes(it));
    if (blank) {
      select(input, blank);
      notify(`Type a value in place of ${blank}.`);
      return;
    }
    input.value = "";
    sent.unshift(entry);
    sent.splice(KEPT);
    showSent();
    await send(entry);
    if (entry.isRefused) input.value ||= entry.request;
    showSent();
  });
  recallWithArrows(input);

  /** @type {string | undefined} */
  let listed;
  const stop = poll(async () => {
    showSent();
    const revision = status()?.revision;
    if (listed !== revision) {
      accepted = await get("/api/catalog");
      const none = el("p", { class: "empty" }, "This project declares none in commands.toml.");
      redraw(catalog, accepted, () =>
        accepted.length > 0 ? accepted.map((it) => offer(it, input)) : none,
      );
      listed = revision;
    }
    for (const entry of sent.filter((it) => it.id && !it.reply && !it.failure)) await follow(entry);
    showSent();
  }, PERIOD);
  return { element: card("Console", [], form, transcript, catalog), stop };
}

/**
 * It does not wait for the reply. A browser has six connections to a host, and six long moves
 * would leave none for Stop.
 * @param {Sent} entry
 */
async function send(entry) {
  // With an id it runs once, even if the browser sends it again on a connection that broke.
  const id = `monitor-${crypto.getRandomValues(new BigUint64Array(1))[0].toString(16)}`;
  try {
    const { reply, failure } = await post("/api/commands", {
      request: entry.request,
      id,
      wait: false,
    });
    Object.assign(entry, { id, reply, failure });
  } catch (error) {
    const mayHaveArrived = error instanceof ApiError && error.status === 0;
    Object.assign(entry, mayHaveArrived ? { id } : { failure: explain(error), isRefused: true });
  }
}

/** @param {Sent} entry */
async function follow(entry) {
  try {
    const { reply, failure } = await get(`/api/commands/${encodeURIComponent(entry.id ?? "")}`);
    Object.assign(entry, { reply, failure });
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 404)) throw error;
    entry.failure = "The PLC has no record of this request.";
  }
}

/** @param {Sent} entry */
function line({ request, reply, failure, isRefused }) {
  const outcome = isRefused ? badge("warn", "Not sent") : badge("alarm", "Failed");
  return el(
    "div",
    {},
    el("code", {}, request),
    el("span", { class: "muted", "aria-hidden": "true" }, "→"),
    reply && el("strong", { class: "mono" }, briefReply(reply, failure)),
    failure && [outcome, el("span", { class: "muted" }, failure)],
    !reply && !failure && badge("busy", "Awaiting reply"),
  );
}

/**
 * A press fills the console in, with the first field selected. It sends nothing.
 * @param {Accepted} accepted
 * @param {HTMLInputElement} input
 */
function offer({ name, request, units }, input) {
  const onclick = () => {
    input.value = request;
    select(input, request.match(FIELD)?.[0]);
  };
  const where = el("span", { class: "muted" }, units.join(", "));
  const label = el("span", { class: "one-line" }, name);
  return el("button", { onclick }, el("code", { class: "one-line" }, request), label, where);
}

/**
 * @param {HTMLInputElement} input
 * @param {string} [field]
 */
function select(input, field) {
  input.focus();
  if (!field) return;
  const start = input.value.indexOf(field);
  input.setSelectionRange(start, start + field.length);
}

/** @param {HTMLInputElement} input */
function recallWithArrows(input) {
  let index = -1;
  input.addEventListener("keydown", (event) => {
    const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!step) {
      index = -1;
      return;
    }
    event.preventDefault();
    index = Math.max(-1, Math.min(index + step, sent.length - 1));
    input.value = sent[index]?.request ?? "";
  });
}

// The panel that says why a tag is as it is, or what a unit's command waits for. It lies over any
// view, follows the PLC, and stays open while its links are followed.

import { ApiError, get, poll } from "../../lib/api.js";
import { explain } from "../../lib/dialogs.js";
import { el, keyed, setText } from "../../lib/dom.js";
import { plural } from "../../lib/format.js";
import { ladderLink } from "./links.js";

/** @typedef {import("./types.js").Cause} Cause */

const PERIOD = 500;
/** From this depth on, a tag with more causes than that starts folded, so its siblings show. */
const [FOLD_DEPTH, FOLD_SIZE] = [2, 6];

/** Where a chain of causes ends: the things to go and look at. */
const ORIGINS = new Map([
  ["input", "Input"],
  ["command", "Command"],
  ["outside", "Set from outside"],
  ["forced", "Forced"],
  ["stopped", "Not running"],
]);

/** @type {(() => void) | null} */
let close = null;

export function hideWhy() {
  close?.();
}

/** @param {{tag: string} | {unit: string}} query */
export function showWhy(query) {
  hideWhy();
  const opener = document.activeElement;
  const [title, name] = "tag" in query ? ["Why", query.tag] : ["What holds up", query.unit];
  const causes = el("ul");
  const problem = el("p", { class: "problem", role: "status" });
  const heading = el("h2", {}, `${title}: `, el("span", { class: "mono" }, name));
  const panel = el(
    "aside",
    { class: "why", "aria-label": "Why", tabindex: -1 },
    el("header", {}, heading, el("button", { class: "quiet", onclick: hideWhy }, "Close")),
    el("div", { class: "causes" }, problem, causes),
  );
  const show = causeList(causes, 0);
  const stop = poll(async () => {
    try {
      show([await get("/api/why", query)]);
      setText(problem, "");
    } catch (error) {
      show([]);
      setText(problem, explain(error));
      if (error instanceof ApiError && error.status >= 400 && error.status < 405) stop();
      if (error instanceof ApiError && error.status === 401) hideWhy();
      throw error;
    }
  }, PERIOD);

  // Banners come and go above the view, and the panel must not hide them.
  const view = document.getElementById("view") ?? document.body;
  const observer = new ResizeObserver(() =>
    panel.style.setProperty("--top", `${view.offsetTop}px`),
  );
  observer.observe(view);
  const listening = new AbortController();
  const { signal } = listening;
  addEventListener("hashchange", () => location.hash.startsWith("#/ladder") || hideWhy(), {
    signal,
  });
  panel.addEventListener("keydown", (event) => event.key === "Escape" && hideWhy());
  close = () => {
    close = null;
    stop();
    observer.disconnect();
    listening.abort();
    const hadFocus = panel.contains(document.activeElement);
    panel.remove();
    if (hadFocus && (opener instanceof HTMLElement || opener instanceof SVGElement)) {
      opener.focus({ preventScroll: true });
    }
  };
  document.body.append(panel);
  panel.focus();
}

/**
 * Rows stay while only their words change, as a running timer's do, so a link can be pressed.
 * @param {HTMLElement} list
 * @param {number} depth
 * @returns {(causes: Cause[]) => void}
 */
function causeList(list, depth) {
  /** @type {(entries: [number, Cause][]) => void} */
  const show = keyed(
    list,
    ([at, it]) => JSON.stringify([at, it.reason, it.tag, it.contact, it.instance, it.rung]),
    ([, cause]) => causeRow(cause, depth),
  );
  return (causes) => show([...causes.entries()]);
}

/**
 * @param {Cause} cause
 * @returns {number} How many causes lie behind it.
 */
function behind({ because = [] }) {
  return because.reduce((sum, it) => sum + 1 + behind(it), 0);
}

/**
 * @param {Cause} first
 * @param {number} depth
 */
function causeRow(first, depth) {
  const { reason, tag, contact, instance, rung } = first;
  const folds = Boolean(tag) && depth >= FOLD_DEPTH && behind(first) > FOLD_SIZE;
  const origin = ORIGINS.get(reason);
  const text = el("span");
  const below = el("ul", { hidden: folds });
  const showBelow = causeList(below, depth + 1);
  const more = el("button", { class: "more", "aria-expanded": "false" });
  more.addEventListener("click", () => {
    below.hidden = !below.hidden;
    more.ariaExpanded = String(!below.hidden);
  });
  const row = el(
    "p",
    { class: origin && "origin" },
    origin && el("span", { class: `badge ${reason === "forced" ? "force" : "warn"}` }, origin),
    contact && el("code", {}, contact),
    text,
    instance && el("a", { href: ladderLink({ instance, rung, tag }) }, `Show in ${instance}`),
    folds && more,
  );
  return {
    element: el("li", {}, row, below),
    /** @param {[number, Cause]} entry */
    update([, cause]) {
      setText(text, cause.text);
      setText(more, plural(behind(cause), "cause"));
      showBelow(cause.because ?? []);
    },
  };
}

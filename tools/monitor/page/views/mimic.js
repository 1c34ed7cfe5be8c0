// The project's own picture of the machine, moved by its tags.

import { ApiError, get, poll } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { bind } from "./mimic/bindings.js";
import { draw } from "./mimic/picture.js";

/** @typedef {import("./mimic/picture.js").Picture} Picture */
/** @typedef {import("./mimic/bindings.js").Frame} Frame */

const PERIOD = 100;

/** @param {HTMLElement} root */
export function mount(root) {
  const page = el("div", { class: "mimic" });
  fill(root, page);
  let revision = "";
  /** @type {(frame: Frame) => void} */
  let show = () => {};

  const update = async () => {
    /** @type {Frame & {revision: string}} */
    const frame = await get("/api/monitor/mimic/live");
    if (frame.revision !== revision) {
      /** @type {{revision: string, picture: Picture | null, problems: string[]}} */
      const mimic = await get("/api/monitor/mimic");
      if (!page.isConnected) return;
      const host = mimic.picture && el("div", { class: "mimic-picture" });
      fill(page, problems(mimic.problems, !host), host, host && enlarger(host));
      show = host && mimic.picture ? bind(await draw(host, mimic.picture)) : () => {};
      revision = mimic.revision;
    }
    // Another reload may have come between the two answers.
    if (frame.revision === revision) show(frame);
  };

  return poll(async () => {
    try {
      await update();
      page.classList.remove("stale");
    } catch (error) {
      page.classList.add("stale");
      if (error instanceof ApiError && error.status === 404) {
        revision = "";
        fill(page, el("p", { class: "empty" }, "This project has no mimic.svg."));
      }
      throw error;
    }
  }, PERIOD);
}

/**
 * @param {string[]} lines
 * @param {boolean} open
 */
function problems(lines, open) {
  if (lines.length === 0) return null;
  const count = lines.length === 1 ? "a problem" : `${lines.length} problems`;
  return el(
    "details",
    { class: "mimic-problems", open },
    el("summary", {}, `The mimic has ${count}, and may not show the machine as it is`),
    el("ul", {}, ...lines.map((line) => el("li", {}, line))),
  );
}

/**
 * On a narrow screen the whole picture has small print.
 * @param {HTMLElement} host
 */
function enlarger(host) {
  const onclick = () => {
    const enlarged = host.classList.toggle("enlarged");
    button.setAttribute("aria-pressed", String(enlarged));
  };
  const button = el("button", { "aria-pressed": "false", onclick }, "Enlarge");
  return button;
}

// Every tag's live value. Only the page of them that is on show is polled.

import { ApiError, address, get, poll } from "../lib/api.js";
import { explain, notify } from "../lib/dialogs.js";
import { el, fill, keyed, setText } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { status } from "../lib/status.js";
import { table } from "../lib/widgets.js";
import { Catalogue } from "./tags/catalogue.js";
import { tagRow } from "./tags/row.js";

/** @typedef {import("../lib/types.js").Reading} Reading */

const PAGE = 100;
const PERIOD = 250;
const LISTS = { all: "All", watched: "Watched", forced: "Forced", plant: "Plant" };

/**
 * @param {HTMLElement} root
 * @param {URLSearchParams} params
 */
export function mount(root, params) {
  const offered = Object.entries(LISTS).filter(([key]) => key !== "plant" || status()?.simulated);
  const [list] = offered.find(([key]) => key === params.get("show")) ?? offered[0];
  const catalogue = new Catalogue(list === "plant");
  let [first, turn] = [0, 0];

  const filter = el("input", {
    type: "search",
    class: "grow",
    value: params.get("filter"),
    placeholder: "Filter by name, or enter an element such as Rack[1,2].Part",
    "aria-label": "Filter tags",
    spellcheck: "false",
  });
  const links = offered.map(([key, label]) =>
    el(
      "a",
      { class: "button", href: `#/tags?show=${key}`, "aria-current": key === list && "true" },
      label,
    ),
  );
  const timing = el("a", { class: "button", hidden: true }, "Timing diagram");
  const range = el("span", { class: "muted grow" });
  const back = el("button", { onclick: () => turnTo(first - PAGE) }, "Previous");
  const next = el("button", { onclick: () => turnTo(first + PAGE) }, "Next");
  const rows = table({ "": "star", Tag: "", Type: "type", Value: "value", " ": "fit" });
  const show = keyed(
    rows.body,
    (/** @type {Reading} */ it) => `${it.name} ${it.type}`,
    (it) => tagRow(it, catalogue),
  );
  const form = el("form", { class: "toolbar grow", onsubmit: lookUp }, filter);
  const header = el("header", {}, el("div", { class: "segments" }, links), form, timing);
  const footer = el("footer", { class: "toolbar" }, range, back, next);
  const section = el("section", { class: "card" }, header, rows.element, footer);
  fill(root, el("div", { class: "page tags" }, section));

  filter.addEventListener("input", () => {
    history.replaceState(null, "", address("#/tags", { show: list, filter: filter.value || null }));
    turnTo(0);
  });

  /** @param {number} index */
  function turnTo(index) {
    first = index;
    root.scrollTo(0, 0);
    update().catch((error) => error instanceof ApiError || reportError(error));
  }

  /**
   * The elements of arrays are not in the catalogue, so they are asked for by name.
   * @param {SubmitEvent} event
   */
  async function lookUp(event) {
    event.preventDefault();
    if (rows.body.rows.length > 0 || !filter.value.trim()) return;
    try {
      filter.value = await catalogue.adopt(filter.value.trim());
    } catch (error) {
      notify(explain(error), true);
    }
  }

  async function update() {
    const mine = ++turn;
    const names = await catalogue.names(list, filter.value);
    if (first >= names.length) first = 0;
    const page = names.slice(first, first + PAGE);
    const readings = page.length > 0 ? await get(catalogue.path, { name: page }) : [];
    if (mine !== turn) return;
    show(readings);
    setText(rows.note, whyEmpty(list, filter.value));
    setText(
      range,
      `${count(first + 1)} to ${count(first + page.length)} of ${count(names.length)}`,
    );
    footer.hidden = names.length <= PAGE;
    back.disabled = first === 0;
    next.disabled = first + PAGE >= names.length;
    timing.hidden = list !== "watched" || page.length === 0;
    timing.href = address("#/timing", { tag: page });
  }

  return poll(update, PERIOD);
}

/**
 * @param {string} list
 * @param {string} filter
 */
function whyEmpty(list, filter) {
  if (list === "forced") return filter ? "No forced tag matches." : "No tag is forced.";
  if (filter) return "No tag matches. For an element of an array, type its name and press Enter.";
  return list === "watched" ? "Star a tag to keep it here." : "This program has no tags.";
}

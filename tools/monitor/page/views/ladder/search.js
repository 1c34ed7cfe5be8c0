// The search field, and what it finds.

import { get } from "../../lib/api.js";
import { explain } from "../../lib/dialogs.js";
import { el, fill } from "../../lib/dom.js";
import { placeList } from "./places.js";

const TYPING_PAUSE = 180;

/** @param {() => void} onTyped */
export function createSearch(onTyped) {
  const field = el("input", {
    type: "search",
    placeholder: "Search tags, titles and code",
    "aria-label": "Search the logic",
    spellcheck: "false",
    maxlength: 200,
  });
  const results = el("section", { "aria-label": "Search results" });
  const text = () => field.value.trim();
  let [turn, timer] = [0, 0];

  async function run() {
    const mine = ++turn;
    if (!text()) return fill(results);
    try {
      const found = await get("/api/monitor/search", { text: text() });
      if (mine === turn) fill(results, placeList(found, null));
    } catch (error) {
      if (mine === turn) fill(results, el("p", { class: "problem" }, explain(error)));
    }
  }

  field.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(run, text() ? TYPING_PAUSE : 0);
    onTyped();
  });
  field.addEventListener("keydown", async (event) => {
    if (event.key !== "Enter") return;
    clearTimeout(timer);
    await run();
    results.querySelector("a")?.click();
  });
  return { field, results, text, run };
}

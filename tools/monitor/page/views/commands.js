// What each unit is doing, a console, and what became of the latest requests.

import { el, fill } from "../lib/dom.js";
import { together } from "../lib/widgets.js";
import { consoleCard } from "./commands/console.js";
import { historyCard } from "./commands/history.js";
import { unitsCard } from "./commands/units.js";

/** @param {HTMLElement} root */
export function mount(root) {
  const [units, prompt, past] = [unitsCard(), consoleCard(), historyCard()];
  const below = el("div", { class: "below" }, prompt.element, past.element);
  fill(root, el("div", { class: "page commands" }, units.element, below));
  return together(units.stop, prompt.stop, past.stop);
}

// The column beside the ladder. It shows the chosen tag, or else what the search found, or else the
// programs. In a narrow window it is a drawer.

import { el, fill } from "../../lib/dom.js";
import { inspect } from "./inspector.js";
import { createSearch } from "./search.js";
import { hideWhy } from "./why.js";

/** @param {() => void} dropTag Called when the reader is done with the chosen tag. */
export function createSide(dropTag) {
  const programs = el("nav", { class: "programs", "aria-label": "Programs" });
  const element = el("div", { class: "side" });
  const search = createSearch(() => {
    hideWhy();
    dropTag();
  });
  const toggle = el("button", { class: "drawer", "aria-pressed": "false" }, "Programs");
  /** @type {ReturnType<typeof inspect> | null} */
  let inspector = null;

  toggle.addEventListener("click", () => {
    const opens = toggle.ariaPressed !== "true";
    search.field.value = "";
    hideWhy();
    dropTag();
    arrange(opens);
  });

  /** @param {boolean} opensPrograms */
  function arrange(opensPrograms) {
    const content = inspector?.element ?? (search.text() ? search.results : programs);
    if (element.firstChild !== content) fill(element, content);
    toggle.ariaPressed = String(opensPrograms);
    element.classList.toggle("open", opensPrograms || content !== programs);
  }

  /**
   * @param {string | null} tag
   * @param {boolean} [afresh] The program has changed, and with it the places.
   */
  function show(tag, afresh = false) {
    if (afresh || tag !== inspector?.tag) {
      inspector?.stop();
      inspector = tag ? inspect(tag, dropTag) : null;
    }
    if (afresh) search.run();
    arrange(false);
  }

  return { element, field: search.field, toggle, programs, show, close: () => inspector?.stop() };
}

// The box in which a tag is added to the diagram.

import { get } from "../../lib/api.js";
import { explain, notify } from "../../lib/dialogs.js";
import { el, fill } from "../../lib/dom.js";
import { Catalogue } from "../tags/catalogue.js";

const SUGGESTIONS = 30;

/** @param {(names: string[]) => void} add It gets names as the program spells them. */
export function picker(add) {
  const catalogue = new Catalogue(false);
  const list = el("datalist", { id: "timing-names" });
  const input = el("input", {
    class: "mono",
    list: list.id,
    placeholder: "Tag to add",
    "aria-label": "Tag to add",
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
  });
  input.addEventListener("input", async () => {
    const names = await catalogue.names("all", input.value).catch(() => []);
    const options = names.slice(0, SUGGESTIONS).map((value) => el("option", { value }));
    fill(list, options);
  });
  const onsubmit = async (/** @type {Event} */ event) => {
    event.preventDefault();
    const name = input.value.trim();
    if (!name) return;
    try {
      /** @type {import("../../lib/types.js").Reading[]} */
      const readings = await get("/api/tags", { name });
      input.value = "";
      add(readings.map((it) => it.name));
    } catch (error) {
      notify(explain(error), true);
    }
  };
  return el("form", { class: "toolbar grow", onsubmit }, input, list, el("button", {}, "Add"));
}

// One tag in the table, with what can be done to it.

import { address } from "../../lib/api.js";
import { el, redraw } from "../../lib/dom.js";
import { icon } from "../../lib/icons.js";
import { action, badge } from "../../lib/widgets.js";
import { askToForce, askToRelease, askToSet } from "../../lib/writes.js";
import { ladderLink } from "../ladder/links.js";
import { showWhy } from "../ladder/why.js";

/** @typedef {import("../../lib/types.js").Reading} Reading */

/**
 * @param {Reading} tag
 * @param {import("./catalogue.js").Catalogue} catalogue
 */
export function tagRow(tag, catalogue) {
  const { name } = tag;
  /** @param {string} verb */
  const labelled = (verb) => ({ class: "quiet", "aria-label": `${verb} ${name}` });
  const star = el("button", labelled("Watch"), icon("star"));
  star.ariaPressed = String(catalogue.watches(name));
  star.addEventListener("click", () => {
    catalogue.watch(name, !catalogue.watches(name));
    star.ariaPressed = String(catalogue.watches(name));
  });

  const buttons = () => {
    if (tag.constant) return el("span", { class: "muted" }, "Constant");
    const set = action("Set", "engineer", () => askToSet(tag, catalogue.path), labelled("Set"));
    if (catalogue.isPlant) return set;
    const why = { ...labelled("Why"), onclick: () => showWhy({ tag: name }) };
    const timing = { ...labelled("Timing of"), href: address("#/timing", { tag: name }) };
    return [
      tag.forced && action("Release", "engineer", () => askToRelease([tag]), labelled("Release")),
      typeof tag.value === "boolean" && el("button", why, "Why?"),
      el("a", { ...timing, class: "button quiet" }, "Timing"),
      set,
      action("Force", "engineer", () => askToForce(tag), labelled("Force")),
    ];
  };

  const uses = el("a", { href: ladderLink({ tag: name }), title: "Where it is used" }, name);
  const [value, tools] = [el("td", { class: "value mono" }), el("td", { class: "fit tools" })];
  const element = el(
    "tr",
    {},
    el("td", { class: "star" }, star),
    el("td", { class: "name mono" }, catalogue.isPlant ? name : uses),
    el("td", { class: "type muted" }, tag.type),
    value,
    tools,
  );
  /** @param {Reading} reading */
  const update = (reading) => {
    tag = reading;
    element.classList.toggle("forced", tag.forced === true);
    redraw(tools, [tag.forced, tag.constant], buttons);
    redraw(value, tag, () => [
      typeof tag.value === "boolean" ? badge(tag.value ? "on" : "off", tag.text) : tag.text,
      tag.forced && badge("force", "Forced"),
    ]);
  };
  return { element, update };
}

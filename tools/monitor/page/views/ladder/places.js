// A list of places in the project, as the search and the cross-reference find them.

import { el } from "../../lib/dom.js";
import { plural } from "../../lib/format.js";
import { ladderLink } from "./links.js";

/**
 * @param {import("./types.js").Places} found
 * @param {string | null} tag The tag that stays chosen when a link is followed.
 */
export function placeList({ places, more }, tag) {
  const total = plural(places.length, "place");
  return [
    el("h3", { role: "status" }, more ? `The first ${total}` : places.length ? total : "Not found"),
    el(
      "ul",
      { class: "places" },
      places.map((place) => el("li", {}, entry(place, tag))),
    ),
  ];
}

/**
 * @param {import("./types.js").Place} place
 * @param {string | null} tag
 */
function entry({ instance, rung, title, file, line, access, text }, tag) {
  const content = [
    el(
      "span",
      { class: "where" },
      el("strong", {}, instance),
      el("span", { class: "grow muted" }, `${file}:${line}`),
      access !== "text" && el("span", { class: "access", "data-access": access }, access),
    ),
    title && el("span", {}, title),
    text !== title && el("code", {}, text),
  ];
  if (!instance) return el("div", {}, content);
  return el("a", { href: ladderLink({ instance, rung, tag }) }, content);
}

// The programs and their block instances: a tree to choose from, and the path to the one on show.

import { el } from "../../lib/dom.js";
import { count, plural } from "../../lib/format.js";
import { ladderLink } from "./links.js";

/** @typedef {import("./types.js").Body} Body */

/**
 * The body and those that hold it, outermost first.
 * @param {Body[]} bodies
 * @param {Body | undefined} body
 * @returns {Body[]}
 */
function lineage(bodies, body) {
  if (!body) return [];
  const parent = bodies.find((it) => it.instance === body.parent);
  return [...lineage(bodies, parent), body];
}

/** @param {Body} body */
function shortName({ instance, parent }) {
  return parent && instance.startsWith(`${parent}.`) ? instance.slice(parent.length + 1) : instance;
}

/**
 * Only the branch that leads to `current` is open, since a project may have thousands of instances.
 * @param {Body[]} bodies
 * @param {Body | undefined} current
 */
export function tree(bodies, current) {
  const open = lineage(bodies, current);
  const holders = new Set(bodies.map((body) => body.parent));
  /** @type {(members: Body[]) => HTMLElement} */
  const list = (members) => el("ul", {}, members.map(item));
  /** @type {(body: Body) => HTMLElement} */
  const item = (body) => {
    const isOpen = open.includes(body) && holders.has(body.instance);
    const shape = isOpen ? "open" : holders.has(body.instance) && "shut";
    const link = el(
      "a",
      { href: ladderLink(body), class: shape, "aria-current": body === current && "true" },
      el("span", { class: "name" }, shortName(body)),
      el("span", { class: "grow muted" }, body.pou !== body.instance && body.pou),
      el("span", { class: "muted" }, body.language === "st" ? "ST" : count(body.rungs)),
    );
    return el("li", {}, link, isOpen && list(bodies.filter((it) => it.parent === body.instance)));
  };
  const known = new Set(bodies.map((body) => body.instance));
  return list(bodies.filter((body) => !known.has(body.parent ?? "")));
}

/**
 * @param {Body[]} bodies
 * @param {Body} current
 */
export function trail(bodies, current) {
  const above = lineage(bodies, current).slice(0, -1);
  const size = plural(current.rungs, current.language === "st" ? "line" : "rung");
  const facts = [current.pou !== current.instance && current.pou, current.file, size];
  return [
    ...above.map((body) => el("a", { href: ladderLink(body) }, shortName(body))),
    el("h2", {}, shortName(current)),
    el("span", { class: "muted" }, facts.filter(Boolean).join(" · ")),
  ];
}

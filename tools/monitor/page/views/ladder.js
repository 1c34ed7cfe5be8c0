// The live ladder: `#/ladder?instance=Track&rung=3&tag=TubeA`, or `#/ladder?why=TubeA`.

import { get, poll } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { status } from "../lib/status.js";
import { together } from "../lib/widgets.js";
import { trail, tree } from "./ladder/bodies.js";
import { ladderLink } from "./ladder/links.js";
import { subjectOf } from "./ladder/rung.js";
import { createSide } from "./ladder/side.js";
import { Viewport } from "./ladder/viewport.js";
import { hideWhy, showWhy } from "./ladder/why.js";

/** @typedef {import("./ladder/types.js").Body} Body */

const REVISION_PERIOD = 200;

/** @type {string | null} The body last on show, for an address that names none. */
let lastInstance = null;
/** @type {Map<string, {index: number, lead: number}>} Where the reader left each body. */
const bookmarks = new Map();

/**
 * @param {HTMLElement} root
 * @param {URLSearchParams} params
 */
export function mount(root, params) {
  /** @type {{revision: string, bodies: Body[]} | null} */
  let logic = null;
  /** @type {Body | undefined} */
  let body;
  const viewport = new Viewport();
  const side = createSide(() => choose(null));
  const path = el("nav", { class: "trail", "aria-label": "Path" });
  const bar = el("div", { class: "bar" }, side.toggle, path, viewport.problem, legend());
  const find = el("div", { class: "find" }, side.field);
  fill(root, el("div", { class: "ladder-view" }, find, side.element, bar, viewport.element));

  function bookmark() {
    const place = viewport.place();
    if (body && place) bookmarks.set(body.instance, place);
  }

  /** The index of the rung that the address names. */
  function target() {
    const rung = Number(params.get("rung"));
    return Number.isInteger(rung) && rung > 0 ? rung - 1 : null;
  }

  /** @param {boolean} moves False keeps the reader's place, as after a reload. */
  function show(moves) {
    if (!logic) return;
    bookmark();
    const { bodies, revision } = logic;
    const named = params.get("instance");
    const wanted = (named ?? lastInstance)?.toLowerCase();
    body = bodies.find((it) => it.instance.toLowerCase() === wanted);
    if (!named) body ??= bodies.find((it) => !it.parent && it.language === "ladder") ?? bodies[0];
    const hadFocus = side.programs.contains(document.activeElement);
    fill(side.programs, el("h3", {}, "Programs"), tree(bodies, body));
    fill(path, body ? trail(bodies, body) : []);
    side.show(params.get("tag"), !moves);
    if (!body) {
      viewport.clear(named ? `There is no program or instance “${named}”.` : "There is no logic.");
      return;
    }
    const link = side.programs.querySelector("[aria-current]");
    if (hadFocus && link instanceof HTMLElement) link.focus();
    lastInstance = body.instance;
    // Back must lead to this body, and not to whichever is the last by then.
    if (!named) choose(params.get("tag"));
    viewport.show(body, revision);
    viewport.mark(target(), params.get("tag"));
    if (!moves) return;
    const [index, left] = [target(), bookmarks.get(body.instance)];
    if (index !== null) viewport.goTo(index);
    else viewport.goTo(left?.index ?? 0, left?.lead ?? 0);
  }

  /**
   * Follows a link without mounting the view again, so that the list it is in stays as it is.
   * @param {string} link
   */
  function follow(link) {
    if (link !== location.hash) history.pushState(null, "", link);
    params = new URLSearchParams(link.split("?")[1]);
    show(true);
  }

  /** @param {string | null} tag */
  function choose(tag) {
    const index = target();
    const link = ladderLink({
      instance: body?.instance,
      rung: index === null ? null : index + 1,
      tag,
    });
    if (link !== location.hash) history.replaceState(null, "", link);
    params = new URLSearchParams(link.split("?")[1]);
    side.show(tag);
    viewport.mark(index, tag);
  }

  /** @param {Event} event On a name, a coil or a block of the drawing. */
  function activate({ target }) {
    const { tag, coil, instance } = subjectOf(target);
    if (coil) {
      showWhy({ tag: coil });
    } else if (instance) {
      follow(ladderLink({ instance }));
      viewport.element.focus();
    } else if (tag) {
      hideWhy();
      choose(tag);
    }
  }

  /** @param {MouseEvent} event */
  function onLink(event) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    const link = event.target instanceof Element && event.target.closest("a")?.getAttribute("href");
    if (!link || !link.startsWith("#/ladder?instance=")) return;
    event.preventDefault();
    follow(link);
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    if (event.target instanceof HTMLInputElement || document.querySelector("dialog[open]")) return;
    if (event.key === "Enter") activate(event);
    if (event.key === "/") {
      event.preventDefault();
      hideWhy();
      side.field.select();
    }
  }

  const listening = new AbortController();
  viewport.element.addEventListener("click", activate);
  document.addEventListener("click", onLink, { signal: listening.signal });
  document.addEventListener("keydown", onKey, { signal: listening.signal });

  const stop = poll(async () => {
    if (logic && logic.revision === status()?.revision) return;
    const isFirst = logic === null;
    const found = await get("/api/monitor/ladder");
    if (listening.signal.aborted || found.revision === logic?.revision) return;
    logic = found;
    show(isFirst);
  }, REVISION_PERIOD);

  const why = params.get("why");
  if (why) showWhy({ tag: why });
  return together(
    stop,
    bookmark,
    side.close,
    () => listening.abort(),
    () => viewport.close(),
  );
}

function legend() {
  return el(
    "p",
    { class: "legend muted" },
    el("span", { class: "live" }, "Power"),
    el("span", { class: "dead" }, "No power"),
    el("span", {}, "Click a coil to ask why"),
  );
}

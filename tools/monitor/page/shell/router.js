// Mounts the view that the address names, as in `#/ladder?instance=Track`.

import { explain } from "../lib/dialogs.js";
import { el, fill } from "../lib/dom.js";
import { status } from "../lib/status.js";

/** @typedef {{mount: (root: HTMLElement, params: URLSearchParams) => () => void}} View */

/** In the order of their tabs. Each is `views/NAME.js`, with `style/NAME.css`. */
export const VIEWS = [
  "mimic",
  "ladder",
  "commands",
  "timing",
  "tags",
  "alarms",
  "devices",
  "health",
  "journal",
];

/** @type {(() => void) | null} */
let unmount = null;
let turn = 0;
/** @type {Map<string, Promise<View>>} */
const loaded = new Map();

export function route() {
  const [, name = "", query] = /^#\/(\w+)(?:\?(.*))?$/.exec(location.hash) ?? [];
  if (VIEWS.includes(name)) return { name, params: new URLSearchParams(query) };
  return { name: status()?.has_mimic ? "mimic" : "ladder", params: new URLSearchParams() };
}

/** @param {HTMLElement} root */
export async function showView(root) {
  const mine = ++turn;
  const { name, params } = route();
  const view = await load(name).catch(apology);
  if (mine !== turn) return;
  clearView(root);
  root.dataset.view = name;
  unmount = view.mount(root, params);
}

/**
 * Stands in for a view that could not be fetched.
 * @param {unknown} error
 * @returns {View}
 */
function apology(error) {
  const again = el("button", { onclick: () => location.reload() }, "Load the page again");
  const text = el("p", { class: "empty" }, `This view did not load: ${explain(error)} `, again);
  return {
    mount(root) {
      fill(root, text);
      return () => text.remove();
    },
  };
}

/** @param {HTMLElement} root */
export function clearView(root) {
  turn++;
  unmount?.();
  unmount = null;
  root.replaceChildren();
  root.removeAttribute("class");
  root.scrollTo(0, 0);
}

/** @param {string} name */
function load(name) {
  let view = loaded.get(name);
  if (!view) {
    const sheet = el("link", { rel: "stylesheet", href: `style/${name}.css` });
    const styled = new Promise((resolve) => (sheet.onload = sheet.onerror = resolve));
    document.head.append(sheet);
    view = Promise.all([import(`../views/${name}.js`), styled]).then(([module]) => module);
    loaded.set(name, view);
  }
  return view;
}

/** Fetches every view now: a browser never tries again for a module that an outage kept from it. */
export function preloadViews() {
  return Promise.allSettled(VIEWS.map(load));
}

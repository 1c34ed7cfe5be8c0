// A tab for each view, with a count of what wants attention there.

import { el, fill, redraw } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { onStatus } from "../lib/status.js";
import { badge, severityTone } from "../lib/widgets.js";
import { VIEWS, route } from "./router.js";

/** @typedef {import("../lib/types.js").Status} Status */

/** @param {HTMLElement} root */
export function mountTabs(root) {
  const tabs = VIEWS.map((name) => {
    const mark = el("span", { "aria-hidden": "true" });
    const label = name[0].toUpperCase() + name.slice(1);
    return { name, mark, link: el("a", { href: `#/${name}` }, icon(name), label, mark) };
  });
  fill(root, ...tabs.map((tab) => tab.link));
  const markCurrent = () => {
    const current = route().name;
    for (const { name, link } of tabs) link.ariaCurrent = name === current ? "page" : null;
  };
  addEventListener("hashchange", markCurrent);
  onStatus((plc) => {
    markCurrent();
    for (const { name, mark, link } of tabs) {
      link.hidden = name === "mimic" && !plc.has_mimic;
      const [tone, number] = attention(name, plc);
      redraw(mark, [tone, number], () => number > 0 && badge(tone, String(number)));
    }
  });
}

/**
 * @param {string} view
 * @param {Status} plc
 * @returns {[import("../lib/widgets.js").Tone, number]}
 */
function attention(view, { alarms, devices, forces, units }) {
  switch (view) {
    case "alarms":
      return [alarms.length > 0 ? severityTone(alarms[0]) : "off", alarms.length];
    case "commands":
      return ["warn", units.filter((it) => !["idle", "busy"].includes(it.state)).length];
    case "devices":
      return ["alarm", devices.filter((it) => !it.online && it.failures > 0).length];
    case "tags":
      return ["force", forces.length];
    default:
      return ["off", 0];
  }
}

// The panel that says why a tag is as it is, or what a unit's command waits for. It lies over any
// view, follows the PLC, and stays open while its links are followed.

import { ApiError, get, poll } from "../../lib/api.js";
import { explain } from "../../lib/dialogs.js";
import { el, setText } from "../../lib/dom.js";
import { plural } from "../../lib/format.js";
import { causeList, rootList } from "./why-lists.js";

/** @typedef {import("./types.js").Explanation} Explanation */

const PERIOD = 500;

/** @type {(() => void) | null} */
let close = null;

export function hideWhy() {
  close?.();
}

/** @param {{tag: string} | {unit: string}} query */
export function showWhy(query) {
  hideWhy();
  const opener = document.activeElement;
  const [title, name] = "tag" in query ? ["Why", query.tag] : ["What holds up", query.unit];
  const [roots, causes] = [el("ol", { class: "roots", "aria-label": "Root causes" }), el("ul")];
  let all = false;
  const more = el("button", { class: "more" });
  more.addEventListener("click", () => (all = !all));
  const summary = el("p", { class: "summary" });
  const answer = el("div", { hidden: true }, summary, roots, more, el("h3", {}, "Step by step"));
  const problem = el("p", { class: "problem", role: "status" });
  const heading = el("h2", {}, `${title}: `, el("span", { class: "mono" }, name));
  const panel = el(
    "aside",
    { class: "why", "aria-label": "Why", tabindex: -1 },
    el("header", {}, heading, el("button", { class: "quiet", onclick: hideWhy }, "Close")),
    el("div", { class: "causes" }, problem, answer, causes),
  );
  const [showRoots, showCauses] = [rootList(roots), causeList(causes)];
  /** @param {Explanation | null} why */
  const show = (why) => {
    answer.hidden = !why?.because.length;
    showRoots(why?.roots ?? []);
    showCauses(why ? [why] : []);
    setText(summary, why?.text ?? "");
    const rest = why?.more_roots ? `: ${plural(why.more_roots, "less likely cause")}` : "";
    setText(more, all ? "Show only the likeliest" : `Show all${rest}`);
  };
  const stop = poll(async () => {
    try {
      show(await get("/api/why", { ...query, all: String(all) }));
      setText(problem, "");
    } catch (error) {
      show(null);
      setText(problem, explain(error));
      if (error instanceof ApiError && error.status >= 400 && error.status < 405) stop();
      if (error instanceof ApiError && error.status === 401) hideWhy();
      throw error;
    }
  }, PERIOD);

  // Banners come and go above the view, and the panel must not hide them.
  const view = document.getElementById("view") ?? document.body;
  const observer = new ResizeObserver(() =>
    panel.style.setProperty("--top", `${view.offsetTop}px`),
  );
  observer.observe(view);
  const listening = new AbortController();
  const { signal } = listening;
  addEventListener("hashchange", () => location.hash.startsWith("#/ladder") || hideWhy(), {
    signal,
  });
  panel.addEventListener("keydown", (event) => event.key === "Escape" && hideWhy());
  close = () => {
    close = null;
    stop();
    observer.disconnect();
    listening.abort();
    const hadFocus = panel.contains(document.activeElement);
    panel.remove();
    if (hadFocus && (opener instanceof HTMLElement || opener instanceof SVGElement)) {
      opener.focus({ preventScroll: true });
    }
  };
  document.body.append(panel);
  panel.focus();
}

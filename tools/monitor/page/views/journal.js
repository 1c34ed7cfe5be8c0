// The journal, newest first: what happened, and who asked for it.

import { address, get, poll } from "../lib/api.js";
import { explain } from "../lib/dialogs.js";
import { el, fill, keyed, setText } from "../lib/dom.js";
import { briefReply, clock } from "../lib/format.js";
import { table } from "../lib/widgets.js";

/**
 * @typedef {object} Entry
 * @property {number} position
 * @property {number} time_ms
 * @property {string} kind
 * @property {string} text
 * @property {string} who
 * @property {string} id
 * @property {string} request
 * @property {string} reply
 */

const PAGE = 100;
const PERIOD = 1000;
const KINDS = ["command", "alarm", "mode", "force", "set", "reload", "system"];

/**
 * The newest page follows the journal. An older one, `before` a position, stands still.
 * @param {HTMLElement} root
 * @param {URLSearchParams} params
 */
export function mount(root, params) {
  const kind = KINDS.find((it) => it === params.get("kind"));
  const before = params.get("before");
  const kinds = [undefined, ...KINDS].map((it) => {
    const href = address("#/journal", { kind: it });
    return el(
      "a",
      { class: "button kind", href, "aria-current": it === kind && "true" },
      it ?? "all",
    );
  });
  const newest = el("a", { class: "button", href: address("#/journal", { kind }) }, "Newest");
  const older = el("a", { class: "button", hidden: true }, "Older");
  const list = table({ Time: "fit", Kind: "fit", Event: "", Who: "fit" });
  const damage = el("span", { class: "problem" });
  const tools = [el("div", { class: "segments" }, kinds), el("span", { class: "grow" }), damage];
  const header = el("header", {}, tools, before !== null && newest, older);
  fill(
    root,
    el("div", { class: "page journal" }, el("section", { class: "card" }, header, list.element)),
  );

  const show = keyed(list.body, (/** @type {Entry} */ it) => `${it.position} ${it.time_ms}`, row);
  const stop = poll(async () => {
    /** @type {{entries: Entry[], damaged: number}} */
    const { entries, damaged } = await get("/api/journal", { kind, before, limit: PAGE }).catch(
      (error) => {
        setText(list.note, explain(error));
        throw error;
      },
    );
    show(entries.toReversed());
    setText(list.note, "The journal has no such entries.");
    setText(damage, damaged > 0 ? `Left out as damaged: ${damaged}` : "");
    older.hidden = entries.length < PAGE;
    older.href = address("#/journal", { kind, before: entries[0]?.position });
    if (before !== null) stop();
  }, PERIOD);
  return stop;
}

/** @param {Entry} entry */
function row({ time_ms, kind, text, who, id, request, reply }) {
  const exchange =
    request &&
    el("code", { title: id && `@${id}` }, request, reply && ` → ${briefReply(reply, text)}`);
  const element = el(
    "tr",
    {},
    el("td", { class: "fit muted" }, clock(time_ms, true)),
    el("td", { class: "fit kind" }, kind),
    el("td", { class: "event" }, exchange, exchange && " ", text),
    el("td", { class: "fit muted" }, who),
  );
  return { element };
}

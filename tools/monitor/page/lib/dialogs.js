// Questions, and notices of what became of an action.

import { el } from "./dom.js";

/** @typedef {import("./dom.js").Child} Child */

const NOTICE_TIME = 4000;

/**
 * Asks before an action, and runs it. A failure shows in the dialog, which stays open. Unless there
 * is a field to fill, the focus starts on Cancel, so that a stray Enter moves nothing.
 * @param {object} question
 * @param {string} question.title
 * @param {Child[]} question.body
 * @param {string} question.verb The label of the button that goes ahead.
 * @param {() => unknown} question.run
 * @param {"primary" | "warn" | "danger"} [question.tone]
 * @returns {Promise<void>} Settles when the dialog closes.
 */
export function ask({ title, body, verb, run, tone = "primary" }) {
  const dialog = el("dialog", { class: "question", "aria-label": title });
  const problem = el("p", { class: "problem", role: "alert" });
  const cancel = el("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
  const accept = el("button", { type: "submit", class: tone }, verb);
  const buttons = el("div", { class: "buttons" }, cancel, accept);
  const form = el("form", {}, el("h2", {}, title), body, problem, buttons);
  dialog.append(form);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    accept.disabled = true;
    try {
      await run();
      dialog.close();
    } catch (error) {
      problem.textContent = explain(error);
      if (!dialog.open) notify(explain(error), true);
    }
    accept.disabled = false;
  });
  document.body.append(dialog);
  dialog.showModal();
  const field = form.querySelector("input:not([type=radio])");
  if (field instanceof HTMLInputElement) field.select();
  else cancel.focus();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve();
    });
  });
}

/** Withdraws every open question, as when the state that it was asked in no longer holds. */
export function withdrawQuestions() {
  for (const dialog of document.querySelectorAll("dialog")) {
    if (dialog.classList.contains("question")) dialog.close();
  }
}

/**
 * Shows a line in the corner. A failure stays until it is dismissed or the next notice comes.
 * @param {string} text
 * @param {boolean} [failed]
 */
export function notify(text, failed = false) {
  const notice = el("div", { class: "notice", role: failed ? "alert" : "status" });
  notice.classList.toggle("failed", failed);
  notice.append(
    el("span", {}, failed && el("strong", {}, "Failed: "), text),
    el("button", { class: "quiet", onclick: () => notice.remove() }, "Dismiss"),
  );
  document.querySelector(".notice")?.remove();
  document.body.append(notice);
  if (!failed) setTimeout(() => notice.remove(), NOTICE_TIME);
}

/** @param {unknown} error */
export function explain(error) {
  return error instanceof Error ? error.message : String(error);
}

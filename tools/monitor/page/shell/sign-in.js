// Asks for a token.

import { hasToken, setToken } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { refresh } from "../lib/status.js";

const REFUSED = "The PLC does not know this token. It may have been revoked.";

export function signInForm() {
  const input = el("input", { type: "password", required: true, autocomplete: "off" });
  const problem = el("p", { class: "problem", role: "alert" }, hasToken() && REFUSED);
  setToken(null);
  let attempts = 0;
  /** @param {SubmitEvent} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    const token = input.value.trim();
    const attempt = ++attempts;
    problem.textContent = "";
    // Anything else cannot go in a header.
    if (/^[!-~]+$/.test(token)) {
      setToken(token);
      if ((await refresh()) !== "locked" || attempt < attempts) return;
    }
    setToken(null);
    problem.textContent = REFUSED;
    input.select();
  };
  const help = ["An engineer makes one with ", el("code", {}, "takt token add"), "."];
  return el(
    "form",
    { class: "card sign-in", onsubmit },
    el("h2", {}, "This PLC needs a token"),
    el("p", { class: "muted" }, help, " It is kept until you close this tab."),
    el("label", { class: "field" }, "Token", input),
    problem,
    el("button", { class: "primary" }, "Sign in"),
  );
}

export function signOut() {
  setToken(null);
  location.reload();
}

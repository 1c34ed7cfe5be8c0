// Light or dark: as the system has it, until the button says otherwise.

import { el } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { recall, remember } from "../lib/settings.js";

export function themeButton() {
  const page = document.documentElement;
  page.dataset.theme = recall("theme")[0] ?? "system";
  const onclick = () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const other = system === "dark" ? "light" : "dark";
    page.dataset.theme = page.dataset.theme === other ? "system" : other;
    remember("theme", [page.dataset.theme]);
  };
  const title = "Switch between light and dark";
  return el("button", { class: "quiet", title, "aria-label": title, onclick }, icon("theme"));
}

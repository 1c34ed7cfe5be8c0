// Puts the page together, and follows the connection through outages and sign-in.

import { withdrawQuestions } from "./lib/dialogs.js";
import { fill } from "./lib/dom.js";
import { onLink, onStatus, watchStatus } from "./lib/status.js";
import { mountBanners, mountLinkBanner } from "./shell/banners.js";
import { mountHeader } from "./shell/header.js";
import { clearView, preloadViews, showView } from "./shell/router.js";
import { signInForm } from "./shell/sign-in.js";
import { mountTabs } from "./shell/tabs.js";

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const view = part("view");

mountLinkBanner(part("link"));
mountHeader(part("header"));
mountTabs(part("tabs"));
mountBanners(part("banners"));

/**
 * The PLC and the role that the view was mounted for.
 * @type {string | null}
 */
let audience = null;
let revision = "";

onStatus((plc) => {
  // A tag may mean something else in the new program.
  if (plc.revision !== revision) withdrawQuestions();
  revision = plc.revision;
  const now = JSON.stringify([plc.name, plc.role, plc.has_mimic, plc.simulated]);
  if (now === audience) return;
  audience = now;
  showView(view).then(preloadViews);
});

onLink((link) => {
  document.body.dataset.link = link;
  view.inert = part("banners").inert = link === "lost";
  withdrawQuestions();
  if (link === "locked") {
    audience = null;
    clearView(view);
    fill(view, signInForm());
    view.querySelector("input")?.focus();
  }
});

addEventListener("hashchange", () => audience && showView(view));
watchStatus();

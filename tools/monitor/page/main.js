import { onStatus, watchStatus } from "./lib/status.js";
import { showView } from "./shell/router.js";

const root = /** @type {HTMLElement} */ (document.getElementById("view"));
const stop = onStatus(() => {
  stop();
  document.body.dataset.link = "live";
  showView(root);
});
addEventListener("hashchange", () => showView(root));
watchStatus();

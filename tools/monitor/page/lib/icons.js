// Line icons, on a grid of 18 by 18.

import { svg } from "./dom.js";

/** @type {Record<string, string>} */
const PATHS = {
  takt: "M1 9h5.5m0-5v10m5-10v10m0-5H17",
  mimic: "M2 3h14v10H2zM6 16h6M5 10l2.5-3.5L10 9l3-3",
  ladder: "M3 2v14M15 2v14M3 6h12M3 12h4m0-2v4m4-4v4m0-2h4",
  commands: "M3 5l4 4-4 4M9 13h6",
  timing: "M1.5 13H5V5h5v8h3.5V5h3",
  tags: "M2.5 2.5h6l7 7-6 6-7-7zM6 6h.01",
  alarms: "M3 13h12l-1.5-2.5V7a4.5 4.5 0 0 0-9 0v3.5zM7.5 15.5h3",
  devices: "M6.5 2h5v4h-5zM2 12h5v4H2zM11 12h5v4h-5zM9 6v3M4.5 12V9h9v3",
  health: "M3 15v-4M7 15V3M11 15V7M15 15v-2",
  journal: "M4 2h10v14H4zM7 6h4M7 9h4M7 12h2",
  theme: "M9 2.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 1 0 0-13v13M9 6h5.5M9 9h6.5M9 12h5.5",
  warning: "M9 2.5l7 12.5H2zM9 7.5v3M9 12.8h.01",
  force: "M4 8h10v7.5H4zM6 8V5.5a3 3 0 0 1 6 0V8",
  star: "M9 2l2.1 4.5 4.9.6-3.6 3.4.9 4.9L9 13l-4.3 2.4.9-4.9L2 7.1l4.9-.6z",
};

/** @param {string} name */
export function icon(name) {
  const attributes = { class: "icon", viewBox: "0 0 18 18", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: PATHS[name] }));
}

// The PLC's status, polled once for the whole page, and the state of the connection.

import { ApiError, get, poll } from "./api.js";

/** @typedef {import("./types.js").Status} Status */
/** @typedef {import("./types.js").Role} Role */
/** @typedef {"connecting" | "live" | "lost" | "locked"} Link `locked` wants a token. */

const PERIOD = 250;
const RETRY = 1000;
/** A pulled cable gives no error, only silence. */
const TIMEOUT = 3000;
const ROLES = ["viewer", "operator", "engineer"];

/** @type {Status | null} */
let latest = null;
/** @type {Link} */
let link = "connecting";
let [asked, answered] = [0, 0];
/** @type {Set<(status: Status) => void>} */
const statusListeners = new Set();
/** @type {Set<(link: Link) => void>} */
const linkListeners = new Set();

/** The last status that arrived. No view is mounted before the first. */
export function status() {
  return latest;
}

/** @param {Role} role */
export function may(role) {
  return latest !== null && ROLES.indexOf(latest.role) >= ROLES.indexOf(role);
}

/**
 * Calls `listener` with the present status, and with each later one.
 * @param {(status: Status) => void} listener
 * @returns {() => void} Stops that.
 */
export function onStatus(listener) {
  statusListeners.add(listener);
  if (latest) listener(latest);
  return () => void statusListeners.delete(listener);
}

/** @param {(link: Link) => void} listener Called at each change. */
export function onLink(listener) {
  linkListeners.add(listener);
}

/** Reads the status now, as after a change. */
export async function refresh() {
  const turn = ++asked;
  /** @type {Status | null} */
  let answer = null;
  /** @type {Link} */
  let found = "live";
  try {
    answer = await get("/api/status", {}, TIMEOUT);
  } catch (error) {
    found = error instanceof ApiError && error.status === 401 ? "locked" : "lost";
  }
  if (turn < answered) return link;
  answered = turn;
  if (answer) {
    latest = answer;
    for (const listener of [...statusListeners]) {
      if (statusListeners.has(listener)) listener(answer);
    }
  }
  if (found !== link) {
    link = found;
    for (const listener of linkListeners) listener(link);
  }
  return link;
}

export function watchStatus() {
  let due = 0;
  poll(async () => {
    if (link === "locked" || performance.now() < due) return;
    if ((await refresh()) === "lost") due = performance.now() + RETRY;
  }, PERIOD);
}

// Requests to the PLC, and polling.

/** @typedef {string | number | boolean} Scalar */
/** @typedef {Record<string, Scalar | Scalar[] | null | undefined>} Query */

const TOKEN = "takt.token";
const READ_TIMEOUT = 10_000;
const RETRY = 1000;
/** A poll may fail this often in a row, as across a reload, before its view counts as stale. */
const TOLERATED = 2;

/** A request that failed, with a message that is fit to show. */
export class ApiError extends Error {
  /**
   * @param {number} status The HTTP status, or 0 if no answer came.
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @type {string | null} */
let token = null;
try {
  token = sessionStorage.getItem(TOKEN);
} catch {
  // A panel's browser may have storage turned off.
}

/**
 * Keeps the token until the tab is closed. Null signs out.
 * @param {string | null} value
 */
export function setToken(value) {
  token = value;
  try {
    if (token === null) sessionStorage.removeItem(TOKEN);
    else sessionStorage.setItem(TOKEN, token);
  } catch {
    // Then it lasts until the page is loaded again.
  }
}

export function hasToken() {
  return token !== null;
}

/**
 * @param {string} path Such as `/api/status`.
 * @param {Query} [query] An array repeats its key.
 * @param {number} [timeout] In milliseconds.
 */
export function get(path, query, timeout = READ_TIMEOUT) {
  return request(address(path, query), { signal: AbortSignal.timeout(timeout) });
}

/**
 * @param {string} path
 * @param {unknown} [body]
 */
export function post(path, body = {}) {
  return request(path, { method: "POST", body: JSON.stringify(body) });
}

/**
 * @param {string} path
 * @param {Query} [query]
 */
export function remove(path, query) {
  return request(address(path, query), { method: "DELETE" });
}

/**
 * @param {string} path
 * @param {Query} [query]
 */
export function address(path, query = {}) {
  const pairs = new URLSearchParams();
  for (const [key, values] of Object.entries(query)) {
    for (const value of [values ?? []].flat()) pairs.append(key, String(value));
  }
  const text = pairs.toString();
  return text ? `${path}?${text}` : path;
}

/**
 * @param {string} url
 * @param {RequestInit} options
 * @returns {Promise<any>} The answer's JSON.
 */
async function request(url, options) {
  const headers = new Headers(options.body ? { "Content-Type": "application/json" } : {});
  if (hasToken()) headers.set("Authorization", `Bearer ${token}`);
  let response, text;
  try {
    response = await fetch(url, { ...options, headers, cache: "no-store" });
    text = await response.text();
  } catch {
    const doubt = options.method ? " It may or may not have taken the change." : "";
    throw new ApiError(0, `The PLC did not answer.${doubt}`);
  }
  let answer;
  try {
    answer = JSON.parse(text);
  } catch {
    throw new ApiError(response.status, `The answer (HTTP ${response.status}) is not JSON.`);
  }
  if (!response.ok) throw new ApiError(response.status, answer?.error ?? response.statusText);
  return answer;
}

/** @type {Map<unknown, string>} */
const failing = new Map();

/** Why a poll keeps failing, if one does. */
export function pollFailure() {
  return [...failing.values()].at(0);
}

/**
 * Runs `action` now, and again `milliseconds` after each run ends. It rests while the tab is
 * hidden, and slows down while requests fail.
 * @param {() => unknown} action
 * @param {number} milliseconds
 * @returns {() => void} Stops it.
 */
export function poll(action, milliseconds) {
  let stopped = false;
  let failures = 0;
  const run = async () => {
    if (stopped) return;
    if (document.hidden) {
      document.addEventListener("visibilitychange", run, { once: true });
      return;
    }
    let pause = milliseconds;
    try {
      await action();
      failures = 0;
      failing.delete(run);
    } catch (error) {
      pause = Math.max(pause, RETRY);
      if (!(error instanceof ApiError)) reportError(error);
      const why = error instanceof Error ? error.message : String(error);
      // An outage has a banner of its own.
      const isOutage = error instanceof ApiError && error.status === 0;
      if (!isOutage && ++failures > TOLERATED && !stopped) failing.set(run, why);
    }
    setTimeout(run, pause);
  };
  queueMicrotask(run);
  return () => {
    stopped = true;
    failing.delete(run);
  };
}

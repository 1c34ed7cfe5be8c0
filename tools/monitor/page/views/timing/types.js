// What `/api/monitor/timing` answers. Scans are given by their numbers.

/**
 * @typedef {object} Change
 * @property {number} scan
 * @property {string | null} text Null where the value is not known.
 * @property {number | null} level
 */

/**
 * @typedef {object} Trace
 * @property {string} name
 * @property {string | null} error
 * @property {"bit" | "number" | "word"} shape
 * @property {boolean} thinned
 * @property {Change[]} changes The first may be from before the window.
 */

/**
 * @typedef {object} Timing
 * @property {number} period_ns
 * @property {number} from
 * @property {number} to
 * @property {number} first
 * @property {number} latest
 * @property {boolean} loading
 * @property {Trace[]} traces
 */

export {};

// The API's answers, as far as the page reads them. /api/openapi.json has them in full.

/** @typedef {"viewer" | "operator" | "engineer"} Role */

/**
 * @typedef {object} Status
 * @property {string} name
 * @property {string} revision Changes with each reload and restart.
 * @property {Role} role
 * @property {boolean} has_mimic
 * @property {"run" | "stop" | "fault"} mode
 * @property {string | null} fault
 * @property {Reading[]} forces
 * @property {Alarm[]} alarms
 * @property {Unit[]} units
 * @property {Device[]} devices
 * @property {boolean} simulated
 * @property {string | null} state_folder
 * @property {string} engine
 * @property {number} period_ns
 * @property {number} time_ns
 * @property {number} scans
 * @property {number} overruns
 * @property {number} lost_scans
 * @property {number} last_scan_ns
 * @property {number} longest_scan_ns
 * @property {number} longest_lateness_ns
 * @property {Grant} realtime
 */

/**
 * @typedef {object} Grant
 * @property {number | null} priority
 * @property {number | null} cpu
 * @property {boolean} memory_locked
 * @property {boolean} latency_held
 */

/**
 * @typedef {object} Reading
 * @property {string} name
 * @property {string} type
 * @property {boolean | number | string} value Rounded beyond 2^53, which `text` is not.
 * @property {string} text
 * @property {boolean} [forced]
 * @property {boolean} [constant]
 */

/**
 * @typedef {object} Alarm
 * @property {string} name
 * @property {boolean} system
 * @property {string} text
 * @property {"info" | "warning" | "critical"} severity
 * @property {boolean} active
 * @property {boolean} acknowledged
 * @property {number} raised_ms
 * @property {number} count
 */

/**
 * @typedef {object} Unit
 * @property {string} name
 * @property {string} state
 * @property {boolean} held
 * @property {boolean} faulted
 * @property {Running | null} running
 * @property {number} queued
 */

/**
 * @typedef {object} Running
 * @property {string} request
 * @property {string} command
 * @property {number} step From 1.
 * @property {number} steps
 * @property {string} text
 * @property {string | null} waiting_for
 * @property {number} since_ns
 */

/**
 * @typedef {object} Device
 * @property {string} name
 * @property {boolean} online
 * @property {string | null} last_error
 * @property {number} polls
 * @property {number} failures
 * @property {number} last_poll_ns
 * @property {number} longest_poll_ns
 */

export {};

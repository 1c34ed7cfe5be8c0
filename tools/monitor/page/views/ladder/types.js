// What the routes under /api/monitor/ladder, the search and /api/why answer.

/**
 * @typedef {object} Body The logic of a program, or of one instance of a block.
 * @property {string} instance
 * @property {string} pou
 * @property {string} kind
 * @property {string} file
 * @property {string | null} [parent]
 * @property {"ladder" | "st"} language
 * @property {number} rungs In Structured Text, each line counts as one.
 */

/**
 * @typedef {object} Heading A rung in the outline.
 * @property {string | null} [title]
 * @property {number} line
 * @property {number} height Of its drawing, in pixels.
 */

/**
 * @typedef {object} Flow One rung in one scan.
 * @property {boolean} ran
 * @property {string} power A `1` or a `0` for each `data-p` of the drawing.
 * @property {string[]} values One for each `data-v`.
 * @property {string[]} [forced]
 */

/**
 * @typedef {object} Place
 * @property {string | null} [instance]
 * @property {number | null} [rung] From 1.
 * @property {string | null} [title]
 * @property {string} file
 * @property {number} line
 * @property {string | null} [access]
 * @property {string} text
 */

/** @typedef {{places: Place[], more?: boolean}} Places */

/**
 * @typedef {object} Cause
 * @property {string} text
 * @property {string} reason
 * @property {string | null} [tag]
 * @property {string | null} [contact] As the source spells it.
 * @property {string | null} [instance]
 * @property {number | null} [rung]
 * @property {string | null} [title] Of the rung.
 * @property {number} pruned How many steps behind it were left out.
 * @property {Cause[]} because
 */

/**
 * @typedef {object} Root A root cause.
 * @property {string} text
 * @property {string} kind
 * @property {string | null} [tag]
 * @property {string | null} [instance]
 * @property {number | null} [rung]
 * @property {string | null} [title]
 * @property {string[]} chain The tags that lead to it.
 */

/** @typedef {Cause & {roots: Root[], more_roots: number}} Explanation */

export {};

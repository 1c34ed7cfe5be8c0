// Numbers, durations, times of day and replies, for reading.

/** @type {[string, number][]} */
const UNITS = [
  ["s", 1e9],
  ["ms", 1e6],
  ["µs", 1e3],
];

/**
 * Three significant digits, such as `1.25 ms`; from a minute on, two units, such as `3 h 20 min`.
 * @param {number} nanoseconds
 */
export function duration(nanoseconds) {
  const minutes = Math.floor(nanoseconds / 60e9);
  const hours = Math.floor(minutes / 60);
  if (hours >= 24) return `${Math.floor(hours / 24)} d ${hours % 24} h`;
  if (hours >= 1) return `${hours} h ${minutes % 60} min`;
  if (minutes >= 1) return `${minutes} min ${Math.floor(nanoseconds / 1e9) % 60} s`;
  const rounded = Number(nanoseconds.toPrecision(3));
  const [unit, size] = UNITS.find(([, size]) => rounded >= size) ?? ["ns", 1];
  return `${Number((rounded / size).toPrecision(3))} ${unit}`;
}

/**
 * Digits in threes. The separator is a narrow space, which nobody takes for a decimal mark.
 * @param {number} number
 */
export function count(number) {
  return number.toLocaleString("en").replaceAll(",", "\u202f");
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function plural(number, noun) {
  return `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/**
 * The local time of day, after the date unless that is today's.
 * @param {string | number} instant RFC 3339, or milliseconds since 1970.
 * @param {boolean} [precise] With milliseconds.
 */
export function clock(instant, precise = false) {
  const at = new Date(instant);
  /** @param {number[]} parts */
  const padded = (...parts) => parts.map((part) => String(part).padStart(2, "0"));
  const date = padded(at.getFullYear(), at.getMonth() + 1, at.getDate()).join("-");
  const time = padded(at.getHours(), at.getMinutes(), at.getSeconds()).join(":");
  const fraction = precise ? `.${String(at.getMilliseconds()).padStart(3, "0")}` : "";
  const isToday = at.toDateString() === new Date().toDateString();
  return `${isToday ? "" : `${date} `}${time}${fraction}`;
}

/**
 * A reply of `ERR` and the reason, without the reason if that is shown beside it anyway.
 * @param {string} reply
 * @param {string | null | undefined} beside
 */
export function briefReply(reply, beside) {
  return reply.startsWith("ERR ") && beside?.includes(reply.slice("ERR ".length)) ? "ERR" : reply;
}

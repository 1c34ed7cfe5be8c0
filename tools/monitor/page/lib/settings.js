// What this browser remembers, such as the theme. The page works without it.

/**
 * @param {string} key
 * @returns {string[]}
 */
export function recall(key) {
  try {
    const stored = JSON.parse(localStorage.getItem(`takt.${key}`) ?? "[]");
    return Array.isArray(stored) ? stored.map(String) : [];
  } catch {
    return [];
  }
}

/**
 * @param {string} key
 * @param {string[]} values
 */
export function remember(key, values) {
  try {
    localStorage.setItem(`takt.${key}`, JSON.stringify(values));
  } catch {
    // Storage is full or turned off.
  }
}

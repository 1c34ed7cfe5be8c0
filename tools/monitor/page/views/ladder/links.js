// Addresses within the ladder view.

import { address } from "../../lib/api.js";

/** @param {{instance?: string | null, rung?: number | null, tag?: string | null}} place */
export function ladderLink({ instance, rung, tag }) {
  return address("#/ladder", { instance, rung, tag });
}

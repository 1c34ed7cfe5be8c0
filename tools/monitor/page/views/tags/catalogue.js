// The names of the controller's tags or the plant's, and which of them the user watches.

import { ApiError, get } from "../../lib/api.js";
import { recall, remember } from "../../lib/settings.js";
import { status } from "../../lib/status.js";

/** @typedef {import("../../lib/types.js").Reading} Reading */

export class Catalogue {
  /** @type {{revision: string | undefined, names: Promise<Set<string>>} | null} */
  #loaded = null;
  #key;
  #watched;

  /** @param {boolean} isPlant */
  constructor(isPlant) {
    this.isPlant = isPlant;
    this.path = isPlant ? "/api/plant/tags" : "/api/tags";
    this.#key = `watched.${isPlant ? "plant" : "controller"}.${status()?.name}`;
    this.#watched = new Set(recall(this.#key));
  }

  /**
   * The names in a list that hold every word of the filter.
   * @param {string} list
   * @param {string} filter
   */
  async names(list, filter) {
    const forced = status()?.forces.map((it) => it.name) ?? [];
    const all = list === "forced" ? forced : [...(await this.#all())];
    const words = filter.toLowerCase().split(/\s+/);
    return all.filter(
      (name) =>
        (list !== "watched" || this.watches(name)) &&
        words.every((word) => name.toLowerCase().includes(word)),
    );
  }

  /** @param {string} name */
  watches(name) {
    return this.#watched.has(name);
  }

  /**
   * @param {string} name
   * @param {boolean} wanted
   */
  watch(name, wanted) {
    if (wanted) this.#watched.add(name);
    else this.#watched.delete(name);
    remember(this.#key, [...this.#watched]);
  }

  /**
   * Adds a tag that the PLC does not list, and watches it.
   * @param {string} typed
   * @returns {Promise<string>} Its name as the program spells it.
   */
  async adopt(typed) {
    const [{ name }] = await get(this.path, { name: typed });
    (await this.#all()).add(name);
    this.watch(name, true);
    return name;
  }

  #all() {
    const revision = status()?.revision;
    if (!this.#loaded || this.#loaded.revision !== revision) {
      this.#loaded = { revision, names: this.#load() };
      this.#loaded.names.catch(() => (this.#loaded = null));
    }
    return this.#loaded.names;
  }

  async #load() {
    /** @type {Reading[]} */
    const readings = await get(this.path);
    readings.sort((first, second) => Number(!!first.constant) - Number(!!second.constant));
    const names = new Set(readings.map((it) => it.name));
    for (const name of [...this.#watched].filter((it) => !names.has(it))) {
      try {
        await get(this.path, { name });
        names.add(name);
      } catch (error) {
        if (!(error instanceof ApiError && error.status === 404)) throw error;
        this.watch(name, false);
      }
    }
    return names;
  }
}

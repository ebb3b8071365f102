// Values that several views watch, and values that outlive a reload.

/** @template T */
export class Watched {
  #value;
  /** @type {((value: T) => void)[]} */
  #watchers = [];

  /** @param {T} value */
  constructor(value) {
    this.#value = value;
  }

  get value() {
    return this.#value;
  }

  set value(value) {
    this.#value = value;
    for (const watcher of this.#watchers) watcher(value);
  }

  /** @param {(value: T) => void} watcher It is called after each change. */
  watch(watcher) {
    this.#watchers.push(watcher);
  }
}

/**
 * A value that this tab keeps through a reload, for as long as the server runs.
 * @template T
 * @param {string} name
 * @param {T} initial
 * @returns {Watched<T>}
 */
export function remembered(name, initial) {
  // This module's address holds the token, so a later server on the same port starts afresh.
  const key = `${import.meta.url} ${name}`;
  const saved = sessionStorage.getItem(key);
  const value = new Watched(saved === null ? initial : JSON.parse(saved));
  value.watch((latest) => sessionStorage.setItem(key, JSON.stringify(latest)));
  return value;
}

/** The units that results are shown in. */
export const units = remembered("units", /** @type {"si" | "us"} */ (document.documentElement.dataset.units));

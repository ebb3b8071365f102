// What has been typed in a form, laid over the values that its files give.

/** @import { Description, Path } from "./types.js" */

/** @param {unknown} value @returns {value is Record<string, any>} */
export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @param {any} value @param {Path} path */
const at = (value, path) =>
  path.reduce((inner, key) => (inner && Object.hasOwn(inner, key) ? inner[key] : undefined), value);

/**
 * A copy of `target` that has `value` at `path`. An undefined value takes its key away.
 * @param {any} target
 * @param {Path} path
 * @param {unknown} value
 * @returns {any}
 */
function withValue(target, [key, ...rest], value) {
  if (key === undefined) return value;
  const inner = withValue(at(target, [key]), rest, value);
  if (typeof key === "number") return Object.assign(Array.isArray(target) ? [...target] : [], { [key]: inner ?? null });
  const { [key]: _, ...others } = isObject(target) ? target : {};
  return inner === undefined ? others : { ...(isObject(target) ? target : {}), [key]: inner };
}

/** @param {any} given @param {any} typed @returns {any} */
function overlaid(given, typed) {
  if (!isObject(typed)) return typed === undefined ? given : (typed ?? undefined);
  const keys = new Set([...Object.keys(isObject(given) ? given : {}), ...Object.keys(typed)]);
  const entries = [...keys].map((key) => [key, overlaid(at(given, [key]), at(typed, [key]))]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** A path as the library's messages spell it, such as `sites[0].grant`. @param {Path} path */
export const spelled = (path) =>
  path.map((key, index) => (typeof key === "number" ? `[${key}]` : index === 0 ? key : `.${key}`)).join("");

export class Draft {
  /** @type {Description} */
  description = { files: [], sections: [], values: {}, ids: [] };
  /** Called after each change, with whether the change is one that the study should follow. */
  onChange = (/** @type {boolean} */ _isReady) => {};
  /** Called when a change was made from outside the form, which must then be drawn again. */
  onReplace = () => {};
  /** The id of the element that suggests the network's ids. */
  idList = crypto.randomUUID();
  #typed;

  /** @param {import("../state.js").Watched<Record<string, any>>} typed A null in it takes away what a file gives. */
  constructor(typed) {
    this.#typed = typed;
  }

  get typed() {
    return this.#typed.value;
  }

  /** @param {Path} path */
  get(path) {
    return at(overlaid(this.description.values, this.typed), path);
  }

  /** @param {Path} path */
  isChanged(path) {
    const typed = at(this.typed, path);
    return isObject(typed) ? Object.keys(typed).length > 0 : typed !== undefined;
  }

  /**
   * @param {Path} path
   * @param {unknown} value Undefined for none.
   * @param {boolean} [isReady] False for a blank row, which is yet to be filled in.
   */
  set(path, value, isReady = true) {
    // A list is changed as a whole.
    const depth = path.findIndex((key) => typeof key === "number");
    const whole = depth < 0 ? path : path.slice(0, depth);
    const latest = depth < 0 ? value : withValue(this.get(whole), path.slice(depth), value);
    const given = at(this.description.values, whole);
    const isAsGiven = JSON.stringify(latest) === JSON.stringify(given);
    this.#typed.value = withValue(this.typed, whole, isAsGiven ? undefined : (latest ?? null));
    this.onChange(isReady);
  }

  /** Makes a change from outside the form. @param {Path} path @param {unknown} value */
  put(path, value) {
    this.set(path, value);
    this.onReplace();
  }

  /** Drops what was typed under each key for which the test holds. @param {(key: string) => boolean} isDropped */
  forget(isDropped) {
    this.#typed.value = Object.fromEntries(Object.entries(this.typed).filter(([key]) => !isDropped(key)));
  }
}

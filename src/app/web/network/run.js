// A run that the server holds, as a source for the map.

import { address, get, request } from "../api.js";

/** @import { Catalogue, Layout, Of, Ref, Source, Variable } from "../../../report/web/types.js" */

/** @typedef {{ of: Of, id: string, property: string, value: string, unit: string }} Edit */

/**
 * @typedef {object} Scenario
 * @property {string} file
 * @property {string} duration It is empty for the file's own, and so is the quality.
 * @property {string} quality
 * @property {Edit[]} edits
 */

/**
 * @typedef {object} Figure
 * @property {string} label
 * @property {string} unit
 * @property {string} value
 * @property {string | null} before
 * @property {[number, number] | null} place A node, and a time in seconds.
 */

/** @typedef {Ref & { element: string, property: string, label: string, before: string, after: string, unit: string }} Change */

/**
 * @typedef {object} Field
 * @property {string} property
 * @property {string} label
 * @property {string} value
 * @property {string} unit
 * @property {string[]} choices
 * @property {string | null} note
 */

/**
 * @typedef {object} Overview
 * @property {Catalogue} catalogue
 * @property {Figure[]} figures
 * @property {Change[]} changes
 * @property {string | null} failure Why the run stopped before its end.
 * @property {{ duration: string, quality: string }} own What the file asks for.
 * @property {import("../study/result.js").Shown["downloads"]} downloads
 * @property {string} command
 */

/** @implements {Source} */
export class Run {
  #units;

  /**
   * @param {number} number
   * @param {string} units
   */
  static async fetch(number, units) {
    return new Run(number, units, await get(`map/${number}`, { units }));
  }

  /**
   * @param {number} number
   * @param {string} units
   * @param {Overview} overview
   */
  constructor(number, units, overview) {
    this.number = number;
    this.#units = units;
    this.overview = overview;
    this.catalogue = overview.catalogue;
  }

  /** @returns {Promise<Layout>} */
  layout() {
    return get(`map/${this.number}/layout`);
  }

  /**
   * @param {Variable} variable
   * @param {number} time
   * @param {boolean} isChange
   */
  async frame({ key }, time, isChange) {
    const query = { key, time: String(time), aspect: isChange ? "change" : "value", units: this.#units };
    const response = await request(address(`map/${this.number}/frame`, query));
    return new Float32Array(await response.arrayBuffer());
  }

  /** @param {Ref} ref */
  series({ of, index }) {
    return get(`map/${this.number}/series`, { of, index: String(index), units: this.#units });
  }

  /**
   * @param {Ref} ref
   * @returns {Promise<Field[]>}
   */
  fields({ of, index }) {
    return get(`map/${this.number}/fields`, { of, index: String(index), units: this.#units });
  }
}

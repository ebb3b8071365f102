// The results that a report holds in itself. `playback/embedded.rs` describes how they are packed.

import { element } from "./dom.js";
import { Viewer } from "./viewer.js";

/** @import { Catalogue, Layout, Ref, Series, Source, Variable } from "./types.js" */

/** @typedef {{ layout: Layout, catalogue: Catalogue, values: Record<string, string> }} Embedded */

/** It is not spelt out, so that a search of a report for that word finds only faults. */
const MISSING = 0 / 0;

/**
 * Whole numbers of a variable's last decimal, or NaN.
 * @param {string} base64
 * @param {number} count
 */
function unpack(base64, count) {
  const [bytes, steps] = [atob(base64), new Float64Array(count)];
  for (let read = 0, written = 0, last = 0; read < bytes.length; ) {
    // A code may have more than the 32 bits on which shifts work.
    let code = 0;
    for (let weight = 1, byte = 128; byte >= 128; weight *= 128) {
      byte = bytes.charCodeAt(read++);
      code += (byte & 127) * weight;
    }
    const size = Math.floor(code / 4);
    const kind = code - 4 * size;
    if (kind & 1) {
      steps.fill(kind === 1 ? last : MISSING, written, written + size);
      written += size;
    } else {
      last += kind === 0 ? size : -size - 1;
      steps[written++] = last;
    }
  }
  return steps;
}

/** @implements {Source} */
class EmbeddedSource {
  #embedded;
  /** @type {Map<Variable, Float64Array>} */
  #unpacked = new Map();

  /** @param {Embedded} embedded */
  constructor(embedded) {
    this.#embedded = embedded;
    this.catalogue = embedded.catalogue;
  }

  /** @param {Variable} variable */
  #table(variable) {
    const { layout, values } = this.#embedded;
    const elements = (variable.of === "node" ? layout.nodes : layout.links).id.length;
    const times = variable.role === "result" ? this.catalogue.times_s.length : 1;
    const steps = this.#unpacked.get(variable) ?? unpack(values[variable.key], elements * times);
    this.#unpacked.set(variable, steps);
    const scale = 10 ** variable.decimals;
    const at = (/** @type {number} */ index, /** @type {number} */ time) =>
      steps[index * times + Math.min(time, times - 1)] / scale;
    return { elements, times, at };
  }

  /**
   * @param {Variable} variable
   * @param {number} time
   */
  async frame(variable, time) {
    const { elements, at } = this.#table(variable);
    return new Float32Array(elements).map((_, index) => at(index, time));
  }

  /** @param {Ref} ref */
  async series({ of, index }) {
    /** @type {Record<string, Series>} */
    const all = {};
    for (const variable of this.catalogue.variables.filter((variable) => variable.of === of)) {
      const { times, at } = this.#table(variable);
      const values = Array.from({ length: times }, (_, time) =>
        Number.isFinite(at(index, time)) ? at(index, time) : null,
      );
      if (values.some((value) => value !== null)) all[variable.key] = { values, before: null, change: null };
    }
    return all;
  }
}

/**
 * Puts a viewer in each place that the report has left for one.
 * @param {(Embedded | null)[]} playbacks Null for one that was too large.
 * @param {number} megabytes The limit of their size.
 */
export function showPlaybacks(playbacks, megabytes) {
  document.querySelectorAll(".playback").forEach((place, index) => {
    const embedded = playbacks[index];
    if (!embedded) {
      place.append(
        element("p", {}, `An interactive map would take over ${megabytes} MB. Open the network in leat app.`),
      );
      return;
    }
    const viewer = new Viewer(embedded.layout, { isInPage: true });
    place.classList.add("shown");
    place.append(viewer.element);
    viewer.setSource(new EmbeddedSource(embedded));
  });
}

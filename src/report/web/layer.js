// The variable that colours the nodes or the links, at the time that is shown.

import { capitalised } from "./dom.js";
import { changeText, valueText, withUnit } from "./format.js";
import { classify, NO_CLASS, paletteOf } from "./palette.js";
import { OFF, OFF_NAMES } from "./types.js";

/** @import { Classes, Variable } from "./types.js" */

export class Layer {
  #values;
  #states;

  /**
   * @param {Variable} variable
   * @param {boolean} isChange Whether the values are differences from an earlier run.
   * @param {Float32Array} values
   * @param {Float32Array | undefined} states The supplies of the nodes, or the statuses of the links.
   */
  constructor(variable, isChange, values, states) {
    this.variable = variable;
    this.isChange = isChange;
    this.#values = values;
    this.#states = states;
    /** The reader's own limits are kept under this name. */
    this.legendName = `${variable.key} ${variable.unit} ${isChange}`;
  }

  get #ignoresSign() {
    return this.variable.is_directed && !this.isChange;
  }

  /**
   * How its elements are drawn, and what its legend says.
   * @param {Record<string, number[]>} ownLimits
   * @param {number | null} only The class that is picked.
   * @param {number[]} equipment The elements with symbols, which lack many variables.
   */
  sort(ownLimits, only, equipment) {
    const { variable, isChange } = this;
    const usual = /** @type {Classes} */ (isChange ? variable.change_legend : variable.legend);
    const legend = { ...usual, limits: ownLimits[this.legendName] ?? usual.limits };
    const classes = classify(this.#values, legend, this.#ignoresSign);
    const counts = new Array(legend.limits.length + 1).fill(0);
    let lacking = -equipment.filter((index) => classes[index] === NO_CLASS && this.#states?.[index] !== OFF).length;
    for (let index = 0; index < classes.length; index++) {
      if (this.#states?.[index] === OFF) continue;
      if (classes[index] === NO_CLASS) lacking++;
      else counts[classes[index]]++;
    }
    const label = (/** @type {number} */ index) => this.label(index);
    return {
      caption: isChange ? `change${variable.unit && `, ${variable.unit}`}` : variable.unit,
      limits: legend.limits,
      colouring: { classes, ...paletteOf(legend, variable.of), only, label },
      counts,
      lacking: lacking > 0 ? { name: isChange ? "none before" : "no value", count: lacking } : null,
    };
  }

  /**
   * An element's value, with no unit. It is empty if the element has none.
   * @param {number} index
   */
  label(index) {
    const value = this.#values[index];
    if (this.#states?.[index] === OFF) return OFF_NAMES[this.variable.of];
    if (!Number.isFinite(value)) return "";
    if (this.isChange) return changeText(this.variable, value);
    return valueText(this.variable, this.#ignoresSign ? Math.abs(value) : value);
  }

  /** @param {number} index */
  describe(index) {
    const label = this.label(index);
    if (!label || this.#states?.[index] === OFF) return capitalised(label);
    return `${this.variable.name}${this.isChange ? ", change" : ""}: ${withUnit(label, this.variable)}`;
  }

  /** The elements with the least and the greatest value, of those that are neither closed nor isolated. */
  extremes() {
    const ignoresSign = this.#ignoresSign;
    let [least, most, lowest, highest] = [Infinity, -Infinity, -1, -1];
    for (let index = 0; index < this.#values.length; index++) {
      if (this.#states?.[index] === OFF) continue;
      const value = ignoresSign ? Math.abs(this.#values[index]) : this.#values[index];
      if (value < least) [least, lowest] = [value, index];
      if (value > most) [most, highest] = [value, index];
    }
    const all = [
      { name: this.isChange ? "largest fall" : "lowest", index: lowest, isTold: !this.isChange || least < 0 },
      { name: this.isChange ? "largest rise" : "highest", index: highest, isTold: !this.isChange || most > 0 },
    ];
    // The least of flows and velocities is that of any dead end.
    return all.filter(
      ({ index, isTold }, place) => isTold && index >= 0 && (place > 0 || this.isChange || this.variable.of === "node"),
    );
  }
}

// The choice of what colours the nodes or the links, with its legend, and the key to the map's symbols.

import { element, fill, shape } from "./dom.js";
import { plainNumber } from "./format.js";
import { INK } from "./palette.js";
import { CROSS, SYMBOLS } from "./symbols.js";

/** @import { Colouring } from "./palette.js" */
/** @import { Layout, Of, Variable } from "./types.js" */

const ROLE_NAMES = { result: "At the time shown", extreme: "Over the whole run", input: "As given" };
const MOST_LIMITS = 12;

/**
 * @typedef {object} LegendEvents
 * @property {(key: string) => void} onChoose The key is empty for no colours.
 * @property {(only: number | null) => void} onPick
 * @property {(limits: number[] | null) => void} onLimits They are null to bring back the usual ones.
 */

/**
 * @param {number[]} limits
 * @param {number} index
 */
function className(limits, index) {
  if (limits.length === 0) return "all";
  if (index === 0) return `below ${plainNumber(limits[0])}`;
  const from = plainNumber(limits[index - 1]);
  return index === limits.length ? `${from} or more` : `${from} to ${plainNumber(limits[index])}`;
}

export class Legend {
  #of;
  #events;
  /** @type {HTMLSelectElement} */
  #choice;
  #caption = element("p", { class: "lm-caption" });
  #classes = element("div", { class: "lm-classes" });
  #lacking = element("div", { class: "lm-classes" });
  #limits = element("input", { type: "text", "aria-label": "Limits of the classes, with spaces between them" });
  #fault = element("p", { class: "lm-fault", role: "alert" });
  #editor = element("details", {}, element("summary", {}, "Limits"), this.#limits, this.#fault);
  /** What the rows were made for, so that they keep the focus while only their counts change. */
  #shown = "";
  /** @type {number | null} */
  #only = null;

  /**
   * @param {Of} of
   * @param {LegendEvents} events
   */
  constructor(of, events) {
    this.#of = of;
    this.#events = events;
    this.#choice = element("select", { name: `${of}s`, onchange: () => events.onChoose(this.#choice.value) });
    this.#limits.addEventListener("change", () => this.#readLimits());
    const label = element("label", {}, element("b", {}, of === "node" ? "Nodes" : "Links"), this.#choice);
    const foot = element("div", { class: "lm-legend-foot" }, this.#caption, this.#editor);
    this.element = element("section", { class: `lm-legend lm-${of}s` }, label, foot, this.#classes, this.#lacking);
  }

  /**
   * @param {Variable[]} variables
   * @param {string} chosen
   */
  offer(variables, chosen) {
    const groups = Object.entries(ROLE_NAMES).map(([role, label]) => {
      const offered = variables.filter((one) => one.of === this.#of && one.role === role && one.legend);
      const options = offered.map(({ key, name }) => element("option", { value: key }, name));
      return options.length > 0 && element("optgroup", { label }, options);
    });
    fill(this.#choice, element("option", { value: "" }, "No colours"), groups);
    this.#choice.value = chosen;
  }

  /** @param {ReturnType<import("./layer.js").Layer["sort"]> | undefined} legend */
  show(legend) {
    this.#editor.hidden = !legend;
    this.#caption.textContent = legend?.caption ?? "";
    this.#only = legend?.colouring.only ?? null;
    const { name, count } = legend?.lacking ?? {};
    fill(this.#lacking, name && element("p", {}, element("i"), name, element("small", {}, plainNumber(count ?? 0))));
    const shown = JSON.stringify([legend?.limits, legend?.colouring.colours]);
    if (shown !== this.#shown) {
      this.#shown = shown;
      this.#limits.value = legend?.limits.join(" ") ?? "";
      fill(this.#classes, legend?.colouring.colours.map((_, index) => this.#row(legend, index)).reverse());
    }
    [...this.#classes.children].reverse().forEach((row, index) => {
      row.ariaPressed = String(index === this.#only);
      row.lastElementChild?.replaceChildren(legend?.counts[index] ? legend.counts[index].toLocaleString("en-US") : "");
    });
  }

  /**
   * @param {{ limits: number[], colouring: Colouring }} legend
   * @param {number} index
   */
  #row({ limits, colouring }, index) {
    const swatch = element("i");
    swatch.style.background = colouring.colours[index];
    if (this.#of === "link") swatch.style.height = `${2 + 3 * colouring.weights[index]}px`;
    const onclick = () => this.#events.onPick(index === this.#only ? null : index);
    const attributes = { type: "button", title: "Show only this class", onclick };
    return element("button", attributes, swatch, element("span", {}, className(limits, index)), element("small"));
  }

  #readLimits() {
    const words = this.#limits.value.split(/[,;]?\s+|;/).filter(Boolean);
    const limits = [...new Set(words.map(Number))].sort((a, b) => a - b);
    const isValid = limits.every(Number.isFinite) && limits.length <= MOST_LIMITS;
    this.#limits.ariaInvalid = String(!isValid);
    this.#fault.textContent = isValid ? "" : `Give up to ${MOST_LIMITS} numbers with spaces between, such as 0.5 1 2.`;
    if (!isValid) return;
    this.#shown = "";
    this.#events.onLimits(limits.length > 0 ? limits : null);
  }
}

/**
 * The key to the symbols that a network has.
 * @param {Layout} layout
 * @param {{ hasClosed: boolean, hasIsolated: boolean }} [states]
 */
export function symbolKey({ kinds }, states) {
  /** @type {(name: string, ...paths: (SVGElement | false)[]) => HTMLElement} */
  const entry = (name, ...paths) =>
    element("li", {}, shape("svg", { viewBox: "-12 -11 24 22", "aria-hidden": "true" }, paths), name);
  const present = Object.entries(SYMBOLS).filter(([symbol]) => kinds.some((kind) => kind.symbol === symbol));
  return element(
    "ul",
    { class: "lm-key", "aria-label": "Symbols" },
    present.map(([, { name, body, detail = "" }]) => entry(name, shape("path", { d: body + detail }))),
    states?.hasClosed && entry("closed", shape("path", { d: `M-12 0h2M10 0h2${SYMBOLS.valve.body}`, fill: INK })),
    states?.hasIsolated && entry("isolated", shape("path", { d: CROSS, "stroke-width": 2.2 })),
  );
}

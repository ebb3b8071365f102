// The selected element: its results at the time shown, one of them over the run, and its properties.

import { Chart, rangeOf } from "./chart.js";
import { capitalised, element, fill, iconButton } from "./dom.js";
import { changeText, valueText, withUnit } from "./format.js";
import { placesAt } from "./overlay.js";
import { OFF, OFF_NAMES } from "./types.js";

/** @import { NetworkMap } from "./map.js" */
/** @import { Catalogue, Ref, Series, Variable } from "./types.js" */

/** @typedef {{ variable: Variable, series: Series }} Row */

export class Panel {
  #map;
  #onSeek;
  #head = element("header");
  #results = element("div", { class: "lm-rows lm-results" });
  #figure = element("div", { class: "lm-figure" });
  #properties = element("div");
  /** It follows the results, and is the host's to fill. */
  slot = element("div");
  element = element(
    "section",
    { class: "lm-panel", "aria-label": "Selected element", hidden: true },
    this.#head,
    this.#results,
    this.#figure,
    this.slot,
    this.#properties,
  );
  /** @type {(Row & { line: HTMLElement })[]} */
  #rows = [];
  /** @type {number[]} */
  #seconds = [];
  /** @type {boolean[]} Whether it is closed or isolated at each time. */
  #isOff = [];
  #offName = "";
  #charted = "";
  /** @type {Chart | undefined} */
  #chart;
  #time = 0;

  /**
   * @param {NetworkMap} map
   * @param {(time: number) => void} onSeek
   */
  constructor(map, onSeek) {
    this.#map = map;
    this.#onSeek = onSeek;
  }

  /**
   * @param {Ref} ref
   * @param {Catalogue} catalogue
   * @param {Record<string, Series>} all Its series.
   * @param {string} mapped The variable that colours it, which is charted unless the reader has chosen another.
   * @param {number} time
   */
  show(ref, { variables, times_s }, all, mapped, time) {
    const { geometry } = this.#map;
    const hadFocus = this.#properties.contains(document.activeElement);
    const title = element(
      "h3",
      { tabindex: -1 },
      element("span", {}, capitalised(geometry.kindOf(ref).name)),
      " ",
      geometry.idOf(ref),
    );
    fill(
      this.#head,
      title,
      iconButton("Zoom to it", "M7 2.5a4.5 4.5 0 1 0 0 9a4.5 4.5 0 0 0 0-9M10.5 10.5L14 14", () =>
        this.#map.zoomTo(placesAt(ref)),
      ),
      iconButton("Close", "M4 4l8 8M12 4l-8 8", () => this.#map.select(null)),
    );
    const rows = variables.filter(({ key }) => key in all).map((variable) => ({ variable, series: all[variable.key] }));
    const hasRole = (/** @type {Variable["role"]} */ role) => rows.filter(({ variable }) => variable.role === role);
    const state = ref.of === "node" ? all.supply : all.status;
    [this.#seconds, this.#time] = [times_s, time];
    this.#isOff = state?.values.map((value) => value === OFF) ?? [];
    this.#offName = OFF_NAMES[ref.of];
    this.#rows = hasRole("result").map((row) => ({ ...row, line: this.#resultLine(row) }));
    fill(
      this.#results,
      this.#rows.map(({ line }) => line),
    );
    fill(
      this.#properties,
      this.#list("Over the whole run", hasRole("extreme")),
      this.#list("Properties", hasRole("input")),
      this.#neighbours(ref),
    );
    this.element.hidden = false;
    this.#drawChart([this.#charted, mapped]);
    if (hadFocus) title.focus();
  }

  hide() {
    this.element.hidden = true;
    this.#rows = [];
    this.#chart = undefined;
  }

  /** @param {number} time */
  setTime(time) {
    this.#time = time;
    // The series of a longer run may be on their way.
    if (time >= Math.max(this.#seconds.length, 1)) return;
    this.#chart?.setTime(time);
    for (const row of this.#rows) fill(row.line, this.#cells(row, time));
  }

  /** @param {Row} row */
  #resultLine({ variable }) {
    if (variable.words || this.#seconds.length < 2) return element("div", { "data-key": variable.key });
    const onclick = () => {
      this.#charted = variable.key;
      this.#drawChart([variable.key]);
    };
    return element("button", { type: "button", title: "Show it over time", "data-key": variable.key, onclick });
  }

  /**
   * @param {Row} row
   * @param {number} time
   */
  #cells({ variable, series }, time) {
    const change = series.change?.[time];
    const text = valueText(variable, series.values[time]);
    const isOff = variable.role === "result" && this.#isOff[time];
    const remark = variable.is_directed && (series.values[time] ?? 0) < 0 ? " in size" : "";
    const difference = change ? changeText(variable, change) + remark : "";
    return [
      element("span", {}, variable.name),
      change ? element("small", { class: change > 0 ? "lm-rise" : "lm-fall" }, difference) : null,
      element("b", { class: isOff && (variable.words ? "lm-off" : "lm-idle") }, withUnit(text, variable)),
    ];
  }

  /**
   * @param {string} heading
   * @param {Row[]} rows
   */
  #list(heading, rows) {
    const lines = rows.map((row) => element("div", { "data-key": row.variable.key }, this.#cells(row, 0)));
    return rows.length > 0 ? [element("h4", {}, heading), element("div", { class: "lm-rows" }, lines)] : [];
  }

  /** @param {Ref} ref */
  #neighbours(ref) {
    const { geometry } = this.#map;
    const buttons = geometry.neighboursOf(ref).map((other) => {
      const attributes = { type: "button", title: geometry.kindOf(other).name, onclick: () => this.#map.select(other) };
      return element("button", attributes, geometry.idOf(other));
    });
    const words =
      ref.of === "link" ? ["From", buttons[0], "to", buttons[1]] : [buttons.length ? "Links" : "No links", ...buttons];
    return element(
      "p",
      { class: "lm-neighbours" },
      words.map((word) => (typeof word === "string" ? element("span", {}, word) : word)),
    );
  }

  /** @param {string[]} wanted Keys, of which the first that the element has is charted. */
  #drawChart(wanted) {
    const offered = this.#rows.filter(({ line }) => line instanceof HTMLButtonElement);
    const [row] = [...wanted.flatMap((key) => offered.filter(({ variable }) => variable.key === key)), ...offered];
    for (const { line } of offered) line.ariaPressed = String(line === row.line);
    this.#chart = row && new Chart(row.variable, row.series, this.#seconds, this.#isOff, this.#onSeek);
    fill(this.#figure, row && [this.#chart?.element, this.#chartKey(row)]);
    this.setTime(this.#time);
  }

  /** @param {Row} row */
  #chartKey({ variable, series }) {
    const range = rangeOf(series.values).map((value) => valueText(variable, value));
    const entry = (/** @type {string} */ kind, /** @type {string} */ name) =>
      element("span", {}, element("i", { class: kind }), name);
    return element(
      "p",
      { class: "lm-caption" },
      entry("lm-line", range.length > 0 ? withUnit([...new Set(range)].join(" to "), variable) : "no value"),
      series.before && entry("lm-before", "before"),
      this.#isOff.includes(true) && entry("lm-shade", this.#offName),
    );
  }
}

// One element's values over the run, with a cursor at the time that is shown.

import { shape } from "./dom.js";
import { HOUR, plainNumber } from "./format.js";

/** @import { Series, Values, Variable } from "./types.js" */

const PLOT = { width: 300, height: 156, right: 288, top: 8, bottom: 122 };
/** Steps of an axis of time, in hours. */
const HOUR_STEPS = [1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 720];

/**
 * The least of 1, 2, 5, 10 and so on that is not below a number.
 * @param {number} least
 */
function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((digit) => digit * decade >= least) ?? 10);
}

/**
 * The multiples of a step from one number to another.
 * @param {number} step
 * @param {number} from
 * @param {number} to
 */
function multiples(step, from, to) {
  const first = Math.ceil(from / step - 1e-9);
  return Array.from({ length: Math.floor(to / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}

/**
 * The least and the greatest of the values that there are.
 * @param {Values} values
 */
export function rangeOf(values) {
  const known = values.filter((value) => value !== null);
  return known.length > 0 ? [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))] : [];
}

export class Chart {
  #cursor = shape("line", { class: "lm-cursor", y1: PLOT.top, y2: PLOT.bottom });
  #dot = shape("circle", { class: "lm-dot", r: 3.5 });
  #values;
  #x;
  #y;

  /**
   * @param {Variable} variable
   * @param {Series} series
   * @param {number[]} seconds
   * @param {boolean[]} isShaded Whether the element is closed or isolated at each time.
   * @param {(time: number) => void} onSeek
   */
  constructor(variable, { values, before }, seconds, isShaded, onSeek) {
    const [least = 0, most = 0] = rangeOf([...values, ...(before ?? [])]);
    // A line that is level but for its last digit must not look like a swing.
    const step = roundStep(Math.max((most - least) / 4, 5 * 10 ** -variable.decimals, 1e-5 * Math.abs(most)));
    const low = Math.floor(least / step) * step;
    const high = Math.max(Math.ceil(most / step) * step, low + step);
    const levels = multiples(step, low, high);
    const left = 10 + 6.5 * Math.max(...levels.map((level) => plainNumber(level).length));
    const [start, end] = [seconds[0] / HOUR, seconds[seconds.length - 1] / HOUR];
    const atHour = (/** @type {number} */ hour) => left + ((PLOT.right - left) * (hour - start)) / (end - start);
    const hourStep = HOUR_STEPS.find((step) => step >= (end - start) / 7) ?? roundStep((end - start) / 4);

    this.#values = values;
    this.#x = seconds.map((time) => atHour(time / HOUR));
    this.#y = (/** @type {number} */ value) => PLOT.bottom - ((PLOT.bottom - PLOT.top) * (value - low)) / (high - low);
    const seek = (/** @type {PointerEvent} */ event) => {
      if (event.buttons !== 1) return;
      const box = this.element.getBoundingClientRect();
      const away = this.#x.map((x) => Math.abs(x - ((event.clientX - box.left) * PLOT.width) / box.width));
      onSeek(away.indexOf(rangeOf(away)[0]));
    };
    /** @type {SVGSVGElement} */
    this.element = shape(
      "svg",
      {
        class: "lm-chart",
        viewBox: `0 0 ${PLOT.width} ${PLOT.height}`,
        role: "img",
        "aria-label": `${variable.name} over time`,
        onpointerdown: seek,
        onpointermove: seek,
      },
      shape("path", { class: "lm-shade", d: this.#shading(isShaded) }),
      levels.flatMap((level) => [
        shape("line", { class: "lm-rule", x1: left, x2: PLOT.right, y1: this.#y(level), y2: this.#y(level) }),
        shape("text", { x: left - 5, y: this.#y(level) + 3.5, "text-anchor": "end" }, plainNumber(level)),
      ]),
      multiples(hourStep, start, end).flatMap((hour) => [
        shape("line", { class: "lm-rule", x1: atHour(hour), x2: atHour(hour), y1: PLOT.top, y2: PLOT.bottom + 3 }),
        shape("text", { x: atHour(hour), y: PLOT.bottom + 15 }, plainNumber(Number(hour.toFixed(2)))),
      ]),
      shape("text", { x: (left + PLOT.right) / 2, y: PLOT.height - 4 }, "hours"),
      before && shape("path", { class: "lm-before", d: this.#line(before) }),
      shape("path", { class: "lm-line", d: this.#line(values) }),
      this.#cursor,
      this.#dot,
    );
  }

  /**
   * It has a gap wherever there is no value.
   * @param {Values} values
   */
  #line(values) {
    const piece = (/** @type {number | null} */ value, /** @type {number} */ time) => {
      if (value === null) return "";
      const point = `${this.#x[time].toFixed(1)} ${this.#y(value).toFixed(1)}`;
      return time === 0 || values[time - 1] === null ? `M${point}h0` : `L${point}`;
    };
    return values.map(piece).join("");
  }

  /** @param {boolean[]} isShaded */
  #shading(isShaded) {
    const edge = (/** @type {boolean} */ is, /** @type {number} */ time) => {
      if (!is) return "";
      const start = isShaded[time - 1] ? "" : `M${this.#x[time]} ${PLOT.top}V${PLOT.bottom}`;
      return isShaded[time + 1] ? start : `${start}H${this.#x[time + 1] ?? this.#x[time]}V${PLOT.top}z`;
    };
    return isShaded.map(edge).join("");
  }

  /** @param {number} time */
  setTime(time) {
    const [x, value] = [String(this.#x[time]), this.#values[time]];
    for (const end of ["x1", "x2"]) this.#cursor.setAttribute(end, x);
    this.#dot.setAttribute("cx", x);
    this.#dot.setAttribute("cy", String(value === null ? -10 : this.#y(value)));
  }
}

// Keeps the map's labels, arrows and symbols clear of each other.

import { INK, PAPER } from "./palette.js";

const LINE_HEIGHT = 13;
const LONGEST_LABEL = 24;
/** The side in pixels of the squares that lines are noted in. */
const CELL = 5;

/** Lets only one thing stand in each square of the screen. */
export class Spacer {
  #side;
  /** @type {Set<number>} */
  #taken = new Set();

  /** @param {number} side In pixels. */
  constructor(side) {
    this.#side = side;
  }

  /**
   * Takes the square around a pixel, if it is free.
   * @param {number} x
   * @param {number} y
   */
  take(x, y) {
    const square = Math.round(x / this.#side) * 4096 + Math.round(y / this.#side);
    return !this.#taken.has(square) && Boolean(this.#taken.add(square));
  }
}

export class Labeller {
  #context;
  #size;
  /** @type {number[][]} The left, top, right and bottom of all that a label may not cover. */
  #taken = [];
  /** @type {Set<number>} The squares that lines pass through, which a label covers only if it must. */
  #crossed = new Set();

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {{ width: number, height: number }} size
   */
  constructor(context, size) {
    this.#context = context;
    this.#size = size;
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} radius
   */
  avoid(x, y, radius) {
    this.#taken.push([x - radius, y - radius, x + radius, y + radius]);
  }

  /** @param {Float64Array} ends An x and a y for both ends of each line. */
  avoidLines(ends) {
    for (let at = 0; at < ends.length; at += 4) {
      const [x0, y0, x1, y1] = ends.subarray(at, at + 4);
      const steps = Math.min(Math.ceil(Math.hypot(x1 - x0, y1 - y0) / CELL), 1000);
      for (let step = 0; step < steps; step++) {
        const share = step / steps;
        this.#crossed.add(
          Math.round((x0 + share * (x1 - x0)) / CELL) * 4096 + Math.round((y0 + share * (y1 - y0)) / CELL),
        );
      }
    }
  }

  /** @param {number[]} box */
  #linesUnder(box) {
    const [left, top, right, bottom] = box.map((edge) => Math.round(edge / CELL));
    let count = 0;
    for (let x = left; x <= right; x++) {
      for (let y = top; y <= bottom; y++) count += Number(this.#crossed.has(x * 4096 + y));
    }
    return count;
  }

  /**
   * Writes an id, and a value under it, on the side of a pixel that has most room.
   * @param {{ x: number, y: number, gap: number }} at
   * @param {string} id
   * @param {string | undefined} value
   * @param {string} [colour]
   */
  write({ x, y, gap }, id, value, colour = INK) {
    const context = this.#context;
    const lines = [{ text: id.length > LONGEST_LABEL ? `${id.slice(0, LONGEST_LABEL)}…` : id, weight: 600 }];
    if (value) lines.push({ text: value, weight: 400 });
    const inFont = (/** @type {number} */ weight) =>
      Object.assign(context, { font: `${weight} 11px system-ui, sans-serif` });
    const width = Math.max(...lines.map(({ text, weight }) => inFont(weight).measureText(text).width));
    const height = lines.length * LINE_HEIGHT;
    const corners = [
      [x + gap, y - gap / 2 - height],
      [x + gap, y + gap / 2],
      [x - gap - width, y - gap / 2 - height],
      [x - gap - width, y + gap / 2],
      [x - width / 2, y - gap - height],
      [x - width / 2, y + gap],
      [x + gap + 2, y - height / 2],
      [x - gap - 2 - width, y - height / 2],
    ];
    const free = corners
      .map(([left, top]) => [left, top, left + width, top + height])
      .filter((box) => this.#isFree(box));
    const covered = free.map((box) => this.#linesUnder(box));
    const box = free[covered.indexOf(Math.min(...covered))];
    if (!box) return;
    this.#taken.push(box);
    Object.assign(context, { textBaseline: "top", fillStyle: colour, strokeStyle: PAPER, lineWidth: 3 });
    lines.forEach(({ text, weight }, line) => {
      inFont(weight).strokeText(text, box[0], box[1] + 1 + line * LINE_HEIGHT);
      context.fillText(text, box[0], box[1] + 1 + line * LINE_HEIGHT);
    });
  }

  /** @param {number[]} box */
  #isFree([left, top, right, bottom]) {
    if (left < 0 || top < 0 || right > this.#size.width || bottom > this.#size.height) return false;
    return !this.#taken.some((other) => left < other[2] && other[0] < right && top < other[3] && other[1] < bottom);
  }
}

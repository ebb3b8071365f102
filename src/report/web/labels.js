// Keeps the map's labels, arrows and symbols clear of each other.

import { INK, PAPER } from "./palette.js";

const LINE_HEIGHT = 13;
const LONGEST_LABEL = 24;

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

  /**
   * Writes an id, and a value under it, on the first side of a pixel that has room.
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
    ];
    const box = corners.map(([left, top]) => [left, top, left + width, top + height]).find((box) => this.#isFree(box));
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

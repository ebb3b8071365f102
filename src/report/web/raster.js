// Two pens for the map's lines and dots. A canvas takes some microseconds for each shape, which is too slow for a
// whole town. There the links are only a few pixels long, and it is many times faster to set those pixels directly.

import { channelsOf, INK } from "./palette.js";

/**
 * Positions and widths are in CSS pixels.
 * @typedef {object} Pen
 * @property {(ends: Float64Array, colour: string, width: number) => void} lines Each has an x and a y for both ends.
 * @property {(centres: Float64Array, colour: string, width: number) => void} dots Each has an x and a y.
 * @property {() => void} finish Puts all that was drawn on the canvas.
 */

/** @implements {Pen} */
export class CanvasPen {
  #context;

  /** @param {CanvasRenderingContext2D} context */
  constructor(context) {
    this.#context = context;
  }

  /** @type {Pen["lines"]} */
  lines(ends, colour, width) {
    const context = Object.assign(this.#context, { strokeStyle: colour, lineWidth: width });
    for (let at = 0; at < ends.length; at += 4) {
      context.beginPath();
      context.moveTo(ends[at], ends[at + 1]);
      context.lineTo(ends[at + 2], ends[at + 3]);
      context.stroke();
    }
  }

  /** @type {Pen["dots"]} */
  dots(centres, colour, width) {
    const context = Object.assign(this.#context, { fillStyle: colour, strokeStyle: INK, lineWidth: 0.6 });
    for (let at = 0; at < centres.length; at += 2) {
      context.beginPath();
      context.arc(centres[at], centres[at + 1], width / 2, 0, 2 * Math.PI);
      context.fill();
      if (width >= 8) context.stroke();
    }
  }

  finish() {}
}

const OPAQUE = 0xff000000;
/** Two channels that one multiplication can weigh together. */
const RED_AND_BLUE = 0xff00ff;
const GREEN = 0xff00;

/**
 * A colour as the four bytes of a pixel.
 * @param {string} colour
 */
function pixelOf(colour) {
  const [red, green, blue] = channelsOf(colour);
  return OPAQUE | (blue << 16) | (green << 8) | red;
}

/**
 * @param {number} under
 * @param {number} over
 * @param {number} cover From 0 to 256.
 */
function mixed(under, over, cover) {
  const outer = (Math.imul(over & RED_AND_BLUE, cover) + Math.imul(under & RED_AND_BLUE, 256 - cover)) >>> 8;
  const inner = ((over & GREEN) * cover + (under & GREEN) * (256 - cover)) >>> 8;
  return OPAQUE | (outer & RED_AND_BLUE) | (inner & GREEN);
}

/** @implements {Pen} */
export class PixelPen {
  #context;
  #image;
  #pixels;
  #ratio = 1;

  /** @param {CanvasRenderingContext2D} context The pen serves until its canvas is resized. */
  constructor(context) {
    this.#context = context;
    this.#image = context.createImageData(context.canvas.width, context.canvas.height);
    this.#pixels = new Int32Array(this.#image.data.buffer);
  }

  /**
   * Starts on white paper.
   * @param {number} ratio The canvas's pixels to a CSS pixel.
   */
  start(ratio) {
    this.#ratio = ratio;
    this.#pixels.fill(-1);
    return this;
  }

  /**
   * Steps along the axis u that a line mostly follows, and colours each pixel across it by the share that it covers.
   * @type {Pen["lines"]}
   */
  lines(ends, colour, width) {
    const [pixels, ratio, ink, columns, rows] = [
      this.#pixels,
      this.#ratio,
      pixelOf(colour),
      this.#image.width,
      this.#image.height,
    ];
    for (let at = 0; at < ends.length; at += 4) {
      const steep = Math.abs(ends[at + 3] - ends[at + 1]) > Math.abs(ends[at + 2] - ends[at]) ? 1 : 0;
      const u0 = ends[at + steep] * ratio;
      const u1 = ends[at + 2 + steep] * ratio;
      const v0 = ends[at + 1 - steep] * ratio;
      const slope = u1 === u0 ? 0 : (ends[at + 3 - steep] * ratio - v0) / (u1 - u0);
      const half = 0.5 * width * ratio * Math.sqrt(1 + slope * slope);
      const first = Math.max(Math.min(u0, u1), 0);
      const last = Math.min(Math.max(u0, u1), steep ? rows : columns);
      const along = steep ? columns : 1;
      const across = steep ? 1 : columns;
      const edge = steep ? columns : rows;
      if (first >= last) continue;
      for (let u = first | 0; u < last; u++) {
        const middle = v0 + slope * (u + 0.5 - u0);
        const low = Math.max(middle - half, 0);
        const high = Math.min(middle + half, edge);
        if (low >= high) continue;
        for (let v = low | 0; v < high; v++) {
          const cover = Math.min(v + 1, high) - Math.max(v, low);
          const pixel = u * along + v * across;
          pixels[pixel] = mixed(pixels[pixel], ink, (256 * cover) | 0);
        }
      }
    }
  }

  /**
   * They are whole pixels, so that their colours stay those of the legend.
   * @type {Pen["dots"]}
   */
  dots(centres, colour, width) {
    const [pixels, ratio, ink, columns, rows] = [
      this.#pixels,
      this.#ratio,
      pixelOf(colour),
      this.#image.width,
      this.#image.height,
    ];
    const side = Math.max(Math.round(width * ratio), 1);
    // How many pixels each row leaves out at either end, to make the dot round.
    const insets = Int32Array.from({ length: side }, (_, row) =>
      Math.round(side / 2 - Math.sqrt((side / 2) ** 2 - (row + 0.5 - side / 2) ** 2)),
    );
    for (let at = 0; at < centres.length; at += 2) {
      const left = Math.floor(centres[at] * ratio - side / 2 + 0.5) | 0;
      const top = Math.floor(centres[at + 1] * ratio - side / 2 + 0.5) | 0;
      for (let y = Math.max(top, 0); y < top + side && y < rows; y++) {
        const end = Math.min(left + side - insets[y - top], columns);
        for (let x = Math.max(left + insets[y - top], 0); x < end; x++) pixels[y * columns + x] = ink;
      }
    }
  }

  finish() {
    this.#context.putImageData(this.#image, 0, 0);
  }
}

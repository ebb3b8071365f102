// Two pens for the map's lines and dots. A canvas takes some microseconds for each shape, which is too slow for a
// whole town. There the links are only a few pixels long, and it is many times faster to set those pixels directly.

import { channelsOf, INK } from "./palette.js";

/**
 * Positions and widths are in CSS pixels.
 * @typedef {object} Pen
 * @property {(colour: string, width: number) => void} choose
 * @property {(x0: number, y0: number, x1: number, y1: number) => void} line
 * @property {(x: number, y: number) => void} dot
 * @property {() => void} finish Puts all that was drawn on the canvas.
 */

/** @implements {Pen} */
export class CanvasPen {
  #context;
  #width = 1;

  /** @param {CanvasRenderingContext2D} context */
  constructor(context) {
    this.#context = context;
  }

  /**
   * @param {string} colour
   * @param {number} width
   */
  choose(colour, width) {
    this.#width = width;
    Object.assign(this.#context, { strokeStyle: colour, fillStyle: colour, lineWidth: width });
  }

  /** @type {Pen["line"]} */
  line(x0, y0, x1, y1) {
    this.#context.beginPath();
    this.#context.moveTo(x0, y0);
    this.#context.lineTo(x1, y1);
    this.#context.stroke();
  }

  /** @type {Pen["dot"]} */
  dot(x, y) {
    const context = this.#context;
    context.beginPath();
    context.arc(x, y, this.#width / 2, 0, 2 * Math.PI);
    context.fill();
    if (this.#width < 8) return;
    context.strokeStyle = INK;
    context.lineWidth = 0.6;
    context.stroke();
  }

  finish() {}
}

/** @implements {Pen} */
export class PixelPen {
  #context;
  #image;
  #bytes;
  #ratio = 1;
  #half = 0.5;
  #red = 0;
  #green = 0;
  #blue = 0;

  /** @param {CanvasRenderingContext2D} context The pen serves until its canvas is resized. */
  constructor(context) {
    this.#context = context;
    this.#image = context.createImageData(context.canvas.width, context.canvas.height);
    this.#bytes = new Uint8Array(this.#image.data.buffer);
  }

  /**
   * Starts on white paper.
   * @param {number} ratio The canvas's pixels to a CSS pixel.
   */
  start(ratio) {
    this.#ratio = ratio;
    this.#bytes.fill(255);
    return this;
  }

  /**
   * @param {string} colour
   * @param {number} width
   */
  choose(colour, width) {
    [this.#red, this.#green, this.#blue] = channelsOf(colour);
    this.#half = (width * this.#ratio) / 2;
  }

  /** @type {Pen["line"]} */
  line(x0, y0, x1, y1) {
    const ratio = this.#ratio;
    const isSteep = Math.abs(y1 - y0) > Math.abs(x1 - x0);
    if (isSteep) this.#band(y0 * ratio, x0 * ratio, y1 * ratio, x1 * ratio, true);
    else this.#band(x0 * ratio, y0 * ratio, x1 * ratio, y1 * ratio, false);
  }

  /** @type {Pen["dot"]} */
  dot(x, y) {
    const ratio = this.#ratio;
    this.#band(x * ratio - this.#half, y * ratio, x * ratio + this.#half, y * ratio, false);
  }

  /**
   * Colours each pixel by the share of it that a line covers. The line runs mostly along u, and v is the other axis.
   * @param {number} u0
   * @param {number} v0
   * @param {number} u1
   * @param {number} v1
   * @param {boolean} isSteep Whether u is y.
   */
  #band(u0, v0, u1, v1, isSteep) {
    const { width, height } = this.#image;
    const bytes = this.#bytes;
    const slope = (v1 - v0) / (u1 - u0) || 0;
    const half = this.#half * Math.sqrt(1 + slope * slope);
    const first = Math.max(Math.min(u0, u1), 0);
    const last = Math.min(Math.max(u0, u1), isSteep ? height : width);
    for (let u = Math.floor(first); u < last; u++) {
      const along = Math.min(u + 1, last) - Math.max(u, first);
      const middle = v0 + slope * (u + 0.5 - u0);
      const low = Math.max(middle - half, 0);
      const high = Math.min(middle + half, isSteep ? width : height);
      for (let v = Math.floor(low); v < high; v++) {
        const cover = along * (Math.min(v + 1, high) - Math.max(v, low));
        const at = 4 * (isSteep ? u * width + v : v * width + u);
        bytes[at] += (this.#red - bytes[at]) * cover;
        bytes[at + 1] += (this.#green - bytes[at + 1]) * cover;
        bytes[at + 2] += (this.#blue - bytes[at + 2]) * cover;
      }
    }
  }

  finish() {
    this.#context.putImageData(this.#image, 0, 0);
  }
}

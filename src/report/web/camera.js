// Which part of the grid the map shows, and where a point of it falls on the screen.

import { TYPICAL_LINK } from "./geometry.js";

/** @import { Bounds, Point } from "./types.js" */

/** @typedef {{ x: number, y: number, scale: number }} Viewpoint The centre, and the pixels to a unit of the grid. */

/** The pixels that are left clear around what is fitted. */
const FIT_MARGIN = 48;
/** At this scale, one unit of the grid can be seen. */
const CLOSEST = 20;

export class Camera {
  x = 0;
  y = 0;
  scale = 0;
  /** In CSS pixels. */
  width = 0;
  height = 0;

  /** @param {Bounds} home It cannot zoom out much further than this needs. */
  constructor(home) {
    this.home = home;
  }

  /** The pixels that a typical link takes. */
  get spacing() {
    return this.scale * TYPICAL_LINK;
  }

  /** @param {number} x */
  screenX(x) {
    return this.width / 2 + (x - this.x) * this.scale;
  }

  /** @param {number} y */
  screenY(y) {
    return this.height / 2 - (y - this.y) * this.scale;
  }

  /**
   * @param {Point} pixel
   * @returns {Point}
   */
  under([across, down]) {
    return [this.x + (across - this.width / 2) / this.scale, this.y - (down - this.height / 2) / this.scale];
  }

  /**
   * What is in sight, with a margin in pixels.
   * @param {number} margin
   * @returns {Bounds}
   */
  sight(margin) {
    const [left, top] = this.under([-margin, -margin]);
    const [right, bottom] = this.under([this.width + margin, this.height + margin]);
    return { left, bottom, right, top };
  }

  /** @param {Bounds} bounds */
  #scaleToFit({ left, bottom, right, top }) {
    const room = (/** @type {number} */ side) => Math.max(side - 2 * FIT_MARGIN, side / 2, 1);
    return Math.min(room(this.width) / Math.max(right - left, 1), room(this.height) / Math.max(top - bottom, 1));
  }

  /**
   * @param {Bounds} bounds
   * @param {number} [closest] The greatest scale.
   */
  fit(bounds, closest = CLOSEST) {
    this.x = (bounds.left + bounds.right) / 2;
    this.y = (bounds.bottom + bounds.top) / 2;
    this.scale = Math.min(this.#scaleToFit(bounds), closest);
  }

  /**
   * Shows something with enough of the network around it to tell where it is.
   * @param {Bounds} bounds
   */
  frame(bounds) {
    // A short link, as most valves are, must still be long enough to show its ends.
    const extent = Math.hypot(bounds.right - bounds.left, bounds.top - bounds.bottom) || TYPICAL_LINK;
    const neighbourhood = 70 / Math.min(Math.max(extent, TYPICAL_LINK / 10), TYPICAL_LINK);
    const sight = this.sight(-FIT_MARGIN / 2);
    const isInSight =
      bounds.left >= sight.left &&
      bounds.right <= sight.right &&
      bounds.bottom >= sight.bottom &&
      bounds.top <= sight.top;
    const scale = Math.min(Math.max(neighbourhood, this.#scaleToFit(this.home), this.scale), this.#scaleToFit(bounds));
    if (!isInSight || scale > 1.5 * this.scale) this.fit(bounds, Math.min(scale, CLOSEST));
  }

  /** @param {Point} pixels */
  pan([across, down]) {
    this.x -= across / this.scale;
    this.y += down / this.scale;
  }

  /**
   * @param {number} factor
   * @param {Point} [pixel] It stays where it is.
   */
  zoom(factor, pixel = [this.width / 2, this.height / 2]) {
    const [x, y] = this.under(pixel);
    const farthest = Math.min(this.#scaleToFit(this.home) / 8, this.scale);
    this.scale = Math.min(Math.max(this.scale * factor, farthest), CLOSEST);
    this.pan([pixel[0] - this.screenX(x), pixel[1] - this.screenY(y)]);
  }
}

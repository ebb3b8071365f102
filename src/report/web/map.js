// A map of a network that can be panned, zoomed, searched and clicked. It needs only a layout, and `map.css`.

import { Camera } from "./camera.js";
import { capitalised, contextOf, element, fill, iconButton } from "./dom.js";
import { boundsOf, Geometry } from "./geometry.js";
import { listenForGestures, ZOOM_STEP } from "./gestures.js";
import { paintMarks, placesAt } from "./overlay.js";
import { Picture } from "./painter.js";
import { CanvasPen, PixelPen } from "./raster.js";
import { searchBox } from "./search.js";

/** @import { Viewpoint } from "./camera.js" */
/** @import { Marks, Pin } from "./overlay.js" */
/** @import { Style } from "./painter.js" */
/** @import { Layout, Places, Point, Ref } from "./types.js" */

/**
 * @typedef {object} MapOptions
 * @property {(selected: Ref | null) => void} [onSelect]
 * @property {(pin: Pin) => void} [onPin]
 * @property {() => void} [onMove]
 * @property {(element: Ref) => string} [describe] What is said of an element under the pointer, after its name.
 * @property {boolean} [isInPage] Whether the wheel scrolls the page until the map has been clicked.
 */

/** How many pixels from the pointer an element may be. */
const POINTER_REACH = 11;
/** More shapes than this are drawn pixel by pixel. */
const MOST_CANVAS_SHAPES = 4000;

/** A picture that takes more milliseconds than this is only shifted while the map moves, and is drawn at a pause. */
const SLOW_PICTURE = 12;
const MOVE_PAUSE = 90;
/** A picture of fewer shapes than this was slow only by chance. */
const MANY_SHAPES = 1000;

export class NetworkMap {
  #options;
  #camera;
  #network = contextOf(element("canvas"));
  #overlay = contextOf(element("canvas"));
  /** @type {PixelPen | undefined} */
  #pixelPen;
  #tip = element("div", { class: "lm-tip", hidden: true });
  #surface = element(
    "div",
    {
      class: "lm-surface",
      tabindex: 0,
      role: "application",
      "aria-label": "Map. The arrow keys pan, plus and minus zoom, and Enter selects what is nearest to the centre.",
    },
    this.#network.canvas,
    this.#overlay.canvas,
  );
  /** @type {Style} */
  #style = {};
  /** @type {Marks} */
  #marks = { edited: placesAt(null), highlighted: placesAt(null), selected: null, hovered: null, pins: [] };
  /** @type {(() => void) | null} Aims the camera again whenever the map's size changes, until the reader moves it. */
  #aim = null;
  #frameRequest = 0;
  #pauseTimer = 0;
  /** Where the picture on the canvas was drawn from, and whether that was slow. */
  #drawn = { x: 0, y: 0, scale: 1, isSlow: false };

  /**
   * Its `element` fills whatever it is put in.
   * @param {Layout} layout
   * @param {MapOptions} [options]
   */
  constructor(layout, options = {}) {
    this.#options = options;
    this.geometry = new Geometry(layout);
    this.#camera = new Camera(this.geometry.home);
    const zoom = (/** @type {number} */ factor, /** @type {Point | undefined} */ at = undefined) =>
      this.#move(() => this.#camera.zoom(factor, at));
    this.element = element(
      "div",
      { class: "lm-map" },
      this.#surface,
      searchBox(this.geometry, (found) => this.goTo(found)),
      element(
        "div",
        { class: "lm-zoom" },
        iconButton("Zoom in", "M3 8h10M8 3v10", () => zoom(ZOOM_STEP)),
        iconButton("Zoom out", "M3 8h10", () => zoom(1 / ZOOM_STEP)),
        iconButton("Show the whole network", "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4", () => this.fit()),
      ),
      layout.note && element("p", { class: "lm-note" }, layout.note),
      this.#tip,
    );
    const moves = {
      zoom,
      pan: (/** @type {Point} */ by) => this.#move(() => this.#camera.pan(by)),
      fit: () => this.fit(),
      hover: (/** @type {Point | null} */ at) => this.#hover(at),
      click: (/** @type {Point} */ at) => this.#click(at),
      pickCentre: () => this.select(this.#pick([this.#camera.width / 2, this.#camera.height / 2], 40)),
      clear: () => this.#clear(),
    };
    listenForGestures(this.#surface, moves, options.isInPage ?? false);
    new ResizeObserver(() => this.draw()).observe(this.#surface);
    this.#aim = () => this.#camera.fit(this.geometry.home);
  }

  /** @param {Style} style */
  setStyle(style) {
    this.#style = style;
    this.draw();
  }

  /** @param {Partial<Marks>} marks */
  mark(marks) {
    Object.assign(this.#marks, marks);
    this.#paintMarks();
  }

  /** @param {Ref | null} selected */
  select(selected) {
    this.mark({ selected });
    this.#options.onSelect?.(selected);
  }

  /**
   * Selects an element, and zooms to it.
   * @param {Ref} ref
   */
  goTo(ref) {
    this.select(ref);
    this.zoomTo(placesAt(ref));
  }

  /**
   * Highlights some elements, and zooms to them. `geometry.placesOf` finds them by their ids.
   * @param {Places} places
   */
  point(places) {
    this.mark({ highlighted: places });
    this.zoomTo(places);
  }

  /** @param {Places} places */
  zoomTo(places) {
    if (places.nodes.length + places.links.length === 0) return;
    this.#aimBy(() => this.#camera.frame(this.geometry.boundsAround(places)));
  }

  /** @param {Point[]} positions In the network's own coordinates. */
  zoomToPositions(positions) {
    if (positions.length === 0) return;
    this.#aimBy(() => this.#camera.frame(boundsOf(positions.map((position) => this.geometry.onGrid(position)))));
  }

  /** Shows the whole network. */
  fit() {
    this.#aimBy(() => this.#camera.fit(this.geometry.home));
  }

  /** @returns {Viewpoint} */
  get viewpoint() {
    const { x, y, scale } = this.#camera;
    return { x, y, scale };
  }

  set viewpoint({ x, y, scale }) {
    this.#move(() => Object.assign(this.#camera, { x, y, scale }));
  }

  /** @param {() => void} aim */
  #aimBy(aim) {
    this.#aim = aim;
    if (this.#camera.width > 0) aim();
    this.draw();
    this.#options.onMove?.();
  }

  /** @param {() => void} change */
  #move(change) {
    this.#aim = null;
    change();
    this.#frameRequest ||= requestAnimationFrame(() => (this.#drawn.isSlow ? this.#shiftPicture() : this.draw()));
    this.#options.onMove?.();
  }

  #shiftPicture() {
    this.#frameRequest = 0;
    const [camera, { x, y, scale }] = [this.#camera, this.#drawn];
    const [across, down] = [camera.screenX(x) - camera.width / 2, camera.screenY(y) - camera.height / 2];
    this.#network.canvas.style.transform = `translate(${across}px, ${down}px) scale(${camera.scale / scale})`;
    this.#paintMarks();
    clearTimeout(this.#pauseTimer);
    this.#pauseTimer = window.setTimeout(() => this.draw(), MOVE_PAUSE);
  }

  /** Draws it now, if it is in sight. */
  draw() {
    cancelAnimationFrame(this.#frameRequest);
    this.#frameRequest = 0;
    clearTimeout(this.#pauseTimer);
    if (!this.#fitCanvases()) return;
    const start = performance.now();
    const context = this.#cleared(this.#network);
    const picture = new Picture(context, this.geometry, this.#camera, this.#style);
    if (picture.shapes <= MOST_CANVAS_SHAPES) {
      picture.paint(new CanvasPen(context));
    } else {
      this.#pixelPen ??= new PixelPen(context);
      picture.paint(this.#pixelPen.start(context.canvas.width / this.#camera.width));
    }
    this.#drawn = {
      ...this.viewpoint,
      isSlow: picture.shapes > MANY_SHAPES && performance.now() - start > SLOW_PICTURE,
    };
    context.canvas.style.transform = "";
    this.#paintMarks();
  }

  /** Gives the canvases the size that they have on the screen, and says whether they have any. */
  #fitCanvases() {
    const { clientWidth: width, clientHeight: height } = this.#surface;
    if (width === 0 || height === 0) return false;
    const pixels = { width: Math.ceil(width * devicePixelRatio), height: Math.ceil(height * devicePixelRatio) };
    const { canvas } = this.#network;
    if (width !== this.#camera.width || canvas.width !== pixels.width || canvas.height !== pixels.height) {
      for (const context of [this.#network, this.#overlay]) Object.assign(context.canvas, pixels);
      Object.assign(this.#camera, { width, height });
      this.#pixelPen = undefined;
      this.#aim?.();
    }
    return true;
  }

  /** @param {CanvasRenderingContext2D} context */
  #cleared(context) {
    const { width, height } = this.#camera;
    const ratio = context.canvas.width / width;
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, width + 1, height + 1);
    return Object.assign(context, { lineCap: "round", lineJoin: "round" });
  }

  #paintMarks() {
    if (this.#camera.width > 0) paintMarks(this.#cleared(this.#overlay), this.geometry, this.#camera, this.#marks);
  }

  /**
   * @param {Point} pixel
   * @param {number} reach In pixels.
   */
  #pick(pixel, reach = POINTER_REACH) {
    return this.geometry.pick(this.#camera.under(pixel), reach / this.#camera.scale);
  }

  /** @param {Point} pixel */
  #pinAt(pixel) {
    const [x, y] = this.#camera.under(pixel);
    return this.#marks.pins.find(({ position }) => {
      const [pinX, pinY] = this.geometry.onGrid(position);
      return Math.hypot(pinX - x, pinY - y) * this.#camera.scale < 0.7 * POINTER_REACH;
    });
  }

  /** @param {Point} pixel */
  #click(pixel) {
    const pin = this.#pinAt(pixel);
    const picked = this.#pick(pixel);
    if (pin && this.#options.onPin) this.#options.onPin(pin);
    else if (picked) this.select(picked);
    else this.#clear();
  }

  #clear() {
    this.mark({ highlighted: placesAt(null) });
    this.select(null);
  }

  /** @param {Point | null} pixel */
  #hover(pixel) {
    const pin = pixel && this.#pinAt(pixel);
    const hovered = pixel && !pin ? this.#pick(pixel) : null;
    const last = this.#marks.hovered;
    if (hovered?.of !== last?.of || hovered?.index !== last?.index) this.mark({ hovered });
    this.#tip.hidden = !pin && !hovered;
    this.#surface.classList.toggle("lm-pointing", !this.#tip.hidden);
    if (!pixel || this.#tip.hidden) return;
    const name = hovered && `${capitalised(this.geometry.kindOf(hovered).name)} ${this.geometry.idOf(hovered)}`;
    fill(this.#tip, name && element("b", {}, name), hovered ? this.#options.describe?.(hovered) : pin?.text);
    const [x, y] = pixel;
    const { offsetWidth: width, offsetHeight: height } = this.#tip;
    const left = x + 14 + width > this.#camera.width ? Math.max(x - 14 - width, 0) : x + 14;
    this.#tip.style.translate = `${left}px ${y + 14 + height > this.#camera.height ? y - 14 - height : y + 14}px`;
  }
}

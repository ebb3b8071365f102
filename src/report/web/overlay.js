// Draws what the reader is pointed to, on a canvas of its own, so that the network need not be drawn again.

import { INK, PAPER } from "./palette.js";

/** @import { Camera } from "./camera.js" */
/** @import { Geometry } from "./geometry.js" */
/** @import { Places, Point, Ref } from "./types.js" */

/**
 * A remark about a point, which need not be on the network.
 * @typedef {object} Pin
 * @property {Point} position In the network's own coordinates.
 * @property {string} text
 * @property {"note" | "caution" | "fault"} tone
 */

/**
 * @typedef {object} Marks
 * @property {Places} edited
 * @property {Places} highlighted
 * @property {Ref | null} selected
 * @property {Ref | null} hovered
 * @property {Pin[]} pins
 */

/** The tones differ in shape as well as in colour. */
const PIN_LOOKS = {
  note: { colour: "#0b6299", path: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z" },
  caution: { colour: "#e69f00", path: "M0-7L7 5H-7z" },
  fault: { colour: "#b3261e", path: "M0-7L7 0L0 7L-7 0z" },
};

/**
 * @param {Ref | null} ref
 * @returns {Places}
 */
export function placesAt(ref) {
  return { nodes: ref?.of === "node" ? [ref.index] : [], links: ref?.of === "link" ? [ref.index] : [] };
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Geometry} geometry
 * @param {Camera} camera
 * @param {Marks} marks
 */
export function paintMarks(context, geometry, camera, { edited, highlighted, selected, hovered, pins }) {
  /**
   * Draws a band around some elements, which leaves them in sight.
   * @param {Places} places
   * @param {string} colour
   * @param {number} thickness
   */
  const surround = ({ nodes, links }, colour, thickness) => {
    if (nodes.length + links.length === 0) return;
    const [lines, rings] = [new Path2D(), new Path2D()];
    // Of a crowd, one in each small square is enough.
    const taken = new Set();
    for (const node of nodes) {
      const [x, y] = [camera.screenX(geometry.nodeX[node]), camera.screenY(geometry.nodeY[node])];
      const square = Math.round(x / 8) * 4096 + Math.round(y / 8);
      if (x < -20 || y < -20 || x > camera.width + 20 || y > camera.height + 20 || taken.has(square)) continue;
      taken.add(square);
      rings.moveTo(x, y);
      rings.lineTo(x + 0.01, y);
    }
    // A symbol is larger than a dot or a line, so it has a ring of its own.
    const hasSymbol = (/** @type {Ref["of"]} */ of) => (/** @type {number} */ index) =>
      geometry.kindOf({ of, index }).symbol;
    const symbols = new Path2D();
    for (const { x, y } of [
      ...nodes.filter(hasSymbol("node")).map((node) => ({ x: geometry.nodeX[node], y: geometry.nodeY[node] })),
      ...links.filter(hasSymbol("link")).map((link) => geometry.middleOf(link)),
    ]) {
      symbols.moveTo(camera.screenX(x), camera.screenY(y));
      symbols.lineTo(camera.screenX(x) + 0.01, camera.screenY(y));
    }
    for (const link of links.filter((link) => !hasSymbol("link")(link))) {
      geometry.pointsOf(link).forEach(([x, y], point) => {
        lines[point === 0 ? "moveTo" : "lineTo"](camera.screenX(x), camera.screenY(y));
      });
    }
    context.strokeStyle = colour;
    for (const [operation, band] of /** @type {const} */ ([
      ["source-over", thickness],
      ["destination-out", 0],
    ])) {
      context.globalCompositeOperation = operation;
      Object.assign(context, { lineWidth: 9 + 2 * band }).stroke(lines);
      Object.assign(context, { lineWidth: (nodes.length > 20 ? 11 : 19) + 2 * band }).stroke(rings);
      Object.assign(context, { lineWidth: 29 + 2 * band }).stroke(symbols);
    }
    context.globalCompositeOperation = "source-over";
  };
  surround(edited, "#009e73", 2.5);
  surround(highlighted, INK, 4);
  surround(highlighted, "#ffd500", 3);
  surround(placesAt(hovered), "#8f9ba8", 2);
  surround(placesAt(selected), INK, 2.5);

  for (const [tone, { colour, path }] of Object.entries(PIN_LOOKS)) {
    const outline = new Path2D(path);
    Object.assign(context, { fillStyle: colour, strokeStyle: PAPER, lineWidth: 2.5 });
    for (const pin of pins.filter((pin) => pin.tone === tone)) {
      const [x, y] = geometry.onGrid(pin.position);
      context.save();
      context.translate(camera.screenX(x), camera.screenY(y));
      context.stroke(outline);
      context.fill(outline);
      context.restore();
    }
  }
}

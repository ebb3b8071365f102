// The signs for equipment. Each is drawn in a square of 20 around the origin, with the flow from left to right.

import { INK, PAPER } from "./palette.js";

/** @import { SymbolName } from "./types.js" */

const RING = "M-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0z";
const BOW_TIE = "M-8-6L8 6V-6L-8 6z";

/** @type {Record<SymbolName, { name: string, body: string, detail?: string }>} */
export const SYMBOLS = {
  reservoir: { name: "reservoir", body: "M-10-6H10L6 7H-6z", detail: "M-6-2q1.5-2 3 0t3 0t3 0t3 0M-3 3h6" },
  tank: { name: "tank", body: "M-7-6a7 3 0 0 1 14 0V6a7 3 0 0 1-14 0z", detail: "M-7-6a7 3 0 0 0 14 0" },
  break_pressure_tank: { name: "break-pressure tank", body: "M-6-5H6V5H-6z", detail: "M-6-1H6" },
  pump: { name: "pump", body: "M0-8H11V-3H7.4A8 8 0 1 1 0-8z", detail: "M-4.5 0H4.5M0.5-4L4.5 0L0.5 4" },
  valve: { name: "valve", body: BOW_TIE },
  turbine: { name: "turbine", body: RING, detail: "M0 0q5-1 5-6M0 0q1 5 6 5M0 0q-5 1-5 6M0 0q-1-5-6-5" },
  check_valve: { name: "check valve", body: "M-5-5L4 0L-5 5zM4-5V5" },
  orifice: { name: "orifice", body: "M-2-7H2V7H-2z" },
  flow_controller: { name: "flow controller", body: "M-9 0L0-8L9 0L0 8z", detail: "M-4 0H4M1-3L4 0L1 3" },
};

/** The sign for a node whose head nothing determines. */
export const CROSS = "M-4-4L4 4M-4 4L4-4";

/** The sign for the direction of a flow, in a square of 2. */
export const ARROW = "M1.2 0L-1 1L-0.5 0L-1-1z";

/** @type {Map<string, Path2D>} */
const PATHS = new Map();

/** @param {string} text */
function pathOf(text) {
  const path = PATHS.get(text) ?? new Path2D(text);
  PATHS.set(text, path);
  return path;
}

/**
 * Draws a symbol at a pixel. That of a closed link is solid, as on a drawing of pipework.
 * @param {CanvasRenderingContext2D} context
 * @param {SymbolName} name
 * @param {{ x: number, y: number, angle: number, size: number, colour: string }} look
 */
export function drawSymbol(context, name, { x, y, angle, size, colour }) {
  const { body, detail } = SYMBOLS[name];
  context.save();
  context.translate(x, y);
  context.rotate(-angle);
  context.scale(size, size);
  Object.assign(context, { strokeStyle: PAPER, lineWidth: 4 });
  context.stroke(pathOf(body));
  Object.assign(context, { fillStyle: colour, strokeStyle: INK, lineWidth: 1.5 });
  context.fill(pathOf(body));
  context.stroke(pathOf(body));
  Object.assign(context, { strokeStyle: colour === INK ? PAPER : INK, lineWidth: 1.3 });
  if (detail) context.stroke(pathOf(detail));
  context.restore();
}

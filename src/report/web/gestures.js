// Turns the mouse, fingers and keys into moves of the map.

/** @import { Point } from "./types.js" */

/**
 * Points are in pixels from the surface's top left.
 * @typedef {object} Moves
 * @property {(by: Point) => void} pan
 * @property {(factor: number, at?: Point) => void} zoom
 * @property {() => void} fit
 * @property {(at: Point | null) => void} hover
 * @property {(at: Point) => void} click
 * @property {() => void} pickCentre
 * @property {() => void} clear
 */

/** A press that moves less than this many pixels is a click. */
const CLICK_SLACK = 4;
const KEY_PAN = 80;
export const ZOOM_STEP = 1.6;

/**
 * @param {HTMLElement} surface
 * @param {Moves} moves
 * @param {boolean} isInPage Whether the wheel scrolls the page until the map has been clicked.
 */
export function listenForGestures(surface, moves, isInPage) {
  /** @type {(event: MouseEvent) => Point} */
  const pointOf = ({ clientX, clientY }) => {
    const { left, top } = surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  /** @type {Map<number, Point>} */
  const pressed = new Map();
  let travel = 0;

  surface.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    travel = pressed.size === 0 && event.button === 0 ? 0 : Infinity;
    pressed.set(event.pointerId, pointOf(event));
    surface.setPointerCapture(event.pointerId);
  });
  surface.addEventListener("pointermove", (event) => {
    const [now, last] = [pointOf(event), pressed.get(event.pointerId)];
    if (!last) return moves.hover(now);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    pressed.set(event.pointerId, now);
    travel += Math.hypot(now[0] - last[0], now[1] - last[1]);
    if (travel < CLICK_SLACK) return;
    moves.hover(null);
    moves.pan([(now[0] - last[0]) / pressed.size, (now[1] - last[1]) / pressed.size]);
    if (!other) return;
    const apart = (/** @type {Point} */ [x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
    moves.zoom(apart(now) / apart(last), [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
  });
  surface.addEventListener("pointerup", (event) => {
    if (pressed.has(event.pointerId) && travel < CLICK_SLACK) moves.click(pointOf(event));
  });
  surface.addEventListener("lostpointercapture", (event) => pressed.delete(event.pointerId));
  surface.addEventListener("pointerleave", () => moves.hover(null));
  surface.addEventListener("dblclick", (event) => moves.zoom(event.shiftKey ? 0.5 : 2, pointOf(event)));

  const onWheel = (/** @type {WheelEvent} */ event) => {
    if (isInPage && !event.ctrlKey && document.activeElement !== surface) return;
    event.preventDefault();
    // A wheel may count in lines, and a pinch on a touchpad comes as small turns with the Ctrl key.
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 33) * (event.ctrlKey ? 4 : 1);
    moves.hover(null);
    moves.zoom(Math.exp(-Math.min(Math.max(pixels, -150), 150) / 350), pointOf(event));
  };
  surface.addEventListener("wheel", onWheel, { passive: false });

  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => moves.pan([KEY_PAN, 0]),
    ArrowRight: () => moves.pan([-KEY_PAN, 0]),
    ArrowUp: () => moves.pan([0, KEY_PAN]),
    ArrowDown: () => moves.pan([0, -KEY_PAN]),
    "+": () => moves.zoom(ZOOM_STEP),
    "=": () => moves.zoom(ZOOM_STEP),
    "-": () => moves.zoom(1 / ZOOM_STEP),
    0: moves.fit,
    Home: moves.fit,
    Enter: moves.pickCentre,
    Escape: moves.clear,
  };
  surface.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key]();
  });
}

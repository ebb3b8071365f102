// The map's colours. Each ramp changes in lightness or runs from orange to blue, so that the colour-blind can read it.

/** @import { Classes, Of } from "./types.js" */

export const INK = "#1c2530";
export const PAPER = "#ffffff";
/** Of an element that is not coloured. */
export const NEUTRAL = "#8f9ba8";
/** Of an element outside the class that the reader has picked. */
export const FADED = "#e2e6eb";

const RAMPS = {
  pressure: ["#a50026", "#e8601c", "#f6c141", "#a5dbb7", "#56c0c4", "#2499c4", "#2166ac", "#253494", "#0b1340"],
  node: ["#f2dc3a", "#9bd43c", "#44bf70", "#21918c", "#31688e", "#443983", "#440154"],
  link: ["#b7bfc9", "#d3a3c6", "#c972b4", "#a8419e", "#761a85", "#3d0a55"],
  diverging: ["#a63603", "#e8701a", "#f7b977", "#cfd5dc", "#8fc1e3", "#3a8ac4", "#0a4a90"],
};

/** The class of an element that has no value. */
export const NO_CLASS = 255;

/**
 * How the nodes or the links are drawn.
 * @typedef {object} Colouring
 * @property {Uint8Array} classes One for each element.
 * @property {string[]} colours One for each class.
 * @property {number[]} weights How much each class stands out, from 0 to 1. The heaviest is drawn on top.
 * @property {number | null} only The class that the reader has picked.
 * @property {(index: number) => string} label An element's value.
 */

/**
 * The red, green and blue of a colour such as "#1c2530".
 * @param {string} colour
 * @returns {[number, number, number]}
 */
export function channelsOf(colour) {
  const all = Number.parseInt(colour.slice(1), 16);
  return [all >> 16, (all >> 8) & 255, all & 255];
}

/**
 * @param {string[]} ramp
 * @param {number} share From 0 to 1.
 */
function colourAlong(ramp, share) {
  const place = share * (ramp.length - 1);
  const [from, to] = [channelsOf(ramp[Math.floor(place)]), channelsOf(ramp[Math.ceil(place)])];
  const mixed = from.map((channel, index) => Math.round(channel + (to[index] - channel) * (place % 1)));
  return `#${mixed.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`;
}

/**
 * The colour and the weight of each class.
 * @param {Classes} classes
 * @param {Of} of
 */
export function paletteOf({ limits, palette }, of) {
  const shares = [0, ...limits.map((_, index) => (index + 1) / limits.length)];
  if (palette === "diverging") {
    // The class that holds zero is grey, wherever the limits are.
    const middle = limits.filter((limit) => limit <= 0).length;
    const sides = shares.map((_, index) => (index - middle) / (Math.max(middle, limits.length - middle) || 1));
    return { colours: sides.map((side) => colourAlong(RAMPS.diverging, (1 + side) / 2)), weights: sides.map(Math.abs) };
  }
  const isPressure = palette === "pressure";
  const colours = shares.map((share) => colourAlong(RAMPS[isPressure ? palette : of], share));
  return { colours, weights: isPressure ? shares.map((share) => 1 - share) : shares };
}

/**
 * The class of each value. A value at a limit is in the class above, but a fall is classed as the equal rise is.
 * @param {Float32Array} values
 * @param {Classes} classes
 * @param {boolean} ignoresSign
 */
export function classify(values, { limits, palette }, ignoresSign) {
  const edges = Float32Array.from(limits, (limit) => (palette === "diverging" && limit < 0 ? limit * 0.999999 : limit));
  const classes = new Uint8Array(values.length);
  for (let index = 0; index < values.length; index++) {
    const value = ignoresSign ? Math.abs(values[index]) : values[index];
    let found = 0;
    while (found < edges.length && value >= edges[found]) found++;
    classes[index] = Number.isFinite(value) ? found : NO_CLASS;
  }
  return classes;
}

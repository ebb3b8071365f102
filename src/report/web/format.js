// Writes numbers and times as the rest of leat does.

/** @import { Variable } from "./types.js" */

export const HOUR = 3600;
export const DAY = 24 * HOUR;

const SIX_DIGITS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 6 });
/** @type {Intl.NumberFormat[]} By their decimals. */
const FIXED = [];

/**
 * A number with no more digits than it needs.
 * @param {number} value
 */
export function plainNumber(value) {
  return SIX_DIGITS.format(value + 0);
}

/**
 * @param {Variable} variable
 * @param {number | null | undefined} value
 */
export function valueText({ words, role, decimals }, value) {
  if (value === null || value === undefined || !Number.isFinite(value)) return "–";
  if (words) return words[value] ?? "–";
  if (role === "input") return plainNumber(value);
  FIXED[decimals] ??= new Intl.NumberFormat("en-US", {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
  return FIXED[decimals].format(value + 0);
}

/**
 * A difference, with its sign.
 * @param {Variable} variable
 * @param {number} change
 */
export function changeText(variable, change) {
  return (change > 0 ? "+" : "") + valueText(variable, change);
}

/**
 * @param {string} text
 * @param {Variable} variable
 */
export function withUnit(text, { unit }) {
  return unit && text !== "–" ? `${text} ${unit}` : text;
}

/**
 * Elapsed time as h:mm, or as h:mm:ss where the seconds matter.
 * @param {number} seconds
 */
export function clockText(seconds) {
  const minutes = [Math.floor(seconds / 60) % 60, ...(seconds % 60 ? [seconds % 60] : [])];
  return [Math.floor(seconds / HOUR), ...minutes.map((part) => String(part).padStart(2, "0"))].join(":");
}

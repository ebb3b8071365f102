// The studies and the examples that the server offers, and which study suits which file.

import { get } from "./api.js";

/** @import { OpenFile } from "./workspace.js" */

/**
 * @typedef {object} Study
 * @property {string} name
 * @property {string} title
 * @property {string} purpose
 * @property {string[]} subjects The kinds of file that it studies. With none, its settings are the whole study.
 * @property {string[]} companions The kinds of file that its settings may name.
 */

/** @typedef {{ title: string, description: string, study: string, files: string[] }} Example */

/** @type {[Study[], Example[]]} */
export const [studies, examples] = await Promise.all([get("studies"), get("examples")]);

/** @type {Record<string, string>} */
export const KIND_NAMES = {
  network: "Network",
  survey: "Survey",
  layers: "GIS layers",
  part: "Part of a layer",
  terrain: "Terrain model",
  log: "Log",
  prices: "Price list",
  machines: "Turbine catalogue",
  pumps: "Pump catalogue",
  weather: "Weather",
  table: "Table",
};

/**
 * The kind as which a study would take a file for its subject, if any. A table may be a log whose time must be named.
 * @param {Study} study
 * @param {OpenFile} file
 */
export function subjectKind(study, file) {
  return file.kinds.map((kind) => (kind === "table" ? "log" : kind)).find((kind) => study.subjects.includes(kind));
}

/**
 * Whether a study has a use for a file: as its subject, as its settings, or as a file that those name.
 * @param {Study} study
 * @param {OpenFile} file
 */
export function canUse(study, file) {
  const isCompanion = file.kinds.some((kind) => study.companions.includes(kind));
  return subjectKind(study, file) !== undefined || file.settings_of.includes(study.name) || isCompanion;
}

/**
 * The studies to offer for a file, the likeliest first.
 * @param {OpenFile} file
 */
export function studiesFor(file) {
  const rank = (/** @type {Study} */ study) => Number(study.subjects[0] !== file.kinds[0]);
  const subjectOf = studies.filter((study) => subjectKind(study, file));
  const offered = file.kinds.includes("table") || subjectOf.length === 0 ? studies : subjectOf;
  return offered.filter((study) => canUse(study, file)).sort((one, other) => rank(one) - rank(other));
}

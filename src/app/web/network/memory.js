// What the map keeps for each network through a reload: its scenario, the steps that can be undone, and the view.

import { remembered } from "../state.js";

/** @import { Choices } from "../../../report/web/viewer.js" */
/** @import { Edit, Scenario } from "./run.js" */

/**
 * @typedef {object} Step A scenario, with the way back from it.
 * @property {Scenario} scenario
 * @property {Edit[][]} earlier The edits before each change, the latest last.
 */

/**
 * @typedef {object} Kept
 * @property {Step} shown The last that was solved.
 * @property {(Step & { job: number }) | null} pending One that is being solved.
 * @property {string | null} editedFile
 * @property {number} version That of the file on which the choices were made.
 * @property {Partial<Choices>} choices
 */

/** Each step holds all the edits before it, so there is a limit to their number. */
const MOST_STEPS = 100;

export const chosenFile = remembered("map file", "");
const byFile = remembered("map networks", /** @type {[string, Kept][]} */ ([]));

/**
 * @param {string} file
 * @returns {Kept}
 */
export function recall(file) {
  const shown = { scenario: { file, duration: "", quality: "", edits: [] }, earlier: [] };
  return new Map(byFile.value).get(file) ?? { shown, pending: null, editedFile: null, version: -1, choices: {} };
}

/**
 * @param {string} file
 * @param {Partial<Kept>} changes
 */
export function keep(file, changes) {
  byFile.value = [...new Map(byFile.value).set(file, { ...recall(file), ...changes })];
}

/**
 * The network that a file is the edited copy of, if it is one.
 * @param {string} file
 */
export function sourceOf(file) {
  return byFile.value.find(([, kept]) => kept.editedFile === file)?.[0];
}

/**
 * @param {Step} step
 * @param {Edit[]} edits
 * @returns {Step}
 */
export function withEdits({ scenario, earlier }, edits) {
  return { scenario: { ...scenario, edits }, earlier: [...earlier, scenario.edits].slice(-MOST_STEPS) };
}

/**
 * @param {Step} step
 * @returns {Step}
 */
export function undone({ scenario, earlier }) {
  return { scenario: { ...scenario, edits: earlier.at(-1) ?? scenario.edits }, earlier: earlier.slice(0, -1) };
}

// The files that are open.

import { Failure, post, request, runJob } from "./api.js";
import { Watched } from "./state.js";

/** @import { Problem, Watch } from "./api.js" */

/**
 * @typedef {object} OpenFile
 * @property {string} name
 * @property {number} version It changes when the file is replaced, and is higher for a file that was opened later.
 * @property {number} bytes
 * @property {boolean} is_made Whether leat made it, so that the user has no copy.
 * @property {string[]} kinds What it can serve as, such as "network", the likeliest first.
 * @property {string[]} settings_of The studies whose settings it can be.
 * @property {string} summary
 * @property {Problem[]} problems
 * @property {string[]} warnings
 */

export const MOST_FILE_BYTES = Number(document.documentElement.dataset.mostFileBytes);

export const files = new Watched(/** @type {OpenFile[]} */ ([]));

/** @param {string} name */
export const fileRoute = (name) => `files/${encodeURIComponent(name)}`;

/**
 * Asks the server which files are open, and what each is.
 * @param {Watch} [watch]
 */
export async function refreshFiles(watch) {
  files.value = await runJob("files", {}, watch);
}

/** @param {string} kind */
export function filesOfKind(kind) {
  return files.value.filter((file) => file.kinds.includes(kind));
}

/** @param {string[]} names */
export function filesNamed(names) {
  return files.value.filter((file) => names.includes(file.name));
}

/**
 * Sends one file to the server. It is listed at the next refresh.
 * @param {File} file
 * @param {AbortSignal} [signal]
 */
export async function upload(file, signal) {
  if (file.size > MOST_FILE_BYTES) {
    const message = `is larger than the app's limit of ${MOST_FILE_BYTES / 1e6} MB`;
    throw new Failure({ problems: [{ place: file.name, message }] });
  }
  await request(fileRoute(file.name), { method: "PUT", body: file, signal });
}

/** @param {import("./catalogue.js").Example} example */
export async function openExample(example) {
  await post("examples", example.title);
  await refreshFiles();
  return filesNamed(example.files);
}

/** @param {string[]} names */
export async function closeFiles(names) {
  for (const name of names) await request(fileRoute(name), { method: "DELETE" });
  await refreshFiles();
}

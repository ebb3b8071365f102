// The files that are open.

import { request, runJob } from "./api.js";
import { Watched } from "./state.js";

/**
 * @typedef {object} OpenFile
 * @property {string} name
 * @property {number} version It changes when the file is replaced.
 * @property {number} bytes
 * @property {string[]} kinds What it can serve as, such as "network".
 */

export const files = new Watched(/** @type {OpenFile[]} */ ([]));

/** Asks the server which files are open. */
export async function refreshFiles() {
  files.value = await runJob("files", {});
}

/** @param {string} kind */
export function filesOfKind(kind) {
  return files.value.filter((file) => file.kinds.includes(kind));
}

/** @param {File[]} chosen */
export async function openFiles(chosen) {
  for (const file of chosen) await request(`files/${encodeURIComponent(file.name)}`, { method: "PUT", body: file });
  await refreshFiles();
}

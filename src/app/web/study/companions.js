// The files that a study's settings name, such as a price list or a terrain model.

import { files } from "../workspace.js";

/** @import { Draft } from "../form/draft.js" */
/** @import { OpenFile } from "../workspace.js" */

/**
 * Names files in a draft: those that the user gave to this study, and for an empty field any of a kind that it expects.
 * @param {Draft} draft
 * @param {OpenFile[]} given
 * @param {string[]} expectedKinds
 */
export function nameCompanions(draft, given, expectedKinds) {
  for (const field of draft.description.files) {
    if (field.type !== "file") continue;
    const isExpected = expectedKinds.includes(field.kind) && draft.get(field.path) === undefined;
    const ofKind = (/** @type {OpenFile[]} */ all) =>
      all.filter((file) => file.kinds.includes(field.kind)).map((file) => file.name);
    const names = ofKind(given).length > 0 || !isExpected ? ofKind(given) : ofKind(files.value);
    if (names.length === 0) continue;
    draft.set(
      field.path,
      field.is_list ? [...new Set([draft.get(field.path) ?? [], names].flat())] : names.at(-1),
      false,
    );
  }
}

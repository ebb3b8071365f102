// A form, as `src/app/form/` describes it.

/** @typedef {(string | number)[]} Path The keys and positions that lead to a value in the settings. */

/** @typedef {{ type: "quantity", units: string[], si: string, us: string }} QuantityKind */
/** @typedef {{ type: "choice", options: { value: string, label: string }[] }} ChoiceKind */
/** @typedef {{ type: "file", kind: string, is_list: boolean }} FileKind */
/** @typedef {{ type: "column", names: string[], guess: string | null, units: string[] }} ColumnKind */
/** @typedef {{ type: "group", fields: Field[] }} GroupKind */
/** @typedef {{ type: "list", item: Kind }} ListKind */
/** @typedef {{ type: "map", value: Kind, keys: string[] }} MapKind */
/** @typedef {{ type: "either", forms: Kind[] }} EitherKind */

/**
 * @typedef {{ type: "text" | "number" | "scalar" } | { type: "flag" } | { type: "tuple", items: Kind[] } | QuantityKind
 *   | ChoiceKind | FileKind | ColumnKind | GroupKind | ListKind | MapKind | EitherKind} Kind
 */

/** @typedef {Kind & { key: string, label: string, help: string, default: string | null, is_required: boolean }} Field */
/** @typedef {Field & { path: string[] }} Placed */

/**
 * @typedef {object} Description
 * @property {Placed[]} files The settings that name a file.
 * @property {{ title: string, is_folded: boolean, fields: Placed[] }[]} sections
 * @property {Record<string, any>} values What the files give.
 * @property {string[]} ids Those that a field may suggest.
 */

/**
 * The place of one control.
 * @typedef {object} Slot
 * @property {import("./draft.js").Draft} draft
 * @property {Path} path
 * @property {string} label
 * @property {string | null} [fallback] What holds if it is left empty, in words.
 */

export {};

// The controls that hold one value. They keep what is typed as text: the server reads every number.

import { element, select } from "../dom.js";
import { units } from "../state.js";
import { files, filesOfKind } from "../workspace.js";

/** @import { ChoiceKind, ColumnKind, FileKind, QuantityKind, Slot } from "./types.js" */

/** A number, in any notation, with no unit of its own. */
const BARE_NUMBER = /^[-+−]?[\d\s.,'/]+(e[-+]?\d+)?$/i;

/**
 * @param {Slot} slot
 * @param {string} text
 * @param {(text: string) => void} onInput
 */
function box({ label, fallback }, text, onInput) {
  const attributes = { type: "text", value: text, placeholder: fallback, "aria-label": label, spellcheck: "false" };
  /** @type {HTMLInputElement} */
  const input = element("input", { ...attributes, autocomplete: "off", oninput: () => onInput(input.value.trim()) });
  return input;
}

/** @param {Slot} slot */
export function textControl(slot) {
  const { draft, path } = slot;
  return box(slot, String(draft.get(path) ?? ""), (text) => draft.set(path, text || undefined));
}

/**
 * A whole list in one box, so that it can be pasted from a spreadsheet.
 * @param {Slot} slot
 * @param {boolean} isOfNumbers Numbers may have decimal commas, and ids may have spaces.
 */
export function wordsControl(slot, isOfNumbers) {
  const { draft, path } = slot;
  const fallback = slot.fallback ?? (isOfNumbers ? "numbers, with spaces between" : "A, B, C");
  const input = box({ ...slot, fallback }, (draft.get(path) ?? []).join(isOfNumbers ? " " : ", "), (text) => {
    const words = text.split(isOfNumbers ? /[,;]?\s+|;/ : /\s*[,;\t]\s*/).filter(Boolean);
    draft.set(path, words.length > 0 ? words : undefined);
  });
  // A browser would join the lines of a column with spaces, which an id may have too.
  input.addEventListener("paste", (event) => {
    const lines = event.clipboardData?.getData("text").trim().split(/\r?\n/) ?? [];
    if (lines.length < 2) return;
    event.preventDefault();
    input.setRangeText(lines.join(", "), input.selectionStart ?? 0, input.selectionEnd ?? 0, "end");
    input.dispatchEvent(new Event("input"));
  });
  return input;
}

/**
 * A number with a list of units. A unit that is typed after the number overrules the list.
 * @param {QuantityKind} kind
 * @param {Slot} slot
 */
export function quantityControl(kind, slot) {
  const { draft, path, label } = slot;
  const stored = String(draft.get(path) ?? "");
  const ownUnit = kind.units.find((unit) => stored.endsWith(` ${unit}`));
  const options = kind.units.map((unit) => ({ value: unit, label: unit.replace("2", "²").replace("3", "³") }));
  const unitList = select(`Unit of ${label}`, options, ownUnit ?? kind[units.value], () => store());
  const input = box(slot, ownUnit ? stored.slice(0, -ownUnit.length - 1) : stored, () => store());
  const isBare = () => BARE_NUMBER.test(input.value.trim());
  const settle = () => {
    unitList.disabled = kind.units.length === 1 || (input.value.trim() !== "" && !isBare());
    unitList.classList.toggle("overruled", input.value.trim() !== "" && !isBare());
    const suffix = ` ${unitList.value}`;
    input.placeholder = slot.fallback?.endsWith(suffix)
      ? slot.fallback.slice(0, -suffix.length)
      : (slot.fallback ?? "");
  };
  const store = () => {
    settle();
    draft.set(path, isBare() ? `${input.value.trim()} ${unitList.value}` : input.value.trim() || undefined);
  };
  settle();
  return element("div", { class: "with-unit" }, input, unitList);
}

/**
 * @param {ChoiceKind} kind
 * @param {Slot} slot
 */
export function choiceControl({ options }, { draft, path, label, fallback }) {
  const usual = options.find((option) => option.value === fallback)?.label ?? fallback;
  const unset = { value: "", label: usual ? `${usual} (default)` : "Default" };
  return select(label, [unset, ...options], draft.get(path) ?? "", (value) => draft.set(path, value || undefined));
}

/** @param {Slot} slot */
export function flagControl({ draft, path, label, fallback }) {
  const input = element("input", { type: "checkbox", "aria-label": label });
  input.checked = draft.get(path) ?? fallback === "true";
  input.addEventListener("change", () => draft.set(path, input.checked));
  return input;
}

/**
 * One of the open files, or for a list any number of them.
 * @param {FileKind} kind
 * @param {Slot} slot
 */
export function fileControl(kind, { draft, path, label }) {
  /** @type {string[]} */
  const chosen = [draft.get(path) ?? []].flat();
  const names = [...new Set([...filesOfKind(kind.kind).map((file) => file.name), ...chosen])];
  if (!kind.is_list || names.length === 0) {
    // A file that was not recognised may still be the right one, and its reader will then say what is wrong.
    const others = files.value.filter(
      (file) => file.kinds.length + file.settings_of.length === 0 || file.kinds[0] === "table",
    );
    const options = [...new Set([...names, ...others.map((file) => file.name)])].map((name) => ({
      value: name,
      label: name,
    }));
    const none = { value: "", label: names.length > 0 ? "None" : "None is open" };
    return select(label, [none, ...options], chosen[0] ?? "", (name) => draft.set(path, name || undefined));
  }
  const boxes = names.map((name) =>
    element("input", { type: "checkbox", value: name, checked: chosen.includes(name) }),
  );
  const store = () =>
    draft.set(
      path,
      boxes.flatMap((box) => (box.checked ? [box.value] : [])),
    );
  const rows = boxes.map((box) => element("label", { class: "pick" }, box, box.value));
  return element("div", { role: "group", "aria-label": label, onchange: store }, rows);
}

/**
 * A column of a log, and its unit if its heading has none. The setting is `NAME` or `NAME:UNIT`.
 * @param {ColumnKind} kind
 * @param {Slot} slot
 */
export function columnControl({ names, guess, units }, { draft, path, label }) {
  const stored = String(draft.get(path) ?? "");
  const [, before, after] = (!names.includes(stored) && stored.match(/^(.+):([^:]+)$/)) || [stored, stored, ""];
  const listed = (/** @type {string[]} */ all) =>
    [...new Set(all)].filter(Boolean).map((value) => ({ value, label: value }));
  const store = () => {
    const name = columns.value || (unitList.value && guess);
    draft.set(path, name ? [name, unitList.value].filter(Boolean).join(":") : undefined);
  };
  const found = { value: "", label: guess ? `Found: ${guess}` : "Choose a column…" };
  const columns = select(label, [found, ...listed([...names, before])], before, store);
  const unitList = select(
    `Unit of ${label}`,
    [{ value: "", label: "unit" }, ...listed([...units, after])],
    after,
    store,
  );
  return element("div", { class: "with-unit" }, columns, unitList);
}

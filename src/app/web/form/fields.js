// Draws a field of any shape: a labelled control, or a group, list or map of others.

import { element, fill, select } from "../dom.js";
import { prose } from "../feedback.js";
import * as controls from "./controls.js";
import { isObject, spelled } from "./draft.js";

/** @import { Draft } from "./draft.js" */
/** @import { EitherKind, Field, Kind, ListKind, MapKind, Path, Slot } from "./types.js" */

/** A text with one of these keys is the id of a node or a link. */
const ID_KEYS = ["id", "link", "junction", "node"];

/** @param {Kind} kind */
const isWord = ({ type }) => type === "text" || type === "number" || type === "scalar";
/** @param {Kind} kind */
const isNested = (kind) => ["group", "map"].includes(kind.type) || (kind.type === "list" && !isWord(kind.item));
/** What a new row holds. @param {Kind} kind */
const blank = ({ type }) => (type === "group" || type === "map" ? {} : type === "list" || type === "tuple" ? [] : "");

/**
 * @param {Draft} draft
 * @param {Field} field
 * @param {Path} path
 * @param {boolean} [isOpen] Whether a field that holds others starts unfolded.
 * @returns {HTMLElement}
 */
export function fieldRow(draft, field, path, isOpen = false) {
  const control = controlFor(field, {
    draft,
    path,
    label: field.label,
    fallback: field.default ?? (field.is_required ? "required" : null),
  });
  const help = field.help && element("p", { class: "help" }, prose(field.help));
  const name = element("span", { class: "name", title: spelled(path) }, field.label);
  const attributes = { "data-path": spelled(path), "data-keys": JSON.stringify(path) };
  if (isNested(field)) {
    return element(
      "details",
      { ...attributes, class: "nested", open: isOpen },
      element("summary", {}, name),
      help,
      control,
    );
  }
  name.addEventListener("click", () => firstControl(control)?.[field.type === "flag" ? "click" : "focus"]());
  const isWide = ["either", "column", "file", "list"].includes(field.type);
  return element("div", { ...attributes, class: isWide ? "field wide" : "field" }, name, control, help);
}

/** Unfolds all that hides a field. @param {Element} row */
export function reveal(row) {
  for (let fold = row.closest("details"); fold; fold = fold.parentElement?.closest("details") ?? null) fold.open = true;
}

/** Puts the cursor in a field. @param {Element} row */
export function goTo(row) {
  reveal(row);
  row.scrollIntoView({ block: "center" });
  (firstControl(row) ?? row.querySelector("button"))?.focus();
}

/** @param {Element} part */
export function firstControl(part) {
  return /** @type {HTMLElement | null} */ (part.matches("input, select") ? part : part.querySelector("input, select"));
}

/**
 * @param {Kind} kind
 * @param {Slot} slot
 * @returns {HTMLElement}
 */
function controlFor(kind, slot) {
  const { draft, path, label } = slot;
  switch (kind.type) {
    case "quantity":
      return controls.quantityControl(kind, slot);
    case "choice":
      return controls.choiceControl(kind, slot);
    case "flag":
      return controls.flagControl(slot);
    case "file":
      return controls.fileControl(kind, slot);
    case "column":
      return controls.columnControl(kind, slot);
    case "group":
      return element(
        "div",
        {},
        kind.fields.map((field) => fieldRow(draft, field, [...path, field.key])),
      );
    case "tuple": {
      const item = (/** @type {Kind} */ inner, /** @type {number} */ index) =>
        controlFor(inner, { draft, path: [...path, index], label: `${label}, part ${index + 1}` });
      return element("div", { class: "tuple" }, kind.items.map(item));
    }
    case "list":
      return isWord(kind.item) ? controls.wordsControl(slot, kind.item.type === "number") : listControl(kind, slot);
    case "map":
      return mapControl(kind, slot);
    case "either":
      return eitherControl(kind, slot);
    default: {
      const input = controls.textControl(kind.type === "scalar" ? { fallback: "value, with any unit", ...slot } : slot);
      if (ID_KEYS.includes(String(path.at(-1)))) input.setAttribute("list", draft.idList);
      return input;
    }
  }
}

/**
 * One row of a list or a map.
 * @param {Kind} kind
 * @param {Slot} slot
 * @param {string} heading
 * @param {() => void} remove
 */
function entry(kind, slot, heading, remove) {
  return element(
    "div",
    { class: isNested(kind) ? "entry boxed" : "entry", "data-path": spelled(slot.path) },
    heading && element("strong", {}, heading),
    controlFor(kind, slot),
    element("button", { type: "button", class: "remove", "aria-label": `Remove ${slot.label}`, onclick: remove }, "×"),
  );
}

/**
 * @param {ListKind} kind
 * @param {Slot} slot
 */
function listControl({ item }, { draft, path, label }) {
  const rows = element("div");
  /** @returns {unknown[]} */
  const items = () => draft.get(path) ?? [];
  const draw = () => {
    const row = (/** @type {unknown} */ _, /** @type {number} */ index) =>
      entry(
        item,
        { draft, path: [...path, index], label: `${label} ${index + 1}` },
        isNested(item) ? `${index + 1}` : "",
        () => {
          draft.set(path, items().toSpliced(index, 1));
          draw();
          adder.focus();
        },
      );
    fill(rows, items().map(row));
  };
  const add = () => {
    draft.set(path, [...items(), blank(item)], false);
    draw();
    firstControl(rows.lastElementChild ?? rows)?.focus();
  };
  const adder = element(
    "button",
    { type: "button", class: "quiet", "aria-label": `Add to ${label}`, onclick: add },
    "+ Add",
  );
  draw();
  return element("div", {}, rows, adder);
}

/**
 * @param {MapKind} kind
 * @param {Slot} slot
 */
function mapControl({ value, keys }, { draft, path, label }) {
  const rows = element("div");
  const draw = () => {
    const row = (/** @type {string} */ key) =>
      entry(value, { draft, path: [...path, key], label: `${label}: ${key}` }, key, () => {
        draft.set([...path, key], undefined);
        draw();
        name.focus();
      });
    fill(rows, Object.keys(draft.get(path) ?? {}).map(row));
  };
  const add = () => {
    const key = name.value.trim();
    if (!key) return name.focus();
    if (draft.get([...path, key]) === undefined) draft.set([...path, key], blank(value), false);
    name.value = "";
    draw();
    firstControl(rows.lastElementChild ?? rows)?.focus();
  };
  const addOnEnter = (/** @type {KeyboardEvent} */ event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    add();
  };
  const about = `Name to add to ${label}`;
  /** @type {HTMLInputElement | HTMLSelectElement} */
  const name =
    keys.length > 0
      ? select(
          about,
          ["", ...keys].map((key) => ({ value: key, label: key.replaceAll("_", " ") || "Another field…" })),
          "",
          () => {},
        )
      : element("input", {
          type: "text",
          placeholder: "id or name",
          "aria-label": about,
          list: draft.idList,
          onkeydown: addOnEnter,
          onchange: () => name.value.trim() && add(),
        });
  const adder = element(
    "button",
    { type: "button", class: "quiet", "aria-label": `Add to ${label}`, onclick: add },
    "+ Add",
  );
  draw();
  return element("div", {}, rows, element("div", { class: "adder" }, name, adder));
}

/**
 * One value, a list or a range, as the user chooses.
 * @param {EitherKind} kind
 * @param {Slot} slot
 */
function eitherControl({ forms }, slot) {
  const shapeOf = (/** @type {unknown} */ value) =>
    Array.isArray(value) ? "A list" : isObject(value) ? "A range" : "One value";
  /** @type {string[]} */
  const shapes = forms.map((form) => shapeOf(blank(form)));
  const holder = element("div");
  const draw = (/** @type {string} */ shape) =>
    fill(holder, controlFor(forms[Math.max(shapes.indexOf(shape), 0)], slot));
  const options = shapes.map((shape) => ({ value: shape, label: shape }));
  const picker = select(`Form of ${slot.label}`, options, shapeOf(slot.draft.get(slot.path)), (shape) => {
    slot.draft.set(slot.path, blank(forms[shapes.indexOf(shape)]), false);
    draw(shape);
  });
  draw(picker.value);
  return element("div", { class: "either" }, picker, holder);
}

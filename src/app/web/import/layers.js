// Each layer's role and each column's reading, as lists to correct.

import { capitalised, counted, element, select } from "../dom.js";
import { fieldRow } from "../form/fields.js";

/** @import { Draft } from "../form/draft.js" */

/** @typedef {"given" | "sure" | "likely" | "doubtful"} Certainty */

/**
 * @typedef {object} Layer
 * @property {string} name
 * @property {string} role
 * @property {Certainty} certainty
 * @property {string} role_from The evidence for its role.
 * @property {number} rows
 * @property {{ field: string, column: string, certainty: Certainty, unit: string | null, unit_from: string | null }[]} fields
 * @property {{ name: string, values: string[] }[]} columns
 * @property {{ field: string, units: string[] }[]} choices What a column may hold in a layer of its role.
 */

/** The keys of a layer's mapping that the lists set. */
const LISTED_KEYS = ["role", "fields", "units"];

const inWords = (/** @type {string} */ key) => capitalised(key.replaceAll("_", " "));

/**
 * @param {Certainty} certainty
 * @param {string} [words]
 */
function tag(certainty, words = certainty === "given" ? "set by you" : certainty) {
  return element("span", { class: certainty === "doubtful" ? "tag caution" : "tag" }, words);
}

/**
 * @param {Draft} draft
 * @param {Layer[]} layers
 */
export function layerCards(draft, layers) {
  const mapping = draft.description.sections
    .flatMap((section) => section.fields)
    .find((field) => field.key === "layers");
  const keys = mapping?.type === "map" && mapping.value.type === "group" ? mapping.value.fields : [];
  const roles = keys.flatMap((field) => (field.key === "role" && field.type === "choice" ? field.options : []));
  const card = (/** @type {Layer} */ layer) => {
    const path = ["layers", layer.name];
    const setRole = (/** @type {string} */ role) => {
      // The columns of one role mean nothing in another.
      for (const key of LISTED_KEYS) draft.put([...path, key], key === "role" ? role : undefined);
    };
    const others = keys.filter((field) => !LISTED_KEYS.includes(field.key));
    return element(
      "section",
      { class: "layer", "aria-label": layer.name },
      element(
        "header",
        {},
        element("h2", {}, layer.name),
        element("span", { class: "muted" }, counted(layer.rows, "row")),
        select("Role", roles, layer.role, setRole),
        tag(layer.certainty, layer.certainty === "given" ? undefined : `${layer.certainty}, by ${layer.role_from}`),
      ),
      layer.role !== "ignored" && layer.columns.length > 0 && columnTable(draft, layer),
      element(
        "details",
        { class: "section" },
        element("summary", {}, "Defaults, single rows, codes and filters"),
        others.map((field) => fieldRow(draft, field, [...path, field.key])),
      ),
    );
  };
  return layers.map(card);
}

/**
 * @param {Draft} draft
 * @param {Layer} layer
 */
function columnTable(draft, layer) {
  const path = ["layers", layer.name];
  const options = [
    { value: "", label: "Not read" },
    ...layer.choices.map(({ field }) => ({ value: field, label: inWords(field) })),
  ];
  const row = (/** @type {Layer["columns"][number]} */ { name, values }) => {
    const readings = layer.fields.filter((reading) => reading.column === name);
    const reading = readings.at(0);
    const readAs = (/** @type {string} */ field) => {
      const typed = Object.entries(draft.get([...path, "fields"]) ?? {}).filter(([, column]) => column === name);
      for (const former of [...readings.map((reading) => reading.field), ...typed.map(([field]) => field)]) {
        draft.put([...path, "fields", former], "");
      }
      if (!field) return;
      draft.put([...path, "units", field], undefined);
      draft.put([...path, "fields", field], name);
    };
    const known = layer.choices.find((choice) => choice.field === reading?.field)?.units ?? [];
    const unitOptions = [...new Set([reading?.unit ?? "", ...known])].map((unit) => ({
      value: unit,
      label: unit || "–",
    }));
    const setUnit = (/** @type {string} */ unit) =>
      draft.put([...path, "units", reading?.field ?? ""], unit || undefined);
    const isUnitDoubtful = ["assumed", "not known"].includes(reading?.unit_from ?? "");
    return element(
      "tr",
      { class: reading ? "" : "unread" },
      element("th", { scope: "row" }, name),
      element("td", { class: "muted values", title: values.join(", ") }, values.join(", ")),
      element("td", {}, select(`Reading of ${name}`, options, reading?.field ?? "", readAs)),
      element("td", {}, known.length > 0 && select(`Unit of ${name}`, unitOptions, reading?.unit ?? "", setUnit)),
      element(
        "td",
        {},
        reading && tag(reading.certainty),
        isUnitDoubtful && tag("doubtful", `unit ${reading?.unit_from}`),
      ),
    );
  };
  const headings = ["Column", "Values", "Read as", "Unit", "How sure"].map((text) =>
    element("th", { scope: "col" }, text),
  );
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, headings)),
    element("tbody", {}, layer.columns.map(row)),
  );
}

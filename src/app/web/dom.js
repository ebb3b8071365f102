// The helpers that build the page. Strings only ever become text, so an id or a title can never be taken for markup.

import { capitalised, element, fill } from "../../report/web/dom.js";

export { capitalised, element, fill };

/**
 * A link to a style sheet that lies beside a module.
 * @param {string} name
 * @param {string} moduleAddress The module's `import.meta.url`.
 */
export function styleSheet(name, moduleAddress) {
  return element("link", { rel: "stylesheet", href: new URL(name, moduleAddress).href });
}

/**
 * As "1 row" or "2,184 rows".
 * @param {number} number
 * @param {string} noun
 */
export function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/**
 * A list to choose from.
 * @param {string} label
 * @param {{ value: string, label: string }[]} options
 * @param {string} chosen
 * @param {(value: string) => void} onChoose
 */
export function select(label, options, chosen, onChoose) {
  /** @type {HTMLSelectElement} */
  const list = element(
    "select",
    { "aria-label": label, onchange: () => onChoose(list.value) },
    options.map(({ value, label }) => element("option", { value, selected: value === chosen }, label)),
  );
  return list;
}

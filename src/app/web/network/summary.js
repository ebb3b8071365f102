// The main figures of a run, and the list of what was changed.

import { changeText, withUnit } from "../../../report/web/format.js";
import { studies } from "../catalogue.js";
import { capitalised, element } from "../dom.js";
import { linkTo } from "../shell.js";

/** @import { Variable } from "../../../report/web/types.js" */
/** @import { Change, Figure } from "./run.js" */

/**
 * Those that have changed come first.
 * @param {Figure[]} figures
 * @param {(node: number, seconds: number) => void} onShow
 */
export function figureTiles(figures, onShow) {
  const tile = (/** @type {Figure} */ { label, unit, value, before, place }) => {
    const content = [
      element("span", {}, label),
      before !== null && element("small", {}, `${before} → `),
      element("b", {}, `${value} ${unit}`.trim()),
    ];
    if (!place) return element("div", {}, content);
    return element("button", { type: "button", title: "Show it on the map", onclick: () => onShow(...place) }, content);
  };
  return [...figures].sort((a, b) => Number(a.before === null) - Number(b.before === null)).map(tile);
}

/**
 * A tile for the largest change in pressure, at any junction and any time.
 * @param {Variable[]} variables
 * @param {(node: number, time: number) => void} onShow
 */
export function largestChangeTile(variables, onShow) {
  const pressure = variables.find(({ key }) => key === "pressure");
  if (!pressure?.change_legend) return null;
  const largest = pressure.largest_change;
  const label = element("span", {}, "Largest change in pressure");
  if (!largest) return element("div", {}, label, element("b", {}, "none"));
  const onclick = () => onShow(largest.index, largest.time);
  const value = element("b", {}, withUnit(changeText(pressure, largest.change), pressure));
  return element("button", { type: "button", title: "Show it on the map", onclick }, label, value);
}

/**
 * @param {Change[]} changes
 * @param {string | null} editedFile
 * @param {{ onShow: (change: Change) => void, onDrop: (change: Change) => void, onDropAll: () => void }} events
 */
export function changeList(changes, editedFile, { onShow, onDrop, onDropAll }) {
  const item = (/** @type {Change} */ change) => {
    const { label, before, after, unit } = change;
    const name = capitalised(change.element);
    const remove = {
      type: "button",
      class: "remove",
      "aria-label": `Take back: ${name}, ${label}`,
      title: "Take it back",
    };
    return element(
      "li",
      {},
      element(
        "p",
        {},
        element("button", { type: "button", class: "link", onclick: () => onShow(change) }, name),
        ` ${label.toLowerCase()} ${before} → `,
        element("b", {}, `${after} ${unit}`.trim()),
      ),
      element("button", { ...remove, onclick: () => onDrop(change) }, "×"),
    );
  };
  const links = studies
    .filter(({ subjects }) => subjects[0] === "network")
    .map(({ name, title }) => element("a", { href: linkTo(name, { file: editedFile ?? "" }) }, title));
  const dropAll = element("button", { type: "button", class: "link", onclick: onDropAll }, "Take back all");
  return [
    element("header", {}, element("h4", {}, "Changes"), dropAll),
    element("ul", {}, changes.map(item)),
    editedFile && element("p", { class: "muted onward" }, element("span", {}, `Study ${editedFile}:`), links),
  ];
}

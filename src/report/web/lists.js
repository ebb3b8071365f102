// Lists whose entries lead to a place on the map.

import { capitalised, element } from "./dom.js";
import { withUnit } from "./format.js";

/** @import { Layer } from "./layer.js" */
/** @import { NetworkMap } from "./map.js" */
/** @import { Notice } from "./types.js" */

const MOST_WARNINGS = 200;

/**
 * The content of a `details` element.
 * @param {Notice[]} warnings
 * @param {(warning: Notice) => void} onShow
 */
export function warningList(warnings, onShow) {
  const item = (/** @type {Notice} */ warning) => {
    const text = capitalised(warning.text);
    if (warning.nodes.length + warning.links.length === 0) return element("li", {}, text);
    const onclick = () => onShow(warning);
    return element("li", {}, element("button", { type: "button", title: "Show it on the map", onclick }, text));
  };
  const more = warnings.length - MOST_WARNINGS;
  const rest = more > 0 && element("li", {}, `The report has ${more} more.`);
  return [
    element("summary", {}, `${warnings.length} warning${warnings.length === 1 ? "" : "s"}`),
    element("ul", {}, warnings.slice(0, MOST_WARNINGS).map(item), rest),
  ];
}

/**
 * A row for each extreme of a layer.
 * @param {Layer} layer
 * @param {NetworkMap} map
 */
export function extremeRows(layer, map) {
  return layer.extremes().map(({ name, index }) => {
    const ref = { of: layer.variable.of, index };
    return element(
      "button",
      { type: "button", title: "Show it on the map", onclick: () => map.goTo(ref) },
      element("span", {}, `${layer.variable.name}, ${name}`),
      element("small", { class: "lm-place" }, map.geometry.idOf(ref)),
      element("b", {}, withUnit(layer.label(index), layer.variable)),
    );
  });
}

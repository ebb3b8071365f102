// Finds a node or a link by its id, or by a part of it.

import { element, fill } from "./dom.js";

/** @import { Geometry } from "./geometry.js" */
/** @import { Ref } from "./types.js" */

const MOST_MATCHES = 8;
/** It gives each box's list an id of its own. */
let searchBoxes = 0;

/**
 * The best matches: the id itself, then those that start with the text, then those that hold it. Case is ignored.
 * @param {Geometry} geometry
 * @param {string} text
 */
function matchesOf(geometry, text) {
  const wanted = text.toLowerCase();
  /** @type {Ref[][]} */
  const ranks = [[], [], [], []];
  for (const of of /** @type {const} */ (["node", "link"])) {
    geometry.table(of).id.forEach((id, index) => {
      const place = id.toLowerCase().indexOf(wanted);
      if (place < 0) return;
      const rank = ranks[id === text ? 0 : id.length === text.length ? 1 : place === 0 ? 2 : 3];
      if (rank.length < MOST_MATCHES) rank.push({ of, index });
    });
  }
  return ranks.flat().slice(0, MOST_MATCHES);
}

/**
 * @param {Geometry} geometry
 * @param {(found: Ref) => void} onFound
 */
export function searchBox(geometry, onFound) {
  const listId = `lm-matches-${searchBoxes++}`;
  const list = element("ul", { id: listId, role: "listbox", "aria-label": "Matches", hidden: true });
  const input = element("input", {
    type: "search",
    placeholder: "Find an id",
    "aria-label": "Find a node or a link by its id",
    role: "combobox",
    "aria-controls": listId,
    "aria-expanded": "false",
    autocomplete: "off",
    spellcheck: "false",
  });
  /** @type {Ref[]} */
  let matches = [];
  let current = 0;

  const setOpen = (/** @type {boolean} */ isOpen) => {
    list.hidden = !isOpen;
    input.ariaExpanded = String(isOpen);
  };
  const choose = (/** @type {Ref} */ ref) => {
    setOpen(false);
    input.select();
    onFound(ref);
  };
  const option = (/** @type {Ref} */ ref, /** @type {number} */ place) =>
    element(
      "li",
      {
        id: `${listId}-${place}`,
        role: "option",
        "aria-selected": String(place === current),
        onclick: () => choose(ref),
      },
      element("b", {}, geometry.idOf(ref)),
      element("span", {}, geometry.kindOf(ref).name),
    );
  const show = () => {
    fill(list, matches.length > 0 ? matches.map(option) : element("li", {}, "No node or link has that id."));
    input.setAttribute("aria-activedescendant", `${listId}-${current}`);
    setOpen(input.value.trim() !== "");
  };

  input.addEventListener("input", () => {
    const text = input.value.trim();
    [matches, current] = [text ? matchesOf(geometry, text) : [], 0];
    show();
  });
  input.addEventListener("keydown", (event) => {
    if (event.key === "Escape") setOpen(false);
    if (matches.length === 0) return;
    if (event.key === "Enter") choose(matches[current]);
    if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
    event.preventDefault();
    current = (current + (event.key === "ArrowDown" ? 1 : matches.length - 1)) % matches.length;
    show();
  });
  input.addEventListener("blur", () => setOpen(false));
  // The box must keep the focus, or the list would close before a click on it ends.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  return element("div", { class: "lm-search" }, input, list);
}

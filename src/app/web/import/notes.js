// The imported network on a map, beside what it still needs and all that the import assumed.

import { NetworkMap } from "../../../report/web/map.js";
import { capitalised, element, fill, styleSheet } from "../dom.js";
import { prose } from "../feedback.js";

/** @import { Pin } from "../../../report/web/overlay.js" */
/** @import { Layout, Point, Ref } from "../../../report/web/types.js" */
/** @import { Draft } from "../form/draft.js" */

/**
 * @typedef {object} Topic
 * @property {string} class
 * @property {string} description
 * @property {number} count
 * @property {{ id: string, detail: string, position: Point }[]} places The first of those that have one.
 */

/**
 * @typedef {object} Review
 * @property {Layout} layout
 * @property {import("./layers.js").Layer[]} layers
 * @property {{ code: string, message: string, ids: string[] }[]} needs
 * @property {string[]} warnings
 * @property {Topic[]} topics
 */

/**
 * Each class of note, with its heading and the tone of its pins.
 * @type {[string, string, Pin["tone"]][]}
 */
const CLASSES = [
  ["doubt", "To check", "caution"],
  ["left out", "Left out", "fault"],
  ["filled", "Filled in", "note"],
  ["repair", "Repaired", "note"],
];

/**
 * The changes that a warning ends by suggesting, as in "set `layers.pipes.role=ignored`".
 * @param {string} warning
 * @returns {[string[], unknown][]}
 */
function remediesIn(warning) {
  const [, path, text] = warning.match(/set `((?:layers|z_unit)[^`=]*)=([^`]*)`$/) ?? [];
  /** @type {(path: string[], value: unknown) => [string[], unknown][]} */
  const leaves = (path, value) =>
    value?.constructor === Object
      ? Object.entries(value).flatMap(([key, inner]) => leaves([...path, key], inner))
      : [[path, value]];
  if (!path) return [];
  try {
    return leaves(path.split("."), JSON.parse(text));
  } catch {
    return leaves(path.split("."), text);
  }
}

export class NotesMap {
  #frame = element("div", { class: "notes-frame" });
  #list = element("div", { class: "notes" });
  #selection = element("div", { class: "selection", hidden: true });
  element = element(
    "div",
    { class: "notes-map" },
    styleSheet("../../../report/web/map.css", import.meta.url),
    this.#frame,
    this.#list,
  );
  #draft;
  /** @type {NetworkMap | null} */
  #map = null;
  /** Whether the user has moved the map, whose view must then outlast a new import. */
  #isMoved = false;

  /** @param {Draft} draft */
  constructor(draft) {
    this.#draft = draft;
  }

  /**
   * @param {Review} review
   * @param {(need: Review["needs"][number]) => HTMLElement | null} remedyFor
   * @param {(HTMLElement | null)[]} onward The buttons for a network that is complete.
   * @param {HTMLElement | null} design The button for one that lacks only what a design supplies.
   */
  show({ layout, needs, warnings, topics }, remedyFor, onward, design) {
    const map = this.#showMap(layout);
    const isForDesign =
      needs.some(({ code }) => code === "diameters") &&
      needs.every(({ code }) => ["diameters", "demands"].includes(code));
    const need = (/** @type {Review["needs"][number]} */ need) => {
      const point = () => map.point(map.geometry.placesOf(need.ids));
      const show = need.ids.length > 0 && element("button", { type: "button", class: "quiet", onclick: point }, "Show");
      return element("li", {}, prose(need.message), show, remedyFor(need));
    };
    const status =
      needs.length === 0
        ? [element("h2", {}, "Ready to solve"), element("div", { class: "onward" }, onward)]
        : [element("h2", {}, "Still needed"), element("ul", {}, needs.map(need)), isForDesign && design];
    const group = (/** @type {(typeof CLASSES)[number]} */ [name, heading, tone]) => {
      const own = topics.filter((topic) => topic.class === name);
      return own.length === 0
        ? []
        : [element("h3", {}, heading), ...own.map((topic) => this.#topicButton(map, topic, tone))];
    };
    fill(
      this.#list,
      element("section", { class: needs.length === 0 ? "status" : "status caution" }, status),
      warnings.length > 0 && element("h3", {}, "Warnings"),
      warnings.map((warning) => this.#warning(warning)),
      CLASSES.flatMap(group),
    );
    const doubts = topics.filter((topic) => topic.class === "doubt").flatMap((topic) => pinsOf(topic, "caution"));
    map.mark({
      pins: doubts,
      highlighted: map.geometry.placesOf(needs.flatMap(({ ids }) => (ids.length < 100 ? ids : []))),
    });
  }

  /** @param {Layout} layout */
  #showMap(layout) {
    const former = this.#isMoved ? this.#map : null;
    const map = new NetworkMap(layout, {
      onSelect: (selected) => this.#describe(selected),
      onMove: () => (this.#isMoved = true),
    });
    this.#map = map;
    this.#selection.hidden = true;
    this.#isMoved = false;
    fill(this.#frame, map.element, this.#selection);
    if (!former) return map;
    // Each layout has a grid of its own, so the view is carried over in the network's coordinates.
    const [{ x, y, scale }, before] = [former.viewpoint, former.geometry.layout];
    const [across, up] = map.geometry.onGrid([
      x / before.scale[0] + before.origin[0],
      y / before.scale[1] + before.origin[1],
    ]);
    const { left, right, bottom, top } = map.geometry.home;
    if (left <= across && across <= right && bottom <= up && up <= top) {
      map.viewpoint = { x: across, y: up, scale: (scale * before.scale[1]) / layout.scale[1] };
    }
    return map;
  }

  /** @param {Ref | null} selected */
  #describe(selected) {
    this.#selection.hidden = !selected;
    if (!selected || !this.#map) return;
    const { geometry } = this.#map;
    const id = geometry.idOf(selected);
    const addSource = () => {
      this.#draft.put(["sources"], [...(this.#draft.get(["sources"]) ?? []), { node: id }]);
      this.#selection.hidden = true;
    };
    fill(
      this.#selection,
      element("strong", {}, `${capitalised(geometry.kindOf(selected).name)} ${id}`),
      selected.of === "node" && element("button", { type: "button", onclick: addSource }, "Make it a source"),
    );
  }

  /** @param {string} warning */
  #warning(warning) {
    const remedies = remediesIn(warning);
    const apply = () => {
      for (const [path, value] of remedies) this.#draft.put(path, value);
    };
    const button =
      remedies.length > 0 && element("button", { type: "button", class: "quiet", onclick: apply }, "Set it");
    return element("p", { class: "warning" }, prose(warning), button);
  }

  /**
   * @param {NetworkMap} map
   * @param {Topic} topic
   * @param {Pin["tone"]} tone
   */
  #topicButton(map, topic, tone) {
    const show = () => {
      for (const other of this.#list.querySelectorAll(".topic")) other.ariaPressed = String(other === button);
      map.mark({ pins: pinsOf(topic, tone) });
      map.zoomToPositions(topic.places.map((place) => place.position));
    };
    const isPartial = topic.places.length > 0 && topic.places.length < topic.count;
    const button = element(
      "button",
      { type: "button", class: "topic", disabled: topic.places.length === 0, onclick: show },
      element("strong", {}, topic.count.toLocaleString("en")),
      element("span", {}, topic.description, isPartial && ` (${topic.places.length.toLocaleString("en")} on the map)`),
    );
    return button;
  }
}

/**
 * @param {Topic} topic
 * @param {Pin["tone"]} tone
 * @returns {Pin[]}
 */
function pinsOf({ description, places }, tone) {
  return places.map(({ id, detail, position }) => ({
    position,
    tone,
    text: [id, detail || description].filter(Boolean).join(": "),
  }));
}

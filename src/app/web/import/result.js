// The result of an import, in three tabs: its notes on the map, how its layers were read, and its summary.

import { get, runJob } from "../api.js";
import { element, fill } from "../dom.js";
import { problemsOf } from "../feedback.js";
import { spelled } from "../form/draft.js";
import { goTo } from "../form/fields.js";
import { remembered, units } from "../state.js";
import { actions, onwardButton } from "../study/actions.js";
import { Result } from "../study/result.js";
import { layerCards } from "./layers.js";
import { NotesMap } from "./notes.js";

/** @import { Watch } from "../api.js" */
/** @import { Draft } from "../form/draft.js" */
/** @import { Layer } from "./layers.js" */
/** @import { Review } from "./notes.js" */

/**
 * For each kind of need, the role of the layer that can supply it, and the fields that it takes there.
 * @type {Record<string, [string, string[]]>}
 */
const REMEDIES = {
  diameters: ["pipes", ["diameter"]],
  pump_duty: ["pumps", ["head", "flow"]],
  tank_levels: ["tanks", ["level", "max_level"]],
  valve_kind: ["valves", ["kind"]],
  valve_setting: ["valves", ["setting"]],
};
/** More elements than this are given one default, and not a row each. */
const MOST_ROWS = 20;

export class ImportResult extends Result {
  #draft;
  #notes;
  #layers = element("div", { class: "layers" });
  #tabs = element("div", { class: "switch", role: "group", "aria-label": "Part of the result" });
  #tab = remembered("import tab", "Map");
  /** @type {Record<string, HTMLElement>} */
  #panels;

  /** @param {Draft} draft */
  constructor(draft) {
    super();
    this.#draft = draft;
    this.ownKeys = ["layers"];
    this.#notes = new NotesMap(draft);
    this.#panels = { Map: this.#notes.element, Layers: this.#layers, Summary: this.report.element };
    const tab = (/** @type {string} */ name) =>
      element("button", { type: "button", onclick: () => this.#choose(name) }, name);
    fill(this.#tabs, Object.keys(this.#panels).map(tab));
    this.element.classList.add("import");
  }

  /**
   * @param {number} run
   * @param {AbortSignal} [signal]
   * @override
   */
  async draw(run, signal) {
    /** @type {Promise<Review>} */
    const reviewed = get(`runs/${run}/import`, { units: units.value });
    const [shown, review] = await Promise.all([this.fetch(run), reviewed]);
    signal?.throwIfAborted();
    const onward = [
      onwardButton(run, shown, "map", "Solve on the map", "primary"),
      onwardButton(run, shown, "recover", "Retrofit"),
    ];
    this.report.show(shown.html);
    const remedyFor = (/** @type {Review["needs"][number]} */ need) => this.#remedyFor(need, review.layers);
    this.#notes.show(review, remedyFor, onward, onwardButton(run, shown, "village", "Design as a village"));
    this.linkKeys(this.#notes.element);
    this.#showLayers(review.layers);
    fill(this.header, element("h1", {}, shown.title), this.#tabs, actions(run, shown, false));
    if (this.#notes.element.parentElement !== this.body) fill(this.body, Object.values(this.#panels));
    this.#choose(this.#tab.value);
  }

  /**
   * The layers can be corrected even where the import fails, as when none is taken for the pipes.
   * @param {object} order
   * @param {Watch} watch
   * @override
   */
  async showFailure(order, watch) {
    /** @type {Layer[]} */
    const layers = await runJob("layers", order, watch).catch((error) => problemsOf(error) && []);
    if (layers.length === 0) return;
    // What was corrected in a layer that has since been left out would stop every later import.
    const gone = Object.keys(this.#draft.typed.layers ?? {}).filter((name) =>
      layers.every((layer) => layer.name !== name),
    );
    for (const name of gone) this.#draft.put(["layers", name], undefined);
    this.#showLayers(layers);
    if (this.isShown) return;
    fill(this.header, element("h1", {}, "How the layers are read"));
    fill(this.body, this.#layers);
    this.element.hidden = this.#layers.hidden = false;
  }

  /**
   * A button that adds the boxes which a need asks for to its layer, and goes to them.
   * @param {Review["needs"][number]} need
   * @param {Layer[]} layers
   */
  #remedyFor({ code, ids }, layers) {
    const [role, fields] = REMEDIES[code] ?? ["", []];
    const [layer, ...others] = layers.filter((layer) => layer.role === role);
    if (!layer || others.length > 0) return null;
    // An id that two layers share has been given its layer's name.
    const rows =
      ids.length > 0 && ids.length <= MOST_ROWS
        ? ids.map((id) => ["rows", id.replace(`${layer.name}-`, "")])
        : [["defaults"]];
    const paths = rows.flatMap((row) => fields.map((field) => ["layers", layer.name, ...row, field]));
    const fillIn = () => {
      for (const path of paths) this.#draft.set(path, this.#draft.get(path) ?? "", false);
      this.#showLayers(layers);
      this.#choose("Layers");
      const row = this.#layers.querySelector(`[data-path="${CSS.escape(spelled(paths[0]))}"]`);
      if (row) goTo(row);
    };
    return element("button", { type: "button", class: "quiet", onclick: fillIn }, "Fill in");
  }

  /** @param {Layer[]} layers */
  #showLayers(layers) {
    // The cards may be in use: the cursor and the folds must stay where they are.
    const focused = this.#layers.querySelector(":focus");
    if (focused instanceof HTMLInputElement) return;
    const nameOf = (/** @type {Element} */ part) =>
      `${part.closest("section")?.ariaLabel} ${part.ariaLabel ?? part.getAttribute("data-path")}`;
    const [focusedName, open] = [
      focused && nameOf(focused),
      [...this.#layers.querySelectorAll("details[open]")].map(nameOf),
    ];
    const { scrollTop } = this.body;
    fill(this.#layers, layerCards(this.#draft, layers));
    for (const fold of this.#layers.querySelectorAll("details")) fold.open = open.includes(nameOf(fold));
    [...this.#layers.querySelectorAll("select")]
      .find((list) => nameOf(list) === focusedName)
      ?.focus({ preventScroll: true });
    this.body.scrollTop = scrollTop;
  }

  /** @param {string} chosen */
  #choose(chosen) {
    this.#tab.value = chosen;
    for (const button of this.#tabs.children) button.ariaPressed = String(button.textContent === chosen);
    for (const [name, panel] of Object.entries(this.#panels)) panel.hidden = name !== chosen;
  }
}

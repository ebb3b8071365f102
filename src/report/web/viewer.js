// A run on the map: the legends on its left, the selected element and the warnings on its right, and the time below.

import { capitalised, element, fill } from "./dom.js";
import { changeText, valueText, withUnit } from "./format.js";
import { Legend, symbolKey } from "./legend.js";
import { NetworkMap } from "./map.js";
import { classify, NO_CLASS, paletteOf } from "./palette.js";
import { Panel } from "./panel.js";
import { Timeline } from "./timeline.js";
import { CLOSED, ISOLATED } from "./types.js";

/** @import { Viewpoint } from "./camera.js" */
/** @import { Layout, Notice, Of, Ref, Source, Variable } from "./types.js" */

/**
 * All that the reader has chosen, as plain data that a host can keep.
 * @typedef {object} Choices
 * @property {string} node The key of the variable that colours the nodes, or none if it is empty.
 * @property {string} link
 * @property {Record<string, number[]>} limits The reader's own, for each legend.
 * @property {number} seconds
 * @property {boolean} showsChange
 * @property {boolean} showsArrows
 * @property {boolean} showsLabels
 * @property {Ref | null} selected
 * @property {Viewpoint | null} viewpoint
 */

/**
 * @typedef {object} ViewerOptions
 * @property {Partial<Choices>} [choices] Those to start with.
 * @property {(choices: Choices) => void} [onChoose]
 * @property {(selected: Ref | null) => void} [onSelect]
 * @property {(error: unknown) => void} [onError] It is told if the source fails.
 * @property {boolean} [isInPage]
 */

/** @typedef {{ variable: Variable, values: Float32Array, isChange: boolean }} Layer */

const MOST_WARNINGS = 200;

export class Viewer {
  #options;
  /** @type {Choices} */
  #choices;
  /** @type {Source | undefined} */
  #source;
  /** @type {Record<Of, number | null>} The class that is picked in each legend. */
  #only = { node: null, link: null };
  /** @type {Partial<Record<Of, Layer>>} */
  #layers = {};
  /** @type {Partial<Record<Of, Float32Array>>} The supplies of the nodes and the statuses of the links. */
  #states = {};
  #legends = { node: this.#makeLegend("node"), link: this.#makeLegend("link") };
  #key = element("div");
  #note = element("p", { class: "lm-caption" });
  #warnings = element("details", { class: "lm-warnings", open: true, hidden: true });
  #hint = element("p", { class: "lm-hint" }, "Click a node or a link to see its results and properties.");
  #timeline = new Timeline((time) => this.#setTime(time));
  #isLoading = false;
  #isStale = false;

  /**
   * Its `element` fills whatever it is put in. It shows the layout alone until it is given a source.
   * @param {Layout} layout
   * @param {ViewerOptions} [options]
   */
  constructor(layout, options = {}) {
    const { choices, isInPage = false } = options;
    this.#options = options;
    this.#choices = {
      ...{ node: "pressure", link: "flow", limits: {}, seconds: 0, selected: null, viewpoint: null },
      ...{ showsChange: false, showsArrows: true, showsLabels: true, ...choices },
    };
    /** @type {NetworkMap} */
    this.map = new NetworkMap(layout, {
      isInPage,
      onSelect: (selected) => this.#select(selected),
      onMove: () => this.#remember({ viewpoint: this.map.viewpoint }),
      describe: (ref) => this.#describe(ref),
    });
    this.panel = new Panel(this.map, (time) => this.#timeline.seek(time));
    const toggles = [this.#toggle("showsArrows", "Flow arrows"), this.#toggle("showsLabels", "Labels")];
    const { node, link } = this.#legends;
    /** The column on the right, to which a host may add. */
    this.side = element("aside", { class: "lm-side" }, this.panel.element, this.#hint, this.#warnings);
    const body = element(
      "div",
      { class: "lm-body" },
      element(
        "div",
        { class: "lm-legends" },
        node.element,
        link.element,
        element("div", { class: "lm-toggles" }, toggles),
        this.#key,
        this.#note,
      ),
      this.map.element,
      this.#timeline.element,
      this.side,
    );
    this.element = element("div", { class: "lm-viewer", onkeydown: (event) => this.#onKey(event) }, body);
    this.#timeline.element.hidden = true;
    if (this.#choices.viewpoint) this.map.viewpoint = this.#choices.viewpoint;
    this.map.mark({ selected: this.#choices.selected });
  }

  /** @returns {Readonly<Choices>} */
  get choices() {
    return this.#choices;
  }

  /**
   * Shows another run of the same layout, and keeps what the reader has chosen.
   * @param {Source} source
   */
  async setSource(source) {
    const { catalogue } = source;
    this.#source = source;
    this.#timeline.setRun(catalogue, this.#choices.seconds);
    this.#note.textContent = catalogue.note;
    this.#listWarnings(catalogue.warnings);
    this.map.mark({ highlighted: { nodes: [], links: [] } });
    this.panel.hide();
    this.panel.element.hidden = !this.#choices.selected;
    this.panel.setTime(this.#timeline.time);
    await Promise.all([this.choose({}), this.#showSelected()]);
  }

  /** @param {Partial<Choices>} choices Of what is drawn. */
  choose(choices) {
    for (const of of /** @type {const} */ (["node", "link"])) {
      if (of in choices || "showsChange" in choices || "limits" in choices) this.#only[of] = null;
    }
    this.#remember(choices);
    const variables = this.#source?.catalogue.variables ?? [];
    this.#legends.node.offer(variables, this.#colouredBy("node")?.key ?? "");
    this.#legends.link.offer(variables, this.#colouredBy("link")?.key ?? "");
    return this.#refresh();
  }

  /** @param {number} time A position among the source's times. */
  seek(time) {
    this.#timeline.seek(time);
  }

  /** @param {Partial<Choices>} choices */
  #remember(choices) {
    Object.assign(this.#choices, choices);
    this.#options.onChoose?.(this.#choices);
  }

  /** @param {string} key */
  #variable(key) {
    return this.#source?.catalogue.variables.find((variable) => variable.key === key);
  }

  /**
   * The variable that was chosen, or the first if this run lacks it.
   * @param {Of} of
   */
  #colouredBy(of) {
    if (!this.#choices[of]) return undefined;
    return (
      this.#variable(this.#choices[of]) ?? this.#source?.catalogue.variables.find((one) => one.of === of && one.legend)
    );
  }

  /** @param {Layer} layer */
  static #legendName({ variable, isChange }) {
    return `${variable.key} ${variable.unit} ${isChange}`;
  }

  /** @param {Of} of */
  #makeLegend(of) {
    return new Legend(of, {
      onChoose: (key) => this.choose({ [of]: key }),
      onPick: (only) => {
        this.#only[of] = only;
        this.#refresh();
      },
      onLimits: (own) => {
        const [layer, limits] = [this.#layers[of], { ...this.#choices.limits }];
        if (layer && own) limits[Viewer.#legendName(layer)] = own;
        else if (layer) delete limits[Viewer.#legendName(layer)];
        this.choose({ limits });
      },
    });
  }

  /**
   * @param {"showsArrows" | "showsLabels"} choice
   * @param {string} label
   */
  #toggle(choice, label) {
    const box = element("input", { type: "checkbox", checked: this.#choices[choice] });
    box.addEventListener("change", () => this.choose({ [choice]: box.checked }));
    return element("label", {}, box, label);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const { target, key } = event;
    const isTyping = target instanceof HTMLElement && target.matches("input[type=text], input[type=search], select");
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === "/") this.map.element.querySelector("input")?.focus();
    else if (key === "," || key === ".") this.#timeline.seek(this.#timeline.time + (key === "." ? 1 : -1));
    else if (key === " " && target instanceof HTMLElement && target.matches(".lm-surface, [type=range]"))
      this.#timeline.toggle();
    else return;
    event.preventDefault();
  }

  /** @param {number} time */
  #setTime(time) {
    this.#remember({ seconds: this.#source?.catalogue.times_s[time] ?? 0 });
    this.panel.setTime(time);
    this.#refresh();
  }

  /** Draws what is chosen. Choices that come faster than their values are skipped, but never the last. */
  async #refresh() {
    this.#isStale = true;
    if (this.#isLoading) return;
    this.#isLoading = true;
    this.element.ariaBusy = "true";
    while (this.#isStale) {
      this.#isStale = false;
      const source = this.#source;
      if (source) await this.#load(source).catch((error) => this.#fail(source, error));
    }
    this.#isLoading = false;
    this.element.ariaBusy = "false";
  }

  /**
   * @param {Source} source
   * @param {unknown} error
   */
  #fail(source, error) {
    if (source !== this.#source) return;
    this.#timeline.pause();
    if (!this.#options.onError) throw error;
    this.#options.onError(error);
  }

  /** @param {Source} source */
  async #load(source) {
    const { time } = this.#timeline;
    const { showsArrows, showsLabels, showsChange } = this.#choices;
    const frame = (/** @type {string} */ key) => {
      const variable = this.#variable(key);
      return variable && source.frame(variable, time, false);
    };
    const flowing = showsArrows ? frame("flow") : undefined;
    const layer = async (/** @type {Of} */ of) => {
      const variable = this.#colouredBy(of);
      if (!variable) return undefined;
      const isChange = showsChange && variable.change_legend !== null;
      const shared = variable.key === "flow" && !isChange ? flowing : undefined;
      return { variable, isChange, values: await (shared ?? source.frame(variable, time, isChange)) };
    };
    const all = Promise.all([layer("node"), layer("link"), flowing, frame("supply"), frame("status")]);
    const [node, link, flows, supplies, statuses] = await all;
    if (source !== this.#source) return;
    this.#layers = { node, link };
    this.#states = { node: supplies, link: statuses };
    const states = {
      hasClosed: statuses?.includes(CLOSED) ?? false,
      hasIsolated: supplies?.includes(ISOLATED) ?? false,
    };
    fill(this.#key, symbolKey(this.map.geometry.layout, states));
    const [nodes, links] = [this.#colour("node"), this.#colour("link")];
    this.map.setStyle({ nodes, links, flows, supplies, statuses, hidesLabels: !showsLabels });
  }

  /**
   * Sorts the nodes or the links into their classes, and shows those in the legend.
   * @param {Of} of
   */
  #colour(of) {
    const layer = this.#layers[of];
    const usual = layer && (layer.isChange ? layer.variable.change_legend : layer.variable.legend);
    if (!layer || !usual) {
      this.#legends[of].show(undefined);
      return undefined;
    }
    const { variable, values, isChange } = layer;
    const legend = { ...usual, limits: this.#choices.limits[Viewer.#legendName(layer)] ?? usual.limits };
    const classes = classify(values, legend, variable.is_directed && !isChange);
    const [states, off] = [this.#states[of], of === "node" ? ISOLATED : CLOSED];
    const counts = new Array(legend.limits.length + 1).fill(0);
    for (let index = 0; index < classes.length; index++) {
      if (classes[index] !== NO_CLASS && states?.[index] !== off) counts[classes[index]]++;
    }
    const label = (/** @type {number} */ index) => this.#offName({ of, index }) ?? this.#valueAt(layer, index);
    const colouring = { classes, ...paletteOf(legend, of), only: this.#only[of], label };
    const caption = isChange ? `change${variable.unit && `, ${variable.unit}`}` : variable.unit;
    this.#legends[of].show({ caption, limits: legend.limits, colouring, counts });
    return colouring;
  }

  /** @param {Ref} ref */
  #offName({ of, index }) {
    const state = this.#states[of]?.[index];
    if (of === "node") return state === ISOLATED ? "isolated" : undefined;
    return state === CLOSED ? "closed" : undefined;
  }

  /**
   * It is empty for an element that has no such value.
   * @param {Layer} layer
   * @param {number} index
   */
  #valueAt({ variable, values, isChange }, index) {
    const value = values[index];
    if (Number.isNaN(value)) return "";
    return isChange ? changeText(variable, value) : valueText(variable, variable.is_directed ? Math.abs(value) : value);
  }

  /** @param {Ref} ref */
  #describe(ref) {
    const [layer, off] = [this.#layers[ref.of], this.#offName(ref)];
    const value = layer && this.#valueAt(layer, ref.index);
    if (off || !layer || !value) return capitalised(off ?? "");
    return `${layer.variable.name}${layer.isChange ? ", change" : ""}: ${withUnit(value, layer.variable)}`;
  }

  /** @param {Ref | null} selected */
  #select(selected) {
    this.#remember({ selected });
    this.#options.onSelect?.(selected);
    this.#showSelected();
  }

  async #showSelected() {
    const [source, { selected }] = [this.#source, this.#choices];
    this.#hint.hidden = selected !== null;
    if (!source || !selected) return this.panel.hide();
    const series = await source.series(selected).catch((error) => this.#fail(source, error));
    if (!series || source !== this.#source || selected !== this.#choices.selected) return;
    this.panel.show(selected, source.catalogue, series, this.#choices[selected.of]);
  }

  /** @param {Notice[]} warnings */
  #listWarnings(warnings) {
    const item = (/** @type {Notice} */ warning) => {
      const hasPlace = warning.nodes.length + warning.links.length > 0;
      const onclick = () => {
        if (warning.time !== null) this.#timeline.seek(warning.time);
        this.map.point(warning);
      };
      const text = capitalised(warning.text);
      return element(
        "li",
        {},
        hasPlace ? element("button", { type: "button", title: "Show it on the map", onclick }, text) : text,
      );
    };
    const more = warnings.length - MOST_WARNINGS;
    this.#warnings.hidden = warnings.length === 0;
    fill(
      this.#warnings,
      element("summary", {}, `${warnings.length} warning${warnings.length === 1 ? "" : "s"}`),
      element(
        "ul",
        {},
        warnings.slice(0, MOST_WARNINGS).map(item),
        more > 0 && element("li", {}, `The report has ${more} more.`),
      ),
    );
  }
}

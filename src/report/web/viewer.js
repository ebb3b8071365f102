// A run on the map: the legends on its left, the selected element and the warnings on its right, and the time below.

import { element, fill } from "./dom.js";
import { Layer } from "./layer.js";
import { Legend, symbolKey } from "./legend.js";
import { extremeRows, warningList } from "./lists.js";
import { NetworkMap } from "./map.js";
import { Panel } from "./panel.js";
import { Timeline } from "./timeline.js";
import { OFF } from "./types.js";

/** @import { Viewpoint } from "./camera.js" */
/** @import { Layout, Notice, Of, Ref, Source } from "./types.js" */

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
  #legends = { node: this.#makeLegend("node"), link: this.#makeLegend("link") };
  #key = element("div");
  #note = element("p", { class: "lm-caption" });
  #warnings = element("details", { class: "lm-warnings", open: true, hidden: true });
  #extremes = element("div", { class: "lm-rows" });
  /** It stands in the place of the selected element, while there is none. */
  #overview = element("section", {}, element("h4", {}, "On the map"), this.#extremes);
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
      describe: (ref) => this.#layers[ref.of]?.describe(ref.index) ?? "",
    });
    this.panel = new Panel(this.map, (time) => this.#timeline.seek(time));
    const toggles = [this.#toggle("showsArrows", "Flow arrows"), this.#toggle("showsLabels", "Labels")];
    const { node, link } = this.#legends;
    /** The column on the right, to which a host may add. */
    this.side = element("aside", { class: "lm-side" }, this.panel.element, this.#overview, this.#warnings);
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
    const hint = `Click a node or a link to see its results.${isInPage ? " After a click, the wheel zooms." : ""}`;
    this.#overview.append(element("p", { class: "lm-hint" }, hint));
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
   * @param {Partial<Choices>} [choices] Those that change with it.
   */
  async setSource(source, choices = {}) {
    const { catalogue } = source;
    this.#source = source;
    this.#timeline.setRun(catalogue, this.#choices.seconds);
    this.#note.textContent = catalogue.note;
    this.#warnings.hidden = catalogue.warnings.length === 0;
    fill(
      this.#warnings,
      warningList(catalogue.warnings, (warning) => this.#showWarning(warning)),
    );
    this.map.mark({ highlighted: { nodes: [], links: [] } });
    await Promise.all([this.choose(choices), this.#showSelected()]);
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

  /** Brings the list of warnings into sight, from under the selected element. */
  revealWarnings() {
    this.#warnings.open = true;
    this.#warnings.scrollIntoView({ block: "nearest" });
    this.#warnings.querySelector("summary")?.focus({ preventScroll: true });
  }

  /** @param {number} seconds It goes to the nearest time that the source has. */
  seekSeconds(seconds) {
    const away = this.#source?.catalogue.times_s.map((time) => Math.abs(time - seconds)) ?? [];
    this.#timeline.seek(away.reduce((best, distance, time) => (distance < away[best] ? time : best), 0));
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
        if (layer && own) limits[layer.legendName] = own;
        else if (layer) delete limits[layer.legendName];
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
    const isOfWholeRun = this.#colouredBy("node")?.role === "extreme";
    const states = { node: frame(isOfWholeRun ? "worst_supply" : "supply"), link: frame("status") };
    const layer = async (/** @type {Of} */ of) => {
      const variable = this.#colouredBy(of);
      if (!variable) return undefined;
      const isChange = showsChange && variable.change_legend !== null;
      const shared = variable.key === "flow" && !isChange ? flowing : undefined;
      return new Layer(variable, isChange, await (shared ?? source.frame(variable, time, isChange)), await states[of]);
    };
    const all = Promise.all([layer("node"), layer("link"), flowing, states.node, states.link]);
    const [node, link, flows, supplies, statuses] = await all;
    if (source !== this.#source) return;
    this.#layers = { node, link };
    const present = { hasClosed: statuses?.includes(OFF) ?? false, hasIsolated: supplies?.includes(OFF) ?? false };
    fill(this.#key, symbolKey(this.map.geometry.layout, present));
    fill(
      this.#extremes,
      [node, link].flatMap((layer) => (layer ? extremeRows(layer, this.map) : [])),
    );
    const [nodes, links] = /** @type {const} */ (["node", "link"]).map((of) => {
      const equipment = this.map.geometry.equipment[`${of}s`];
      const sorted = this.#layers[of]?.sort(this.#choices.limits, this.#only[of], equipment);
      this.#legends[of].show(sorted);
      return sorted?.colouring;
    });
    this.map.setStyle({ nodes, links, flows, supplies, statuses, hidesLabels: !showsLabels });
  }

  /** @param {Ref | null} selected */
  #select(selected) {
    this.#remember({ selected });
    this.#options.onSelect?.(selected);
    this.#showSelected();
  }

  async #showSelected() {
    const [source, { selected }] = [this.#source, this.#choices];
    this.#overview.hidden = selected !== null;
    if (!source || !selected) return this.panel.hide();
    const series = await source.series(selected).catch((error) => this.#fail(source, error));
    if (!series || source !== this.#source || selected !== this.#choices.selected) return;
    this.panel.show(selected, source.catalogue, series, this.#choices[selected.of], this.#timeline.time);
  }

  /** @param {Notice} warning */
  #showWarning(warning) {
    if (warning.time !== null) this.#timeline.seek(warning.time);
    this.map.point(warning);
  }
}

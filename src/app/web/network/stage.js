// A run on the map, with its main figures above and the means to change it at the side.

import { Viewer } from "../../../report/web/viewer.js";
import { counted, element, fill } from "../dom.js";
import { Editor } from "./editor.js";
import { changeList, figureTiles, largestChangeTile } from "./summary.js";

/** @import { Layout } from "../../../report/web/types.js" */
/** @import { Choices } from "../../../report/web/viewer.js" */
/** @import { Change, Edit, Run } from "./run.js" */

/**
 * @typedef {object} StageEvents
 * @property {(change: (edits: Edit[]) => Edit[]) => void} onEdits
 * @property {() => void} onUndo
 * @property {(error: unknown) => void} onError
 */

/** The reader's choices are saved after a pause of this many milliseconds, and not at each step of a pan. */
const SAVE_PAUSE = 300;

export class Stage {
  #events;
  editor = new Editor((edit) => this.#events.onEdits((edits) => [...edits, edit]));
  /** @type {Run | null} */
  run = null;
  /** @type {Viewer | null} */
  #viewer = null;
  #figures = element("div", { class: "figures", role: "group", "aria-label": "The whole run" });
  #aspects = ["Result", "Difference"].map((name) =>
    element("button", { type: "button", onclick: () => this.#setAspect(name === "Difference") }, name),
  );
  #switch = element("div", { class: "switch", role: "group", "aria-label": "What the colours show" }, this.#aspects);
  #undo = element("button", { type: "button", title: "Ctrl+Z", onclick: () => this.#events.onUndo() }, "Undo");
  #hint = element("span", { class: "muted" }, "Select a link or a junction to try a change.");
  #warnings = element("button", { type: "button", class: "caution", onclick: () => this.#viewer?.revealWarnings() });
  #strip = element("div", { class: "strip" }, this.#figures, this.#hint, this.#warnings, this.#switch, this.#undo);
  #changes = element("section", { class: "changes", "aria-label": "Changes" });
  element = element("div", { class: "stage" });
  #save = () => {};

  /** @param {StageEvents} events */
  constructor(events) {
    this.#events = events;
    addEventListener("pagehide", () => this.#save());
  }

  clear() {
    this.#save();
    this.#save = () => {};
    [this.run, this.#viewer] = [null, null];
    this.editor.hide();
    fill(this.element);
  }

  /**
   * @param {Layout} layout
   * @param {Partial<Choices>} choices
   * @param {(choices: Choices) => void} save
   */
  open(layout, choices, save) {
    let timer = 0;
    const onChoose = () => {
      clearTimeout(timer);
      timer = window.setTimeout(() => this.#save(), SAVE_PAUSE);
    };
    const viewer = new Viewer(layout, {
      choices,
      onChoose,
      onSelect: () => this.#showFields(),
      onError: this.#events.onError,
    });
    viewer.panel.slot.append(this.editor.element);
    viewer.side.lastElementChild?.before(this.#changes);
    this.#viewer = viewer;
    this.#save = () => save(viewer.choices);
    fill(this.element, this.#strip, viewer.element);
  }

  /**
   * @param {Run} run
   * @param {{ editedFile: string | null, canUndo: boolean, turnsToChange: boolean }} state
   */
  async show(run, { editedFile, canUndo, turnsToChange }) {
    const viewer = this.#viewer;
    if (!viewer) return;
    const { figures, changes } = run.overview;
    this.run = run;
    const showExtreme = (/** @type {number} */ node, /** @type {number} */ seconds) => {
      viewer.seekSeconds(seconds);
      viewer.map.goTo({ of: "node", index: node });
    };
    const largest = largestChangeTile(run.catalogue.variables, (node, time) =>
      showExtreme(node, run.catalogue.times_s[time]),
    );
    fill(this.#figures, largest, figureTiles(figures, showExtreme));
    this.#warnings.hidden = run.catalogue.warnings.length === 0;
    this.#warnings.textContent = counted(run.catalogue.warnings.length, "warning");
    this.#switch.hidden = !editedFile;
    this.#undo.hidden = !canUndo && !editedFile;
    this.#undo.disabled = !canUndo;
    this.#hint.hidden = !this.#undo.hidden;
    this.#changes.hidden = !editedFile;
    const events = {
      onShow: (/** @type {Change} */ { of, index }) => viewer.map.goTo({ of, index }),
      onDrop: (/** @type {Change} */ change) => this.#drop(change, viewer.map.geometry.idOf(change)),
      onDropAll: () => this.#events.onEdits(() => []),
    };
    fill(this.#changes, changeList(changes, editedFile, events));
    const edited = (/** @type {string} */ of) => changes.filter((change) => change.of === of).map(({ index }) => index);
    viewer.map.mark({ edited: { nodes: edited("node"), links: edited("link") } });
    const showsChange = turnsToChange || viewer.choices.showsChange;
    this.#markAspect(showsChange);
    await Promise.all([viewer.setSource(run, { showsChange }), this.#showFields()]);
  }

  /**
   * @param {Change} change
   * @param {string} id
   */
  #drop({ of, property, before }, id) {
    this.#events.onEdits((edits) => {
      const others = edits.filter((edit) => edit.of !== of || edit.id !== id || edit.property !== property);
      // A status that came with a new setting has no edit of its own to drop.
      return others.length < edits.length ? others : [...edits, { of, id, property, value: before, unit: "" }];
    });
  }

  /** @param {boolean} showsChange */
  #setAspect(showsChange) {
    this.#markAspect(showsChange);
    this.#viewer?.choose({ showsChange });
  }

  /** @param {boolean} showsChange */
  #markAspect(showsChange) {
    const [result, difference] = this.#aspects;
    [result.ariaPressed, difference.ariaPressed] = [String(!showsChange), String(showsChange)];
  }

  /** Gives the editor the selected element's present values. */
  async #showFields() {
    const [run, viewer] = [this.run, this.#viewer];
    const selected = viewer?.choices.selected;
    if (!run || !selected) return this.editor.hide();
    const fields = await run.fields(selected).catch(this.#events.onError);
    if (!fields || run !== this.run || selected !== viewer.choices.selected) return;
    const own = run.overview.changes.filter(({ of, index }) => of === selected.of && index === selected.index);
    const subject = { of: selected.of, id: viewer.map.geometry.idOf(selected) };
    this.editor.show(subject, fields, (property) => own.some((change) => change.property === property));
  }
}

// Which of the open files a study is run on.

import { KIND_NAMES, subjectKind } from "../catalogue.js";
import { element, fill, select } from "../dom.js";
import { remembered } from "../state.js";
import { files, filesNamed } from "../workspace.js";

/** @import { Study } from "../catalogue.js" */
/** @import { OpenFile } from "../workspace.js" */

/** A study takes any number of these together, and otherwise one file. */
const PLURAL_KINDS = ["log", "layers"];

export class Sources {
  element = element("div");
  #study;
  #choice;
  #onChange;

  /**
   * @param {Study} study
   * @param {() => void} onChange Called when the user changes the choice.
   */
  constructor(study, onChange) {
    this.#study = study;
    this.#onChange = onChange;
    this.#choice = remembered(`${study.name} sources`, { subjects: /** @type {string[]} */ ([]), settings: "" });
  }

  /** @param {OpenFile} file */
  #isPlural(file) {
    return PLURAL_KINDS.includes(subjectKind(this.#study, file) ?? "");
  }

  /** The part of an order that names its files. Those that have been closed are left out. */
  get chosen() {
    const subjects = filesNamed(this.#choice.value.subjects).filter((file) => subjectKind(this.#study, file));
    return {
      network: subjects.find((file) => !this.#isPlural(file))?.name,
      inputs: subjects.filter((file) => this.#isPlural(file)).map((file) => file.name),
      settings: filesNamed([this.#choice.value.settings]).at(0)?.name,
    };
  }

  /** Whether there is something to study. */
  get hasSubject() {
    const { network, inputs, settings } = this.chosen;
    return this.#study.subjects.length > 0 ? network !== undefined || inputs.length > 0 : settings !== undefined;
  }

  /**
   * Takes the newest subject and the newest settings among some files. Layers and logs join any that are chosen.
   * @param {OpenFile[]} offered
   */
  take(offered) {
    const candidates = offered.filter((file) => subjectKind(this.#study, file));
    const newest = candidates.findLast((file) => file.kinds[0] === this.#study.subjects[0]) ?? candidates.at(-1);
    const plural = candidates.filter((file) => this.#isPlural(file)).map((file) => file.name);
    const { subjects, settings } = this.#choice.value;
    this.#choice.value = {
      subjects: !newest ? subjects : this.#isPlural(newest) ? [...this.chosen.inputs, ...plural] : [newest.name],
      settings: offered.findLast((file) => file.settings_of.includes(this.#study.name))?.name ?? settings,
    };
  }

  /** Fills what is still empty from the open files, and takes every layer, since a network needs them all. */
  complete() {
    const [hasSubject, hasSettings] = [this.hasSubject, this.chosen.settings !== undefined];
    const isWanted = (/** @type {OpenFile} */ file) => {
      if (file.settings_of.length > 0) return !hasSettings;
      const kind = subjectKind(this.#study, file);
      // A table may be a log, and a town's model may be designed as a village, but only if the user says so.
      const isUnlikely = file.kinds[0] === "table" || (kind === "network" && this.#study.subjects[0] !== kind);
      return kind === "layers" || (!hasSubject && !isUnlikely);
    };
    this.take(files.value.filter(isWanted));
  }

  clear() {
    this.#choice.value = { subjects: [], settings: "" };
  }

  draw() {
    const { network, inputs, settings } = this.chosen;
    const choose = (/** @type {Partial<{ subjects: string[], settings: string }>} */ change) => {
      this.#choice.value = { ...this.#choice.value, ...change };
      this.#onChange();
    };
    const subject = (/** @type {OpenFile} */ file) => {
      const [name, isPlural] = [file.name, this.#isPlural(file)];
      const others = isPlural ? inputs.filter((other) => other !== name) : [];
      /** @type {HTMLInputElement} */
      const input = element("input", {
        type: isPlural ? "checkbox" : "radio",
        name: this.#study.name,
        value: name,
        checked: name === network || inputs.includes(name),
        onchange: () => choose({ subjects: input.checked ? [...others, name] : others }),
      });
      return element(
        "label",
        { class: "pick" },
        input,
        name,
        element("span", { class: "tag" }, KIND_NAMES[file.kinds[0]]),
      );
    };
    const settingsFiles = files.value.filter((file) => file.settings_of.includes(this.#study.name));
    const options = [{ value: "", label: "None" }, ...settingsFiles.map(({ name }) => ({ value: name, label: name }))];
    const focused = this.element.querySelector(":focus");
    fill(
      this.element,
      files.value.filter((file) => subjectKind(this.#study, file)).map(subject),
      settingsFiles.length > 0 &&
        element(
          "div",
          { class: "field wide" },
          element("span", {}, "Settings file"),
          select("Settings file", options, settings ?? "", (name) => choose({ settings: name })),
        ),
    );
    const isAsFocused = (/** @type {Element} */ control) =>
      focused && control.getAttribute("value") === focused.getAttribute("value");
    /** @type {HTMLElement | undefined} */ (
      [...this.element.querySelectorAll("input, select")].find(isAsFocused)
    )?.focus();
  }
}

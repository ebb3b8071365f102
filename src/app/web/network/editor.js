// The fields that change the selected element.

import { element, fill } from "../dom.js";
import { prose } from "../feedback.js";

/** @import { Edit, Field } from "./run.js" */

/** @typedef {Pick<Edit, "of" | "id">} Subject */

export class Editor {
  element = element("section", { class: "editor", "aria-label": "What if", hidden: true });
  #onEdit;
  /** What the rows were made for. They are kept while it stays the same, and so keep the focus. */
  #madeFor = "";
  /** @type {Subject | null} */
  #subject = null;
  /** @type {Map<string, Row>} */
  #rows = new Map();

  /** @param {(edit: Edit) => void} onEdit */
  constructor(onEdit) {
    this.#onEdit = onEdit;
  }

  /**
   * @param {Subject} subject
   * @param {Field[]} fields
   * @param {(property: string) => boolean} isChanged
   */
  show(subject, fields, isChanged) {
    const madeFor = JSON.stringify([subject, fields.map(({ property, unit }) => [property, unit])]);
    if (madeFor !== this.#madeFor) {
      const rowOf = (/** @type {Field} */ field) =>
        new Row(field, (value) => this.#onEdit({ ...subject, property: field.property, value, unit: field.unit }));
      this.#rows = new Map(fields.map((field) => [field.property, rowOf(field)]));
      fill(
        this.element,
        element("h4", {}, "What if"),
        [...this.#rows.values()].map((row) => row.element),
      );
    }
    [this.#madeFor, this.#subject] = [madeFor, subject];
    for (const field of fields) this.#rows.get(field.property)?.show(field, isChanged(field.property));
    this.element.hidden = fields.length === 0;
  }

  hide() {
    [this.#madeFor, this.#subject] = ["", null];
    this.element.hidden = true;
  }

  /**
   * Shows why an edit was refused, and says whether its field is there to show it.
   * @param {Edit} edit
   * @param {string} message
   */
  refuse({ of, id, property }, message) {
    const row = this.#subject?.of === of && this.#subject.id === id ? this.#rows.get(property) : undefined;
    row?.refuse(message);
    return row !== undefined;
  }
}

class Row {
  #control;
  #fault = element("p", { class: "fault", role: "alert" });
  #note = element("p", { class: "muted" });
  /** Whether it holds text that has not been entered yet. */
  #isBeingTyped = false;

  /**
   * @param {Field} field
   * @param {(value: string) => void} onEnter
   */
  constructor({ label, unit, choices }, onEnter) {
    const options = choices.map((choice) => element("option", {}, choice));
    const control =
      choices.length > 0
        ? element("select", { "aria-label": label }, options)
        : element("input", { type: "text", "aria-label": label, autocomplete: "off", spellcheck: "false" });
    control.addEventListener("input", () => (this.#isBeingTyped = true));
    control.addEventListener("blur", () => (this.#isBeingTyped = false));
    control.addEventListener("change", () => {
      this.#isBeingTyped = false;
      onEnter(control.value);
    });
    this.#control = control;
    const line = element("label", {}, element("span", {}, label), control, element("small", {}, unit));
    this.element = element("div", {}, line, this.#fault, this.#note);
  }

  /**
   * @param {Field} field
   * @param {boolean} isChanged
   */
  show({ value, note }, isChanged) {
    if (!this.#isBeingTyped) this.#control.value = value;
    this.#control.ariaInvalid = null;
    this.element.classList.toggle("changed", isChanged);
    fill(this.#fault);
    fill(this.#note, note);
  }

  /** @param {string} message */
  refuse(message) {
    this.#control.ariaInvalid = "true";
    fill(this.#fault, prose(message));
  }
}

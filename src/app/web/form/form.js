// A study's settings: its sections of fields, and each problem beside the field that it is about.

import { element, fill } from "../dom.js";
import { prose } from "../feedback.js";
import { filesOfKind } from "../workspace.js";
import { fieldRow, firstControl, goTo, reveal } from "./fields.js";

/** @import { Problem } from "../api.js" */
/** @import { Draft } from "./draft.js" */
/** @import { Placed } from "./types.js" */

/** A study is seldom run without these, so their fields show even while no such file is open. */
const EXPECTED_FILES = ["prices", "terrain"];

/**
 * The paths that a problem may be about, the likeliest first. A message starts with its key, or quotes it.
 * @param {Problem} problem
 */
function pathsIn({ place, message }) {
  const leading = message.match(/^(?:[\w.[\]]+: )*[\w.[\]]+/)?.[0].replaceAll(": ", ".");
  const quoted = [...message.matchAll(/`([^`=]+)`|no (\w+) is given|the setting ([\w.]+\w)/g)];
  return [place?.split(": ").at(-1), leading, ...quoted.map((match) => match.slice(1).join(""))];
}

export class Form {
  /** The fields that name files, which stand beside the choice of the study's other files. */
  fileFields = element("div");
  element = element("div");
  #draft;
  #omittedKeys;
  /** @type {Problem[]} */
  #problems = [];

  /**
   * @param {Draft} draft
   * @param {string[]} omittedKeys Those that are set elsewhere on the page.
   */
  constructor(draft, omittedKeys) {
    this.#draft = draft;
    this.#omittedKeys = omittedKeys;
  }

  /** Draws it afresh. What was unfolded stays so. */
  draw() {
    const draft = this.#draft;
    const { files, sections, ids } = draft.description;
    const nameOf = (/** @type {HTMLElement} */ fold) => fold.dataset.path ?? fold.dataset.title;
    const wasOpen = new Map([...this.element.querySelectorAll("details")].map((fold) => [nameOf(fold), fold.open]));
    const rows = (/** @type {Placed[]} */ fields, isOpen = false) =>
      fields
        .filter(({ key }) => !this.#omittedKeys.includes(key))
        .map((field) => fieldRow(draft, field, field.path, isOpen));
    const isOffered = (/** @type {Placed} */ field) =>
      field.type === "file" &&
      (EXPECTED_FILES.includes(field.kind) || filesOfKind(field.kind).length > 0 || draft.get(field.path));
    fill(this.fileFields, rows(files.filter(isOffered)));
    fill(
      this.element,
      sections.map(({ title, is_folded, fields }) =>
        is_folded
          ? element("details", { class: "section", "data-title": title }, element("summary", {}, title), rows(fields))
          : element("section", { class: "section" }, element("h2", {}, title), rows(fields, true)),
      ),
      element(
        "datalist",
        { id: draft.idList },
        ids.map((id) => element("option", { value: id })),
      ),
    );
    for (const fold of this.element.querySelectorAll("details")) fold.open = wasOpen.get(nameOf(fold)) ?? fold.open;
    this.linkKeys(this.element);
    this.markChanges();
    this.showProblems(this.#problems);
  }

  /** @param {string} selector @returns {HTMLElement[]} */
  #all(selector) {
    return [this.fileFields, this.element].flatMap(
      (part) => /** @type {HTMLElement[]} */ ([...part.querySelectorAll(selector)]),
    );
  }

  markChanges() {
    for (const row of this.#all("[data-keys]")) {
      /** @type {import("./types.js").Path} */
      const path = JSON.parse(row.dataset.keys ?? "[]");
      row.classList.toggle("changed", path.every((key) => typeof key === "string") && this.#draft.isChanged(path));
    }
  }

  /**
   * The field at a path, or else the nearest that holds it.
   * @param {string | undefined} path
   */
  #rowAt(path = "") {
    const holds = (/** @type {string} */ own) => path === own || [".", "["].some((mark) => path.startsWith(own + mark));
    const rows = this.#all("[data-path]");
    // A short way of setting something may put it under another key, but under the same id.
    const id = path.includes(".") && path.replace(/^[^.]*/, "");
    const byId = rows.find((row) => id && row.matches(".entry") && row.dataset.path?.endsWith(id));
    const nearest = rows.findLast((row) => holds(row.dataset.path ?? ""));
    return nearest?.dataset.path === path ? nearest : (byId ?? nearest);
  }

  /** @param {Problem} problem */
  #rowOf(problem) {
    return pathsIn(problem)
      .map((path) => this.#rowAt(path))
      .find(Boolean);
  }

  /**
   * A button with the label of a field, which puts the cursor there. The form may have been drawn again by then.
   * @param {() => HTMLElement | undefined} find
   */
  #linkTo(find) {
    const label = find()?.closest("[data-keys]")?.querySelector(".name")?.textContent;
    const follow = () => {
      const row = find();
      if (row) goTo(row);
    };
    return label ? element("button", { type: "button", class: "link", onclick: follow }, label) : null;
  }

  /** @param {Problem} problem */
  linkFor(problem) {
    return this.#linkTo(() => this.#rowOf(problem));
  }

  /**
   * Turns each key that some messages quote into a link to its field.
   * @param {ParentNode} messages
   */
  linkKeys(messages) {
    for (const code of messages.querySelectorAll("code")) {
      const link = this.#linkTo(() => this.#all("[data-keys]").find((row) => row.dataset.path === code.textContent));
      if (link) code.replaceWith(link);
    }
  }

  /** @param {Problem[]} problems They replace any that were shown. */
  showProblems(problems) {
    this.#problems = problems;
    for (const note of this.#all(".fault-note")) note.remove();
    for (const control of this.#all("[aria-invalid]")) {
      control.removeAttribute("aria-invalid");
      control.removeAttribute("aria-describedby");
    }
    for (const problem of problems.toReversed()) {
      const row = this.#rowOf(problem);
      if (!row) continue;
      const note = row.appendChild(
        element("p", { class: "fault-note", id: crypto.randomUUID() }, prose(problem.message)),
      );
      const control = row.matches("details") ? null : firstControl(row);
      control?.setAttribute("aria-invalid", "true");
      control?.setAttribute("aria-describedby", note.id);
      this.linkKeys(note);
      reveal(row);
      if (!this.element.contains(document.activeElement)) note.scrollIntoView({ block: "nearest" });
    }
  }
}

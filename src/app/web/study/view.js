// The view of a study: its files and settings at the side, and its result.

import { followJob, NoAnswer, post, runJob } from "../api.js";
import { canUse, examples } from "../catalogue.js";
import { element, fill } from "../dom.js";
import { ProgressBar, problemList, problemsOf } from "../feedback.js";
import { Draft } from "../form/draft.js";
import { Form } from "../form/form.js";
import { chooseFilesButton, receivers } from "../intake.js";
import { remembered, units } from "../state.js";
import { files, filesNamed, openExample } from "../workspace.js";
import { nameCompanions } from "./companions.js";
import { Result } from "./result.js";
import { Sources } from "./sources.js";

/** @import { Problem } from "../api.js" */
/** @import { Study } from "../catalogue.js" */
/** @import { OpenFile } from "../workspace.js" */

/**
 * @typedef {object} Manner
 * @property {boolean} [isLive] Whether it runs whenever a setting changes.
 * @property {(draft: Draft) => Result} [createResult]
 */

/** A live study waits for a pause in the typing of this many milliseconds. */
const PAUSE = 500;

/**
 * @param {Study} study
 * @param {Manner} [manner]
 * @returns {import("../shell.js").View}
 */
export function studyView(study, manner = {}) {
  return {
    id: study.name,
    title: study.title,
    create(root) {
      const view = new StudyView(root, study, manner);
      return (parameters) => view.show(filesNamed(parameters.getAll("file")));
    },
  };
}

class StudyView {
  #study;
  #isLive;
  #sources;
  #draft;
  #form;
  #result;
  /** The last order that was run, and its job until that ends. A reload takes both up again. */
  #last;
  #progress = new ProgressBar();
  #notice = element("div", { class: "notice" });
  #pane = element("div", { class: "pane" });
  #footer = element("footer");
  /** The files that the form was made from, and those of the result. */
  #loadedFrom = "";
  #subjectShown = "";
  #timer = 0;

  /**
   * @param {HTMLElement} root
   * @param {Study} study
   * @param {Manner} manner
   */
  constructor(root, study, { isLive = false, createResult = () => new Result() }) {
    this.#study = study;
    this.#isLive = isLive;
    this.#last = remembered(`${study.name} run`, { order: "", job: /** @type {number | null} */ (null) });
    this.#sources = new Sources(study, () => this.#load());
    this.#draft = new Draft(remembered(`${study.name} typed`, {}));
    this.#result = createResult(this.#draft);
    this.#form = new Form(this.#draft, this.#result.ownKeys);
    this.#result.linkKeys = (messages) => this.#form.linkKeys(messages);
    this.#draft.onChange = (isReady) => this.#follow(isReady);
    this.#draft.onReplace = () => this.#form.draw();
    root.append(this.#layOut());

    units.watch(() => {
      this.#form.draw();
      this.#result.redraw();
    });
    files.watch(() => root.hidden || this.show([]));
    receivers.set(root, (opened) => {
      const useful = opened.filter((file) => canUse(study, file));
      if (useful.length > 0) this.show(useful);
      return useful.length > 0;
    });
  }

  #layOut() {
    const submit = (/** @type {Event} */ event) => {
      event.preventDefault();
      this.#run();
    };
    const reset = () => {
      this.#draft.forget((key) => !this.#draft.description.files.some(({ path }) => path.join() === key));
      this.#form.draw();
      this.#follow(true);
    };
    fill(
      this.#footer,
      element("button", { type: "submit", class: this.#isLive ? "" : "primary" }, this.#isLive ? "Run again" : "Run"),
      element("button", { type: "button", class: "quiet", onclick: reset }, "Reset settings"),
    );
    const heading = element("h2", {}, "Files", chooseFilesButton("Add…", "quiet"));
    const sources = element(
      "section",
      { class: "section sources" },
      heading,
      this.#sources.element,
      this.#form.fileFields,
    );
    const fields = element("div", { class: "scrolled" }, sources, this.#form.element);
    const settings = element("form", { "aria-label": "Settings", onsubmit: submit }, fields, this.#footer);
    fill(this.#pane, this.#progress.element, this.#notice, this.#result.element);
    return element("div", { class: "study" }, settings, this.#pane);
  }

  get #order() {
    return { study: this.#study.name, ...this.#sources.chosen, typed: this.#draft.typed };
  }

  /** It changes when any file is opened, replaced or closed that the order or its settings may name. */
  get #fileVersions() {
    const text = JSON.stringify([this.#order, this.#draft.description.values]);
    const named = files.value.filter((file) => text.includes(JSON.stringify(file.name.split(".")[0]).slice(1, -1)));
    return JSON.stringify([this.#sources.chosen, named.map((file) => file.version)]);
  }

  /** @param {OpenFile[]} given Those that the user has just given to this study. */
  show(given) {
    const isFresh = given.length > 0 || !this.#sources.hasSubject;
    const { settings } = this.#sources.chosen;
    this.#sources.take(given);
    if (isFresh) this.#sources.complete();
    // What was typed for one whole study means nothing in another.
    if (this.#study.subjects.length === 0 && settings !== this.#sources.chosen.settings) this.#draft.forget(() => true);
    if (isFresh || this.#fileVersions !== this.#loadedFrom) return this.#load(isFresh ? given : null);
    this.#sources.draw();
    this.#form.draw();
  }

  /**
   * Makes the form for the chosen files, and runs the study if it is due.
   * @param {OpenFile[] | null} [given] With these, the form's empty fields of files are filled too.
   */
  async #load(given = null) {
    const draft = this.#draft;
    const { network, inputs, settings } = this.#sources.chosen;
    const subject = network ?? inputs[0] ?? settings ?? "";
    if (subject !== this.#subjectShown) this.#result.clear();
    this.#subjectShown = subject;
    this.#sources.draw();
    this.#tell([]);
    this.#postpone(false);
    this.#pane.ariaBusy = "true";
    /** @type {Problem[]} */
    let problems = [];
    const blank = { files: [], sections: [], values: {}, ids: [] };
    const description = await this.#progress.during(async (watch) => {
      if (this.#study.subjects.length > 0 && !this.#sources.hasSubject) return blank;
      return runJob("forms", this.#order, watch).catch((error) => {
        problems = problemsOf(error);
        return blank;
      });
    });
    if (!description) return this.#settle();
    draft.description = description;
    this.#footer.hidden = description === blank;
    if (description !== blank) this.#adaptDraft(given);
    this.#loadedFrom = this.#fileVersions;
    this.#form.draw();
    this.#settle();
    const wasRun = this.#last.value.order.startsWith(JSON.stringify(this.#order));
    const hasWholeStudy = given?.some((file) => file.settings_of.length > 0);
    if (this.#sources.hasSubject && problems.length > 0) this.#tell(problems);
    else if (description !== blank && (this.#isLive || wasRun || hasWholeStudy)) await this.#run();
    else this.#invite();
  }

  /** Fits what was typed to a new form. @param {OpenFile[] | null} given */
  #adaptDraft(given) {
    const { files, sections } = this.#draft.description;
    const keys = [...files, ...sections.flatMap((section) => section.fields)].map((field) => field.path[0]);
    this.#draft.forget((key) => !keys.includes(key));
    const expected = this.#study.subjects.length > 0 ? ["prices", "terrain"] : ["weather", "pumps"];
    if (given) nameCompanions(this.#draft, given, expected);
  }

  /** Says what the study is for, where it has no result yet. */
  #invite() {
    if (this.#result.isShown) return this.#markStale();
    const { title, purpose, name } = this.#study;
    const tryOut = (/** @type {import("../catalogue.js").Example} */ example) => {
      const open = async () => {
        const opened = await openExample(example);
        this.#sources.clear();
        this.#draft.forget(() => true);
        this.show(opened);
      };
      return element("button", { type: "button", onclick: open, title: example.description }, example.title);
    };
    const own = examples.filter((example) => example.study === name);
    const steps = this.#sources.hasSubject
      ? element("p", { class: "muted" }, "Fill in the settings, and press Run.")
      : [
          element("p", { class: "muted" }, "Drop its files anywhere on this page, or start from an example."),
          element("div", { class: "choices" }, chooseFilesButton("Choose files…", "primary"), own.map(tryOut)),
        ];
    fill(
      this.#notice,
      element("div", { class: "invitation" }, element("h1", {}, title), element("p", {}, purpose), steps),
    );
  }

  /** @param {boolean} isReady */
  #follow(isReady) {
    this.#form.markChanges();
    if (!isReady) return;
    this.#postpone(this.#isLive);
    this.#progress.cancel();
    this.#result.isStale = true;
    this.#settle();
    if (!this.#isLive && this.#result.isShown) this.#markStale();
  }

  /** Drops any run that waits for a pause in the typing. @param {boolean} isDue Whether another is to wait. */
  #postpone(isDue) {
    clearTimeout(this.#timer);
    this.#timer = isDue ? window.setTimeout(() => this.#run(), PAUSE) : 0;
  }

  #markStale() {
    this.#result.isStale = true;
    fill(
      this.#notice,
      element("p", { class: "caution" }, "This result is from before your changes. Run the study to follow them."),
    );
  }

  async #run() {
    this.#postpone(false);
    const [order, last] = [this.#order, this.#last];
    this.#loadedFrom = this.#fileVersions;
    const key = JSON.stringify(order) + this.#loadedFrom;
    const isResumed = last.value.order === key && !this.#progress.isBusy;
    this.#result.isStale = true;
    this.#pane.ariaBusy = "true";
    if (!this.#result.isShown) this.#tell([]);
    const hasEnded = await this.#progress.during(async (watch) => {
      const job =
        (isResumed ? last.value.job : null) ?? (await post("runs", order).catch((error) => this.#fail(error)))?.job;
      if (job === undefined) return true;
      if (!watch.signal?.aborted) last.value = { order: key, job };
      watch.signal?.addEventListener("abort", () => (last.value = { order: "", job: null }));
      try {
        await this.#result.show(await followJob(job, watch), watch.signal);
        watch.signal?.throwIfAborted();
        this.#tell([]);
      } catch (error) {
        watch.signal?.throwIfAborted();
        this.#fail(error);
        // Some browsers fail the requests of a page that is reloaded, while its job goes on.
        if (error instanceof NoAnswer) return true;
        await this.#result.showFailure(order, watch);
      }
      if (!watch.signal?.aborted) last.value = { order: key, job: null };
      return true;
    });
    this.#settle();
    if (!hasEnded && this.#pane.ariaBusy === "false") this.#invite();
  }

  /** @param {unknown} error */
  #fail(error) {
    this.#tell(problemsOf(error));
  }

  #settle() {
    this.#pane.ariaBusy = String(this.#progress.isBusy || this.#timer !== 0);
  }

  /** Shows problems above the result, and each beside its field. @param {Problem[]} problems */
  #tell(problems) {
    this.#form.showProblems(problems);
    const earlier =
      this.#result.isShown && element("p", { class: "muted" }, "The result below is from before this change.");
    fill(
      this.#notice,
      problems.length > 0 ? [problemList(problems, (problem) => this.#form.linkFor(problem)), earlier] : [],
    );
    this.#form.linkKeys(this.#notice);
  }
}

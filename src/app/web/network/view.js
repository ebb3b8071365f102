// The view of a network: it solves the chosen file with the changes that are made on the map.

import { followJob, get, NoAnswer, post } from "../api.js";
import { examples } from "../catalogue.js";
import { element, fill, styleSheet } from "../dom.js";
import { ProgressBar, problemList, problemsOf, prose } from "../feedback.js";
import { chooseFilesButton, receivers } from "../intake.js";
import { units } from "../state.js";
import { actions } from "../study/actions.js";
import { Report } from "../study/report.js";
import { files, filesNamed, filesOfKind, openExample, refreshFiles } from "../workspace.js";
import { chosenFile, keep, recall, sourceOf, undone, withEdits } from "./memory.js";
import { Run } from "./run.js";
import { Settings } from "./settings.js";
import { Stage } from "./stage.js";

/** @import { Problem, Watch } from "../api.js" */
/** @import { Step } from "./memory.js" */
/** @import { Edit } from "./run.js" */

/** @type {import("../shell.js").View} */
export const mapView = {
  id: "map",
  title: "Map",
  create(root) {
    const view = new MapView(root);
    return (parameters) => view.show(parameters.get("file"));
  },
};

class MapView {
  #settings = new Settings(
    (file) => this.show(file),
    (settings) => this.#solve({ ...this.#latest, scenario: { ...this.#latest.scenario, ...settings } }),
  );
  #stage = new Stage({
    onEdits: (change) => this.#solve(withEdits(this.#latest, change(this.#latest.scenario.edits))),
    onUndo: () => this.#undo(),
    onError: (error) => this.#tell(problemsOf(error), this.#retry("Solve again")),
  });
  #progress = new ProgressBar();
  #actions = element("div", { class: "actions" });
  #bar = element("header", { hidden: true }, this.#settings.element, this.#progress.element, this.#actions);
  #notice = element("div", { class: "notice" });
  #body = element("div", { class: "network" }, this.#bar, this.#notice, this.#stage.element);
  /** The file, and the version of it, that is shown or is being solved. */
  #opened = "";
  /** @type {Step | null} The one that is being solved. */
  #solving = null;

  /** @param {HTMLElement} root */
  constructor(root) {
    const sheets = ["../../../report/web/map.css", "network.css"].map((name) => styleSheet(name, import.meta.url));
    root.append(...sheets, this.#body);
    root.addEventListener("keydown", (event) => {
      const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key === "z";
      if (isUndo && !(event.target instanceof HTMLInputElement && event.target.type !== "range")) this.#undo();
    });
    files.watch(() => root.hidden || this.show(null));
    units.watch(async () => {
      const { run } = this.#stage;
      const converted = run && (await Run.fetch(run.number, units.value));
      if (converted && run.number === this.#stage.run?.number) await this.#display(converted);
    });
    receivers.set(root, (opened) => {
      const network = opened.findLast((file) => file.kinds[0] === "network");
      if (network) this.show(network.name);
      return network !== undefined;
    });
  }

  /** A change builds on any other that is still being solved. */
  get #latest() {
    return this.#solving ?? recall(chosenFile.value).shown;
  }

  /** @param {string | null} wanted A file, or none to go on with the last. */
  show(wanted) {
    const isCopy = (/** @type {string} */ name) => filesNamed([sourceOf(name) ?? ""]).length > 0;
    const networks = filesOfKind("network").filter(({ name }) => !isCopy(name));
    const names = [wanted && isCopy(wanted) ? sourceOf(wanted) : wanted, chosenFile.value];
    const likeliest = networks.findLast((file) => file.kinds[0] === "network") ?? networks.at(-1);
    const file = names.map((name) => networks.find((file) => file.name === name)).find(Boolean) ?? likeliest;
    this.#settings.offer(
      networks.map(({ name }) => name),
      file?.name ?? "",
    );
    const opened = JSON.stringify([file?.name, file?.version]);
    if (opened === this.#opened) return;
    this.#opened = opened;
    this.#bar.hidden = !file;
    this.#stage.clear();
    fill(this.#actions);
    if (!file) return this.#invite();

    chosenFile.value = file.name;
    // Positions in another version of the file mean nothing in this one.
    if (recall(file.name).version !== file.version)
      keep(file.name, { version: file.version, choices: {}, pending: null });
    const { shown, pending } = recall(file.name);
    this.#settings.show((pending ?? shown).scenario);
    this.#solve(pending ?? shown, pending?.job);
  }

  #invite() {
    this.#progress.cancel();
    const tryOut = (/** @type {import("../catalogue.js").Example} */ example) =>
      element(
        "button",
        { type: "button", title: example.description, onclick: () => openExample(example) },
        example.title,
      );
    const own = examples.filter(({ study }) => study === "fire_flow" || study === "map");
    const invitation = element(
      "div",
      { class: "invitation" },
      element("h1", {}, "Map"),
      element("p", {}, "What are the pressures and flows, and what would a change do to them?"),
      element("p", { class: "muted" }, "Drop a network anywhere on this page, or start from an example."),
      element("div", { class: "choices" }, chooseFilesButton("Choose files…", "primary"), own.map(tryOut)),
    );
    fill(this.#notice, invitation);
  }

  #undo() {
    if (this.#latest.earlier.length > 0) this.#solve(undone(this.#latest));
  }

  /**
   * Solves a scenario and shows it. If that fails or is cancelled, the last one stays.
   * @param {Step} step
   * @param {number} [job] One that is solving it already.
   */
  async #solve({ scenario, earlier }, job) {
    const step = { scenario, earlier };
    this.#solving = step;
    this.#body.ariaBusy = "true";
    if (!this.#stage.run) this.#tell([]);
    let isUnanswered = false;
    const fail = (/** @type {unknown} */ error) => {
      isUnanswered = error instanceof NoAnswer;
      return problemsOf(error);
    };
    const outcome = await this.#progress.during((watch) => this.#follow(step, job, watch).then(() => [], fail));
    if (this.#solving !== step) return;
    this.#solving = null;
    // A reload cuts off the request, and must then find the job again.
    if (!isUnanswered) keep(scenario.file, { pending: null });
    if (!outcome) await this.#afterCancel(scenario.file);
    else if (outcome.length > 0) this.#refuse(step, outcome);
    this.#body.ariaBusy = String(this.#solving !== null);
  }

  /**
   * @param {Step} step
   * @param {number | undefined} begun
   * @param {Watch} watch
   */
  async #follow(step, begun, watch) {
    const { file } = step.scenario;
    const job = begun ?? (await post("map", step.scenario)).job;
    if (!watch.signal?.aborted) keep(file, { pending: { ...step, job } });
    const { run: number, edited_file: editedFile } = await followJob(job, watch);
    const run = await Run.fetch(number, units.value);
    const layout = this.#stage.run ? null : await run.layout();
    watch.signal?.throwIfAborted();
    const isFirstEdit = recall(file).shown.scenario.edits.length === 0 && step.scenario.edits.length > 0;
    keep(file, { shown: step, pending: null, editedFile });
    if (layout) this.#stage.open(layout, recall(file).choices, (choices) => keep(file, { choices }));
    await this.#display(run, isFirstEdit);
    refreshFiles();
  }

  /**
   * @param {Run} run
   * @param {boolean} [turnsToChange]
   */
  async #display(run, turnsToChange = false) {
    const { shown, editedFile } = recall(chosenFile.value);
    const { own, failure } = run.overview;
    this.#settings.show(shown.scenario, own);
    const report = element("button", { type: "button", onclick: () => this.#showReport(run.number) }, "Report");
    fill(this.#actions, report, actions(run.number, run.overview, false));
    const stop = failure && [...prose(failure), ". The results end there."];
    fill(this.#notice, stop && element("p", { class: "problems", role: "alert" }, stop));
    await this.#stage.show(run, { editedFile, canUndo: shown.earlier.length > 0, turnsToChange });
  }

  /** @param {string} file */
  async #afterCancel(file) {
    if (this.#bar.hidden) return;
    if (!this.#stage.run)
      return this.#tell(
        [],
        element("p", {}, "The run was cancelled. A shorter duration is quicker."),
        this.#retry("Solve"),
      );
    // The server may have finished all the same. It still has the run that is shown, and goes back to that at once.
    await this.#solve(recall(file).shown);
  }

  /**
   * Shows each problem beside its field, or else above the map.
   * @param {Step} step
   * @param {Problem[]} problems
   */
  #refuse({ scenario }, problems) {
    const editOf = (/** @type {Problem} */ { place }) =>
      /** @type {Edit | undefined} */ (scenario.edits[Number(place?.match(/^change (\d+)$/)?.[1]) - 1]);
    const others = this.#settings.refuse(problems).filter((problem) => {
      const edit = editOf(problem);
      return !edit || !this.#stage.editor.refuse(edit, problem.message);
    });
    // A file that was replaced may lack what was changed in it, and then nothing can be shown until that is dropped.
    const stuck = this.#stage.run ? undefined : others.map(editOf).find(Boolean);
    const drop = () =>
      this.#solve(
        withEdits(
          this.#latest,
          scenario.edits.filter((edit) => edit !== stuck),
        ),
      );
    this.#tell(others, stuck && element("button", { type: "button", onclick: drop }, "Take that change back"));
  }

  /** @param {string} label */
  #retry(label) {
    return element("button", { type: "button", onclick: () => this.#solve(this.#latest) }, label);
  }

  /**
   * @param {Problem[]} problems
   * @param {(HTMLElement | undefined)[]} more
   */
  #tell(problems, ...more) {
    fill(this.#notice, problems.length > 0 && problemList(problems), more);
  }

  /** @param {number} run */
  async #showReport(run) {
    const report = new Report();
    const close = element("button", { type: "button", onclick: () => dialog.close() }, "Close");
    const [head, body] = [element("header", {}, element("h1", {}, "Report"), close), element("div", {}, "Writing it…")];
    /** @type {HTMLDialogElement} */
    const dialog = element(
      "dialog",
      { "aria-label": "Report", closedby: "any", onclose: () => dialog.remove() },
      head,
      body,
    );
    this.#body.append(dialog);
    dialog.showModal();
    try {
      const { title, html } = await get(`runs/${run}`, { units: units.value });
      report.show(html);
      fill(head, element("h1", {}, title), report.contents(), close);
      fill(body, report.element);
      close.focus();
    } catch (error) {
      fill(body, problemList(problemsOf(error)));
    }
  }
}

// Shows how a job is going, and why it failed.

import { Failure } from "./api.js";
import { capitalised, element } from "./dom.js";

/** @import { Problem, Watch } from "./api.js" */

/**
 * The problems of a failure. Any other error is a fault in the page, and is thrown again.
 * @param {unknown} error
 */
export function problemsOf(error) {
  if (error instanceof Failure) return error.problems;
  throw error;
}

/**
 * A message of the library, with the keys that it quotes set apart.
 * @param {string} message
 * @param {boolean} [standsAlone] Whether it starts a sentence. A key or a file's name keeps its small letter even then.
 */
export function prose(message, standsAlone = true) {
  const text = standsAlone && /^[a-z]+(,| |: [a-z])/.test(message) ? capitalised(message) : message;
  return text.split("`").map((part, index) => (index % 2 === 1 ? element("code", {}, part) : part));
}

/**
 * @param {Problem[]} problems
 * @param {(problem: Problem) => HTMLElement | null} [linkFor] Gives a link to the field that one is about.
 */
export function problemList(problems, linkFor = () => null) {
  const line = (/** @type {Problem} */ problem) => {
    const field = linkFor(problem);
    // The field stands for a place among the settings, but not for a line of a file.
    const place = field && !/:\d/.test(problem.place ?? "") ? null : problem.place;
    return element(
      "li",
      {},
      field && [field, ": "],
      place && element("strong", {}, `${place}: `),
      prose(problem.message, !place && !field),
    );
  };
  return element("ul", { class: "problems", role: "alert" }, problems.map(line));
}

/**
 * Shows a message in a corner of the page, until it is closed or another takes its place.
 * @param {string} title
 * @param {Node[]} content
 */
export function notify(title, ...content) {
  const close = element(
    "button",
    { type: "button", class: "remove", "aria-label": "Close", onclick: () => toast.remove() },
    "×",
  );
  /** @type {HTMLElement} */
  const toast = element("aside", { class: "toast", role: "status" }, element("h2", {}, title), close, content);
  document.querySelector(".toast")?.remove();
  document.body.append(toast);
}

/** Shows any failure that no view has a place for, as when the server has been stopped. */
export function reportStrayFailures() {
  addEventListener("unhandledrejection", (event) => {
    if (!(event.reason instanceof Failure)) return;
    event.preventDefault();
    notify("That did not work", problemList(event.reason.problems));
  });
}

/** A progress bar with a button to cancel. It shows one job at a time, and is hidden between jobs. */
export class ProgressBar {
  #stage = element("span", { class: "muted", role: "status" });
  #bar = element("progress", { "aria-label": "Progress" });
  /** @type {AbortController | null} */
  #running = null;
  element = element(
    "div",
    { class: "progress", hidden: true },
    this.#stage,
    this.#bar,
    element("button", { type: "button", onclick: () => this.cancel() }, "Cancel"),
  );

  /**
   * Cancels any earlier job, and shows this one.
   * @template T
   * @param {(watch: Watch) => Promise<T>} job
   * @returns {Promise<T | undefined>} Nothing if the job is cancelled.
   */
  async during(job) {
    this.cancel();
    const running = new AbortController();
    this.#running = running;
    this.#show({ stage: null, share: null });
    try {
      const value = await job({ signal: running.signal, onProgress: (progress) => this.#show(progress) });
      return running.signal.aborted ? undefined : value;
    } catch (error) {
      if (running.signal.aborted) return undefined;
      throw error;
    } finally {
      if (this.#running === running) this.element.hidden = true;
    }
  }

  get isBusy() {
    return !this.element.hidden;
  }

  cancel() {
    if (this.isBusy) this.#running?.abort();
    this.element.hidden = true;
  }

  /** @param {import("./api.js").Progress} progress */
  #show({ stage, share }) {
    this.element.hidden = false;
    this.#stage.textContent = `${capitalised(stage ?? "working")}…`;
    if (share === null) this.#bar.removeAttribute("value");
    else this.#bar.value = share;
  }
}

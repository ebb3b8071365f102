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

/** @param {Problem[]} problems */
export function problemList(problems) {
  const line = (/** @type {Problem} */ { place, message }) =>
    element("li", {}, place ? [element("strong", {}, `${place}: `), message] : capitalised(message));
  return element("ul", { class: "problems", role: "alert" }, problems.map(line));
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

  cancel() {
    this.#running?.abort();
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

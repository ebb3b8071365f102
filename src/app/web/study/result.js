// A study's result: its headlines, its report, and its files.

import { get } from "../api.js";
import { element, fill } from "../dom.js";
import { units } from "../state.js";
import { actions } from "./actions.js";
import { Report } from "./report.js";

/** @import { Watch } from "../api.js" */

/**
 * @typedef {object} Shown
 * @property {string} title
 * @property {{ label: string, value: string, note: string }[]} headlines
 * @property {string} html The report, as the library writes it.
 * @property {{ label: string, names: string[], is_network: boolean }[]} downloads
 * @property {string} command
 */

export class Result {
  header = element("header");
  body = element("div", { class: "result-body" });
  element = element("article", { class: "result", hidden: true }, this.header, this.body);
  report = new Report();
  /** The settings that are changed in the result, and not in the form. @type {string[]} */
  ownKeys = [];
  /** Turns the keys that messages quote into links to their fields. */
  linkKeys = (/** @type {ParentNode} */ _messages) => {};
  /** @type {number | null} */
  #run = null;

  get isShown() {
    return this.#run !== null;
  }

  /** @param {boolean} isStale Whether the settings have changed since it was found. */
  set isStale(isStale) {
    this.element.classList.toggle("stale", isStale);
  }

  clear() {
    this.#run = null;
    this.element.hidden = true;
    this.body.replaceChildren();
  }

  /**
   * @param {number} run
   * @param {AbortSignal} [signal]
   */
  async show(run, signal) {
    await this.draw(run, signal);
    this.#run = run;
    this.isStale = false;
    this.element.hidden = false;
  }

  /** Draws it again, in the present units. */
  async redraw() {
    if (this.#run !== null) await this.draw(this.#run);
  }

  /**
   * What can be shown of an order that gave no result. For most studies that is nothing.
   * @param {object} _order
   * @param {Watch} _watch
   */
  async showFailure(_order, _watch) {}

  /**
   * @param {number} run
   * @param {AbortSignal} [signal]
   */
  async draw(run, signal) {
    const shown = await this.fetch(run);
    signal?.throwIfAborted();
    const { scrollTop } = this.body;
    this.linkKeys(this.report.show(shown.html));
    fill(this.header, element("h1", {}, shown.title), this.report.contents(), actions(run, shown));
    fill(this.body, shown.headlines.length > 0 && headlines(shown), this.report.element);
    this.body.scrollTop = scrollTop;
  }

  /**
   * @param {number} run
   * @returns {Promise<Shown>}
   */
  fetch(run) {
    return get(`runs/${run}`, { units: units.value });
  }
}

/** @param {Shown} shown */
function headlines(shown) {
  const tiles = shown.headlines.map(({ label, value, note }) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, element("strong", {}, value), note)),
  );
  return element("dl", { class: "headlines" }, tiles);
}

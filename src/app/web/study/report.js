// The pages of a result, as the library writes them for its report, in the report's own style.

import { enlivenStillMaps } from "../../../report/web/still.js";
import { element, fill, select } from "../dom.js";
import { prose } from "../feedback.js";

/** They are loaded once, so that no report is ever drawn without them. */
const SHEETS = await Promise.all(
  ["../../../report/page.css", "report.css"].map(async (name) => {
    const response = await fetch(new URL(name, import.meta.url));
    return new CSSStyleSheet().replace(await response.text());
  }),
);

export class Report {
  element = element("div", { class: "report" });
  #content = element("div");

  constructor() {
    const shadow = this.element.attachShadow({ mode: "open" });
    shadow.adoptedStyleSheets = SHEETS;
    shadow.append(this.#content);
  }

  /**
   * Returns the element that holds it.
   * @param {string} html The library has escaped all the text in it.
   */
  show(html) {
    this.#content.innerHTML = html;
    for (const styled of this.#content.querySelectorAll("[data-style]")) {
      /** @type {HTMLElement | SVGElement} */ (styled).style.cssText = styled.getAttribute("data-style") ?? "";
    }
    for (const cell of this.#content.querySelectorAll("td:only-child")) fill(cell, prose(cell.textContent));
    enlivenStillMaps(this.#content);
    return this.#content;
  }

  /** A list of its headings, which scrolls to the one that is chosen. */
  contents() {
    const headings = [...this.#content.querySelectorAll("h2")];
    const options = headings.map((heading, index) => ({ value: String(index), label: heading.textContent }));
    const goTo = (/** @type {string} */ index) => index && headings[Number(index)].scrollIntoView();
    return select("Go to a section", [{ value: "", label: "Go to…" }, ...options], "", goTo);
  }
}

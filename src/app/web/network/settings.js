// The network that is solved, for how long, and with which water quality.

import { element, fill } from "../dom.js";
import { prose } from "../feedback.js";

/** @import { Problem } from "../api.js" */
/** @import { Overview, Scenario } from "./run.js" */

const TRACE = "trace:";
const QUALITIES = { none: "None", age: "Age", chemical: "Chemical", [TRACE]: "Trace of a node" };

export class Settings {
  #file = element("select", { "aria-label": "Network" });
  #duration = element("input", { type: "text", size: 7, autocomplete: "off" });
  #ownQuality = element("option", { value: "" }, "As in the file");
  #quality = element(
    "select",
    { "aria-label": "Quality" },
    this.#ownQuality,
    Object.entries(QUALITIES).map(([value, name]) => element("option", { value }, name)),
  );
  #traced = element("input", {
    type: "text",
    size: 9,
    placeholder: "its id",
    "aria-label": "Traced node",
    hidden: true,
  });
  #faults = { duration: element("p", { role: "alert" }), quality: element("p", { role: "alert" }) };
  element = element(
    "div",
    { class: "settings" },
    element("div", {}, this.#file),
    element("div", {}, element("label", {}, "Duration", this.#duration), this.#faults.duration),
    element("div", {}, element("label", {}, "Quality", this.#quality), this.#traced, this.#faults.quality),
  );

  /**
   * @param {(file: string) => void} onFile
   * @param {(settings: Pick<Scenario, "duration" | "quality">) => void} onChange
   */
  constructor(onFile, onChange) {
    this.#file.addEventListener("change", () => onFile(this.#file.value));
    const change = () => {
      const isTrace = this.#quality.value === TRACE;
      this.#traced.hidden = !isTrace;
      const node = isTrace ? this.#traced.value.trim() : "";
      if (isTrace && !node) this.#traced.focus();
      else onChange({ duration: this.#duration.value.trim(), quality: this.#quality.value + node });
    };
    for (const control of [this.#duration, this.#quality, this.#traced]) control.addEventListener("change", change);
  }

  /**
   * @param {string[]} names
   * @param {string} chosen
   */
  offer(names, chosen) {
    fill(
      this.#file,
      names.map((name) => element("option", { value: name }, name)),
    );
    this.#file.value = chosen;
  }

  /**
   * @param {Scenario} scenario
   * @param {Overview["own"]} [own]
   */
  show({ duration, quality }, own) {
    const isTrace = quality.startsWith(TRACE);
    Object.assign(this.#duration, { value: duration, placeholder: own?.duration ?? "" });
    this.#ownQuality.textContent = own ? `The file's: ${own.quality}` : "As in the file";
    this.#quality.value = isTrace ? TRACE : quality;
    this.#traced.hidden = !isTrace;
    if (isTrace) this.#traced.value = quality.slice(TRACE.length);
    this.refuse([]);
  }

  /**
   * Shows the problems that are about its fields, and returns the others.
   * @param {Problem[]} problems
   */
  refuse(problems) {
    for (const [name, control] of /** @type {const} */ ([
      ["duration", this.#duration],
      ["quality", this.#traced],
    ])) {
      const problem = problems.find(({ place }) => place === name);
      control.ariaInvalid = problem ? "true" : null;
      fill(this.#faults[name], problem && prose(problem.message));
    }
    return problems.filter(({ place }) => place !== "duration" && place !== "quality");
  }
}

// The slider that chooses the time, and plays the run.

import { element, iconButton } from "./dom.js";
import { clockText, DAY } from "./format.js";

/** @import { Catalogue } from "./types.js" */

const PLAY = "M4.5 2.5v11l9-5.5z";
const PAUSE = "M4 3h2v10H4zM10 3h2v10h-2z";
/** At the usual speed, a run takes about this many seconds to play. */
const PLAYING_TIME = 45;

export class Timeline {
  #onChange;
  /** @type {Pick<Catalogue, "times_s" | "start_clock_s">} */
  #run = { times_s: [], start_clock_s: 0 };
  #slider = element("input", { type: "range", min: 0, value: 0, "aria-label": "Time" });
  #elapsed = element("b");
  #timeOfDay = element("span");
  #play = iconButton("Play", PLAY, () => this.toggle());
  #speed = element(
    "select",
    { "aria-label": "Speed" },
    [0.25, 1, 4].map((speed) => element("option", { value: speed, selected: speed === 1 }, `${speed}×`)),
  );
  #frameRequest = 0;

  /** @param {(time: number) => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    this.#slider.addEventListener("input", () => this.seek(this.time));
    this.#play.classList.add("lm-play");
    this.element = element(
      "div",
      { class: "lm-timeline" },
      iconButton("Previous time", "M10 3.5L5.5 8l4.5 4.5", () => this.seek(this.time - 1)),
      this.#play,
      iconButton("Next time", "M6 3.5L10.5 8L6 12.5", () => this.seek(this.time + 1)),
      element("p", { class: "lm-clock" }, this.#elapsed, this.#timeOfDay),
      this.#slider,
      this.#speed,
    );
  }

  /** A position among the run's times. */
  get time() {
    return this.#slider.valueAsNumber;
  }

  /**
   * @param {Catalogue} run
   * @param {number} seconds It starts at the first time that is not before this.
   */
  setRun(run, seconds) {
    const { length } = run.times_s;
    this.#run = run;
    this.element.hidden = length < 2;
    this.#slider.max = String(Math.max(length - 1, 0));
    const first = run.times_s.findIndex((time) => time >= seconds);
    this.#show(first < 0 ? length - 1 : first);
  }

  /**
   * Stops playing, and goes to a time.
   * @param {number} time
   */
  seek(time) {
    this.pause();
    this.#show(time);
    this.#onChange(this.time);
  }

  /** @param {number} time */
  #show(time) {
    this.#slider.value = String(time);
    const seconds = this.#run.times_s[this.time] ?? 0;
    const clock = seconds + this.#run.start_clock_s;
    this.#elapsed.textContent = `${clockText(seconds)} h`;
    this.#timeOfDay.textContent = `day ${Math.floor(clock / DAY) + 1}, ${clockText(clock % DAY)}`;
    this.#slider.ariaValueText = `${this.#elapsed.textContent}, ${this.#timeOfDay.textContent}`;
  }

  toggle() {
    if (this.#frameRequest) return this.pause();
    const last = this.#run.times_s.length - 1;
    if (last < 1) return;
    const timesASecond = Math.max(last / PLAYING_TIME, 3);
    let [position, before] = [this.time === last ? 0 : this.time, performance.now()];
    const advance = () => {
      const now = performance.now();
      // A tab that was out of sight goes on from where it was.
      position += (Math.min(now - before, 250) / 1000) * timesASecond * Number(this.#speed.value);
      before = now;
      if (position >= last || this.element.offsetParent === null) return this.seek(Math.floor(position));
      this.#frameRequest = requestAnimationFrame(advance);
      if (Math.floor(position) === this.time) return;
      this.#show(Math.floor(position));
      this.#onChange(this.time);
    };
    this.#dress("Pause", PAUSE);
    advance();
  }

  pause() {
    cancelAnimationFrame(this.#frameRequest);
    this.#frameRequest = 0;
    this.#dress("Play", PLAY);
  }

  /**
   * @param {string} label
   * @param {string} path
   */
  #dress(label, path) {
    Object.assign(this.#play, { title: label, ariaLabel: label });
    this.#play.querySelector("path")?.setAttribute("d", path);
  }
}

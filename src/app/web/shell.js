// The bar at the top of the page, and the choice of view by the address.

import { element } from "./dom.js";
import { units } from "./state.js";

/**
 * A view is made when it is first shown, and then kept. `#map?file=town.inp` shows the view "map".
 * @typedef {object} View
 * @property {string} id
 * @property {string} title Its name in the bar.
 * @property {(root: HTMLElement) => Show} create Fills an element that has the whole window under the bar.
 */

/**
 * Called whenever a view is shown. The parameters are those of the link that led to it, and are given only once.
 * @typedef {(parameters: URLSearchParams) => void} Show
 */

/**
 * The address of a view, for a link.
 * @param {string} id
 * @param {Record<string, string>} [parameters]
 */
export function linkTo(id, parameters = {}) {
  return `#${id}?${new URLSearchParams(parameters)}`.replace(/\?$/, "");
}

/** @param {[View, ...View[]]} views The first is shown at the start. */
export function startShell(views) {
  const main = element("main");
  const links = views.map(({ id, title }) => element("a", { href: linkTo(id) }, title));
  const icon = element("img", { src: new URL("icon.svg", import.meta.url).href, alt: "", width: 24, height: 24 });
  const brand = element("span", { class: "brand" }, icon, "leat");
  document.body.append(element("header", { class: "bar" }, brand, element("nav", {}, links), unitSwitch()), main);

  /** @type {Map<View, { root: HTMLElement, show: Show }>} */
  const made = new Map();
  const make = (/** @type {View} */ view) => {
    const root = main.appendChild(element("section", { class: "view", id: `${view.id}-view`, tabindex: -1 }));
    const instance = { root, show: view.create(root) };
    made.set(view, instance);
    return instance;
  };
  const navigate = () => {
    const [id, query] = location.hash.slice(1).split("?");
    const view = views.find((view) => view.id === id) ?? views[0];
    // A reload must not repeat what the link asked for, and so undo what was done since.
    history.replaceState(null, "", linkTo(view.id));
    document.title = `${view.title} · leat`;
    for (const link of links) link.ariaCurrent = link.hash === location.hash ? "page" : null;
    for (const [other, { root }] of made) root.hidden = other !== view;
    const { root, show } = made.get(view) ?? make(view);
    root.focus({ preventScroll: true });
    show(new URLSearchParams(query));
  };
  addEventListener("hashchange", navigate);
  navigate();
}

function unitSwitch() {
  const buttons = /** @type {const} */ (["si", "us"]).map((system) =>
    element("button", { type: "button", value: system, onclick: () => (units.value = system) }, system.toUpperCase()),
  );
  const mark = () => {
    for (const button of buttons) button.ariaPressed = String(button.value === units.value);
  };
  units.watch(mark);
  mark();
  return element("div", { class: "switch", role: "group", "aria-label": "Units" }, buttons);
}

// What can be done with a result: download its files, repeat it as a command, or study the network that it made.

import { address, runJob } from "../api.js";
import { element, fill } from "../dom.js";
import { notify, problemList, problemsOf, prose } from "../feedback.js";
import { linkTo } from "../shell.js";
import { units } from "../state.js";
import { fileRoute, files, refreshFiles } from "../workspace.js";

/** @typedef {Pick<import("./result.js").Shown, "downloads" | "command">} Shown */

/** @type {Record<string, string>} */
const FORMATS = { inp: "EPANET", gpkg: "GeoPackage", geojson: "GeoJSON" };

/**
 * A button, and the panel that it opens.
 * @param {string} label
 * @param {string} style
 * @param {HTMLElement} content
 */
function menu(label, style, content) {
  const panel = element("div", { class: "menu", popover: "auto", role: "dialog", "aria-label": label }, content);
  const button = element("button", { type: "button", class: style }, label);
  button.popoverTargetElement = panel;
  panel.addEventListener("beforetoggle", () => (panel.style.top = `${button.getBoundingClientRect().bottom + 6}px`));
  return [button, panel];
}

/**
 * Has the server write a file, and shows what had to be changed to fit its format.
 * @param {number} run
 * @param {string} name
 * @param {boolean} isOpened Whether it joins the open files.
 */
async function prepare(run, name, isOpened) {
  try {
    /** @type {string[]} */
    const warnings = await runJob(`runs/${run}/files`, { name, is_opened: isOpened, units: units.value });
    if (warnings.length > 0) notify(`About ${name}`, ...warnings.map((warning) => element("p", {}, prose(warning))));
    return true;
  } catch (error) {
    notify(`${name} cannot be made`, problemList(problemsOf(error)));
    return false;
  }
}

/**
 * @param {number} run
 * @param {Shown} shown
 */
function downloads(run, shown) {
  const format = (/** @type {string} */ name) => {
    const ending = name.replace(/^.*\./, "");
    const save = async () => {
      button.ariaBusy = "true";
      const href = address(`runs/${run}/${fileRoute(name)}`);
      if (await prepare(run, name, false)) element("a", { href, download: name }).click();
      button.ariaBusy = null;
    };
    const button = element(
      "button",
      { type: "button", title: name, onclick: save },
      FORMATS[ending] ?? ending.toUpperCase(),
    );
    return button;
  };
  const rows = shown.downloads.map(({ label, names }) =>
    element("div", { role: "group", "aria-label": label }, element("span", {}, label), names.map(format)),
  );
  return element("div", { class: "downloads" }, rows);
}

/** @param {Shown} shown */
function command({ command }) {
  const copy = element("button", { type: "button" }, "Copy");
  copy.addEventListener("click", async () => {
    await navigator.clipboard.writeText(command);
    fill(copy, "Copied");
  });
  const made = files.value.filter((file) => file.is_made && command.includes(file.name));
  const link = (/** @type {{ name: string }} */ { name }) => [
    " ",
    element("a", { href: address(fileRoute(name)), download: name }, name),
  ];
  return element(
    "div",
    { class: "command" },
    element("p", {}, "This gives the same result in a terminal, in the folder of your files."),
    element("pre", {}, command),
    made.length > 0 && element("p", {}, "First save there:", made.flatMap(link)),
    copy,
  );
}

/**
 * A button that opens the network which a run made, and takes it to another view.
 * @param {number} run
 * @param {Shown} shown
 * @param {string} view
 * @param {string} label
 * @param {string} [style]
 */
export function onwardButton(run, shown, view, label, style = "") {
  const name = shown.downloads.find((download) => download.is_network)?.names.find((name) => name.endsWith(".json"));
  if (!name) return null;
  const goOn = async () => {
    if (!(await prepare(run, name, true))) return;
    await refreshFiles();
    location.hash = linkTo(view, { file: name });
  };
  return element("button", { type: "button", class: style, onclick: goOn }, label);
}

/**
 * @param {number} run
 * @param {Shown} shown
 * @param {boolean} [offersMap]
 */
export function actions(run, shown, offersMap = true) {
  return [
    offersMap && onwardButton(run, shown, "map", "Open on the map"),
    ...menu("Command", "", command(shown)),
    ...menu("Download", "primary", downloads(run, shown)),
  ];
}

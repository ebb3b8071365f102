// The first view: it takes files, says what each is, and offers the jobs that fit.

import { address } from "../api.js";
import { examples, KIND_NAMES, studies, studiesFor } from "../catalogue.js";
import { capitalised, counted, element, fill } from "../dom.js";
import { problemList, prose } from "../feedback.js";
import { chooseFilesButton } from "../intake.js";
import { linkTo } from "../shell.js";
import { closeFiles, fileRoute, files, MOST_FILE_BYTES, openExample } from "../workspace.js";

/** @import { OpenFile } from "../workspace.js" */

/** A file that is wrong throughout has a problem on every line. */
const MOST_PROBLEMS = 8;

/** @type {import("../shell.js").View} */
export const startView = {
  id: "start",
  title: "Start",
  create(root) {
    const list = element("section", { "aria-label": "Open files" });
    const page = element("div", { class: "start" }, dropZone(), list, jobList(), exampleList(root));
    const draw = () => {
      page.classList.toggle("has-files", files.value.length > 0);
      fill(list, fileList());
    };
    root.append(page);
    files.watch(draw);
    return draw;
  },
};

function dropZone() {
  const kinds = "EPANET models, GIS layers and terrain, logger files, village surveys and price lists.";
  const privacy = `They stay on this computer. Each may be up to ${MOST_FILE_BYTES / 1e6} MB.`;
  return element(
    "section",
    { class: "drop-zone" },
    element(
      "div",
      {},
      element("h1", {}, "Drop your files here"),
      element("p", { class: "muted" }, kinds, element("br"), privacy),
    ),
    chooseFilesButton("Choose files…", "primary"),
  );
}

function fileList() {
  // The parts of a Shapefile are closed with it, and need no rows of their own.
  const isTucked = (/** @type {OpenFile} */ file) => file.kinds[0] === "part" && file.problems.length === 0;
  const shown = files.value.filter((file) => !isTucked(file)).reverse();
  const partsOf = (/** @type {OpenFile} */ { name }) =>
    files.value.filter((part) => isTucked(part) && part.name.startsWith(name.replace(/[^.]*$/, "")));
  if (files.value.length === 0) return [];
  const closeAll = () => closeFiles(files.value.map((file) => file.name));
  return [
    element(
      "header",
      {},
      element("h2", {}, "Open files"),
      element("button", { type: "button", class: "quiet", onclick: closeAll }, "Close all"),
    ),
    element(
      "ul",
      { class: "files" },
      shown.map((file) =>
        fileRow(file, partsOf(file), file === shown.find((other) => other.kinds[0] === file.kinds[0])),
      ),
    ),
  ];
}

/**
 * @param {OpenFile} file
 * @param {OpenFile[]} parts
 * @param {boolean} isNewest Whether it is the newest of its kind, whose likeliest job stands out.
 */
function fileRow(file, parts, isNewest) {
  const { name, kinds, problems, warnings } = file;
  const kind = file.settings_of.length > 0 ? "Settings" : (KIND_NAMES[kinds[0]] ?? "Not readable");
  const endings = parts.map((part) => part.name.replace(/^.*(?=\.)/, "")).join(" ");
  const more = problems.length - MOST_PROBLEMS;
  const close = () => closeFiles([name, ...parts.map((part) => part.name)]);
  return element(
    "li",
    { "aria-label": name },
    element("span", { class: kind === "Not readable" ? "tag fault" : "tag" }, kind),
    element(
      "div",
      { class: "about" },
      element("strong", {}, name),
      endings && element("span", { class: "muted" }, ` with ${endings}`),
      element(
        "p",
        { class: "muted" },
        capitalised(file.summary),
        file.is_made && [
          file.summary && " · ",
          element("a", { href: address(fileRoute(name)), download: name }, "Download"),
        ],
      ),
    ),
    element("div", { class: "offers" }, offers(file, isNewest)),
    element("button", { type: "button", class: "remove", "aria-label": `Close ${name}`, onclick: close }, "×"),
    problems.length > 0 &&
      problemList(
        more > 0 ? [...problems.slice(0, MOST_PROBLEMS), { place: null, message: `and ${more} more` }] : problems,
      ),
    warnings.length > 0 &&
      element(
        "details",
        { class: "warnings" },
        element("summary", {}, counted(warnings.length, "warning")),
        warnings.map((warning) => element("p", {}, prose(warning))),
      ),
  );
}

/**
 * @param {OpenFile} file
 * @param {boolean} isNewest
 */
function offers(file, isNewest) {
  const jobs = studiesFor(file).map(({ name, title, purpose }) => ({ id: name, title, purpose }));
  const map = { id: "map", title: "Map", purpose: "Solve it, and see the pressures and flows" };
  if (file.kinds.includes("network")) jobs.splice(file.kinds[0] === "network" ? 0 : 1, 0, map);
  const isCompanion = ["terrain", "prices", "machines", "pumps", "weather", "table"].includes(file.kinds[0]);
  return jobs.map(({ id, title, purpose }, index) => {
    const style = index === 0 && isNewest && !isCompanion ? "button primary" : "button";
    return element("a", { class: style, href: linkTo(id, { file: file.name }), title: purpose }, title);
  });
}

function jobList() {
  const card = (/** @type {import("../catalogue.js").Study} */ { name, title, purpose }) =>
    element("a", { class: "card", href: linkTo(name) }, element("strong", {}, title), purpose);
  const cards = element("div", { class: "cards" }, studies.slice(0, 3).map(card));
  return element("section", { class: "jobs" }, element("h2", {}, "The main jobs"), cards);
}

/** @param {HTMLElement} root */
function exampleList(root) {
  const card = (/** @type {import("../catalogue.js").Example} */ example) => {
    const open = async () => {
      await openExample(example);
      root.scrollTo({ top: 0 });
      /** @type {HTMLElement | null} */ (root.querySelector(".offers .primary"))?.focus();
    };
    const title = element("strong", {}, example.title);
    return element("button", { type: "button", class: "card", onclick: open }, title, example.description);
  };
  const cards = element("div", { class: "cards examples" }, examples.map(card));
  return element("section", {}, element("h2", {}, "Or try an example"), cards);
}

// The first view: it opens files, and lists them.

import { element, fill } from "../dom.js";
import { files, openFiles } from "../workspace.js";

/** @type {import("../shell.js").View} */
export const startView = {
  id: "start",
  title: "Start",
  create(root) {
    const picker = element("input", { type: "file", multiple: true, "aria-label": "Choose files" });
    picker.addEventListener("change", () => openFiles([...(picker.files ?? [])]));
    const draw = () => fill(root, picker, ...files.value.map(({ name }) => element("p", {}, name)));
    files.watch(draw);
    return draw;
  },
};

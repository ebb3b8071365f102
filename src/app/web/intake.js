// Takes the files that are dropped anywhere on the page, or chosen with a button.

import { Failure } from "./api.js";
import { element } from "./dom.js";
import { notify, ProgressBar, problemList, problemsOf } from "./feedback.js";
import { linkTo } from "./shell.js";
import { filesNamed, refreshFiles, upload } from "./workspace.js";

/** @import { OpenFile } from "./workspace.js" */

/**
 * Each view that can use newly opened files, with what takes them and says whether it could.
 * @type {Map<HTMLElement, (opened: OpenFile[]) => boolean>}
 */
export const receivers = new Map();

const progress = new ProgressBar();

/** @param {File[]} chosen */
async function open(chosen) {
  /** @type {import("./api.js").Problem[]} */
  const problems = [];
  const opened = await progress.during(async ({ signal, onProgress }) => {
    for (const [index, file] of chosen.entries()) {
      onProgress?.({ stage: `opening ${file.name}`, share: index / chosen.length });
      await upload(file, signal).catch((error) => problems.push(...problemsOf(error)));
    }
    onProgress?.({ stage: "reading", share: null });
    await refreshFiles();
    return filesNamed(chosen.map((file) => file.name));
  });
  if (problems.length > 0) notify("Not opened", problemList(problems));
  // Some files may have arrived before it was cancelled.
  if (!opened) return refreshFiles();
  const receive = [...receivers].find(([root]) => !root.hidden)?.[1];
  const isFaulty = opened.some((file) => file.problems.length > 0);
  if (!receive?.(opened) || isFaulty) location.hash = linkTo("start");
}

/**
 * A dropped file, or every file in a dropped folder.
 * @param {FileSystemEntry} entry
 * @returns {Promise<File[]>}
 */
async function filesIn(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) return [await new Promise((...end) => /** @type {FileSystemFileEntry} */ (entry).file(...end))];
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const found = [];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((...end) => reader.readEntries(...end));
    if (batch.length === 0) return found;
    for (const inner of batch) found.push(...(await filesIn(inner)));
  }
}

/** @param {DataTransfer} transfer */
async function openDropped(transfer) {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  const hasFolder = entries.some((entry) => entry.isDirectory);
  const dropped = hasFolder ? (await Promise.all(entries.map(filesIn))).flat() : [...transfer.files];
  const twin = dropped.find((file, index) => dropped.findIndex(({ name }) => name === file.name) < index);
  if (twin) throw Failure.saying(`two of these files are called ${twin.name}. Drop one folder at a time`);
  await open(dropped);
}

export function acceptDrops() {
  const veil = element("div", { class: "veil", hidden: true }, "Drop to open");
  document.body.append(veil, element("div", { class: "intake" }, progress.element));
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    veil.hidden = false;
  });
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) veil.hidden = true;
  });
  addEventListener("drop", (event) => {
    veil.hidden = true;
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    openDropped(event.dataTransfer);
  });
}

/**
 * @param {string} label
 * @param {string} [style] The button's class.
 */
export function chooseFilesButton(label, style = "") {
  const choose = () => {
    /** @type {HTMLInputElement} */
    const picker = element("input", { type: "file", multiple: true, onchange: () => open([...(picker.files ?? [])]) });
    picker.click();
  };
  return element("button", { type: "button", class: style, onclick: choose }, label);
}

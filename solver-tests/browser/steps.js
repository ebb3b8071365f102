// What a user does in a study's view.

import { readFileSync } from "node:fs";

/** @import { Page } from "playwright-core" */
/** @typedef {Awaited<ReturnType<typeof import("./app.js").openApp>>} App */

/** @param {Page} page */
export const shownView = (page) => page.locator(".view:not([hidden])");

/** Waits until the study has followed every change. @param {Page} page */
export const settled = (page) => shownView(page).locator('.pane[aria-busy="false"]').waitFor();

/**
 * Follows one of the jobs that the first view offers for a file.
 * @param {Page} page
 * @param {string} file
 * @param {string} job
 */
export async function startJob(page, file, job) {
  await page.getByRole("listitem", { name: file }).getByRole("link", { name: job }).click();
  await settled(page);
}

/**
 * @param {Page} page
 * @param {string} label
 */
export const box = (page, label) => shownView(page).getByLabel(label, { exact: true }).filter({ visible: true });

/**
 * @param {Page} page
 * @param {string} label
 * @param {string} text
 */
export async function type(page, label, text) {
  await box(page, label).fill(text);
  await settled(page);
}

/**
 * @param {Page} page
 * @param {string} label
 * @param {string} option
 */
export async function choose(page, label, option) {
  await box(page, label).selectOption({ label: option });
  await settled(page);
}

/**
 * @param {Page} page
 * @param {string} label
 */
export const headline = (page, label) =>
  shownView(page).locator(".headlines > div", { hasText: label }).locator("strong").innerText();

/**
 * Downloads one of a result's files, and returns its path.
 * @param {App} app
 * @param {string} label
 * @param {string} format
 */
export async function save({ page, download }, label, format) {
  await shownView(page).getByRole("button", { name: "Download" }).click();
  const path = await download(
    page.getByRole("group", { name: label, exact: true }).getByRole("button", { name: format, exact: true }),
  );
  await page.keyboard.press("Escape");
  return path;
}

/** @param {string} path */
export const text = (path) => readFileSync(path, "utf8");

/** @param {App} app */
export const results = async (app) => JSON.parse(text(await save(app, "All results", "JSON")));

/** @param {Page} page */
export async function shownCommand(page) {
  await shownView(page).getByRole("button", { name: "Command" }).click();
  const command = await page.getByRole("dialog").locator("pre").innerText();
  await page.keyboard.press("Escape");
  return command;
}

// Starts leat and a browser for a test, and fails the test on any error in the browser's console.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

/** @import { Locator, Page } from "playwright-core" */

const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
const LEAT = resolve(process.env.LEAT ?? join(PROJECT, "target/debug/leat"));
const LAPTOP = { width: 1366, height: 768 };
/** Far longer than any step takes, in milliseconds. */
const HANG = 120_000;

/** @param {string} path Relative to the project's root. */
export const projectFile = (path) => resolve(PROJECT, path);

function findChromium() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  return process.env.CHROMIUM ?? onPath.find(existsSync);
}

/**
 * Opens the app's page, and closes it when the test ends. Downloads and commands share a folder of the test's own.
 * @param {import("node:test").TestContext} test
 * @param {string[]} [files] Those to name at the start.
 */
export async function openApp(test, files = []) {
  const folder = mkdtempSync(join(tmpdir(), "leat-"));
  const server = spawn(LEAT, ["app", "--no-browser", ...files], { stdio: ["ignore", "pipe", "ignore"] });
  const launched = chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu"] });
  /** @type {string[]} */
  const errors = [];
  test.after(async () => {
    server.kill();
    rmSync(folder, { recursive: true });
    const found = [...errors];
    await (await launched).close();
    assert.deepEqual(found, [], "the browser's console has errors");
  });
  const [address] = await once(createInterface(server.stdout), "line");
  const page = await (await launched).newPage({ viewport: LAPTOP });
  page.setDefaultTimeout(HANG);
  page.on("pageerror", (error) => errors.push(String(error.stack)));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.goto(address);
  await page.getByRole("navigation").first().waitFor();

  return {
    page,
    folder,
    /** Runs the command in the folder, and returns what it prints. @param {string[]} words */
    leat: (...words) => execFileSync(LEAT, words, { cwd: folder, encoding: "utf8", stdio: "pipe", maxBuffer: 1e9 }),
    /** Clicks on something that downloads a file, and returns the file's path. @param {Locator} control */
    async download(control) {
      const [download] = await Promise.all([page.waitForEvent("download"), control.click()]);
      const path = join(folder, download.suggestedFilename());
      await download.saveAs(path);
      return path;
    },
  };
}

/**
 * Drops files on the page, as a user does from a file manager.
 * @param {Page} page
 * @param {string[]} paths
 */
export async function drop(page, paths) {
  const files = paths.map((path) => ({ name: basename(path), base64: readFileSync(path, "base64") }));
  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const { name, base64 } of files) {
      transfer.items.add(new File([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], name));
    }
    return transfer;
  }, files);
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

// The map and its what-if in the app, and the same map in a report.

import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { drop, openApp, projectFile } from "./app.js";
import { save } from "./steps.js";

/** @import { Page } from "playwright-core" */

const TOWN = projectFile("networks/hill-town.json");

/**
 * @param {Page} page
 * @param {string} id
 */
async function find(page, id) {
  await page.getByPlaceholder("Find an id").fill(id);
  await page.keyboard.press("Enter");
  await page.locator(".lm-panel h3", { hasText: id }).waitFor();
}

/**
 * Waits until the selected element shows a value.
 * @param {Page} page
 * @param {string} key
 * @param {string} text
 */
function shows(page, key, text) {
  return page.locator(`.lm-panel [data-key=${key}]`).getByText(text, { exact: true }).waitFor();
}

/**
 * @param {Page} page
 * @param {string} label
 * @param {string} text
 */
async function enter(page, label, text) {
  await page.getByRole("textbox", { name: label }).fill(text);
  await page.keyboard.press("Enter");
}

/**
 * A pressure that the command finds, as the map writes it.
 * @param {string} json
 * @param {string} id
 * @param {number} hour
 */
function pressureIn(json, id, hour) {
  const { nodes } = JSON.parse(json);
  return `${nodes.pressure_m[hour][nodes.id.indexOf(id)].toFixed(2)} m`;
}

test("a change shows its difference, outlives a reload, is saved and is undone", async (t) => {
  const app = await openApp(t, [TOWN]);
  const { page, folder, leat } = app;
  copyFileSync(TOWN, join(folder, "town.json"));
  const before = leat("solve", "town.json", "--format", "json");
  await page.getByRole("navigation").getByRole("link", { name: "Map" }).click();
  await find(page, "Market");
  await page.getByRole("slider").fill("8");
  await shows(page, "pressure", pressureIn(before, "Market", 8));

  await find(page, "High Street");
  await enter(page, "Diameter", "wide");
  await page.getByRole("region", { name: "What if" }).getByText("does not start with a number").waitFor();
  await enter(page, "Diameter", "150");
  await page.getByRole("region", { name: "Changes" }).getByText("250 → 150 mm").waitFor();
  await page.getByText("change, m", { exact: true }).waitFor();

  const saved = await save(app, "The network", "JSON");
  assert.match(readFileSync(saved, "utf8"), /"High Street".*"diameter": ?("150 mm"|0\.15)/);
  const after = leat("solve", saved, "--format", "json");
  assert.notEqual(pressureIn(after, "Market", 8), pressureIn(before, "Market", 8));
  await find(page, "Market");
  await shows(page, "pressure", pressureIn(after, "Market", 8));

  await page.reload();
  await shows(page, "pressure", pressureIn(after, "Market", 8));
  await page.getByRole("region", { name: "Changes" }).getByRole("link", { name: "Fire flow" }).click();
  await page.getByRole("radio", { name: "hill-town-edited.json", checked: true }).waitFor();
  await page.getByRole("navigation").getByRole("link", { name: "Map" }).click();
  await page.getByRole("button", { name: "Undo" }).click();
  await shows(page, "pressure", pressureIn(before, "Market", 8));
  await page.getByRole("button", { name: "US", exact: true }).click();
  // 74 m at 0.3048 m to a foot.
  await shows(page, "node_elevation", "242.782 ft");
});

test("a closed link and what it isolates have no numbers, and the warning leads there", async (t) => {
  const { page } = await openApp(t);
  await page.getByRole("navigation").getByRole("link", { name: "Map" }).click();
  await drop(page, [TOWN]);
  await find(page, "Hill Road");
  await page.getByRole("combobox", { name: "Status" }).selectOption("closed");
  await shows(page, "status", "closed");
  await page.getByRole("list", { name: "Symbols" }).getByText("isolated").waitFor();
  await find(page, "Mill");
  await shows(page, "supply", "isolated");
  await shows(page, "pressure", "–");

  await page.getByRole("slider").fill("5");
  await page.getByRole("button", { name: /of demand is unmet/ }).click();
  assert.equal(await page.getByRole("slider").inputValue(), "0");
  const isHighlighted = await page
    .locator(".lm-surface canvas")
    .last()
    .evaluate((canvas) => {
      const { width, height } = /** @type {HTMLCanvasElement} */ (canvas);
      const bytes = /** @type {HTMLCanvasElement} */ (canvas).getContext("2d")?.getImageData(0, 0, width, height).data;
      return bytes?.some((red, at) => at % 4 === 0 && red === 255 && bytes[at + 1] === 213 && bytes[at + 2] === 0);
    });
  assert.ok(isHighlighted);
});

test("the keyboard and the pointer select and play, and a long run can be cancelled", async (t) => {
  const { page, folder } = await openApp(t);
  const id = "<img/src=x>&";
  const text = `[RESERVOIRS]\nW 50\nE 50\n[JUNCTIONS]\n${id} 0 1\n[PIPES]\nw W ${id} 9 99 99\ne E ${id} 9 99 99
    [COORDINATES]\nW 0 0\n${id} 1 0\nE 2 0\n[TIMES]\nDuration 2\n[OPTIONS]\nUnits LPS\n`;
  writeFileSync(join(folder, "line.inp"), text);
  await page.getByRole("navigation").getByRole("link", { name: "Map" }).click();
  await drop(page, [join(folder, "line.inp")]);
  const surface = page.getByRole("application");
  await page.getByRole("slider").waitFor();
  await surface.press("Enter");
  await page.getByRole("heading", { name: `Junction ${id}` }).waitFor();
  const { width = 0, height = 0 } = (await surface.boundingBox()) ?? {};
  await surface.click({ position: { x: 0.7 * width, y: height / 2 } });
  await shows(page, "flow", "0.500 L/s");
  await page.getByRole("heading", { name: "Pipe e" }).waitFor();
  await surface.press(" ");
  await page.getByText("2:00 h", { exact: true }).waitFor();

  await enter(page, "Duration", "48");
  await page.getByText("Give a unit too").waitFor();
  await enter(page, "Duration", "100000 d");
  await page.getByRole("button", { name: "Cancel" }).click();
  await page.locator(".network[aria-busy=false]").waitFor();
  assert.equal(await page.getByRole("textbox", { name: "Duration" }).inputValue(), "");
  assert.equal(await page.getByRole("slider").getAttribute("max"), "2");
});

test("a report has the command's figures on its map, and a still map in print", async (t) => {
  const { page, folder, leat } = await openApp(t);
  const results = leat("solve", TOWN, "--quality", "age", "--report", "town.html", "--format", "json");
  await page.goto(pathToFileURL(join(folder, "town.html")).href);
  await find(page, "Quay");
  const { nodes } = JSON.parse(results);
  for (const hour of [0, 19, 48]) {
    await page.getByRole("slider").fill(String(hour));
    await shows(page, "pressure", pressureIn(results, "Quay", hour));
    await shows(page, "node_quality", `${nodes.quality[hour][nodes.id.indexOf("Quay")].toFixed(2)} h`);
  }
  const visible = () => Promise.all([".lm-viewer", "svg.map"].map((part) => page.locator(part).first().isVisible()));
  assert.deepEqual(await visible(), [true, false]);
  await page.emulateMedia({ media: "print" });
  assert.deepEqual(await visible(), [false, true]);
});

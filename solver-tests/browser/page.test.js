// What holds in every view: errors, reloads, units, the keyboard, and text that looks like markup.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { drop, openApp, projectFile } from "./app.js";
import { box, headline, results, settled, shownView, startJob, text, type } from "./steps.js";

test("an error stands beside its field, and neither it nor a reload loses anything", async (context) => {
  const { page } = await openApp(context, [projectFile("networks/valve-log.csv")]);
  await startJob(page, "valve-log.csv", "Retrofit");
  await type(page, "Price per kWh sold", "0.4");
  const value = await headline(page, "Net present value");

  const fault = page.locator('[data-path="years"] .fault-note');
  await type(page, "Years of service", "500");
  assert.match(await fault.innerText(), /must be from 1 to 100/);
  assert.equal(await headline(page, "Net present value"), value);

  await page.reload();
  await settled(page);
  assert.deepEqual(
    [await box(page, "Price per kWh sold").inputValue(), await box(page, "Years of service").inputValue()],
    ["0.4", "500"],
  );
  assert.equal(await fault.count(), 1);
  await type(page, "Years of service", "");
  assert.deepEqual([await fault.count(), await headline(page, "Net present value")], [0, value]);
});

test("a plain form is filled in with the keyboard, in US units", async (context) => {
  const town = projectFile("networks/hill-town.json");
  const app = await openApp(context, [town]);
  const { page, leat } = app;
  const pressOn = async (/** @type {import("playwright-core").Locator} */ target, /** @type {string} */ key) => {
    for (let tabs = 0; !(await target.evaluate((element) => element === document.activeElement)); tabs++) {
      assert.ok(tabs < 80, "the Tab key does not reach it");
      await page.keyboard.press("Tab");
    }
    await page.keyboard.press(key);
  };
  await page.getByRole("button", { name: "US", exact: true }).press("Enter");
  await pressOn(page.getByRole("listitem").getByRole("link", { name: "Fire flow" }), "Enter");
  await settled(page);
  await pressOn(box(page, "Required flow"), "5");
  await page.keyboard.type("00");
  await pressOn(box(page, "At the peak of demand"), "Space");
  await pressOn(page.getByRole("button", { name: "Run" }), "Enter");
  await shownView(page).locator(".report").getByText("gpm").first().waitFor();

  const expected = JSON.parse(leat("fireflow", town, "--required", "500gpm", "--at", "peak", "--format", "json"));
  assert.deepEqual((await results(app)).nodes, expected.nodes);
  await page.getByRole("button", { name: "SI", exact: true }).press("Enter");
  await shownView(page).locator(".report").getByText("L/s").first().waitFor();
  assert.deepEqual(
    [await box(page, "Required flow").inputValue(), await box(page, "Unit of Required flow").inputValue()],
    ["500", "gpm"],
  );
});

test("a list that a settings file gives is edited in its form", async (context) => {
  const app = await openApp(context);
  const { page, leat } = app;
  await page.getByRole("button", { name: /^Pumped storage/ }).click();
  await startJob(page, "pumped-storage.json", "Storage");
  assert.deepEqual(
    [await box(page, "Energy to store").inputValue(), await box(page, "Unit of Energy to store").inputValue()],
    ["120", "MWh"],
  );
  await page.getByText("Other settings").click();
  await page.locator('[data-path="pipes"] > summary').click();
  await page.locator('[data-path="pipes[0].diameter"] input').fill("3000");
  await page.keyboard.press("Enter");
  await settled(page);
  const change = 'pipes=[{"diameter": "3 m", "friction_factor": 0.002}]';
  assert.deepEqual(
    await results(app),
    JSON.parse(leat("store", projectFile("networks/pumped-storage.json"), "--set", change, "--format", "json")),
  );
});

test("a long job shows its progress, outlasts a reload, and is cancelled", async (context) => {
  const { page } = await openApp(context, [projectFile("networks/hill-town.json")]);
  await startJob(page, "hill-town.json", "Retrofit");
  await page.getByText("Reading the files").click();
  /** @type {string[]} */
  const changes = [];
  page.on(
    "request",
    (request) =>
      /\/(runs|jobs\/\d+)$/.test(request.url()) && request.method() !== "GET" && changes.push(request.method()),
  );
  await box(page, "Duration").fill("3650 d");
  await shownView(page).locator("progress[value]").waitFor();
  await page.reload();
  await shownView(page).locator("progress[value]").waitFor();
  const stopped = page.waitForResponse((response) => response.request().method() === "DELETE");
  await shownView(page).getByRole("button", { name: "Cancel" }).click();
  await Promise.all([stopped, settled(page)]);
  assert.deepEqual(changes, ["POST", "DELETE"]);
  assert.equal(await page.getByRole("progressbar").count(), 0);
});

test("a name, a title and an id that look like markup stay text", async (context) => {
  const { page, folder } = await openApp(context);
  const markup = '<b style="color:red">&amp;';
  const scheme = text(projectFile("networks/hill-town.json")).replaceAll("Hill PRV", markup.replaceAll('"', '\\"'));
  writeFileSync(join(folder, "<i>#1 & 50%.json"), JSON.stringify({ ...JSON.parse(scheme), title: markup }));
  await drop(page, [join(folder, "<i>#1 & 50%.json")]);
  await startJob(page, "<i>#1 & 50%.json", "Retrofit");
  assert.equal(await shownView(page).getByRole("heading", { level: 1 }).innerText(), `Turbine retrofit: ${markup}`);
  assert.ok((await shownView(page).getByRole("cell", { name: markup, exact: true }).count()) > 0);
  assert.ok((await shownView(page).locator("svg text", { hasText: markup }).count()) > 0);
  assert.equal(await page.locator("b, i:not(.key i)").count(), 0);
});

// The three main jobs, from dropped files to downloads. Each is compared with a command that is written here.

import assert from "node:assert/strict";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { drop, openApp, projectFile } from "./app.js";
import {
  box,
  choose,
  headline,
  results,
  save,
  settled,
  shownCommand,
  shownView,
  startJob,
  text,
  type,
} from "./steps.js";

/**
 * Copies samples into the test's folder, and drops them on the page.
 * @param {import("./steps.js").App} app
 * @param {string[]} names
 */
async function dropSamples({ page, folder }, names) {
  for (const name of names) copyFileSync(projectFile(`networks/${name}`), join(folder, name));
  await drop(
    page,
    names.map((name) => join(folder, name)),
  );
}

const whole = (/** @type {number} */ number) => Math.round(number).toLocaleString("en");

test("a retrofit follows its prices, and downloads what the command writes", async (context) => {
  const app = await openApp(context);
  const { page, folder, leat } = app;
  await dropSamples(app, ["loch-turret.json"]);
  await startJob(page, "loch-turret.json", "Retrofit");
  const before = await headline(page, "Net present value");

  await type(page, "Price per kWh sold", "0,25");
  await type(page, "Discount rate", "4");
  const flags = ["recover", "loch-turret.json", "--export-price", "0.25", "--discount-rate", "4%"];
  const expected = JSON.parse(leat(...flags, "--format", "json", "--report", "report.html", "-o", "sites.csv"));
  assert.notEqual(await headline(page, "Net present value"), before);
  assert.equal(await headline(page, "Energy a year"), `${whole(expected.total.energy_kwh_per_year)} kWh`);
  assert.deepEqual(await results(app), expected);
  assert.equal(text(await save(app, "Report", "HTML")), text(join(folder, "report.html")));
  assert.equal(text(await save(app, "Sites", "CSV")), text(join(folder, "sites.csv")));
  assert.equal(
    await shownCommand(page),
    "leat recover loch-turret.json --set export_price=0.25 --set 'discount_rate=4 %'",
  );
});

test("a log whose headings say nothing is studied once its columns are picked", async (context) => {
  const app = await openApp(context);
  const { page, folder, leat } = app;
  const rows = text(projectFile("networks/valve-log.csv")).split("\n").slice(2);
  writeFileSync(join(folder, "scada.csv"), ["Time,FT_112,PT_7,PT_8", ...rows].join("\n"));
  await drop(page, [join(folder, "scada.csv")]);
  await startJob(page, "scada.csv", "Retrofit");
  assert.equal(await box(page, "Flow").getAttribute("aria-invalid"), "true");

  for (const [label, column, unit] of [
    ["Flow", "FT_112", "L/s"],
    ["Upstream pressure", "PT_7", "bar"],
    ["Downstream pressure", "PT_8", "bar"],
  ]) {
    await box(page, label).selectOption(column);
    await box(page, `Unit of ${label}`).selectOption(unit);
  }
  await settled(page);
  const columns = ["flow=FT_112:L/s", "upstream=PT_7:bar", "downstream=PT_8:bar"].flatMap((column) => [
    "--column",
    column,
  ]);
  const expected = JSON.parse(leat("recover", "--log", "scada.csv", ...columns, "--format", "json"));
  assert.equal(await headline(page, "Energy a year"), `${whole(expected.sites[0].energy_kwh_per_year)} kWh`);
  assert.deepEqual(await results(app), expected);
});

test("an import is corrected from lists, downloaded, and then studied", async (context) => {
  const app = await openApp(context);
  const { page, folder, leat } = app;
  const layers = ["valley-pipes.geojson", "valley-points.geojson"];
  await dropSamples(app, layers);
  await startJob(page, "valley-pipes.geojson", "Import");
  await page.getByRole("button", { name: /crossings/ }).click();

  await page.getByRole("button", { name: "Layers", exact: true }).click();
  await choose(page, "Reading of material", "Not read");
  await page.getByRole("region", { name: "valley-points/customers" }).getByLabel("Role").selectOption("ignored");
  await settled(page);
  await page.getByRole("button", { name: "Map", exact: true }).click();
  await page.locator(".status", { hasText: "Still needed" }).getByRole("button", { name: "Total demand" }).click();
  await page.keyboard.type("6");
  await settled(page);

  const changes = ["layers.valley-pipes.fields.material=", "layers.valley-points/customers.role=ignored"];
  const flags = ["import", ...layers, "--demand", "6L/s", ...changes.flatMap((change) => ["--set", change])];
  leat(...flags, "-o", "town.inp", "--notes", "notes.geojson");
  assert.equal(text(await save(app, "Network", "EPANET")), text(join(folder, "town.inp")));
  assert.equal(text(await save(app, "Notes as a GIS layer", "GeoJSON")), text(join(folder, "notes.geojson")));

  await page.locator(".status").getByRole("button", { name: "Retrofit" }).click();
  await page.locator("#recover-view .headlines").waitFor();
  leat(...flags, "-o", "town.json");
  assert.deepEqual((await results(app)).sites, JSON.parse(leat("recover", "town.json", "--format", "json")).sites);
});

test("a survey and a price list give a village's drawings, bill and houses", async (context) => {
  const app = await openApp(context);
  const { page, folder, leat } = app;
  await dropSamples(app, ["survey.csv", "village-prices.csv"]);
  await startJob(page, "survey.csv", "Village");
  await box(page, "People today").fill("400");
  await box(page, "Add break-pressure tanks").check();
  await settled(page);

  const flags = [
    "design",
    "village",
    "survey.csv",
    "--catalog",
    "village-prices.csv",
    "--people",
    "400",
    "--add-tanks",
  ];
  const expected = JSON.parse(leat(...flags, "--format", "json", "--bill", "bill.csv", "-o", "houses.csv"));
  assert.equal(await headline(page, "Total cost"), whole(expected.total_cost));
  assert.ok(
    (await shownView(page).locator("svg.plan").count()) > 0 &&
      (await shownView(page).locator("svg.profile").count()) > 0,
  );
  assert.equal(text(await save(app, "Bill of materials", "CSV")), text(join(folder, "bill.csv")));
  assert.equal(text(await save(app, "Houses", "CSV")), text(join(folder, "houses.csv")));
  const saved = await save(app, "Settings file", "JSON");
  assert.deepEqual(
    JSON.parse(leat("design", "village", "survey.csv", "--settings", saved, "--format", "json")).bill,
    expected.bill,
  );
});

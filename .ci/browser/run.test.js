// Uses the page of a run.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { openFile, report, save, text, texts } from "./harness.js";

/** @import { Page } from "playwright-core" */

test("the slider shows code spreading and a battery running out", async () => {
  const page = await open("relay");
  assert.deepEqual(await texts(page, "#figures dd"), ["6", "1", "6", "10", "5", "74"]);
  assert.deepEqual(await texts(page, "#notes li"), []);
  assert.equal(await text(page, "#clock"), "60 ms");
  const [atEnd, dots] = [await picture(page), ".chart .cursor"];
  const cursorAtEnd = await page.locator(dots).first().getAttribute("x1");

  await page.locator("#slider").fill("4");
  assert.equal(await text(page, "#clock"), "40 ms");
  assert.notEqual(await picture(page), atEnd);
  assert.notEqual(await page.locator(dots).first().getAttribute("x1"), cursorAtEnd);
  assert.match(await tipOfLast(page), /installed 0\s+battery 21 of 21$/);

  await page.click("#play");
  await page.locator("#play", { hasText: "Play" }).waitFor();
  assert.match(await tipOfLast(page), /installed 1\s+battery 9 of 21\s+off since 50 ms$/);
});

test("methods are costed, and records listed and plotted", async () => {
  const page = await open("relay");
  const costs = await texts(page, "#methods tbody tr");
  assert.deepEqual(
    costs.map((row) => row.split("\t").slice(0, 4)),
    [
      ["deploy", "5", "5", "60"],
      ["(start programs)", "0", "1", "10"],
      ["greet", "4", "0", "4"],
    ],
  );
  assert.deepEqual(await texts(page, "#records td:last-child"), ["1", "4", "9", "16"]);
  assert.match(await text(page, "#records"), /least 1, mean 7.5, most 16/);
  const dots = await page.locator("#records path").getAttribute("d");
  assert.equal(dots?.match(/M/g)?.length, 4);
});

test("each control changes the map", async () => {
  const page = await open("fire", "#t=160");
  const seen = new Set([await picture(page)]);
  for (const change of [
    () => page.click("#show-messages"),
    () => page.click("#show-links"),
    () => page.click("#show-field"),
    () => page.selectOption("#colouring", "Battery"),
    () => page.click("#zoom-in"),
    () => page.locator("#plots .chart").first().click(),
  ]) {
    await change();
    const now = await picture(page);
    assert.ok(!seen.has(now), String(change));
    seen.add(now);
  }
});

test("a moving sensor moves", async () => {
  const page = await open("orbit", "#t=0");
  for (const layer of ["messages", "links", "field"]) await page.click(`#show-${layer}`);
  await page.selectOption("#colouring", "Nothing");
  const atStart = await picture(page);
  await page.locator("#slider").fill("50");
  assert.notEqual(await picture(page), atStart);
  assert.match(await text(page, "#notes"), /Positions and links were taken about 4.1 s apart/);
});

test("a large run is sampled, says so, and keeps its totals", async () => {
  const page = await open("crowd");
  const notes = await text(page, "#notes");
  assert.match(notes, /10,000 of the 12,100 sensors/);
  assert.match(notes, /Of 12,099 “reached” records, a random/);
  assert.match(await text(page, "#methods"), /wave\s+12,099\s+12,099/);
  assert.match(await text(page, "#records"), /least 1, mean [\d.]+, most 154.149/);
});

test("infinite values count and are marked, and huge ones stay inside their plot", async () => {
  const page = await open("extremes");
  assert.deepEqual(await texts(page, ".plot .bar .aside"), [
    "least 1, mean inf, most inf; 1 infinite, marked at the edge",
    "least -inf, no mean, most inf; 2 infinite, marked at the edge; 1 left out, as text",
    "least -1.70e+308, mean 3.00e+306, most 1.79e+308",
    "least 1.79e+308, mean 1.79e+308, most 1.79e+308",
  ]);
  assert.match(await text(page, "#records"), /node\s+-inf/);
  const charts = await page.locator(".plot .chart").all();
  for (const [index, chart] of charts.entries()) {
    await chart.locator("path").first().waitFor({ state: "attached" });
    assert.equal((await chart.locator(".infinite").count()) > 0, index < 2);
    const frame = (await chart.boundingBox()) ?? assert.fail("no chart");
    for (const path of await chart.locator("path[d^=M]").all()) {
      const { y, height } = (await path.boundingBox()) ?? assert.fail("no path");
      assert.ok(y >= frame.y - 8 && y + height <= frame.y + frame.height, `plot ${index}`);
    }
  }
});

test("users' text stays text", async () => {
  const page = await open("hostile");
  assert.equal(await page.evaluate("window.ran"), undefined);
  assert.equal(await page.locator("img, td b").count(), 0);
  assert.match(await text(page, "#records"), /room\[<b>hall<\/b>\]\s+<\/script><script>/);
  assert.match(await text(page, "#faults"), /room\[<!-- data and script -->\]/);
});

test("a network with no sensors has a page too", async () => {
  assert.deepEqual(await texts(await open("empty"), "#figures dd"), ["0", "0", "0", "0", "0"]);
});

test("the page is the same on any number of threads", () => {
  const [one, three] = ["1", "3"].map((count) =>
    readFileSync(report("run", "orbit", `--threads ${count}`)),
  );
  assert.ok(one.equals(three));
});

test("drain, recharge, restarts and fine times are shown", async () => {
  const page = await open("sleepy");
  assert.match(await text(page, "#figures"), /Unheard\s+1\s+Restarts\s+1\s+Energy\s+30$/);
  assert.match(await text(page, "#plots"), /30 in all\s+20 by drain/);
  assert.match(await text(page, "#methods"), /\(drain\)\s+0\s+0\s+20\s+66.7%/);
  assert.match(await text(page, "#records"), /1.00025 s\s+awake/);
  assert.match(await tipOfLast(page), /battery 75 of 100$/);
  await page.evaluate("location.hash = '#t=2000'");
  await page.locator("#clock", { hasText: /^2 s$/ }).waitFor();
  // The map shows the end of that millisecond.
  assert.match(await tipOfLast(page), /battery 81\.996 of 100$/);
});

test("a metric is plotted at each sample", async () => {
  const page = await open("sleepy");
  assert.deepEqual(await page.locator("#metrics .title").allTextContents(), ["time (s)", "left"]);
  const tips = await page.locator("#metrics .mark").allTextContents();
  assert.deepEqual(tips, ["1 s: 86", "2 s: 82", "3 s: 78", "4 s: 79", "5 s: 75"]);
  assert.match(await text(page, "#origin"), /data\s+[0-9a-f]{64}\s+Seed\s+0$/);
});

test("the map is saved with its key, in pixels enough for print", async () => {
  const page = await open("relay");
  const before = await picture(page);
  const path = await save(page.locator("#save-map"));
  assert.match(path, /relay-60ms\.png$/);
  const [file, map] = [readFileSync(path), await page.locator("#map").boundingBox()];
  assert.ok(map && Math.abs(file.readUInt32BE(16) - 3 * map.width) < 3);
  assert.ok(file.readUInt32BE(20) > 3 * (map.height + 20));
  assert.equal(await picture(page), before);
});

/**
 * @param {string} name
 * @param {string} [fragment]
 */
async function open(name, fragment = "") {
  const page = await openFile(report("run", name), fragment);
  await page.locator("#plots svg").first().waitFor();
  return page;
}

/** @param {Page} page */
function picture(page) {
  return page.locator("#map").evaluate((map) => /** @type {HTMLCanvasElement} */ (map).toDataURL());
}

/**
 * The tip of the sensor at the right-hand end of a line.
 * @param {Page} page
 */
async function tipOfLast(page) {
  const { width, height } = (await page.locator("#map").boundingBox()) ?? assert.fail("no map");
  await page.locator("#map").hover({ position: { x: width - 34, y: height / 2 } });
  return text(page, "#tip");
}

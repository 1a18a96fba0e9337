// Uses the page of a sweep.

import assert from "node:assert/strict";
import { test } from "node:test";
import { openFile, report, save, text, texts } from "./harness.js";

/** @import { Locator, Page } from "playwright-core" */

const GRID = "--set power=1,2 --set base=1,10,100,1000 --set label=a,b --seeds 8";

test("each metric is plotted against one name, with a line for each value of another", async () => {
  const page = await open(GRID);
  const exact = card(page, 0);
  assert.deepEqual(await contents(exact, ".title"), ["base", "exact"]);
  assert.deepEqual(await contents(exact, ".legend text"), ["power", "1", "2"]);
  assert.match(await exact.innerText(), /Means of 8 seeds, with 95% intervals. With label = a./);
  assert.equal((await contents(exact, ".curve .mark"))[5], "10: 100 ± 0, from 8 runs");
  for (const [part, attribute] of [
    [".line", "stroke-dasharray"],
    [".mark", "fill"],
  ]) {
    const parts = await exact.locator(`.legend ${part}`).all();
    const [one, other] = await Promise.all(parts.map((it) => it.getAttribute(attribute)));
    assert.notEqual(one, other);
  }
  assert.match(await text(page, "#origin"), /base=1,10,100,1000[\s\S]*Seeds\s+0\.\.7/);

  await page.selectOption("#across", "power");
  assert.deepEqual(await contents(exact, ".legend text"), ["base", "1", "10", "100", "1000"]);
  await page.selectOption("#lines", "(none)");
  await page.locator("#held label", { hasText: "base" }).locator("select").selectOption("10");
  const tips = ["1: 10 ± 0, from 8 runs", "2: 100 ± 0, from 8 runs"];
  assert.deepEqual(await contents(exact, ".mark"), tips);
});

test("an interval reaches as far on the axis as its figure says", async () => {
  const noisy = card(await open("--seeds 8"), 1);
  const [mean, margin] = ((await contents(noisy, ".mark"))[0].match(/[\d.]+/g) ?? []).map(Number);
  const ticks = await noisy.locator(".y-ticks text").all();
  const [first, last] = [ticks[0], ticks[ticks.length - 1]];
  const span = Number(await last.textContent()) - Number(await first.textContent());
  const pixels = Number(await first.getAttribute("y")) - Number(await last.getAttribute("y"));
  const bar = await noisy.locator(".intervals").getAttribute("d");
  const [, low, high] = (bar?.match(/[\d.]+/g) ?? []).map(Number);
  assert.ok(mean > 0 && margin > 0);
  assert.ok(Math.abs(low - high - (2 * margin * pixels) / span) < 0.1);
});

test("on log scales a power is a straight line", async () => {
  const exact = card(await open(GRID), 0);
  for (const name of ["Log x", "Log y"]) await exact.getByLabel(name).check();
  assert.deepEqual(await contents(exact, ".x-ticks text"), ["1", "10", "100", "1,000"]);
  const line = await exact.locator(".curve .line").last().getAttribute("d");
  const numbers = (line?.match(/[\d.]+/g) ?? []).map(Number);
  const steps = numbers.slice(2).map((it, index) => it - numbers[index]);
  assert.equal(steps.length, 6);
  assert.ok(steps.every((step, index) => Math.abs(step - steps[index % 2]) < 0.05));
});

test("what cannot be drawn is counted", async () => {
  const gaps = card(await open("--set base=1,5,10,20"), 2);
  await gaps.getByLabel("Log y").check();
  assert.match(await gaps.innerText(), /1 point with no value.*at infinity.*at or below 0/);
  assert.deepEqual(await contents(gaps, ".mark"), ["20: 0.1, from 1 run"]);
});

test("durations have a unit, and any key of the summary can be plotted", async () => {
  const last = card(await open("--set period=1s..9s:2s"), 3);
  await last.locator("select").selectOption("time");
  assert.deepEqual(await contents(last, ".title"), ["period (s)", "time (ms)"]);
});

test("a saved plot opens by itself, and users' text stays text in it", async () => {
  const names = ["</script><script>window.ran=1</script>", "<img/src=x>&amp;", "\u0001\ufffe"];
  const page = await open(`--set label=${names.join(",")} --set power=1,2`);
  assert.equal(await page.locator("img").count(), 0);
  await page.selectOption("#across", "label");
  await card(page, 0).locator("summary").click();
  await card(page, 0).getByLabel("Title of the y axis").fill("<b>Ratio</b>");
  const saved = await openFile(await save(card(page, 0).getByText("Save SVG")));
  assert.equal(await saved.locator("parsererror, script, img, b").count(), 0);
  const root = saved.locator("svg");
  assert.deepEqual(await contents(root, ".title"), ["label", "<b>Ratio</b>"]);
  assert.equal((await contents(root, ".x-ticks text"))[1], names[1]);
  assert.match((await contents(root, "desc"))[0], /Digest of source and data: [0-9a-f]{64}/);
  assert.equal(await page.evaluate("window.ran"), undefined);
  assert.deepEqual(await texts(page, "#notes li"), []);
});

/** @param {string} options */
function open(options) {
  return openFile(report("sweep", "powers", options));
}

/**
 * @param {Page} page
 * @param {number} index
 */
function card(page, index) {
  return page.locator(".figure").nth(index);
}

/**
 * @param {Locator} within
 * @param {string} selector
 */
function contents(within, selector) {
  return within.locator(selector).allTextContents();
}

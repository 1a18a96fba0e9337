// Makes pages with csn, and opens them in headless Chromium. A page that complains fails its test.
// The environment names the programs: CSN and CHROMIUM.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @import { Locator, Page } from "playwright-core" */

const folder = mkdtempSync(join(tmpdir(), "csn-report-"));
const browser = await chromium.launchPersistentContext(join(folder, "profile"), {
  executablePath: process.env.CHROMIUM,
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ],
  viewport: { width: 1280, height: 900 },
  offline: true,
});

/** @type {string[]} */
const complaints = [];
browser.on("weberror", (error) => complaints.push(String(error.error().stack)));
browser.on("console", (message) => complaints.push(message.text()));
browser.on("request", (request) => {
  if (!request.isNavigationRequest()) complaints.push(`asked for ${request.url()}`);
});

afterEach(() => assert.deepEqual(complaints.splice(0), []));
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * Gives the path of the page that a command writes for a network in `networks/`.
 * @param {"run" | "sweep"} command
 * @param {string} name
 * @param {string} [options] They are split at spaces.
 */
export function report(command, name, options = "") {
  const source = fileURLToPath(new URL(`networks/${name}.csn`, import.meta.url));
  const path = join(folder, `${name}.html`);
  const words = [
    command,
    source,
    "--interpret",
    "--report",
    path,
    ...(options.match(/\S+/g) ?? []),
  ];
  const run = spawnSync(process.env.CSN ?? "csn", words, { stdio: ["ignore", "ignore", "pipe"] });
  assert.equal(run.status, name === "hostile" ? 3 : 0, String(run.error ?? run.stderr));
  return path;
}

/**
 * @param {string} path
 * @param {string} [fragment]
 */
export async function openFile(path, fragment = "") {
  const page = await browser.newPage();
  await page.goto(pathToFileURL(path) + fragment);
  await page.locator("svg").first().waitFor();
  return page;
}

/**
 * Presses a button, and gives the path of the file that it saves.
 * @param {Locator} button
 */
export async function save(button) {
  const [download] = await Promise.all([button.page().waitForEvent("download"), button.click()]);
  const path = join(folder, download.suggestedFilename());
  await download.saveAs(path);
  return path;
}

/**
 * @param {Page} page
 * @param {string} selector
 */
export function text(page, selector) {
  return page.locator(selector).innerText();
}

/**
 * @param {Page} page
 * @param {string} selector
 */
export function texts(page, selector) {
  return page.locator(selector).allInnerTexts();
}

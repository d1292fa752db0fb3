// Starts `romanesco explore` and Chromium, for the tests, the benchmark and the screenshots.
// ROMANESCO names the program, and CHROMIUM the browser if it is not Debian's.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

/** @import { Browser, BrowserContextOptions, Page } from "playwright-core" */

export const PROGRAM = process.env.ROMANESCO ?? "romanesco";

/** @type {BrowserContextOptions} */
export const PHONE = { viewport: { width: 390, height: 780 }, deviceScaleFactor: 2, hasTouch: true, isMobile: true };

export const CHROMIUM = process.env.CHROMIUM ?? "/usr/bin/chromium";

/** A browser that emulated a GPU would take the processor from the renderer. */
export const BROWSER_FLAGS = ["--disable-gpu"];

const PATIENCE_MS = 120_000;

/** @param {string[]} flags */
export async function startServer(...flags) {
  const words = ["explore", "--no-open", "--port", "0", "--json", "--quiet", "--cache", "off", ...flags];
  const server = spawn(PROGRAM, words, { stdio: ["ignore", "pipe", "inherit"] });
  process.on("exit", () => server.kill());
  const ended = once(server, "exit").then(([code]) => [`the server ended with ${code}`]);
  const [line] = await Promise.race([once(createInterface(server.stdout), "line"), ended]);
  return { url: String(JSON.parse(line).url), pid: server.pid, stop: () => server.kill() };
}

export function startBrowser() {
  return chromium.launch({ executablePath: CHROMIUM, args: BROWSER_FLAGS });
}

/** @param {string} url @param {string} scene */
export function linkTo(url, scene) {
  return `${url}#${new URLSearchParams({ scene })}`;
}

/**
 * `faults` gathers what the page throws or logs as an error, which includes all that its security policy refuses.
 * @param {Browser} browser
 * @param {string} url
 * @param {BrowserContextOptions} options
 */
export async function openPage(browser, url, options) {
  const page = await (await browser.newContext(options)).newPage();
  /** @type {string[]} */
  const faults = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", (error) => faults.push(String(error.stack)));
  page.on("console", (message) => {
    const isRefusedFile = message.text().includes("status of 422");
    if (message.type() === "error" && !isRefusedFile) faults.push(message.text());
  });
  await page.goto(url);
  return { page, faults };
}

/**
 * Waits until the page shows the exact picture of its scene.
 * @param {Page} page
 */
export async function finished(page) {
  await page.locator('body:is([data-phase="done"], [data-phase="failed"])').waitFor({ state: "attached" });
  if (await page.locator('body[data-phase="failed"]').count()) throw new Error(await page.innerText("#notices"));
}

/** @param {Page} page @param {string} name */
export function press(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}

/**
 * Waits until every thumbnail that is in sight has its picture.
 * @param {Page} page
 */
export function thumbnailsPainted(page) {
  return page.locator(".sheet > button:not(.painted):visible").last().waitFor({ state: "detached" });
}

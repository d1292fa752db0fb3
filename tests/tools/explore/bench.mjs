// How soon the page answers, and whether its memory stays flat. `cargo bench --bench explore` runs this.
//
// A time runs from the event in the page to the animation frame after the new pixels are on a canvas. So it holds the
// server, the socket and the browser, which share the machine's cores.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { openBarePage } from "./bare-browser.mjs";
import { linkTo, PROGRAM, startServer } from "./explorer.mjs";

/** @typedef {Awaited<ReturnType<typeof openBarePage>>} Page */

const TARGET_MS = 50;
const TRIALS = 41;
const GESTURES = 1000;

/** Memory is flat if the last quarter of the gestures needs no more than this times what the second does. */
const MAX_GROWTH = 1.1;

const WINDOW = { width: 1280, height: 720 };

/** A place that `find` wanders to. @param {number} seed */
function placeOf(seed) {
  const words = ["find", "--depth", "1e100", "--seed", String(seed), "--json", "--quiet"];
  const { re, im } = JSON.parse(execFileSync(PROGRAM, words, { encoding: "utf8" }));
  return `re = "${re}"\nim = "${im}"\nzoom = "1e100"`;
}

/**
 * In the page: makes gesture number `index`, or presses a palette, and gives the milliseconds to its first picture.
 * @param {{ index: number, recolours: boolean }} trial
 * @returns {Promise<number>}
 */
async function timeInPage({ index, recolours }) {
  const script = /** @type {HTMLScriptElement} */ (document.querySelector("script"));
  const { on } = await import(new URL("connection.js", script.src).href);
  const own = /** @type {{ awaited?: { edit: number, resolve: () => void } }} */ (window);
  if (!own.awaited) {
    on("edited", (/** @type {{ number: number }} */ { number }) => Object.assign(own.awaited ?? {}, { edit: number }));
    on("picture", (/** @type {{ edit: number }} */ { edit }) => edit === own.awaited?.edit && own.awaited.resolve());
  }
  const started = performance.now();
  await new Promise((resolve) => {
    own.awaited = { edit: -1, resolve: () => resolve(undefined) };
    // Four steps in and four out, each about another point, so that the view stays near its depth.
    const [clientX, clientY] = [640 + 150 * Math.cos(index * 2.4), 360 + 150 * Math.sin(index * 2.4)];
    const wheel = new WheelEvent("wheel", { deltaY: index % 8 < 4 ? -100 : 100, clientX, clientY, cancelable: true });
    if (recolours) /** @type {HTMLElement} */ (document.querySelectorAll(".swatches button")[1 + (index % 9)]).click();
    else document.getElementById("stage")?.dispatchEvent(wheel);
  });
  await new Promise(requestAnimationFrame);
  return performance.now() - started;
}

/**
 * In the page: presses a key if one is given, and waits for the exact picture and any thumbnails.
 * @param {string} key
 */
async function restInPage(key) {
  if (key) dispatchEvent(new KeyboardEvent("keydown", { key }));
  do await new Promise((resolve) => setTimeout(resolve, 30));
  while (document.body.dataset.phase !== "done" || document.querySelector("#panel .sheet > :not(.painted)"));
}

/** @param {Page} page */
const finished = (page) => page.run(restInPage, "");

/** @param {number[]} values */
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;

/** @param {Page} page @param {boolean} recolours @param {boolean} rests */
async function timesOf(page, recolours, rests) {
  const times = [];
  for (let index = 0; index < TRIALS; index++) {
    times.push(await page.run(timeInPage, { index, recolours }));
    if (rests) await finished(page);
  }
  return times;
}

/** @param {string} name @param {string} figures @param {boolean} isMet */
function report(name, figures, isMet) {
  console.log(`${name.padEnd(52)} ${figures}${isMet ? "" : "  MISSED"}`);
  if (!isMet) process.exitCode = 1;
}

/** @param {string} name @param {number[]} times */
function reportTimes(name, times) {
  report(
    name,
    `median ${median(times).toFixed(1)} ms, worst ${Math.max(...times).toFixed(1)} ms`,
    median(times) <= TARGET_MS,
  );
}

/** @param {string} name @param {number[]} bytes after every few gestures */
function reportMemory(name, bytes) {
  const quarter = (/** @type {number} */ k) =>
    median(bytes.slice((k * bytes.length) / 4, ((k + 1) * bytes.length) / 4));
  const figures = [0, 1, 2, 3].map((k) => (quarter(k) / 2 ** 20).toFixed(1)).join(", ");
  report(name, `${figures} MiB by quarters`, quarter(3) <= MAX_GROWTH * quarter(1));
}

const places = { "c = i": 're = 0\nim = 1\nzoom = "1e100"', "find, seed 1": placeOf(1), "find, seed 2": placeOf(2) };
const server = await startServer("--backend", "cpu");
for (const [name, scene] of Object.entries(places)) {
  const page = await openBarePage(linkTo(server.url, scene), WINDOW);
  await finished(page);
  reportTimes(`${name}: a gesture from rest`, await timesOf(page, false, true));
  reportTimes(`${name}: a gesture that cancels work`, await timesOf(page, false, false));
  await page.run(restInPage, "2");
  reportTimes(`${name}: a new palette`, await timesOf(page, true, true));
  await page.close();
}

const page = await openBarePage(linkTo(server.url, places["find, seed 1"]), WINDOW);
const [resident, heap] = /** @type {[number[], number[]]} */ ([[], []]);
for (let index = 0; index < GESTURES; index++) {
  if (index % 25 === 0) {
    await finished(page);
    await page.send("HeapProfiler.collectGarbage");
    const { usedSize, backingStorageSize } = await page.send("Runtime.getHeapUsage");
    heap.push(usedSize + backingStorageSize);
    resident.push(1024 * Number(readFileSync(`/proc/${server.pid}/status`, "utf8").match(/VmRSS:\s*(\d+)/)?.[1]));
  }
  await page.run(timeInPage, { index, recolours: false });
}
reportMemory(`${GESTURES} gestures: the server's resident memory`, resident);
reportMemory(`${GESTURES} gestures: the page's heap and buffers`, heap);
await page.close();
server.stop();

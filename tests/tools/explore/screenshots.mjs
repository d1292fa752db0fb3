// Writes a screenshot of each view of the page into a folder, for a desktop and for a phone.
//
//   ROMANESCO=target/release/romanesco node tests/tools/explore/screenshots.mjs FOLDER [VIEW...]
//
// docs/explore.jpg is the view `colours` for a desktop.

import { readFileSync } from "node:fs";
import { finished, linkTo, openPage, PHONE, press, startBrowser, startServer, thumbnailsPainted } from "./explorer.mjs";

/** @import { Page } from "playwright-core" */

const DEEP = readFileSync(new URL("../../../examples/deep-zoom.toml", import.meta.url), "utf8");
const SEAHORSES = 'place = "seahorse-valley"\nsamples = "auto"';
const LANDSCAPE = 'fractal = "terrain"\nlook = "alpine"\nview = "perspective"';
const FLAME = 'fractal = "flame"\nseed = 13';

/** @param {string[]} names @returns {(page: Page) => Promise<void>} */
const pressing =
  (...names) =>
  async (page) => {
    for (const name of names) await press(page, name);
  };

/** @param {Page} page @param {number} x @param {number} y shares of the window */
async function inspect(page, x, y) {
  const { width = 0, height = 0 } = page.viewportSize() ?? {};
  await page.mouse.click(x * width, y * height);
  await page.locator("#inset canvas[width]").waitFor();
}

/** @type {Record<string, [scene: string, act: (page: Page) => Promise<void>]>} */
const VIEWS = {
  start: ['fractal = "mandelbrot"', pressing()],
  colours: [
    SEAHORSES,
    async (page) => {
      await press(page, "Julia");
      await inspect(page, 0.55, 0.4);
      await press(page, "Colours");
    },
  ],
  orbit: [
    'fractal = "mandelbrot"',
    async (page) => {
      await pressing("Julia", "Orbit")(page);
      await inspect(page, 0.61, 0.31);
    },
  ],
  shape: [DEEP, pressing("Shape")],
  formula: [
    'place = "burning-ship"',
    async (page) => {
      await press(page, "Shape");
      await page.getByRole("textbox", { name: "Formula" }).fill("z^3 - sinn(z) + c");
      await page.locator(".problem:not(:empty)").waitFor();
    },
  ],
  landscape: [LANDSCAPE, pressing("Waypoint", "Shape")],
  map: ['fractal = "terrain"\nisland = true\nseed = 7', pressing("Colours")],
  ifs: ['preset = "fern"', pressing("Shape")],
  "ifs-mutations": ['preset = "fern"', pressing("Mutations")],
  flame: [FLAME, pressing("Mutations")],
  tree: ['fractal = "tree"\nspecies = "oak"', pressing("Shape")],
  gallery: [SEAHORSES, pressing("Choose a fractal")],
  bookmarks: [DEEP, pressing("Bookmarks", "Bookmark this view")],
  save: [DEEP, pressing("Save", "8× the window", "Render the poster")],
  help: [SEAHORSES, pressing("Gestures and keys")],
};

const [folder = ".", ...chosen] = process.argv.slice(2);
const [server, browser] = [await startServer(), await startBrowser()];
for (const [name, [scene, act]] of Object.entries(VIEWS)) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  for (const [device, options] of Object.entries({
    desktop: { viewport: { width: 1280, height: 760 } },
    phone: PHONE,
  })) {
    const { page, faults } = await openPage(browser, linkTo(server.url, scene), options);
    await finished(page);
    await act(page);
    await finished(page);
    await thumbnailsPainted(page);
    await page.screenshot({ path: `${folder}/${name}-${device}.png` });
    await page.context().close();
    if (faults.length > 0) throw new Error(`${name}: ${faults.join("\n")}`);
  }
}
await browser.close();
server.stop();

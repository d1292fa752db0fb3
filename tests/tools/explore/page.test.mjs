// The page in real Chromium. `scripts/test --with-tools` runs this.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import {
  finished,
  linkTo,
  openPage,
  PHONE,
  PROGRAM,
  press,
  startBrowser,
  startServer,
  thumbnailsPainted,
} from "./explorer.mjs";

const DESKTOP = { viewport: { width: 900, height: 560 } };
const LAND = 'fractal = "terrain"\nview = "perspective"\ngrid = 129\nsamples = 1';
const GASKET = "map = [[0.5,0,0,0.5,0,0], [0.5,0,0,0.5,1,0], [0.5,0,0,0.5,0,1]]\npoints = 1e6";

const folder = mkdtempSync(join(tmpdir(), "explore-"));
let server;
let browser;

before(async () => {
  [server, browser] = [await startServer("--backend", "cpu"), await startBrowser()];
});
after(async () => {
  await browser.close();
  server.stop();
  rmSync(folder, { recursive: true });
});

/** A test in a page of its own, which must throw nothing and ask for nothing but the server. */
function inPage(name, scene, options, body) {
  test(name, async () => {
    const { page, faults } = await openPage(browser, linkTo(server.url, scene), options);
    try {
      await finished(page);
      await body(page);
      const loaded = await page.evaluate(() => performance.getEntriesByType("resource").map((entry) => entry.name));
      assert.deepEqual([...faults, ...loaded.filter((url) => new URL(url).origin !== new URL(server.url).origin)], []);
    } finally {
      await page.context().close();
    }
  });
}

async function downloaded(page, start) {
  const [download] = await Promise.all([page.waitForEvent("download"), start()]);
  const path = join(folder, download.suggestedFilename());
  await download.saveAs(path);
  return path;
}

async function savedScene(page) {
  await finished(page);
  return readFileSync(await downloaded(page, () => page.keyboard.press("Control+s")), "utf8");
}

const valueIn = (scene, key) => scene.match(new RegExp(`^${key} = "?([^"\n]*)`, "m"))?.[1];

function pixelsOf(png) {
  const flags = ["-v", "error", "-i", "-", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"];
  return execFileSync("ffmpeg", flags, { input: png, maxBuffer: 1 << 28 });
}

/** Holds what is on the screen against a render of the scene that the page saves, and gives that scene. */
async function assertShowsItsScene(page) {
  const [scene, path] = [await savedScene(page), join(folder, "saved")];
  writeFileSync(`${path}.toml`, scene);
  execFileSync(PROGRAM, ["render", `${path}.toml`, "--backend", "cpu", "--quiet", "-o", `${path}.png`]);
  const bare = (isBare) => page.evaluate((on) => document.body.classList.toggle("bare", on), isBare);
  await page.evaluate(() => document.getElementById("notices").replaceChildren());
  await bare(true);
  const screen = await page.screenshot({ caret: "initial" });
  await bare(false);
  assert.ok(pixelsOf(screen).equals(pixelsOf(readFileSync(`${path}.png`))), `the screen differs from\n${scene}`);
  return scene;
}

/** Waits until the history has the present scene. */
async function recorded(page) {
  const scene = (await savedScene(page)).replace(/^size = .*\n/m, "");
  await page.waitForURL((url) => new URLSearchParams(url.hash.slice(1)).get("scene") === scene);
}

async function drag(page, [x, y], [u, v]) {
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(u, v, { steps: 4 });
  await page.mouse.up();
}

async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const data = new DataTransfer();
      data.items.add(new File([text], name));
      return data;
    },
    [name, text],
  );
  await page.dispatchEvent("#stage", "drop", { dataTransfer });
}

inPage(
  "the wheel zooms past 1e20, colours repaint, and back goes back",
  "re = 0\nim = 1\nzoom = 1",
  DESKTOP,
  async (page) => {
    await page.mouse.move(450, 280);
    for (let turn = 0; turn < 24; turn++) await page.mouse.wheel(0, -600);
    await page.mouse.move(530, 240);
    await page.mouse.wheel(0, -200);
    await page.locator("#status sup", { hasText: "21" }).waitFor();
    const deep = await assertShowsItsScene(page);
    // At a zoom of 2^72 a pixel is 4 / 560 / 2^72 wide, and the centre moves half of the way to the pointer.
    assert.ok(Math.abs(Number(valueIn(deep, "re")) / ((40 * 4) / 560 / 2 ** 72) - 1) < 1e-6, deep);
    assert.match(valueIn(deep, "im"), /^1\.0{22}302/);
    await recorded(page);

    await press(page, "Colours");
    await press(page, "Ember");
    assert.equal(valueIn(await assertShowsItsScene(page), "palette"), "ember");
    assert.match(await page.innerText("#status"), /Repainted/);
    await recorded(page);

    await page.goBack();
    await page.locator('[aria-label="Nebula"][aria-pressed="true"]').waitFor();
    assert.equal(await assertShowsItsScene(page), deep);
    await press(page, "Forward");
    await page.locator('[aria-label="Ember"][aria-pressed="true"]').waitFor();

    // The link alone opens it in another tab.
    const { page: other } = await openPage(browser, page.url(), DESKTOP);
    assert.equal(await savedScene(other), deep.replace("nebula", "ember"));
    await other.context().close();
  },
);

inPage("a drag, a box and the keys move the view", "re = 0\nim = 0\nzoom = 1", DESKTOP, async (page) => {
  const view = async () => {
    const scene = await savedScene(page);
    return ["re", "im", "zoom", "rotate"].map((key) => Number(Number(valueIn(scene, key) ?? 0).toFixed(4)) + 0);
  };
  await drag(page, [450, 280], [590, 210]);
  assert.deepEqual(await view(), [-1, -0.5, 1, 0]);
  await page.keyboard.down("Shift");
  await drag(page, [450, 140], [590, 280]);
  await page.keyboard.up("Shift");
  assert.deepEqual(await view(), [-0.5, 0, 4, 0]);
  for (const key of ["ArrowRight", "ArrowUp", "+", "["]) await page.keyboard.press(key);
  assert.deepEqual(await view(), [-0.4, 0.1, 6.4, 5]);
});

inPage("the old picture moves before the server answers", "re = 0\nim = 0\nzoom = 1", DESKTOP, async (page) => {
  const box = await page.evaluate(() => {
    const event = new WheelEvent("wheel", { deltaY: -200, clientX: 100, clientY: 50, cancelable: true });
    document.getElementById("stage").dispatchEvent(event);
    return document.querySelector("#layers canvas").getBoundingClientRect().toJSON();
  });
  assert.deepEqual([box.x, box.y, box.width].map(Math.round), [-100, -50, 1800]);
});

inPage("a dropped .kfr opens, and text from files stays text", 'fractal = "julia"', DESKTOP, async (page) => {
  const location = readFileSync(new URL("../../../examples/place.kfr", import.meta.url), "utf8");
  await drop(page, "place.kfr", location);
  await page.getByRole("button", { name: "Choose a fractal" }).getByText("Mandelbrot").waitFor();
  assert.equal(valueIn(await assertShowsItsScene(page), "re"), location.match(/^Re: (\S+)/m)[1].replace(/0+$/, ""));

  const markup = "<img src=x onerror=alert(1)>";
  await page.goto(linkTo(server.url, `fractal = "${markup}"`));
  await page.locator(".notice.error", { hasText: markup }).waitFor();
  await drop(page, `${markup}.kfr`, "Re: 0");
  await page.locator(".notice.error", { hasText: `${markup}.kfr` }).waitFor();
  assert.equal(await page.locator("#notices img").count(), 0);
});

inPage("a formula shows its errors, and the gradient and a look paint it", "re = 0\nim = 0", DESKTOP, async (page) => {
  await press(page, "Shape");
  const box = page.getByRole("textbox", { name: "Formula" });
  await box.fill("z^3 + sinn(c)");
  assert.match(await page.locator(".problem:not(:empty)").innerText(), /sinn/);
  await box.fill("z^3 + c");
  await box.press("Enter");
  assert.equal(valueIn(await savedScene(page), "formula"), "z^3 + c");
  assert.equal(await page.locator(".problem:not(:empty)").count(), 0);

  await press(page, "Colours");
  await page.getByLabel("The chosen colour").fill("#ff0000");
  await page.getByRole("button", { name: "Colour 2", exact: true }).press("ArrowRight");
  assert.match(await assertShowsItsScene(page), /palette = \["#ff0000@0", "#11427f@0\.1211"/);
  await thumbnailsPainted(page);
  await press(page, "Gold");
  assert.match(await assertShowsItsScene(page), /^layer = /m);
});

inPage(
  "the inset opens its Julia set, and a click dives to a minibrot",
  "re = -1.7\nim = 0\nzoom = 4",
  DESKTOP,
  async (page) => {
    await press(page, "Minibrot");
    await page.getByText("A minibrot of period").waitFor();
    await page.waitForURL((url) => Number(valueIn(new URLSearchParams(url.hash.slice(1)).get("scene"), "zoom")) > 10);
    const scene = await assertShowsItsScene(page);
    await press(page, "Julia");
    await press(page, "Orbit");
    await page.mouse.click(450, 280);
    await page.locator("#inset polyline.line").waitFor({ state: "attached" });
    await press(page, "Open this Julia set");
    const julia = await savedScene(page);
    assert.equal(valueIn(julia, "fractal"), "julia");
    assert.ok(Math.abs(Number.parseFloat(valueIn(julia, "c")) - Number(valueIn(scene, "re"))) < 1e-8);
  },
);

inPage("the camera orbits and flies, and its waypoints make a video", LAND, DESKTOP, async (page) => {
  await press(page, "Waypoint");
  const start = await savedScene(page);
  await drag(page, [450, 280], [590, 280]);
  const turned = await assertShowsItsScene(page);
  assert.equal(Math.round(Number(valueIn(turned, "heading")) - Number(valueIn(start, "heading")) + 720) % 360, 30);
  await page.keyboard.press("e");
  await page.keyboard.press("p");
  const height = (scene) => JSON.parse(valueIn(scene, "position"))[2];
  assert.ok(height(await savedScene(page)) > height(turned));

  await press(page, "Shape");
  await page.getByRole("button", { name: "Waypoint 2", exact: true }).waitFor();
  await page.getByRole("slider", { name: "Hurst" }).press("Home");
  assert.equal(valueIn(await savedScene(page), "hurst"), "0.0");

  await press(page, "Save");
  await page.getByLabel("Frame", { exact: true }).selectOption("640x360");
  await page.getByLabel("Seconds").fill("1");
  await page.getByLabel("Frames a second").selectOption("24");
  const video = await downloaded(page, () => press(page, "Render the video"));
  const flags = ["-v", "error", "-show_entries", "stream=width,nb_frames", "-of", "csv=p=0", video];
  assert.equal(execFileSync("ffprobe", flags, { encoding: "utf8" }).trim(), "640,24");
});

inPage("a map is dragged, and a mutation is picked", `${GASKET}\nbounds = [-1, -1, 3, 3]`, DESKTOP, async (page) => {
  // The picture is 4 high, and the second map's copy covers x from 1 to 2 and y from 0 to 1.
  await drag(page, [520, 350], [590, 315]);
  const dragged = await assertShowsItsScene(page);
  assert.match(dragged, /\[0\.5, 0\.0, 0\.0, 0\.5, 1\.5, 0\.25\]/);
  await page.getByRole("button", { name: "Map 1" }).press("ArrowLeft");
  assert.ok(Math.abs(JSON.parse((await savedScene(page)).match(/^ +(\[.*\])/m)[1])[4] + 0.04) < 1e-6);
  await press(page, "Mutations");
  await thumbnailsPainted(page);
  await press(page, "Mutation 3");
  assert.doesNotMatch(await assertShowsItsScene(page), /\[0\.5, 0\.0/);
});

inPage("a figure has the controls of its keys, a bookmark and a poster", 'fractal = "koch"', DESKTOP, async (page) => {
  await press(page, "Shape");
  await page.getByRole("textbox", { name: "Levels" }).fill("2");
  await page.keyboard.press("Enter");
  const scene = await assertShowsItsScene(page);
  assert.equal(valueIn(scene, "levels"), "2");
  await press(page, "Bookmarks");
  await press(page, "Bookmark this view");

  await press(page, "Choose a fractal");
  await press(page, "IFS");
  await finished(page);
  await page.reload();
  await finished(page);
  await press(page, "Bookmarks");
  await press(page, "Open Koch");
  assert.equal(await savedScene(page), scene);

  await press(page, "Save");
  const poster = readFileSync(await downloaded(page, () => press(page, "Render the poster")));
  assert.deepEqual([poster.readUInt32BE(16), poster.readUInt32BE(20)], [1800, 1120]);
});

inPage("a long poster shows its progress and can be cancelled", 'place = "seahorse-valley"', DESKTOP, async (page) => {
  await press(page, "Save");
  await page.getByLabel("Width").fill("16000");
  await page.getByLabel("Height").fill("16000");
  await press(page, "Render the poster");
  await page.locator("progress[value]").waitFor();
  await press(page, "Cancel");
  await press(page, "1× the window");
  const poster = readFileSync(await downloaded(page, () => press(page, "Render the poster")));
  assert.equal(poster.readUInt32BE(16), 900);
});

inPage(
  "on a phone two fingers pinch, and each pixel of the screen is drawn",
  "re = 0\nim = 1\nzoom = 1",
  PHONE,
  async (page) => {
    const device = await page.context().newCDPSession(page);
    const touch = (type, ...ys) =>
      device.send("Input.dispatchTouchEvent", { type, touchPoints: ys.map((y, id) => ({ x: 195, y, id })) });
    await touch("touchStart", 340, 440);
    for (const reach of [80, 120, 150]) await touch("touchMove", 390 - reach, 390 + reach);
    await touch("touchEnd");
    await page.locator("#status strong", { hasText: "3×" }).waitFor();
    const scene = await assertShowsItsScene(page);
    assert.equal(valueIn(scene, "size"), "780x1560");
    assert.ok(Math.abs(Number(valueIn(scene, "im")) - 1) < 1e-6);
    await press(page, "Colours");
    for (const id of ["places", "tabs", "panel"]) {
      const { x, y, width, height } = await page.locator(`#${id}`).boundingBox();
      assert.ok(x >= 0 && y >= 0 && x + width <= 390 && y + height <= 780, id);
    }
  },
);

inPage("the frozen link and bookmark of version 1 open whole", 'fractal = "koch"', DESKTOP, async (page) => {
  const fixture = (name) => readFileSync(new URL(`../../fixtures/${name}`, import.meta.url), "utf8");
  await page.evaluate(
    ([link, items]) => {
      Object.assign(localStorage, JSON.parse(items));
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", link);
      dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
    },
    [fixture("link-v1.txt"), fixture("bookmark-v1.json")],
  );
  const scene = await savedScene(page);
  assert.match(scene, /^c = "-0.4,0.6"$.*^palette = \["#102040@0", "#ffeecc@0.5"\]$.*^re = "0.25"$.*^zoom = "3"$/ms);
  await press(page, "Bookmarks");
  await press(page, "Open A <b>kept</b> view");
  assert.equal(await savedScene(page), scene.replace('zoom = "3"', 'zoom = "5"'));
});

inPage("a pinch that starts on a map zooms, and leaves the map alone", GASKET, PHONE, async (page) => {
  const maps = (scene) => scene.match(/^map = \[.*?^\]/ms)[0];
  const [before, device] = [await savedScene(page), await page.context().newCDPSession(page)];
  const touch = (type, ...xs) =>
    device.send("Input.dispatchTouchEvent", { type, touchPoints: xs.map((x, id) => ({ x, y: 500, id })) });
  await touch("touchStart", 140);
  await touch("touchMove", 100);
  await touch("touchStart", 100, 200);
  for (const x of [250, 300]) await touch("touchMove", 100, x);
  await touch("touchEnd");
  await page.waitForURL(/bounds/);
  assert.equal(maps(await savedScene(page)), maps(before));
});

inPage("what is refused loses nothing, and controls follow the history", "re = 0\nzoom = 1", DESKTOP, async (page) => {
  await press(page, "Shape");
  const limit = page.getByRole("textbox", { name: "Iterations" });
  await limit.fill("777");
  await limit.press("Enter");
  await page.waitForURL(/777/);
  await page.goBack();
  await page.getByRole("button", { name: "Reset iterations" }).waitFor({ state: "hidden" });
  assert.equal(await limit.inputValue(), "");

  const link = linkTo(server.url, "zoom = 5\nbogus = 3");
  await page.goto(link);
  await page.locator(".notice.error", { hasText: "bogus" }).waitFor();
  await finished(page);
  assert.equal(page.url(), link);

  await page.goto(linkTo(server.url, "map = [[2,0,0,2,0,0], [3,0,0,3,1,0]]"));
  await page.locator("#status", { hasText: "No picture" }).waitFor();
  await page.goto(link);
  await page.locator("#status", { hasText: "No picture" }).waitFor();
});

// The picture in the window: canvases in layers, each moved by what the hand has done since it was painted.

import { draw, on } from "./connection.js";
import { byId, element } from "./dom.js";
import { edit, state } from "./session.js";

/** @import { Picture, Point, Size } from "./protocol.js" */

/**
 * @typedef {object} Layer
 * @property {HTMLCanvasElement} canvas
 * @property {DOMMatrix} matrix from its own points to those of the present view
 * @property {number} edit
 * @property {boolean} isSharp it is complete, and has the full size
 */

/** The server's limits. A larger window gets a picture that is stretched a little. */
const MAX_PIXELS = 3840 * 2160;
const MAX_SIDE = 8192;

/** A layer is left as it is rather than scaled beyond this, where it would show nothing. */
const MAX_SCALE = 300;

const [stage, frame, holder] = [byId("stage"), byId("frame"), byId("layers")];

/** @type {Layer[]} from the bottom up */
let layers = [];

/** @type {{ edit: number, matrix: DOMMatrix }[]} those that no picture shows yet */
let moves = [];

/** The last edit that was no move. A picture from before it shows another scene. */
let lastChange = 0;

/** Pixels of the picture for each of the page. */
let density = 1;

/** @type {Size} */
let size = [1, 1];

/** Where the picture is in the window, and its size. */
let place = new DOMRect(0, 0, 1, 1);

/** @param {{ clientX: number, clientY: number }} event @returns {Point} */
export function pointOf({ clientX, clientY }) {
  const { x, y, width, height } = frame.getBoundingClientRect();
  return [(clientX - x - width / 2) / height, (clientY - y - height / 2) / height];
}

/** In pixels from the picture's top left corner. @param {Point} point @returns {Point} */
export function inFrame([x, y]) {
  return [place.width / 2 + x * place.height, place.height / 2 + y * place.height];
}

export function aspect() {
  return place.width / place.height;
}

/** The canvas that shows the most. */
export function bestCanvas() {
  return (layers.findLast((layer) => layer.isSharp) ?? layers[0])?.canvas;
}

/**
 * From the points of the picture of an edit to those of the present view.
 * @param {number} number
 */
export function movedSince(number) {
  const later = moves.filter((move) => move.edit > number);
  return later.reduce((all, move) => move.matrix.multiply(all), new DOMMatrix());
}

/** @param {DOMMatrix} matrix */
function scaleOf({ a, b }) {
  return Math.hypot(a, b);
}

/** @param {Layer} layer */
function position({ canvas, matrix }) {
  const { a, b, c, d, e, f } = matrix;
  if (!(Math.abs(Math.log(scaleOf(matrix))) < Math.log(MAX_SCALE))) return;
  const inPixels = new DOMMatrix([a, b, c, d, e * place.height, f * place.height]);
  canvas.style.transform = matrix.isIdentity ? "" : inPixels.toString();
}

/** @param {Layer[]} kept */
function keepOnly(kept) {
  for (const { canvas } of layers.filter((layer) => !kept.includes(layer))) {
    canvas.remove();
    // This frees its pixels at once.
    canvas.width = 0;
  }
  layers = kept;
  kept.forEach(({ canvas }, index) => {
    canvas.style.zIndex = String(index);
  });
}

/** @param {Picture} picture */
function show(picture) {
  const [width, height] = picture.size;
  if (picture.top === 0) {
    const canvas = element("canvas", { width, height });
    const layer = { canvas, matrix: movedSince(picture.edit), edit: picture.edit, isSharp: false };
    moves = moves.filter((move) => move.edit > picture.edit);
    position(layer);
    holder.append(canvas);
    keepOnly([...layers, layer]);
  }
  const layer = layers.at(-1);
  if (!layer) return;
  draw(layer.canvas, picture, picture.top);
  holder.classList.toggle("transparent", picture.transparent);
  if (picture.top + picture.height < height) return;

  // After a small move, the old picture is still sharper than a draft, which then only fills in around it.
  /** @param {Layer} old */
  const isSharper = (old) => {
    const scale = scaleOf(old.matrix) / scaleOf(layer.matrix);
    return old.isSharp && old.edit >= lastChange && scale > 0.6 && scale < Math.min(size[1] / height, 2);
  };
  layer.isSharp = picture.quality !== "draft";
  keepOnly([layer, ...(layer.isSharp || picture.transparent ? [] : layers.filter(isSharper))]);
}

/** A method that cannot have the window's size keeps its own, and is shown whole. */
function layOut() {
  const [width, height] = state?.size ?? size;
  const isAsked = width === size[0] && height === size[1];
  const scale = isAsked ? 1 / density : Math.min(stage.clientWidth / width, stage.clientHeight / height);
  const [x, y] = [stage.clientWidth - width * scale, stage.clientHeight - height * scale];
  place = new DOMRect(isAsked ? 0 : x / 2, isAsked ? 0 : y / 2, width * scale, height * scale);
  frame.style.inset = `${place.y}px auto auto ${place.x}px`;
  frame.style.width = `${place.width}px`;
  frame.style.height = `${place.height}px`;
}

/** Asks for one pixel of the picture for each of the screen. */
export function resize() {
  const [width, height] = [Math.max(stage.clientWidth, 1), Math.max(stage.clientHeight, 1)];
  const most = Math.min(Math.sqrt(MAX_PIXELS / width / height), MAX_SIDE / Math.max(width, height));
  density = Math.min(devicePixelRatio, most);
  const round = density < most ? Math.round : Math.floor;
  size = [Math.max(round(width * density), 1), Math.max(round(height * density), 1)];
  edit({ type: "resize", size });
}

/** A window that is dragged to another screen may keep its size and change its density. */
function watchDensity() {
  const changed = () => {
    resize();
    watchDensity();
  };
  matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", changed, { once: true });
}

on("edited", ({ number, edit: change }) => {
  if (change.type !== "move") {
    lastChange = number;
    return;
  }
  const [x, y] = change.centre;
  const matrix = new DOMMatrix().scale(change.scale).rotate(-change.turn).translate(-x, -y);
  moves.push({ edit: number, matrix });
  for (const layer of layers) {
    layer.matrix = matrix.multiply(layer.matrix);
    position(layer);
  }
});
on("picture", show);
on("state", layOut);
addEventListener("resize", resize);
watchDensity();

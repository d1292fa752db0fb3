// The affine maps of a system or a flame, as shapes that can be dragged, turned and stretched.

import { on } from "./connection.js";
import { byId, svgElement } from "./dom.js";
import { aspect, inFrame, movedSince, pointOf } from "./picture.js";
import { edit } from "./session.js";

/** @import { Parallelogram, Point } from "./protocol.js" */

/** @typedef {(shape: DOMMatrix, from: DOMPoint, to: DOMPoint) => DOMMatrix} Handle gives a change of the picture */

/** In square heights of the picture. A thinner shape has no inverse to stretch it by. */
const LEAST_AREA = 1e-5;

/** @type {Partial<Record<string, [x: number, y: number, scale: number, degrees: number]>>} */
const KEYS = {
  ArrowLeft: [-0.01, 0, 1, 0],
  ArrowRight: [0.01, 0, 1, 0],
  ArrowUp: [0, -0.01, 1, 0],
  ArrowDown: [0, 0.01, 1, 0],
  "+": [0, 0, 1.02, 0],
  "=": [0, 0, 1.02, 0],
  "-": [0, 0, 1 / 1.02, 0],
  "[": [0, 0, 1, -2],
  "]": [0, 0, 1, 2],
};

const overlay = byId("maps");

/** @type {DOMMatrix[]} each takes the unit square to its shape */
let shapes = [];

/** @type {{ index: number, handle: Handle, shape: DOMMatrix, from: DOMPoint, begins: boolean } | undefined} */
let drag;

export let areShown = true;

export function hasMaps() {
  return shapes.length > 0;
}

export function toggleMaps() {
  areShown = !areShown;
  paint();
}

/** @param {DOMMatrix} shape @param {DOMMatrix} linear */
function aboutMiddle(shape, linear) {
  const { x, y } = shape.transformPoint({ x: 0.5, y: 0.5 });
  return new DOMMatrix().translate(x, y).multiply(linear).translate(-x, -y);
}

/** @type {Handle} */
const shift = (_, from, to) => new DOMMatrix().translate(to.x - from.x, to.y - from.y);

/** Turns and scales about the shape's first corner. @type {Handle} */
const swing = ({ e, f }, from, to) => {
  /** @param {DOMPoint} point */
  const frame = ({ x, y }) => new DOMMatrix([x - e, y - f, f - y, x - e, e, f]);
  return frame(to).multiply(frame(from).inverse());
};

/** Moves the end of one side, and keeps the other side. @param {number} side @returns {Handle} */
const stretch = (side) => (shape, from, to) => {
  const [x, y] = [to.x - from.x, to.y - from.y];
  const { a, b, c, d, e, f } = shape;
  const stretched = side === 0 ? [a + x, b + y, c, d, e, f] : [a, b, c + x, d + y, e, f];
  return new DOMMatrix(stretched).multiply(shape.inverse());
};

/** @param {number} index @param {DOMMatrix} shape @param {DOMMatrix} change @param {boolean} begins */
function apply(index, shape, change, begins) {
  const { a, b, c, d, e, f } = change;
  if (![a, b, c, d, e, f].every(Number.isFinite)) return;
  /** @type {Parallelogram} */
  const parts = [
    [a, b],
    [c, d],
    [e, f],
  ];
  edit({ type: "move-map", index, begins, change: parts });
  shapes[index] = change.multiply(shape);
  paint();
}

/**
 * Says whether the pointer holds a shape, which then follows it.
 * @param {Point} to
 */
export function dragMap(to) {
  if (!drag) return false;
  apply(drag.index, drag.shape, drag.handle(drag.shape, drag.from, new DOMPoint(...to)), drag.begins);
  drag.begins = false;
  return true;
}

/** @param {boolean} isUndone as when a second finger shows that a pinch was meant */
export function releaseMap(isUndone) {
  if (drag && isUndone && !drag.begins) apply(drag.index, drag.shape, new DOMMatrix(), false);
  drag = undefined;
}

/** @param {number} index */
function makeShape(index) {
  const handles = [shift, stretch(0), stretch(1), swing];
  const parts = [
    svgElement("polygon", {}),
    svgElement("circle", { r: 5, class: "side" }),
    svgElement("circle", { r: 5, class: "side" }),
    svgElement("circle", { r: 6.5, class: "swing" }),
  ];
  const attributes = { tabindex: 0, role: "button", "aria-label": `Map ${index + 1}` };
  const made = svgElement("g", attributes, ...parts, svgElement("text", {}, new Text(String(index + 1))));
  made.style.color = `hsl(${(85 + 137.5 * index) % 360} 85% 72%)`;
  made.onpointerdown = (event) => {
    const [shape, handle] = [shapes[index], handles[parts.indexOf(/** @type {SVGCircleElement} */ (event.target))]];
    if (!shape || !handle || !event.isPrimary || event.shiftKey || event.button !== 0) return;
    drag = { index, handle, shape, from: new DOMPoint(...pointOf(event)), begins: true };
  };
  made.onkeydown = (event) => {
    const [shape, key] = [shapes[index], KEYS[event.key]];
    if (!shape || !key || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const [x, y, scale, degrees] = key;
    const turned = aboutMiddle(shape, new DOMMatrix().scale(scale).rotate(degrees));
    apply(index, shape, new DOMMatrix().translate(x, y).multiply(turned), true);
  };
  return made;
}

/** Elements are kept from one picture to the next, as one may have the focus or the pointer. */
function paint() {
  const count = areShown ? shapes.length : 0;
  const groups = [...overlay.querySelectorAll("g")];
  for (const extra of groups.slice(count)) extra.remove();
  shapes.slice(0, count).forEach((shape, index) => {
    const made = groups[index] ?? overlay.appendChild(makeShape(index));
    /** @param {Point} corner */
    const at = ([x, y]) => {
      const point = shape.transformPoint({ x, y });
      return inFrame([point.x, point.y]);
    };
    const [first, across, opposite, down] = [at([0, 0]), at([1, 0]), at([1, 1]), at([0, 1])];
    made.querySelector("polygon")?.setAttribute("points", [first, across, opposite, down].join(" "));
    made.querySelectorAll("circle, text").forEach((part, k) => {
      part.setAttribute("transform", `translate(${[across, down, opposite, at([0.12, 0.12])][k]})`);
    });
    const sides = [Math.hypot(shape.a, shape.b), Math.hypot(shape.c, shape.d)];
    made.classList.toggle("large", Math.min(...sides) > Math.min(aspect(), 1));
    made.classList.toggle("thin", Math.abs(shape.a * shape.d - shape.b * shape.c) < LEAST_AREA);
  });
}

on("parts", ({ edit: number, maps }) => {
  const moved = movedSince(number);
  const dragged = drag && shapes[drag.index];
  shapes = maps.map((map, index) => (index === drag?.index && dragged) || moved.multiply(new DOMMatrix(map.flat())));
  paint();
});
on("edited", ({ number, edit: change }) => {
  if (change.type !== "move") return;
  shapes = shapes.map((shape) => movedSince(number - 1).multiply(shape));
  paint();
});

function clear() {
  shapes = [];
  paint();
}

let lastFractal = "";
on("state", ({ fractal }) => {
  if (fractal !== lastFractal) clear();
  lastFractal = fractal;
});
on("failure", ({ work }) => {
  if (work === "view" && !drag) clear();
});

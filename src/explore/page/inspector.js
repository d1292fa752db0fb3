// The Julia set and the orbit of the point under the pointer.

import { draw, on, send } from "./connection.js";
import { button, byId, element, svgElement } from "./dom.js";
import { aspect, inFrame, movedSince } from "./picture.js";
import { edit, state } from "./session.js";

/** @import { Point } from "./protocol.js" */

/** Of the inset's pixels. */
const MAX_SIDE = 480;

/** In heights of the picture. A line that goes farther shows nothing more, and renderers mistreat it. */
const FARTHEST = 50;

const [inset, overlay] = [byId("inset"), byId("orbit")];
const canvas = element("canvas");
const insetOrbit = svgElement("svg", { class: "overlay", "aria-hidden": "true" });
const caption = element("span");

export const shown = { julia: false, orbit: false };

/** @type {Point} the last that the pointer was over, or that a click has held */
export let point = [0, 0];
let isHeld = false;

/** One request is out at a time, so that a moving pointer still gets answers. */
let isAsking = false;
let isStale = false;

function ask() {
  isStale = isAsking;
  if (isAsking || !state?.plane || !(shown.julia || shown.orbit)) return;
  isAsking = true;
  const side = Math.min(Math.round(canvas.clientWidth * devicePixelRatio), MAX_SIDE);
  send({ type: "inspect", at: point, side: Math.max(side, 1) });
}

function answered() {
  isAsking = false;
  if (isStale) ask();
}

/** @param {Point[]} points @param {(point: Point) => Point} place */
function orbitLines(points, place) {
  if (!shown.orbit) return [];
  const near = points.map(([x, y]) => {
    const share = Math.min(FARTHEST / Math.hypot(x, y), 1);
    return place([x * share, y * share]);
  });
  const [line, dots] = [near.join(" "), near.map((at) => `M${at}h0`).join("")];
  return [
    svgElement("polyline", { class: "shadow", points: line }),
    svgElement("polyline", { class: "line", points: line }),
    svgElement("path", { class: "dots", d: dots }),
  ];
}

/** @param {Point[]} points */
function showOrbit(points) {
  const [cx, cy] = inFrame(point);
  const marker = isHeld && (shown.julia || shown.orbit) ? [svgElement("circle", { cx, cy, r: 7 })] : [];
  overlay.replaceChildren(...orbitLines(points, inFrame), ...marker);
}

function refresh() {
  inset.hidden = !shown.julia || state?.plane !== "c";
  const canHover = matchMedia("(hover: hover)").matches;
  caption.textContent = !canHover ? "Tap a point" : isHeld ? "Click to let go" : "Click to hold";
  if (!state?.plane || !(shown.julia || shown.orbit)) overlay.replaceChildren();
  ask();
}

/** @param {keyof typeof shown} what */
export function toggle(what) {
  shown[what] = !shown[what];
  isHeld &&= shown.julia || shown.orbit;
  refresh();
}

/** @param {Point} at */
export function hover(at) {
  if (isHeld) return;
  point = at;
  ask();
}

/** @param {Point} at */
export function tap(at) {
  point = at;
  isHeld = (shown.julia || shown.orbit) && !(isHeld && matchMedia("(hover: hover)").matches);
  refresh();
}

export function openJulia() {
  if (state?.plane === "c") edit({ type: "julia", at: point });
  isHeld = false;
}

const opener = Object.assign(button("Open", openJulia), { ariaLabel: "Open this Julia set" });
inset.append(canvas, insetOrbit, element("figcaption", {}, caption, opener));

on("orbit", ({ points }) => {
  showOrbit(points);
  answered();
});
on("inset", (picture) => {
  [canvas.width, canvas.height] = [picture.width, picture.height];
  draw(canvas, picture);
  const side = canvas.clientWidth;
  insetOrbit.replaceChildren(...orbitLines(picture.orbit, ([x, y]) => [(x + 0.5) * side, (y + 0.5) * side]));
  showOrbit(picture.points);
  answered();
});
on("failure", ({ work }) => {
  if (work === "inspect") answered();
});
on("connected", answered);
on("edited", ({ number, edit: change }) => {
  overlay.replaceChildren();
  if (!isHeld || change.type !== "move") return;
  const { x, y } = movedSince(number - 1).transformPoint(new DOMPoint(...point));
  isHeld = Math.abs(x) < aspect() / 2 && Math.abs(y) < 0.5;
  if (isHeld) point = [x, y];
});
on("state", () => {
  inset.hidden = !shown.julia || state?.plane !== "c";
});
on("settled", refresh);

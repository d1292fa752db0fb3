// The wheel, the mouse and fingers on the picture.

import { beginCameraDrag, turnCamera } from "./camera.js";
import { byId, clamp } from "./dom.js";
import { hover, tap } from "./inspector.js";
import { dragMap, releaseMap } from "./maps.js";
import { stopDiving } from "./minibrot.js";
import { move, zoom } from "./navigation.js";
import { aspect, pointOf } from "./picture.js";
import { state } from "./session.js";

/** @import { Point } from "./protocol.js" */

/** Pixels of scrolling that double the zoom. A pinch on a touchpad comes as a much smaller scroll with Ctrl. */
const WHEEL_OCTAVE = 200;
const PINCH_OCTAVE = 60;

/** In heights of the picture. A smaller drag is a click. */
const LEAST_DRAG = 0.006;

/** Degrees that two fingers must turn before the picture does, so that a pinch keeps it upright. */
const LEAST_TWIST = 14;

const [stage, box] = [byId("stage"), byId("box")];

/** @type {Map<number, Point>} */
const pointers = new Map();

/** @type {{ start: PointerEvent, isDrag: boolean, twist: number } | undefined} */
let gesture;

/** @param {Point} from @param {Point} to @returns {Point} */
const way = (from, to) => [to[0] - from[0], to[1] - from[1]];

/** @param {Point} one @param {Point} other @returns {Point} */
const middle = (one, other) => [(one[0] + other[0]) / 2, (one[1] + other[1]) / 2];

/** Degrees anticlockwise from one direction to another. @param {Point} from @param {Point} to */
function angle([x, y], [u, v]) {
  return (Math.atan2(y * u - x * v, x * u + y * v) * 180) / Math.PI;
}

/** @param {PointerEvent} start */
function isBox(start) {
  return state?.steering === "plane" && (start.shiftKey || start.button === 2);
}

/** @param {PointerEvent} from @param {PointerEvent} to */
function showBox(from, to) {
  box.hidden = false;
  box.style.left = `${Math.min(from.clientX, to.clientX)}px`;
  box.style.top = `${Math.min(from.clientY, to.clientY)}px`;
  box.style.width = `${Math.abs(from.clientX - to.clientX)}px`;
  box.style.height = `${Math.abs(from.clientY - to.clientY)}px`;
}

/** @param {Point} from @param {Point} to @param {Point} other the finger that stays */
function pinch(from, to, other) {
  const [before, after] = [way(other, from), way(other, to)];
  const [was, is] = [Math.hypot(...before), Math.hypot(...after)];
  if (!gesture || Math.min(was, is) < LEAST_DRAG) return;
  const isTwisting = Math.abs(gesture.twist) > LEAST_TWIST;
  if (!isTwisting) gesture.twist += angle(before, after);
  move(middle(from, other), middle(to, other), is / was, isTwisting ? angle(before, after) : 0);
}

/** @param {PointerEvent} start @param {PointerEvent} event @param {Point} from @param {Point} to */
function drag(start, event, from, to) {
  if (isBox(start)) {
    showBox(start, event);
  } else if (state?.steering === "camera" && !start.shiftKey && start.button === 0) {
    turnCamera(way(from, to), start.altKey);
  } else if (start.altKey) {
    move([0, 0], [0, 0], 1, angle(from, to));
  } else {
    move(from, to);
  }
}

stage.addEventListener("pointerdown", (event) => {
  stopDiving();
  beginCameraDrag();
  stage.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, pointOf(event));
  if (pointers.size > 1) releaseMap(true);
  gesture = { start: event, isDrag: pointers.size > 1, twist: 0 };
});

stage.addEventListener("pointermove", (event) => {
  const [from, to] = [pointers.get(event.pointerId), pointOf(event)];
  if (!from || !gesture) return hover(to);
  gesture.isDrag ||= Math.hypot(...way(from, to)) > LEAST_DRAG;
  if (!gesture.isDrag) return;
  pointers.set(event.pointerId, to);
  const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
  if (other) pinch(from, to, other);
  else if (!dragMap(to)) drag(gesture.start, event, from, to);
});

/** @param {PointerEvent} event */
function release(event) {
  if (!pointers.delete(event.pointerId) || !gesture) return;
  const [from, to] = [pointOf(gesture.start), pointOf(event)];
  if (event.type === "pointerup" && !gesture.isDrag) {
    tap(to);
  } else if (event.type === "pointerup" && !box.hidden) {
    const [width, height] = way(from, to);
    move(middle(from, to), [0, 0], 1 / Math.max(Math.abs(width) / aspect(), Math.abs(height), LEAST_DRAG));
  }
  box.hidden = true;
  releaseMap(false);
}
stage.addEventListener("pointerup", release);
stage.addEventListener("pointercancel", release);

stage.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    stopDiving();
    const pixels = event.deltaY * ([1, 33, 400][event.deltaMode] ?? 1);
    const octaves = -pixels / (event.ctrlKey ? PINCH_OCTAVE : WHEEL_OCTAVE);
    // A camera that came nearer as fast would soon be in the ground.
    const pace = state?.steering === "camera" ? 0.4 : 1;
    if (octaves !== 0) zoom(2 ** (pace * clamp(octaves, -4, 4)), pointOf(event));
  },
  { passive: false },
);

stage.addEventListener("dblclick", (event) => zoom(event.shiftKey ? 1 / 3 : 3, pointOf(event)));
stage.addEventListener("contextmenu", (event) => event.preventDefault());

// Orbiting and flying the camera of a landscape. Its speed follows how far away the ground is.

import { on } from "./connection.js";
import { clamp } from "./dom.js";
import { aspect } from "./picture.js";
import { edit, state } from "./session.js";

/** @import { Point } from "./protocol.js" */

/** The degrees that a drag over the picture's height orbits by. */
const ORBIT_DEGREES = 120;

/** For a key that is held: degrees, and distances to the ground, in a second. */
const TURN_RATE = 50;
const FLIGHT_RATE = 0.5;

/** @type {Partial<Record<string, [right: number, ahead: number, up: number, heading: number, pitch: number]>>} */
const KEYS = {
  KeyW: [0, 1, 0, 0, 0],
  KeyS: [0, -1, 0, 0, 0],
  KeyA: [-1, 0, 0, 0, 0],
  KeyD: [1, 0, 0, 0, 0],
  KeyE: [0, 0, 0.6, 0, 0],
  KeyQ: [0, 0, -0.6, 0, 0],
  ArrowLeft: [0, 0, 0, -1, 0],
  ArrowRight: [0, 0, 0, 1, 0],
  ArrowUp: [0, 0, 0, 0, 0.6],
  ArrowDown: [0, 0, 0, 0, -0.6],
};

/** In sides of the land. Near the ground, climbing and backing away are as fast as from this far. */
const LEAST_RETREAT = 0.04;

/** In sides of the land. */
let distance = 0.4;

/** The distance when the drag began, so that a hill that passes in front does not change what it turns about. */
let pivot = distance;

export let looksAround = false;

/** @type {Set<string>} */
const held = new Set();
let frameRequest = 0;

export function toggleLooking() {
  looksAround = !looksAround;
}

export function beginCameraDrag() {
  pivot = distance;
}

/** The tangent of the angle that the picture's height spans. */
function spread() {
  return (2 * Math.tan((Number(state?.values.fov ?? 55) * Math.PI) / 360)) / aspect();
}

/**
 * A camera that is held above the ground cannot orbit, so it looks around.
 * @param {Point} drag
 * @param {boolean} isOtherWay
 */
export function turnCamera([x, y], isOtherWay) {
  if (looksAround !== isOtherWay || state?.values["eye-height"]) {
    const degrees = (spread() * 180) / Math.PI;
    edit({ type: "camera", by: { turn: [-x * degrees, y * degrees] } });
  } else {
    edit({ type: "camera", by: { turn: [x * ORBIT_DEGREES, -y * ORBIT_DEGREES], pivot } });
  }
}

/**
 * So that the ground in the middle follows a drag, and grows by a factor.
 * @param {Point} drag
 * @param {number} scale
 */
export function moveCamera([x, y], scale) {
  const [reach, ahead] = [
    distance * spread(),
    (scale < 1 ? Math.max(distance, LEAST_RETREAT) : distance) * (1 - 1 / scale),
  ];
  edit({ type: "camera", by: { step: [-x * reach, ahead, y * reach] } });
  distance = clamp(distance - ahead, 2e-3, 10);
}

/** @param {number} seconds */
function fly(seconds) {
  /** @param {number} part @param {number} rate */
  const sum = (part, rate) => [...held].reduce((all, code) => all + (KEYS[code]?.[part] ?? 0), 0) * rate * seconds;
  const speed = FLIGHT_RATE * (sum(1, 1) < 0 || sum(2, 1) > 0 ? Math.max(distance, LEAST_RETREAT) : distance);
  edit({
    type: "camera",
    by: { step: [sum(0, speed), sum(1, speed), sum(2, speed)], turn: [sum(3, TURN_RATE), sum(4, TURN_RATE)] },
  });
  const since = performance.now();
  frameRequest = requestAnimationFrame(() => {
    if (held.size > 0) fly(Math.min((performance.now() - since) / 1000, 0.1));
  });
}

/**
 * Says whether the key flies the camera, which it then does until it is let go.
 * @param {string} code
 */
export function holdKey(code) {
  if (state?.steering !== "camera" || !KEYS[code]) return false;
  if (!held.has(code)) {
    held.add(code);
    cancelAnimationFrame(frameRequest);
    fly(0.04);
  }
  return true;
}

on("distance", ({ sides }) => {
  distance = clamp(sides, 2e-3, 10);
});
addEventListener("keyup", ({ code }) => held.delete(code));
addEventListener("blur", () => held.clear());

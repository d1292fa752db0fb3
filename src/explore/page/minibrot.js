// Finding the nearest minibrot, and diving to it.

import { on, send } from "./connection.js";
import { notify } from "./notices.js";
import { edit, open, state } from "./session.js";

/** @import { Minibrot, Point } from "./protocol.js" */

const CENTRING_SECONDS = 0.45;
const MAX_DIVE_SECONDS = 7;

/** The most powers of ten that the server takes in one move. */
const MAX_STEP_DIGITS = 99;

/** @type {(() => void) | undefined} takes down the notice of a search that is running */
let endSearch;

let frameRequest = 0;
let isOwnEdit = false;

export function stopDiving() {
  cancelAnimationFrame(frameRequest);
  if (endSearch) send({ type: "cancel", work: "minibrot" });
  endSearch?.();
  endSearch = undefined;
}

/** @param {Point} at */
export function findMinibrot(at) {
  if (state?.plane !== "c") return;
  stopDiving();
  endSearch = notify("Looking for a minibrot…", { action: ["Cancel", stopDiving], stays: true });
  send({ type: "minibrot", at });
}

/** @param {() => void} edits */
function own(edits) {
  isOwnEdit = true;
  edits();
  isOwnEdit = false;
}

/**
 * @param {number} seconds
 * @param {(share: number) => void} advance gets the share of the way that each frame adds
 * @param {() => void} finish
 */
function animate(seconds, advance, finish) {
  const started = performance.now();
  let done = 0;
  const frame = () => {
    const time = Math.min((performance.now() - started) / 1000 / seconds, 1);
    const eased = time * time * (3 - 2 * time);
    own(() => advance(eased - done));
    done = eased;
    if (time < 1) frameRequest = requestAnimationFrame(frame);
    else own(finish);
  };
  frameRequest = requestAnimationFrame(frame);
}

/** The glide only comes near the nucleus. The scene `start` is on it, and zooms about the centre stay there. @param {Minibrot} found */
function dive({ at: [x, y], digits, start, end }) {
  /** @param {number} share */
  const glide = (share) => edit({ type: "move", centre: [x * share, y * share], scale: 1, turn: 0 });
  /** @param {number} share */
  const descend = (share) =>
    edit({ type: "move", centre: [0, 0], scale: 10 ** Math.min(digits * share, MAX_STEP_DIGITS), turn: 0 });
  animate(CENTRING_SECONDS, glide, () => {
    open(start);
    animate(Math.min(0.9 + 0.3 * digits, MAX_DIVE_SECONDS), descend, () => open(end));
  });
}

on("minibrot", (found) => {
  if (!endSearch) return;
  stopDiving();
  notify(`A minibrot of period ${found.period}`);
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) open(found.end);
  else dive(found);
});
on("failure", ({ work }) => {
  if (work === "minibrot") stopDiving();
});
on("edited", () => {
  if (!isOwnEdit) stopDiving();
});
on("disconnected", stopDiving);

// The scene as the server last described it, and the edits that are on their way there.

import { address, emit, isConnected, on, send } from "./connection.js";

/** @import { Catalogue, Edit, State } from "./protocol.js" */

const SETTLING_MS = 300;

/** @type {Catalogue} */
export const catalogue = await (await fetch(address("controls.json"))).json();

/** @type {State | undefined} */
export let state;

let lastEdit = 0;
let settling = 0;
let isHeld = false;

/**
 * Gives the number that states and pictures will name it by.
 * @param {Edit} change
 */
export function edit(change) {
  if (!isConnected()) return lastEdit;
  lastEdit += 1;
  send({ type: "edit", number: lastEdit, edit: change });
  emit("edited", { number: lastEdit, edit: change });
  return lastEdit;
}

/** @param {string} key @param {string} value */
export function set(key, value) {
  return edit({ type: "set", key, value });
}

/** @param {string} scene */
export function open(scene) {
  return edit({ type: "open", scene });
}

/** Whether the state has every edit that was made. */
export function isCurrent() {
  return state?.edit === lastEdit;
}

/**
 * The text of a scene without its size, which follows the window.
 * @param {State} of
 */
export function sizeless(of) {
  return of.scene.replace(/^size = .*\n/m, "");
}

function settleSoon() {
  clearTimeout(settling);
  settling = setTimeout(() => {
    if (state && isCurrent() && !isHeld) emit("settled", state);
  }, SETTLING_MS);
}

on("state", (described) => {
  state = described;
  settleSoon();
});

// A menu of the system's takes the pointer, and the page may then never hear that it was let go.
for (const type of /** @type {const} */ (["pointerdown", "pointerup", "pointercancel", "pointermove"])) {
  const follow = (/** @type {PointerEvent} */ { buttons }) => {
    if (type === "pointermove" && (!isHeld || buttons !== 0)) return;
    isHeld = type === "pointerdown";
    settleSoon();
  };
  addEventListener(type, follow, { capture: true });
}

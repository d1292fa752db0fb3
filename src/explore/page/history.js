// The browser's own history, with one entry for each scene that the hand came to rest on, and the link that holds it.

import { on } from "./connection.js";
import { iconButton } from "./dom.js";
import { isCurrent, open, sizeless, state } from "./session.js";

/** @import { State } from "./protocol.js" */

const MARK = "#scene=";

/** Browsers refuse addresses of about two million characters. */
const MAX_LINK = 1_500_000;

/** The index of the last entry, which a reload must not forget. */
let last = entry() ? Number(sessionStorage.getItem("last")) : 0;

/**
 * What the next scene does. An entry is pushed when a move begins and rewritten when it ends, so that Back is right at
 * any moment. A link that was refused stays in the address, to be corrected.
 * @type {"arriving" | "refused" | "resting" | "moving"}
 */
let phase = "arriving";

export const backButton = iconButton("Back", () => go(-1), "back");
export const forwardButton = iconButton("Forward", () => go(1), "forward");

/** @returns {{ scene: string, index: number } | null} */
function entry() {
  return history.state;
}

/**
 * The scene in a link from any run of the server.
 * @param {string} link
 */
export function sceneInLink(link) {
  const at = link.indexOf(MARK);
  return at < 0 ? undefined : (new URLSearchParams(link.slice(at + 1).trim()).get("scene") ?? undefined);
}

/** Gives nothing if the scene is too long for a link. @param {string} scene */
export function linkTo(scene) {
  const link = new URL(`#${new URLSearchParams({ scene })}`, location.href).href;
  return link.length <= MAX_LINK ? link : undefined;
}

/** The one that the page was opened or reloaded with. */
export function storedScene() {
  return entry()?.scene ?? sceneInLink(location.hash);
}

function showButtons() {
  const index = entry()?.index ?? 0;
  backButton.disabled = index === 0;
  forwardButton.disabled = index >= last;
}

/** @param {State} now @param {boolean} isNew */
function write(now, isNew) {
  const [scene, index] = [sizeless(now), (entry()?.index ?? last) + Number(isNew)];
  history[isNew ? "pushState" : "replaceState"]({ scene, index }, "", linkTo(scene) ?? location.search);
  last = isNew ? index : Math.max(last, index);
  sessionStorage.setItem("last", String(last));
  showButtons();
}

/** @param {State} now */
function rest(now) {
  if (phase === "moving" || phase === "arriving") write(now, false);
  if (phase !== "refused") phase = "resting";
}

/** @param {number} step */
export function go(step) {
  if (state && isCurrent()) rest(state);
  if (!(step < 0 ? backButton : forwardButton).disabled) history.go(step);
}

on("state", (now) => {
  if (phase === "arriving" && isCurrent()) {
    rest(now);
  } else if (phase === "resting" && sizeless(now) !== entry()?.scene) {
    write(now, true);
    phase = "moving";
  }
});
on("settled", rest);
on("refusal", () => {
  if (phase === "arriving") phase = "refused";
});
on("edited", ({ edit }) => {
  // A new size may refit the view, which is no step of the user's.
  if (phase === (edit.type === "resize" ? "resting" : "refused")) phase = "moving";
});
addEventListener("popstate", () => {
  const scene = storedScene();
  if (!entry()) last += 1;
  phase = "arriving";
  if (scene !== undefined) open(scene);
  showButtons();
});
showButtons();

// The browser's own history, with one entry for each scene that the hand came to rest on, and the link that holds it.

import { on } from "./connection.js";
import { iconButton } from "./dom.js";
import { isCurrent, open, sizeless, state } from "./session.js";

const MARK = "#scene=";

/** Browsers refuse addresses of about two million characters. */
const MAX_LINK = 1_500_000;

/** The index of the last entry, and whether the present one has yet to get its scene. */
let last = entry()?.index ?? 0;
let isUnwritten = true;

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

function record() {
  if (!state || !isCurrent()) return;
  const [scene, index] = [sizeless(state), entry()?.index ?? last];
  const link = linkTo(scene) ?? location.search;
  if (isUnwritten) {
    history.replaceState({ scene, index }, "", link);
  } else if (scene !== entry()?.scene) {
    last = index + 1;
    history.pushState({ scene, index: last }, "", link);
  }
  isUnwritten = false;
  showButtons();
}

/** @param {number} step */
export function go(step) {
  record();
  if (!(step < 0 ? backButton : forwardButton).disabled) history.go(step);
}

on("settled", record);
on("state", () => {
  if (isUnwritten) record();
});
addEventListener("popstate", () => {
  const scene = storedScene();
  if (!entry()) last += 1;
  isUnwritten = true;
  if (scene !== undefined) open(scene);
  showButtons();
});
showButtons();

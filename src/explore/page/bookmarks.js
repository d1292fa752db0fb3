// Scenes that the browser keeps, each with a small picture.

import { button, element, group, iconButton, section, titleOf } from "./dom.js";
import { notify } from "./notices.js";
import { bestCanvas } from "./picture.js";
import { open, sizeless, state } from "./session.js";

/** @import { Part } from "./controls.js" */

/** @typedef {{ name: string, scene: string, picture: string }} Bookmark */

/** Each bookmark is an item of its own, so that two tabs never write over each other's. The number is the format's. */
const PREFIX = "bookmark-1-";

const [WIDTH, HEIGHT] = [288, 192];

const list = group("sheet bookmarks");
const hint = element("small", {}, "This browser keeps them. To keep a scene for good, save it as a file.");

/** @param {string} key @returns {Bookmark | undefined} */
function stored(key) {
  try {
    const { name, scene, picture } = JSON.parse(localStorage.getItem(key) ?? "");
    return [name, scene, picture].every((part) => typeof part === "string") ? { name, scene, picture } : undefined;
  } catch {
    return undefined;
  }
}

/** @param {string} key @param {Bookmark} bookmark */
function store(key, bookmark) {
  try {
    localStorage.setItem(key, JSON.stringify(bookmark));
    return true;
  } catch {
    notify("The browser has no room for this bookmark. Save the scene as a file.", { isError: true });
    return false;
  }
}

/** @param {string} key */
function cardOf(key) {
  const bookmark = stored(key);
  if (!bookmark) return [];
  const picture = element("img", { src: bookmark.picture, alt: "" });
  const visit = element("button", { type: "button", ariaLabel: `Open ${bookmark.name}` }, picture);
  visit.onclick = () => open(bookmark.scene);
  const name = element("input", { type: "text", value: bookmark.name, ariaLabel: "Its name" });
  name.onchange = () => store(key, Object.assign(bookmark, { name: name.value }));
  const restore = () => store(key, bookmark) && paint();
  const remove = () => {
    localStorage.removeItem(key);
    paint();
    notify("The bookmark is removed.", { action: ["Undo", restore] });
  };
  return [group("card", visit, group("row", name, iconButton(`Remove ${bookmark.name}`, remove, "close")))];
}

function paint() {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  list.replaceChildren(...keys.sort().reverse().flatMap(cardOf));
}

function thumbnail() {
  const [canvas, picture] = [element("canvas", { width: WIDTH, height: HEIGHT }), bestCanvas()];
  const context = canvas.getContext("2d");
  if (picture && context) {
    const scale = Math.max(WIDTH / picture.width, HEIGHT / picture.height);
    const [width, height] = [picture.width * scale, picture.height * scale];
    context.imageSmoothingQuality = "high";
    context.drawImage(picture, (WIDTH - width) / 2, (HEIGHT - height) / 2, width, height);
  }
  return canvas.toDataURL("image/jpeg", 0.8);
}

export function addBookmark() {
  if (!state) return;
  const depth = state.digits !== null && state.digits >= 1 ? `Zoom 1e${Math.round(state.digits)}` : "";
  const bookmark = { name: depth || titleOf(state.fractal), scene: sizeless(state), picture: thumbnail() };
  if (store(PREFIX + Date.now(), bookmark)) notify("Bookmarked");
  paint();
}

/** @returns {Part[]} */
export function bookmarksPanel() {
  paint();
  const adder = group("actions", button("Bookmark this view", addBookmark, "bookmark"));
  return [{ element: element("section", {}, adder, hint) }, { element: section("Kept", list) }];
}

addEventListener("storage", paint);

// The keys of the page, and the dialog that lists them with the gestures.

import { addBookmark } from "./bookmarks.js";
import { holdKey } from "./camera.js";
import { dialog, element, iconButton, section } from "./dom.js";
import { isTyping } from "./files.js";
import { showGallery } from "./gallery.js";
import { go } from "./history.js";
import { openJulia, point } from "./inspector.js";
import { findMinibrot, stopDiving } from "./minibrot.js";
import { move, zoom } from "./navigation.js";
import { closePanel, togglePanel } from "./panel.js";
import { saveScene } from "./saving.js";
import { TOOLS, use } from "./tools.js";

/** In heights of the picture, and in degrees. */
const STEP = 0.1;
const TURN = 5;

/** @type {Record<string, [does: string, how: string][]>} */
const HELP = {
  "Moving about": [
    ["Zoom", "Wheel, pinch, double click, + and −"],
    ["Zoom to a box", "Drag with Shift or the right button"],
    ["Pan", "Drag, or the arrows"],
    ["Turn", "Drag with Alt, two fingers, [ and ]"],
    ["The whole view", "0"],
    ["Back and forward", "Z and Y"],
  ],
  "Escape time": [
    ["Julia inset, and open it", "J, and Shift+J"],
    ["Orbit", "O"],
    ["Minibrot near the pointer", "M"],
  ],
  Landscapes: [
    ["Orbit", "Drag"],
    ["Look around", "Drag with Alt, the arrows, or L"],
    ["Fly", "W, A, S and D; Q and E for down and up"],
    ["Add a waypoint", "P"],
  ],
  "Maps of systems and flames": [
    ["Show or hide", "X"],
    ["Change one", "Drag it or a corner; or Tab to it, and use the keys of a view"],
  ],
  "The page": [
    ["Fractals", "G"],
    ["Shape, colours, bookmarks, save", "1, 2, 3 and 4"],
    ["Bookmark this view", "B"],
    ["Save the scene", "Ctrl+S"],
    ["Hide the controls", "H"],
  ],
};

/** @param {[does: string, how: string]} line */
const definition = ([does, how]) => [element("dt", {}, does), element("dd", {}, how)];
const help = dialog(
  "Gestures and keys",
  ...Object.entries(HELP).map(([heading, lines]) => section(heading, element("dl", {}, ...lines.flatMap(definition)))),
);
help.id = "help";

export const helpButton = iconButton("Gestures and keys", () => help.showModal(), "help");

/** @type {Partial<Record<string, () => void>>} */
const KEYS = {
  ...Object.fromEntries(TOOLS.map((tool) => [tool.key, () => use(tool)])),
  ArrowLeft: () => move([0, 0], [STEP, 0]),
  ArrowRight: () => move([0, 0], [-STEP, 0]),
  ArrowUp: () => move([0, 0], [0, STEP]),
  ArrowDown: () => move([0, 0], [0, -STEP]),
  "=": () => zoom(1.6),
  "[": () => move([0, 0], [0, 0], 1, TURN),
  "]": () => move([0, 0], [0, 0], 1, -TURN),
  m: () => findMinibrot(point),
  J: openJulia,
  z: () => go(-1),
  y: () => go(1),
  b: addBookmark,
  g: showGallery,
  h: () => document.body.classList.toggle("bare"),
  1: () => togglePanel("Shape"),
  2: () => togglePanel("Colours"),
  3: () => togglePanel("Bookmarks"),
  4: () => togglePanel("Save"),
  "?": () => help.showModal(),
};

addEventListener("keydown", (event) => {
  if (event.defaultPrevented || document.querySelector("dialog[open]")) return;
  const isCommand = (event.ctrlKey && !event.altKey) || event.metaKey;
  const { target, key } = event;
  const movesSlider = target instanceof Element && target.matches("[type=range]") && key.startsWith("Arrow");
  const action = KEYS[event.key] ?? KEYS[event.key.toLowerCase()];
  if (event.key === "Escape") {
    document.body.classList.remove("bare");
    stopDiving();
    closePanel();
  } else if (isCommand && event.key === "s") {
    saveScene();
  } else if (isCommand || movesSlider || isTyping(event) || (event.altKey && !"[]".includes(event.key))) {
    // Some keyboards need Alt for a bracket.
    return;
  } else if (!holdKey(event.code)) {
    if (!action) return;
    action();
  }
  event.preventDefault();
});

// The buttons that act on the picture. Each shows only where it has a use.

import { looksAround, toggleLooking } from "./camera.js";
import { on } from "./connection.js";
import { button, byId, iconButton } from "./dom.js";
import { addWaypoint } from "./flight.js";
import { shown, toggle } from "./inspector.js";
import { areShown, hasMaps, toggleMaps } from "./maps.js";
import { findMinibrot } from "./minibrot.js";
import { goHome, zoom } from "./navigation.js";
import { state } from "./session.js";

/**
 * @typedef {object} Tool
 * @property {string} name
 * @property {Parameters<typeof iconButton>[2]} icon
 * @property {string} key
 * @property {() => void} act
 * @property {() => boolean} isOffered
 * @property {() => boolean} [isOn]
 * @property {string} [hint] with this, its name is shown beside its icon
 */

const moves = () => state?.steering === "plane" || hasCamera();
const hasCamera = () => state?.steering === "camera";
const isOfC = () => state?.plane === "c";

/** @type {Tool[]} */
export const TOOLS = [
  { name: "Zoom in", icon: "plus", key: "+", act: () => zoom(1.6), isOffered: moves },
  { name: "Zoom out", icon: "minus", key: "-", act: () => zoom(1 / 1.6), isOffered: moves },
  { name: "Whole view", icon: "home", key: "0", act: goHome, isOffered: moves },
  {
    name: "Julia",
    icon: "julia",
    key: "j",
    act: () => toggle("julia"),
    isOffered: isOfC,
    isOn: () => shown.julia,
    hint: "Show the Julia set of the point under the pointer",
  },
  {
    name: "Orbit",
    icon: "orbit",
    key: "o",
    act: () => toggle("orbit"),
    isOffered: () => !!state?.plane,
    isOn: () => shown.orbit,
    hint: "Show the orbit of the point under the pointer",
  },
  {
    name: "Minibrot",
    icon: "minibrot",
    key: "m",
    act: () => findMinibrot([0, 0]),
    isOffered: isOfC,
    hint: "Dive to the nearest small copy of the set",
  },
  {
    name: "Maps",
    icon: "maps",
    key: "x",
    act: toggleMaps,
    isOffered: hasMaps,
    isOn: () => areShown,
    hint: "Show the maps as shapes to drag",
  },
  {
    name: "Look around",
    icon: "look",
    key: "l",
    act: toggleLooking,
    isOffered: hasCamera,
    isOn: () => looksAround,
    hint: "Make a drag turn the camera where it stands",
  },
  {
    name: "Waypoint",
    icon: "waypoint",
    key: "p",
    act: addWaypoint,
    isOffered: hasCamera,
    hint: "Add this camera to the path of a flight",
  },
];

const bar = byId("tools");
const buttons = TOOLS.map((tool) => {
  const made = (tool.hint ? button : iconButton)(tool.name, () => use(tool), tool.icon);
  made.title = `${tool.hint ?? tool.name} (${tool.key.toUpperCase()})`;
  return { tool, made };
});
bar.append(...buttons.map(({ made }) => made));

/** @param {Tool} tool */
export function use(tool) {
  if (tool.isOffered()) tool.act();
  update();
}

function update() {
  for (const { tool, made } of buttons) {
    made.hidden = !tool.isOffered();
    made.ariaPressed = tool.isOn ? String(tool.isOn()) : null;
  }
  bar.hidden = buttons.every(({ made }) => made.hidden);
  document.body.dataset.steering = state?.steering;
}

on("state", update);
on("parts", update);
update();

// The editor of a palette's colours and their places.

import { on } from "./connection.js";
import { clamp, element, group, iconButton, section } from "./dom.js";
import { set } from "./session.js";

/** @import { Stop } from "./protocol.js" */

/** A palette with more stops, as a flame's file has, is edited as this few. */
const MAX_STOPS = 24;
const FEWER_STOPS = 12;

/** Of a turn. */
const LAST_PLACE = 0.999;
const KEY_STEP = 0.01;

/** @type {Stop[]} */
let stops = [];

/** @type {string[]} the palette at even steps, as the server blends it */
let strip = [];

let chosen = 0;
let lastEdit = 0;
let isDragging = false;

const bar = element("div", { className: "gradient", title: "Click to add a colour" });
const handles = group("stops");
const well = element("input", { type: "color", ariaLabel: "The chosen colour" });
const tools = group(
  "row",
  well,
  element("label", {}, "Colour"),
  iconButton("Add a colour", () => add((placeOf(chosen) + (stops[chosen + 1]?.at ?? 1)) / 2), "plus"),
  iconButton("Remove this colour", remove, "minus"),
  iconButton("Reverse", reverse, "reverse"),
);

export const gradientEditor = section("Gradient", bar, handles, tools);

/** @param {string[]} colours */
export function asBackground(colours) {
  return `linear-gradient(to right, ${colours.join()})`;
}

/** @param {number} index */
function placeOf(index) {
  return stops[index]?.at ?? 0;
}

/** @param {number} at */
function colourAt(at) {
  return strip[Math.round(at * (strip.length - 1))] ?? "#808080";
}

/** @param {PointerEvent | MouseEvent} event */
function placeUnder({ clientX }) {
  const { left, width } = bar.getBoundingClientRect();
  return (clientX - left) / width;
}

function commit() {
  const sorted = stops.toSorted((one, other) => one.at - other.at);
  lastEdit = set("palette", sorted.map(({ colour, at }) => `${colour}@${at.toFixed(4)}`).join());
  paint();
}

/** @param {Partial<Stop>} change */
function changeChosen(change) {
  stops = stops.map((stop, index) => (index === chosen ? { ...stop, ...change } : stop));
  commit();
}

/** @param {number} at */
function add(at) {
  if (stops.length >= MAX_STOPS) return;
  chosen = stops.length;
  stops = [...stops, { at: clamp(at, 0, LAST_PLACE), colour: colourAt(at) }];
  commit();
}

function remove() {
  if (stops.length <= 2) return;
  stops = stops.toSpliced(chosen, 1);
  chosen = Math.min(chosen, stops.length - 1);
  commit();
}

function reverse() {
  const end = Math.max(...stops.map((stop) => stop.at));
  stops = stops.map(({ colour, at }) => ({ colour, at: end - at }));
  commit();
}

/** @param {number} index */
function makeHandle(index) {
  const handle = element("button", { type: "button", ariaLabel: `Colour ${index + 1}` });
  handle.onfocus = () => {
    chosen = index;
    paint();
  };
  handle.onpointerdown = (event) => {
    handle.focus();
    handle.setPointerCapture(event.pointerId);
    isDragging = true;
  };
  handle.onpointermove = (event) => {
    if (isDragging) changeChosen({ at: clamp(placeUnder(event), 0, LAST_PLACE) });
  };
  handle.onlostpointercapture = () => {
    isDragging = false;
  };
  handle.ondblclick = () => well.click();
  handle.onkeydown = (event) => {
    const step = { ArrowLeft: -KEY_STEP, ArrowRight: KEY_STEP }[event.key];
    if (step) changeChosen({ at: clamp(placeOf(chosen) + step, 0, LAST_PLACE) });
    else if (["Delete", "Backspace"].includes(event.key)) remove();
    else return;
    event.preventDefault();
  };
  return handle;
}

function paint() {
  const made = [...handles.querySelectorAll("button")];
  for (const extra of made.slice(stops.length)) extra.remove();
  stops.forEach(({ colour, at }, index) => {
    const handle = made[index] ?? handles.appendChild(makeHandle(index));
    handle.style.left = `${100 * at}%`;
    handle.style.background = colour;
    handle.ariaPressed = String(index === chosen);
  });
  well.value = stops[chosen]?.colour ?? "#000000";
}

bar.onclick = (event) => add(placeUnder(event));
well.oninput = () => changeChosen({ colour: well.value });

on("parts", ({ edit, palette }) => {
  gradientEditor.hidden = !palette;
  if (!palette) return;
  strip = palette.strip;
  bar.style.background = asBackground(strip);
  // The stops of its own edits keep their order, and so the one that is chosen.
  if (edit <= lastEdit) return;
  const fewer = Array.from({ length: FEWER_STOPS }, (_, index) => index / FEWER_STOPS);
  stops = palette.stops.length <= MAX_STOPS ? palette.stops : fewer.map((at) => ({ at, colour: colourAt(at) }));
  chosen = Math.min(chosen, stops.length - 1);
  paint();
});

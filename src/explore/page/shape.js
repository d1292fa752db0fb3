// The panel of all that is not a colour.

import { controlsFor } from "./controls.js";
import { button, element, group, section, titleOf } from "./dom.js";
import { flightPart } from "./flight.js";
import { formulaBox } from "./formula.js";
import { goHome } from "./navigation.js";
import { open, set, state } from "./session.js";
import { sheetOf } from "./thumbnails.js";

/** @import { Part } from "./controls.js" */
/** @import { Control, Kind } from "./protocol.js" */

/** The keys that start a scene afresh from a name. Only a land takes too long to be shown as a thumbnail. */
const STARTS = ["place", "preset"];

/** @param {Kind} kind @param {Control} control */
export function isOfColours(kind, control) {
  return control.group === "Colours" && !(kind.name === "terrain" && ["look", "biome"].includes(control.key));
}

/** @param {Kind} kind @param {Control} control @returns {Part} */
function startsOf(kind, { key, words }) {
  const sceneOf = (/** @type {string} */ word) => `fractal = "${kind.name}"\n${key} = "${word}"`;
  const choices = words.map((word) => ({ label: titleOf(word), choose: () => open(sceneOf(word)) }));
  const sheet = sheetOf(
    choices,
    () => ({ type: "scenes", scenes: words.map(sceneOf) }),
    () => key,
  );
  return { element: section(`${titleOf(key)}s`, sheet) };
}

/** @param {Control} control @returns {Part} */
function landsOf({ key, words }) {
  /** @param {string} word */
  const choose = (word) => {
    if (state?.steering === "camera") goHome();
    set(key, word);
  };
  return {
    element: section("Land", group("chips", ...words.map((word) => button(titleOf(word), () => choose(word))))),
  };
}

/** @returns {Part} */
function inventor() {
  const invent = () => open(`fractal = "flame"\nseed = ${Math.floor(Math.random() * 1e5)}`);
  return { element: element("section", {}, group("actions", button("Invent another flame", invent, "dice"))) };
}

/** @param {Kind} kind @returns {Part[]} */
export function shapePanel(kind) {
  const controls = kind.controls.filter((control) => !isOfColours(kind, control));
  const named = (/** @type {string[]} */ ...keys) => controls.filter((control) => keys.includes(control.key));
  const special = named("formula", "look", "path", ...STARTS);
  const [first, more] = controlsFor(
    "Settings",
    controls.filter((control) => !special.includes(control)),
  );
  const parts = [
    ...(kind.name === "flame" ? [inventor()] : []),
    ...named("formula").map(formulaBox),
    ...named("look").map(landsOf),
    first,
    ...named("path").map(flightPart),
    ...named(...STARTS).map((control) => startsOf(kind, control)),
    more,
  ];
  return parts.filter((part) => part !== undefined);
}

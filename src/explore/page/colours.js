// The panel of colours: palettes, the gradient, looks, and the keys that paint.

import { controlsFor } from "./controls.js";
import { element, group, icon, section, titleOf } from "./dom.js";
import { asBackground, gradientEditor } from "./gradient.js";
import { catalogue, set, state } from "./session.js";
import { isOfColours } from "./shape.js";
import { sheetOf } from "./thumbnails.js";

/** @import { Part } from "./controls.js" */
/** @import { Control, Kind, State } from "./protocol.js" */

/** @param {string} label @param {() => void} onclick */
function swatch(label, onclick) {
  return element("button", { type: "button", ariaLabel: label, title: label, onclick });
}

/** The seed is left alone where it also shapes the picture. */
function chooseAtRandom() {
  if (state?.plane) set("seed", String(Math.floor(Math.random() * 1e5)));
  set("palette", "random");
}

/** @param {Control} control @returns {Part} */
function swatches({ key, unset }) {
  const named = catalogue.palettes.map(({ name, strip }) => {
    const made = swatch(titleOf(name ?? ""), () => set(key, name ?? ""));
    made.style.background = asBackground(strip);
    return { name, made };
  });
  const random = swatch("Random colours", chooseAtRandom);
  random.append(icon("dice"));
  const own = swatch("Its own colours", () => set(key, unset));
  own.append(icon("reset"));
  const made = group("swatches", ...named.map((one) => one.made), random, ...(unset ? [own] : []));
  return {
    element: section("Palettes", made),
    update({ values }) {
      for (const one of named) one.made.ariaPressed = String(values[key] === one.name);
    },
  };
}

/** The present view in each look. @param {Kind} kind @param {Control} control @returns {Part} */
function looks(kind, { key, words }) {
  const choices = words.map((word) => ({ label: titleOf(word), choose: () => set(key, word) }));
  const unpainted = kind.controls.filter((control) => !isOfColours(kind, control));
  /** @param {State} now */
  const subject = ({ values }) => unpainted.map((control) => values[control.key]).join("\n");
  const made = section(
    "Looks",
    sheetOf(choices, () => ({ type: "values", key }), subject),
  );
  return {
    element: made,
    update({ steering, idle }) {
      made.hidden = steering === "camera" || idle[key] !== undefined;
    },
  };
}

/** @param {Kind} kind @returns {Part[]} */
export function coloursPanel(kind) {
  const controls = kind.controls.filter((control) => isOfColours(kind, control));
  const named = (/** @type {string} */ key) => controls.filter((control) => control.key === key);
  return [
    ...named("palette").flatMap((control) => [swatches(control), { element: gradientEditor }]),
    ...named("look").map((control) => looks(kind, control)),
    ...controlsFor(
      "Settings",
      controls.filter((control) => !["palette", "look"].includes(control.key)),
    ),
  ];
}

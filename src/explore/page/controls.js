// A control for any key, chosen by what the server's table says of its values.

import { on } from "./connection.js";
import { element, group, iconButton, section, titleOf } from "./dom.js";
import { edit, isCurrent, set, state } from "./session.js";
import { scaleOf } from "./sliders.js";

/** @import { Control, State } from "./protocol.js" */

/**
 * @typedef {object} Part a piece of a panel
 * @property {HTMLElement} element
 * @property {(state: State) => void} [update]
 */

/** @typedef {{ beside: HTMLElement[], below?: HTMLElement, show: (value: string) => void }} Inputs */

/** The group of keys that only a camera has a use for. */
const OF_A_CAMERA = "Landscape in three dimensions";

/** @type {EventTarget | null} a field whose text has not been entered yet */
let beingTyped = null;

const USUAL_SAMPLES = ["1", "2", "4", "9", "16"];

/** @param {string} key @param {string} value */
function setOrReset(key, value) {
  if (value.trim() === "") edit({ type: "unset", key });
  else set(key, value);
}

/** The first words of a default, such as `auto` or `0.85`. @param {Control} control */
function defaultOf(control) {
  return control.default?.split(/[,;] /)[0] ?? control.unset;
}

/** @param {Control} control @returns {Inputs} */
function switchFor({ key }) {
  const box = element("input", { type: "checkbox", role: "switch", onchange: () => set(key, String(box.checked)) });
  return { beside: [box], show: (value) => Object.assign(box, { checked: value === "true" }) };
}

/** @param {Control} control @param {string[]} words @returns {Inputs} */
function menuFor(control, words) {
  const menu = element("select", { onchange: () => setOrReset(control.key, menu.value) });
  const show = (/** @type {string} */ value) => {
    const shown = value || defaultOf(control);
    const all = [...new Set([...words, control.unset || shown, shown])];
    if (all.join() !== [...menu.options].map((option) => option.value).join()) {
      menu.replaceChildren(...all.map((word) => element("option", { value: word }, titleOf(word))));
    }
    menu.value = shown;
  };
  return { beside: [menu], show };
}

/** One item on each line. @param {Control} control @returns {Inputs} */
function listFor({ key, shape }) {
  const text = element("textarea", { rows: 3, spellcheck: false, placeholder: shape.replace("...", "") });
  text.onchange = () =>
    setOrReset(
      key,
      text.value
        .trim()
        .split(/\s*\n\s*/)
        .join(";"),
    );
  return { beside: [], below: text, show: (value) => showText(text, value.replaceAll(";", "\n")) };
}

/**
 * Leaves alone what is being typed, and what was typed and refused.
 * @param {HTMLInputElement | HTMLTextAreaElement} input
 * @param {string} value
 */
export function showText(input, value) {
  if (input !== beingTyped && input.ariaInvalid !== "true") input.value = value;
}

/** @param {Control} control @returns {Inputs} */
function textFor(control) {
  const { key, shape } = control;
  const placeholder = defaultOf(control) || shape.toLowerCase();
  const text = element("input", { type: "text", spellcheck: false, autocomplete: "off", placeholder });
  text.onchange = () => setOrReset(key, text.value);
  /** @param {string} value */
  const choose = (value) => {
    text.value = value;
    set(key, value);
  };
  /** @type {Inputs} */
  const inputs = { beside: [text], show: (value) => showText(text, value) };
  const scale = scaleOf(control);
  if (key === "seed") {
    inputs.beside.push(iconButton("Another seed", () => choose(String(Math.floor(Math.random() * 1e5))), "dice"));
  } else if (shape.startsWith("COLOUR")) {
    const well = element("input", { type: "color", oninput: () => choose(well.value) });
    inputs.beside.push(well);
    inputs.show = (value) => {
      showText(text, value);
      well.value = /^#[0-9a-f]{6}$/.test(value || placeholder) ? value || placeholder : "#000000";
    };
  } else if (scale) {
    const slider = element("input", { type: "range", min: "0", max: String(scale.steps) });
    slider.oninput = () => choose(scale.textAt(slider.valueAsNumber / scale.steps));
    inputs.below = slider;
    text.className = "number";
    inputs.show = (value) => {
      showText(text, value.replace(/^(-?\d+)\.0$/, "$1"));
      const number = Number.parseFloat(value || placeholder);
      const share = Number.isNaN(number) ? 0 : scale.shareOf(number);
      // Several steps may give one value, and the slider must be able to pass them.
      const isThere = Number.parseFloat(scale.textAt(slider.valueAsNumber / scale.steps)) === number;
      if (!isThere) slider.valueAsNumber = share * scale.steps;
      slider.classList.toggle("unset", Number.isNaN(number));
      slider.ariaValueText = value || placeholder;
    };
  }
  return inputs;
}

/** @param {Control} control */
function inputsFor(control) {
  const { key, shape, words } = control;
  if (shape === "") return switchFor(control);
  if (shape.endsWith("...")) return listFor(control);
  if (key === "samples") return menuFor(control, [...USUAL_SAMPLES, ...words]);
  const hasOnlyWords = words.length > 0 && (shape === "NAME" || shape === shape.toLowerCase());
  return hasOnlyWords ? menuFor(control, words) : textFor(control);
}

/**
 * The place for the error of a key. Its holder must have the attribute `data-key`.
 * @param {string} key
 */
export function errorLine(key) {
  const line = element("pre", { className: "problem", role: "alert" });
  line.dataset.of = key;
  return line;
}

/** @param {Element} line @param {string} message */
function showError(line, message) {
  line.textContent = message;
  for (const input of line.parentElement?.querySelectorAll("input[type=text], textarea") ?? []) {
    input.ariaInvalid = message ? "true" : null;
  }
}

/** @param {Control} control @returns {Part} */
export function controlFor(control) {
  const { key, help } = control;
  const { beside, below, show } = inputsFor(control);
  for (const input of [...beside, ...(below ? [below] : [])]) input.ariaLabel ??= titleOf(key);
  const reset = iconButton(`Reset ${key}`, () => edit({ type: "unset", key }), "reset");
  reset.className = "reset";
  const label = element("label", { title: help, onclick: () => (beside[0] ?? below)?.focus() }, titleOf(key));
  const note = element("small");
  const made = group("control", group("row", label, reset, ...beside), ...(below ? [below] : []), note, errorLine(key));
  made.dataset.key = key;
  return {
    element: made,
    update({ values, idle, steering }) {
      const isUnseen = control.group === OF_A_CAMERA && key !== "view" && steering !== "camera";
      made.hidden = isUnseen || (control.rank !== null && idle[key] !== undefined);
      note.textContent = idle[key] ? `No effect ${idle[key].replaceAll("`", "")}` : "";
      const value = values[key] ?? "";
      reset.hidden = value === "" || value.replace(/\.0$/, "") === defaultOf(control);
      if (isCurrent()) show(value);
    },
  };
}

/**
 * The controls that matter first, and all others under their headings in a part that unfolds.
 * @param {string} heading
 * @param {Control[]} controls
 * @returns {Part[]}
 */
export function controlsFor(heading, controls) {
  const first = controls.filter((own) => own.rank !== null).sort((a, b) => Number(a.rank) - Number(b.rank));
  const others = controls.filter((own) => own.rank === null);
  const groups = [...new Set(others.map((own) => own.group))];
  /** @param {string} name @param {Control[]} members @returns {Part} */
  const under = (name, members) => {
    const parts = members.map(controlFor);
    const made = section(name, ...parts.map((part) => part.element));
    return {
      element: made,
      update(now) {
        for (const part of parts) part.update?.(now);
        made.hidden = parts.every((part) => part.element.hidden);
      },
    };
  };
  const rest = groups.map((name) =>
    under(
      name,
      others.filter((own) => own.group === name),
    ),
  );
  const more = element("details", { hidden: rest.length === 0 }, element("summary", {}, "All settings"));
  more.append(...rest.map((part) => part.element));
  /** @param {State} now */
  const update = (now) => {
    if (more.open) for (const part of rest) part.update?.(now);
  };
  more.ontoggle = () => state && update(state);
  return [under(heading, first), { element: more, update }];
}

for (const type of ["input", "change", "focusout"]) {
  const follow = (/** @type {Event} */ { target }) => {
    beingTyped = type === "input" ? target : null;
  };
  addEventListener(type, follow, { capture: true });
}
on("edited", () => {
  for (const line of document.querySelectorAll(".problem:not(:empty)")) showError(line, "");
});
on("refusal", ({ key, message }) => {
  const lines = [...document.querySelectorAll(".problem")].filter((line) => line.getAttribute("data-of") === key);
  for (const line of lines) showError(line, message.replace(`${key}: `, ""));
});

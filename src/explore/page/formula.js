// The box in which a formula is typed, with the names of the built-in ones.

import { errorLine, showText } from "./controls.js";
import { element, group, section, titleOf } from "./dom.js";
import { goHome } from "./navigation.js";
import { isCurrent, set } from "./session.js";

/** @import { Part } from "./controls.js" */
/** @import { Control } from "./protocol.js" */

const TYPING_MS = 450;

/** @param {Control} control @returns {Part} */
export function formulaBox({ key, words, default: usual }) {
  const text = element("input", { type: "text", className: "code", spellcheck: false, autocomplete: "off" });
  Object.assign(text, {
    ariaLabel: "Formula",
    autocapitalize: "off",
    placeholder: "Or type one, such as z^3 - z/2 + c",
  });
  let typing = 0;
  const apply = () => {
    clearTimeout(typing);
    if (text.value.trim() !== "") set(key, text.value);
  };
  text.oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(apply, TYPING_MS);
  };
  text.onkeydown = (event) => {
    if (event.key === "Enter") apply();
  };

  const typed = element("option", { value: "", disabled: true }, "Your own");
  const menu = element("select", { ariaLabel: "Named formulas" }, typed);
  menu.append(...words.map((word) => element("option", { value: word }, titleOf(word))));
  // A deep place of one formula shows nothing of another.
  menu.onchange = () => {
    set(key, menu.value);
    goHome();
  };

  const made = section("Formula", group("stack", menu, text), errorLine(key));
  made.dataset.key = key;
  return {
    element: made,
    update({ values }) {
      const formula = values[key] ?? usual ?? "";
      if (!isCurrent()) return;
      menu.value = words.includes(formula) ? formula : "";
      showText(text, words.includes(formula) ? "" : formula);
    },
  };
}

// The panel of mutations of a system or a flame.

import { element, group, iconButton, section } from "./dom.js";
import { open } from "./session.js";
import { paintSheets, sheetOf } from "./thumbnails.js";

/** @import { Part } from "./controls.js" */
/** @import { State } from "./protocol.js" */

/** As many as the server makes. */
const COUNT = 12;

/** @returns {Part[]} */
export function mutationsPanel() {
  let seed = Math.floor(Math.random() * 1e6);
  const amount = element("input", { type: "range", min: "0.05", max: "1", step: "0.05", value: "0.35" });
  Object.assign(amount, { ariaLabel: "How much they differ", onchange: paintSheets });
  /** @param {string | null} scene */
  const choose = (scene) => {
    if (scene === null) return;
    seed += 1;
    open(scene);
  };
  const others = () => {
    seed += 1;
    paintSheets();
  };
  const choices = Array.from({ length: COUNT }, (_, index) => ({ label: `Mutation ${index + 1}`, choose }));
  /** @param {State} state */
  const subject = ({ values }) => [seed, amount.value, values.map, values.xform, values.seed, values.palette].join();
  const sheet = sheetOf(choices, () => ({ type: "mutations", seed, amount: amount.valueAsNumber }), subject);
  sheet.classList.add("unlabelled");
  const more = iconButton("Show others", others, "dice");
  const control = group("control", group("row", element("label", {}, "How much they differ"), more), amount);
  return [{ element: control }, { element: section("Pick one to go on from it", sheet) }];
}

// Sheets of small pictures to choose from. The server paints one sheet at a time, and only while the view rests.

import { draw, on, send } from "./connection.js";
import { element, group, isVisible } from "./dom.js";
import { isCurrent, state } from "./session.js";

/** @import { State, Variants } from "./protocol.js" */

/**
 * @typedef {object} Choice
 * @property {string} label
 * @property {string} [hint]
 * @property {(scene: string | null) => void} choose gets the scene of its picture, if that is a mutation
 */

/**
 * @typedef {object} Sheet
 * @property {HTMLElement} element
 * @property {{ canvas: HTMLCanvasElement, button: HTMLButtonElement, scene: string | null }[]} cells
 * @property {(state: State) => Variants} variants
 * @property {(state: State) => string} subject all that its pictures depend on
 * @property {string} [begun] the subject of the pictures that it has
 * @property {string} [painted] the same, once it has them all
 */

const MAX_WIDTH = 400;

/** How long a view that is slow to finish has the processor to itself. */
const PATIENCE_MS = 700;

/** @type {Sheet[]} */
let sheets = [];

/** @type {{ sheet: Sheet, number: number, subject: string } | undefined} */
let running;
let count = 0;
let waiting = 0;

/**
 * @param {Choice[]} choices
 * @param {Sheet["variants"]} variants
 * @param {Sheet["subject"]} subject
 */
export function sheetOf(choices, variants, subject) {
  const cells = choices.map(({ label, hint, choose }) => {
    const canvas = element("canvas", { width: 3, height: 2 });
    const button = element("button", { type: "button", title: hint ?? label }, canvas, element("span", {}, label));
    /** @type {Sheet["cells"][number]} */
    const cell = { canvas, button, scene: null };
    button.onclick = () => choose(cell.scene);
    return cell;
  });
  const made = group("sheet", ...cells.map((cell) => cell.button));
  sheets.push({ element: made, cells, variants, subject });
  return made;
}

/**
 * Dims the pictures of another subject, and forgets their scenes.
 * @param {State} now
 */
function outdate(now) {
  sheets = sheets.filter((sheet) => sheet.element.isConnected);
  for (const sheet of sheets.filter((own) => own.begun !== own.subject(now))) {
    sheet.painted = undefined;
    for (const cell of sheet.cells) {
      cell.scene = null;
      cell.button.classList.remove("painted");
    }
  }
}

/** Starts on the first sheet that is in sight and out of date. One in a dialog comes before one behind it. */
export function paintSheets() {
  const now = state;
  if (!now || !isCurrent()) return;
  outdate(now);
  const due = sheets.filter((sheet) => isVisible(sheet.element) && sheet.painted !== sheet.subject(now));
  const sheet = due.find((own) => own.element.closest("dialog")) ?? due[0];
  if (!sheet || (running?.sheet === sheet && running.subject === sheet.subject(now))) return;
  count += 1;
  running = { sheet, number: count, subject: sheet.subject(now) };
  sheet.begun = running.subject;
  const shown = (sheet.cells[0]?.canvas.clientWidth ?? 0) * Math.max(devicePixelRatio, 1.5);
  const width = Math.max(Math.min(Math.round(shown), MAX_WIDTH), 3);
  send({ type: "thumbnails", sheet: count, size: [width, Math.round((width * 2) / 3)], of: sheet.variants(now) });
}

function finish() {
  if (running) running.sheet.painted = running.subject;
  running = undefined;
  paintSheets();
}

on("thumbnail", (picture) => {
  const cell = running?.number === picture.sheet ? running.sheet.cells[picture.index] : undefined;
  if (!cell) return;
  [cell.canvas.width, cell.canvas.height, cell.scene] = [picture.width, picture.height, picture.scene];
  draw(cell.canvas, picture);
  cell.button.classList.add("painted");
});
on("sheet", ({ sheet }) => {
  if (running?.number === sheet) finish();
});
on("failure", ({ work }) => {
  if (work === "thumbnails") finish();
});
on("state", outdate);
on("edited", () => {
  clearTimeout(waiting);
  if (running) send({ type: "cancel", work: "thumbnails" });
  running = undefined;
});
on("settled", () => {
  clearTimeout(waiting);
  waiting = setTimeout(paintSheets, document.body.dataset.phase === "done" ? 0 : PATIENCE_MS);
});

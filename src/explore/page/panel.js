// The panel beside the picture, and the tabs that choose what it holds.

import { bookmarksPanel } from "./bookmarks.js";
import { coloursPanel } from "./colours.js";
import { on } from "./connection.js";
import { button, byId, element, group, iconButton } from "./dom.js";
import { mutationsPanel } from "./mutations.js";
import { savingPanel } from "./saving.js";
import { catalogue, state } from "./session.js";
import { shapePanel } from "./shape.js";
import { paintSheets } from "./thumbnails.js";

/** @import { Part } from "./controls.js" */
/** @import { Kind } from "./protocol.js" */

/** @typedef {{ name: string, icon: Parameters<typeof iconButton>[2], make: (kind: Kind) => Part[] }} Tab */

/** @type {Tab[]} */
const TABS = [
  { name: "Shape", icon: "shape", make: shapePanel },
  { name: "Colours", icon: "colours", make: coloursPanel },
  { name: "Mutations", icon: "mutations", make: mutationsPanel },
  { name: "Bookmarks", icon: "bookmark", make: bookmarksPanel },
  { name: "Save", icon: "save", make: savingPanel },
];

const panel = byId("panel");
const buttons = new Map(TABS.map((tab) => [tab, button(tab.name, () => togglePanel(tab.name), tab.icon)]));
byId("tabs").append(...buttons.values());

/** @type {{ tab: Tab, kind: Kind, parts: Part[] } | undefined} */
let shown;

/** @param {Tab} tab @param {Kind} kind */
function isOffered(tab, kind) {
  return tab.name !== "Mutations" || kind.controls.some(({ key }) => ["map", "xform"].includes(key));
}

function presentKind() {
  return catalogue.kinds.find(({ name }) => name === state?.fractal);
}

/** @param {Tab | undefined} tab */
function show(tab) {
  const kind = presentKind();
  shown = tab && kind && isOffered(tab, kind) ? { tab, kind, parts: tab.make(kind) } : undefined;
  panel.hidden = !shown;
  document.body.classList.toggle("has-panel", !!shown);
  for (const [own, made] of buttons) made.ariaExpanded = String(own === shown?.tab);
  if (!shown) return panel.replaceChildren();
  const header = element("header", {}, element("h2", {}, shown.tab.name), iconButton("Close", closePanel, "close"));
  panel.ariaLabel = shown.tab.name;
  panel.replaceChildren(header, group("contents", ...shown.parts.map((part) => part.element)));
  update();
  paintSheets();
}

function update() {
  for (const part of shown?.parts ?? []) if (state) part.update?.(state);
}

export function closePanel() {
  if (shown && panel.contains(document.activeElement)) buttons.get(shown.tab)?.focus();
  show(undefined);
}

/** @param {string} name */
export function togglePanel(name) {
  show(TABS.find((tab) => tab.name === name && tab !== shown?.tab));
}

on("state", () => {
  const kind = presentKind();
  for (const [tab, made] of buttons) made.hidden = !kind || !isOffered(tab, kind);
  if (shown && shown.kind !== kind) show(shown.tab);
  else update();
});

// Making elements. Text only ever becomes a text node, never markup.

import { ICONS } from "./icons.js";

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<Omit<HTMLElementTagNameMap[Tag], "style" | "innerHTML" | "outerHTML">>} [properties]
 * @param {(Node | string)[]} children
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return /** @type {HTMLElementTagNameMap[Tag]} */ (made);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {Node[]} children
 */
export function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element ${id}.`);
  return found;
}

/** @param {keyof typeof ICONS} name */
export function icon(name) {
  const attributes = { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" };
  return svgElement("svg", attributes, svgElement("path", { d: ICONS[name] }));
}

/**
 * @param {string} label
 * @param {() => void} onclick
 * @param {keyof typeof ICONS} [picture]
 */
export function button(label, onclick, picture) {
  const parts = [...(picture ? [icon(picture)] : []), element("span", {}, label)];
  return element("button", { type: "button", onclick, ariaLabel: label }, ...parts);
}

/**
 * One that shows its label only as a tooltip.
 * @param {string} label
 * @param {() => void} onclick
 * @param {keyof typeof ICONS} picture
 */
export function iconButton(label, onclick, picture) {
  return element("button", { type: "button", onclick, ariaLabel: label, title: label }, icon(picture));
}

/**
 * @param {string} heading
 * @param {(Node | string)[]} children
 */
export function section(heading, ...children) {
  return element("section", {}, element("h3", {}, heading), ...children);
}

/**
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function group(className, ...children) {
  return element("div", { className }, ...children);
}

/**
 * A modal dialog, which Escape, its button or a click beside it closes.
 * @param {string} heading
 * @param {Node[]} children
 */
export function dialog(heading, ...children) {
  const made = element("dialog", { className: "glass", ariaLabel: heading });
  const close = iconButton("Close", () => made.close(), "close");
  made.append(element("header", {}, element("h2", {}, heading), close), group("contents", ...children));
  made.onclick = (event) => {
    if (event.target === made) made.close();
  };
  document.body.append(made);
  return made;
}

/** @param {Element} shown */
export function isVisible(shown) {
  return shown.getClientRects().length > 0 && !shown.closest("details:not([open])");
}

/** @param {string} text */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {string} name such as `sea-level` */
export function titleOf(name) {
  return ["ifs", "fov"].includes(name) ? name.toUpperCase() : capitalised(name.replaceAll("-", " "));
}

/** @param {number} value @param {number} least @param {number} most */
export function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

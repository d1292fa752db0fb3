// Short messages over the picture.

import { on } from "./connection.js";
import { button, byId, capitalised, element, isVisible } from "./dom.js";

const MAX_NOTICES = 3;

const holder = byId("notices");

/**
 * Gives a function that takes it down.
 * @param {string} message
 * @param {{ isError?: boolean, stays?: boolean, extras?: Node[], action?: [label: string, act: () => void] }} options
 */
export function notify(message, { isError = false, stays = false, extras = [], action } = {}) {
  // A message may start with the name of a key or a file.
  const sentence = /^\S*[.:]/.test(message) ? message : capitalised(message);
  const text = element("span", {}, sentence.replace(/`([^`]*)`/g, "“$1”"));
  const notice = element("div", { className: `notice glass ${isError ? "error" : ""}` }, text, ...extras);
  notice.classList.toggle("stays", stays);
  if (action) notice.append(button(...action));
  else if (!stays) notice.onclick = () => notice.remove();
  for (const old of holder.querySelectorAll(".notice:not(.stays)")) {
    if (old.textContent === notice.textContent || holder.children.length >= MAX_NOTICES) old.remove();
  }
  holder.append(notice);
  // About the time that it takes to read.
  if (!stays) setTimeout(() => notice.remove(), (isError ? 6000 : 2500) + 60 * message.length);
  return () => notice.remove();
}

/** @type {(() => void) | undefined} why there is no picture */
let endFailure;

/** @type {string[]} those of the last picture, which are not repeated */
let warnings = [];

/** @param {string} message */
function showFailure(message) {
  endFailure?.();
  endFailure = notify(message, { isError: true, stays: true });
}

on("warning", ({ message }) => notify(message));
on("refusal", ({ key, message }) => {
  const controls = [...document.querySelectorAll("[data-key]")];
  const isShownThere = controls.some((own) => own.getAttribute("data-key") === key && isVisible(own));
  if (!isShownThere) notify(message, { isError: true });
});
on("failure", ({ work, message }) => {
  if (work === "view") showFailure(message);
  else notify(message, { isError: true });
});
on("disconnected", (reason) => {
  showFailure(reason || "The server is away. If it was started again, open the new address that it printed.");
});
on("picture", () => endFailure?.());
on("done", (done) => {
  for (const warning of done.warnings.filter((own) => !warnings.includes(own))) notify(warning);
  warnings = done.warnings;
});

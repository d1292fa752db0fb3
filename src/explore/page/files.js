// Opening what is dropped on the page, pasted into it, or chosen from a folder.

import { address } from "./connection.js";
import { element } from "./dom.js";
import { sceneInLink } from "./history.js";
import { notify } from "./notices.js";
import { open, set } from "./session.js";

/** The server's limits. A picture has its scene at the start, so the start of a larger one will do. */
const MAX_FILE_BYTES = 64 << 20;
const MAX_SCENE_LENGTH = 7 << 20;

/** @param {string} scene */
function openText(scene) {
  if (scene.length > MAX_SCENE_LENGTH) notify("This scene is too long for the page.", { isError: true });
  else open(scene);
}

/** @param {File} file */
async function openFile(file) {
  try {
    const target = address(`open?${new URLSearchParams({ name: file.name })}`);
    const answer = await fetch(target, { method: "POST", body: file.slice(0, MAX_FILE_BYTES) });
    if (!answer.ok) throw new Error(await answer.text());
    /** @type {{ palette: string } | { scene: string, warnings: string[] }} */
    const found = await answer.json();
    if ("palette" in found) {
      set("palette", found.palette);
      return;
    }
    openText(found.scene);
    for (const warning of found.warnings) notify(warning);
  } catch (error) {
    notify(`${file.name}: ${error instanceof Error ? error.message : error}`, { isError: true });
  }
}

/** @param {DataTransfer | null} data */
function openData(data) {
  const [[file, ...others], text] = [data?.files ?? [], data?.getData("text/plain").trim()];
  if (others.length > 0) notify("Only the first of these files is opened.");
  if (file) openFile(file);
  else if (text) openText(sceneInLink(text) ?? text);
}

export function chooseFile() {
  const input = element("input", { type: "file" });
  input.onchange = () => [...(input.files ?? [])].forEach(openFile);
  input.click();
}

/** @param {Event} event */
export function isTyping({ target }) {
  return (
    target instanceof Element &&
    target.matches("textarea, select, input:not([type=checkbox], [type=color], [type=range])")
  );
}

addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  openData(event.dataTransfer);
});
addEventListener("paste", (event) => {
  if (!isTyping(event)) openData(event.clipboardData);
});

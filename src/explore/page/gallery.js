// The choice of a kind of fractal.

import { address, on } from "./connection.js";
import { button, dialog, element, group, icon, titleOf } from "./dom.js";
import { chooseFile } from "./files.js";
import { catalogue, open } from "./session.js";
import { paintSheets, sheetOf } from "./thumbnails.js";

/** @type {Partial<Record<string, string>>} keys that show a kind at its best */
const SHOWCASES = { flame: "seed = 13", terrain: "island = true\nseed = 7", tree: 'species = "oak"' };

/** @param {string} label @param {string} hint @param {string} scene @param {string} cheaper keys for its thumbnail */
function start(label, hint, scene, cheaper = "") {
  const choose = () => {
    open(scene);
    gallery.close();
  };
  return { label, hint, choose, thumbnail: `${scene}\n${cheaper}` };
}

const LANDSCAPE = 'fractal = "terrain"\nlook = "alpine"\nview = "perspective"';

const starts = catalogue.kinds.flatMap(({ name, about }) => [
  ...(name === "terrain"
    ? [start("Landscape", "Fly over a land in three dimensions", LANDSCAPE, "base-grid = 257")]
    : []),
  start(
    titleOf(name),
    about,
    `fractal = "${name}"\n${SHOWCASES[name] ?? ""}`,
    name === "dendrite" ? "particles = 8000" : "",
  ),
]);

const sheet = sheetOf(
  starts,
  () => ({ type: "scenes", scenes: starts.map((own) => own.thumbnail) }),
  () => "",
);
const opener = () => {
  gallery.close();
  chooseFile();
};
const hint = element(
  "small",
  {},
  "You can also drop a scene, a location, a flame, a picture or a palette on the page.",
);
const gallery = dialog("Fractals", sheet, group("actions", button("Open a file", opener, "open"), hint));
gallery.id = "gallery";
gallery.onclose = paintSheets;

export function showGallery() {
  gallery.showModal();
  paintSheets();
}

const name = element("span", {}, "Romanesco");
const logo = element("img", { src: address("icon.svg").href, alt: "" });
export const galleryButton = element("button", { type: "button", onclick: showGallery }, logo, name, icon("down"));
Object.assign(galleryButton, { ariaLabel: "Choose a fractal", title: "Choose a fractal (G)" });

on("state", ({ fractal }) => {
  name.textContent = titleOf(fractal);
  document.title = `${titleOf(fractal)} – Romanesco`;
});

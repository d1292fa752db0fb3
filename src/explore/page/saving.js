// The panel that takes a picture away: as a scene, a link, a command, a poster or a video.

import { address, on, send } from "./connection.js";
import { button, capitalised, element, group, section } from "./dom.js";
import { linkTo } from "./history.js";
import { notify } from "./notices.js";
import { sizeless, state } from "./session.js";

/** @import { Part } from "./controls.js" */
/** @import { Export, Size } from "./protocol.js" */

const FILMS = { zoom: "Zoom video", flight: "Flight video", loop: "Looping video" };

/** @type {{ end: () => void, bar: HTMLProgressElement, stage: HTMLElement } | undefined} */
let running;

/** @param {string} href @param {string} name */
function download(href, name) {
  element("a", { href, download: name }).click();
}

export function saveScene() {
  if (!state) return;
  const link = URL.createObjectURL(new Blob([state.scene], { type: "application/toml" }));
  download(link, `${state.fractal}.toml`);
  setTimeout(() => URL.revokeObjectURL(link), 60_000);
}

/** @param {string | undefined} text @param {string} what */
async function copy(text, what) {
  if (text === undefined) return notify("This scene is too long for a link.", { isError: true });
  try {
    await navigator.clipboard.writeText(text);
    return notify(`${what} is copied.`);
  } catch {
    // A page that is not on localhost may not write to the clipboard.
    return prompt(`${what}, to copy:`, text);
  }
}

function endExport() {
  running?.end();
  running = undefined;
}

/** @param {Export} request */
function startExport(request) {
  if (running) return notify("One file is rendered at a time. Wait for it, or cancel it.");
  const cancel = () => {
    send({ type: "cancel", work: "export" });
    endExport();
  };
  const [bar, stage] = [element("progress", { ariaLabel: "Rendering" }), element("small")];
  const title = `Rendering the ${request.film ? "video" : "poster"}`;
  running = { bar, stage, end: notify(title, { stays: true, extras: [bar, stage], action: ["Cancel", cancel] }) };
  return send({ type: "export", ...request });
}

/** @param {string} label @param {HTMLElement[]} inputs */
function field(label, ...inputs) {
  for (const input of inputs) input.ariaLabel ??= label;
  return group("control", group("row", element("label", {}, label), ...inputs));
}

/** @param {string[]} values */
function optionsOf(values) {
  return values.map((value) => element("option", { value }, value));
}

/** @param {string[]} values */
function menuOf(...values) {
  return element("select", {}, ...optionsOf(values));
}

/** @param {string} ariaLabel @param {number} value @param {number} most */
function wholeNumber(ariaLabel, value, most) {
  const limits = { min: "1", max: String(most), required: true };
  return element("input", { type: "number", className: "number", ariaLabel, value: String(value), ...limits });
}

/** @param {string} label @param {() => void} submit @param {HTMLElement[]} fields */
function formOf(label, submit, ...fields) {
  const start = element("button", { type: "submit", className: "primary" }, label);
  const form = element("form", {}, ...fields, group("actions", start));
  form.onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return form;
}

/** @returns {Part} */
function poster() {
  const [width, height] = [wholeNumber("Width", 1, 32768), wholeNumber("Height", 1, 32768)];
  /** @type {number | undefined} the size follows the window until one is typed */
  let multiple;
  /** @param {number} times */
  const scale = (times) => {
    multiple = times;
    [width.valueAsNumber, height.valueAsNumber] = [times * (state?.size[0] ?? 1), times * (state?.size[1] ?? 1)];
  };
  scale(2);
  width.oninput = height.oninput = () => {
    multiple = undefined;
  };
  const multiples = group("chips", ...[1, 2, 4, 8].map((times) => button(`${times}× the window`, () => scale(times))));
  const [format, smooth] = [menuOf(), element("input", { type: "checkbox", role: "switch", checked: true })];
  const smoothing = field("Smooth edges", smooth);
  const submit = () => {
    const samples = smooth.checked && !smoothing.hidden ? "auto" : undefined;
    startExport({ size: [width.valueAsNumber, height.valueAsNumber], format: format.value, samples });
  };
  return {
    element: section(
      "Poster",
      formOf("Render the poster", submit, multiples, field("Size", width, height), field("Format", format), smoothing),
    ),
    update({ formats, plane, values }) {
      if (multiple) scale(multiple);
      smoothing.hidden = !plane || values.samples !== undefined || values.method !== undefined;
      if (formats.join() !== [...format.options].map((option) => option.value).join()) {
        format.replaceChildren(...optionsOf(formats));
      }
    },
  };
}

/** @returns {Part} */
function video() {
  const [size, format] = [menuOf("640x360", "1280x720", "1920x1080", "3840x2160"), menuOf("mp4", "webm", "gif")];
  const [seconds, fps] = [wholeNumber("Seconds", 12, 600), menuOf("24", "30", "60")];
  [size.value, fps.value] = ["1280x720", "30"];
  const submit = () => {
    const film = { seconds: seconds.valueAsNumber, fps: Number(fps.value) };
    startExport({ size: /** @type {Size} */ (size.value.split("x").map(Number)), format: format.value, film });
  };
  const fields = [
    field("Frame", size),
    field("Seconds", seconds),
    field("Frames a second", fps),
    field("Video format", format),
  ];
  const heading = element("h3");
  const made = element("section", {}, heading, formOf("Render the video", submit, ...fields));
  return {
    element: made,
    update({ film }) {
      made.hidden = film === null;
      heading.textContent = film ? FILMS[film] : "";
    },
  };
}

/** They are made once, and so keep what was typed. */
const forms = [poster(), video()];

/** @returns {Part[]} */
export function savingPanel() {
  const actions = group(
    "list",
    button("Save the scene", saveScene, "save"),
    button("Copy the command line", () => copy(state?.command, "The command"), "copy"),
    button("Copy a link", () => copy(state && linkTo(sizeless(state)), "The link"), "link"),
  );
  return [{ element: section("Scene", actions) }, ...forms];
}

on("progress", ({ work, stage, share }) => {
  if (work !== "export" || !running) return;
  running.bar.value = share;
  running.stage.textContent = `${capitalised(stage)} ${Math.floor(100 * share)}%`;
});
on("download", ({ id, name, bytes }) => {
  if (!running) return;
  endExport();
  const fetchIt = () => download(address(`download/${id}`).href, name);
  notify(`${name} is ready, with ${(bytes / 1e6).toFixed(1)} MB.`, { action: ["Download again", fetchIt] });
  fetchIt();
});
on("failure", ({ work }) => {
  if (work === "export") endExport();
});
on("disconnected", endExport);

// The depth of the view, and whether its picture is finished.

import { on } from "./connection.js";
import { byId, capitalised, element } from "./dom.js";
import { isCurrent, state } from "./session.js";

const [depth, iterations, activity] = [element("strong"), element("span"), element("span")];
const bar = byId("progress");
byId("status").append(depth, iterations, activity);

/**
 * The edit whose picture was last finished or given up, and what is said of that.
 * @type {{ edit: number | undefined, phase: "done" | "failed", text: string }}
 */
let finished = { edit: -1, phase: "done", text: "" };

/** @param {"working" | "done" | "failed"} phase @param {string} text @param {number} share */
function show(phase, text, share) {
  document.body.dataset.phase = phase;
  activity.textContent = text;
  bar.style.transform = `scaleX(${share})`;
}

function showIfFinished() {
  if (isCurrent() && state?.painted === finished.edit) show(finished.phase, finished.text, 1);
}

/** @param {number} digits */
function zoomText(digits) {
  if (digits < 5) return [`${Number((10 ** digits).toPrecision(3)).toLocaleString("en")}×`];
  const order = Math.floor(digits + 0.002);
  return [`${(10 ** (digits - order)).toFixed(1)} × 10`, element("sup", {}, String(order))];
}

on("edited", () => show("working", "Drawing", 0));
on("progress", ({ work, stage, share }) => {
  if (work !== "view" || document.body.dataset.phase !== "working") return;
  show("working", `${stage === "pixels" ? "Drawing" : capitalised(stage)} ${Math.floor(100 * share)}%`, share);
});
on("state", ({ digits }) => {
  depth.replaceChildren(...(digits === null ? [] : zoomText(digits)));
  if (digits === null) iterations.textContent = "";
  showIfFinished();
});
on("done", (done) => {
  const time = done.seconds < 1 ? `${Math.ceil(1000 * done.seconds)} ms` : `${done.seconds.toFixed(1)} s`;
  finished = { edit: done.edit, phase: "done", text: `${done.repainted ? "Repainted" : "Drawn"} in ${time}` };
  iterations.textContent = done.iterations ? `${BigInt(done.iterations).toLocaleString("en")} iterations` : "";
  activity.title = `On ${done.device}`;
  showIfFinished();
});
on("failure", ({ work }) => {
  if (work !== "view") return;
  finished = { edit: state?.painted, phase: "failed", text: "No picture" };
  showIfFinished();
});
on("disconnected", () => show("failed", "Not connected", 0));

// The waypoints of a flight over a landscape.

import { button, element, group, iconButton, section } from "./dom.js";
import { notify } from "./notices.js";
import { edit, set, state } from "./session.js";

/** @import { Part } from "./controls.js" */

/** Each is x, y, z, heading and pitch, between commas. */
function waypoints() {
  return state?.values.path?.split(";") ?? [];
}

export function addWaypoint() {
  if (state?.steering !== "camera") return;
  edit({ type: "waypoint" });
  const count = waypoints().length + 1;
  notify(count === 2 ? "Waypoint 2. Save can now render the flight." : `Waypoint ${count}`);
}

/** @param {string} waypoint @param {number} index */
function rowOf(waypoint, index) {
  const [x, y, z, heading = "", pitch = ""] = waypoint.split(",");
  const visit = () => {
    set("position", [x, y, z].join());
    set("heading", heading);
    set("pitch", pitch);
  };
  const remove = () => set("path", waypoints().toSpliced(index, 1).join(";") || "none");
  return group(
    "row",
    button(`Waypoint ${index + 1}`, visit),
    iconButton(`Remove waypoint ${index + 1}`, remove, "close"),
  );
}

/** @returns {Part} */
export function flightPart() {
  const list = group("list");
  const hint = element("small", {}, "A flight passes through each waypoint in turn.");
  const made = section("Flight", list, group("actions", button("Add a waypoint here", addWaypoint, "waypoint")), hint);
  let shown = "";
  return {
    element: made,
    update({ steering, values: { path = "" } }) {
      made.hidden = steering !== "camera";
      if (path !== shown) list.replaceChildren(...waypoints().map(rowOf));
      shown = path;
    },
  };
}

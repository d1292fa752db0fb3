// What a move of the hand does to the view, whether that is of a plane or through a camera.

import { moveCamera } from "./camera.js";
import { edit, state } from "./session.js";

/** @import { Point } from "./protocol.js" */

/**
 * Brings the point `from` of the picture to `to`, and scales and turns the picture about it. Only such shares of the
 * picture go to the server, which alone knows the coordinates.
 * @param {Point} from
 * @param {Point} to
 * @param {number} scale
 * @param {number} turn degrees anticlockwise
 */
export function move(from, to, scale = 1, turn = 0) {
  if (state?.steering === "camera") {
    moveCamera([to[0] - from[0], to[1] - from[1]], scale);
  } else if (state?.steering === "plane") {
    const back = new DOMMatrix()
      .rotate(turn)
      .scale(1 / scale)
      .transformPoint({ x: to[0], y: to[1] });
    edit({ type: "move", centre: [from[0] - back.x, from[1] - back.y], scale, turn });
  }
}

/** @param {number} scale @param {Point} about */
export function zoom(scale, about = [0, 0]) {
  move(about, about, scale);
}

export function goHome() {
  edit({ type: "home" });
}

// Puts the page together, and connects it.

import { connect, on } from "./connection.js";
import { byId } from "./dom.js";
import { galleryButton } from "./gallery.js";
import "./gestures.js";
import { backButton, forwardButton, storedScene } from "./history.js";
import { helpButton } from "./keyboard.js";
import { resize } from "./picture.js";
import { open, state } from "./session.js";
import "./status.js";

byId("places").append(galleryButton, backButton, forwardButton, helpButton);

// The server paints nothing until it knows the size. After a break, it is told the scene again.
on("connected", () => {
  const scene = state?.scene ?? storedScene();
  if (scene !== undefined) open(scene);
  resize();
});
connect();

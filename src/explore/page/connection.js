// The WebSocket to the server, and the events through which the page's parts hear of it and of each other.

/** @import { Events, Messages, Pixels, PixelsHeader, Request } from "./protocol.js" */

const RETRY_MS = 1500;

const events = new EventTarget();

/** @type {WebSocket | undefined} */
let socket;

/**
 * @template {keyof Events} Type
 * @param {Type} type
 * @param {(detail: Events[Type]) => void} listener
 */
export function on(type, listener) {
  events.addEventListener(type, (event) => listener(/** @type {CustomEvent} */ (event).detail));
}

/**
 * @template {keyof Events} Type
 * @param {Type} type
 * @param {Events[Type]} detail
 */
export function emit(type, detail) {
  events.dispatchEvent(new CustomEvent(type, { detail }));
}

/**
 * The scripts lie under the server's token, so an address beside them has it too.
 * @param {string} name
 */
export function address(name) {
  return new URL(name, import.meta.url);
}

export function isConnected() {
  return socket?.readyState === WebSocket.OPEN;
}

/** @param {Request} request */
export function send(request) {
  if (isConnected()) socket?.send(JSON.stringify(request));
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Pixels} picture
 * @param {number} top
 */
export function draw(canvas, { pixels }, top = 0) {
  const context = canvas.getContext("2d");
  if (pixels instanceof ImageData) {
    context?.putImageData(pixels, 0, top);
  } else {
    context?.drawImage(pixels, 0, top);
    pixels.close();
  }
}

/** @param {ArrayBuffer} bytes */
async function decode(bytes) {
  const length = new DataView(bytes).getUint32(0, true);
  /** @type {PixelsHeader} */
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 4, length)));
  const body = new Uint8ClampedArray(bytes, 4 + length);
  const pixels =
    header.encoding === "rgba"
      ? new ImageData(body, header.width, header.height)
      : await createImageBitmap(new Blob([body]), { colorSpaceConversion: "none" });
  return { ...header, pixels };
}

/** @param {string | ArrayBuffer} data */
async function receive(data) {
  /** @type {{ type: keyof Messages } & Messages[keyof Messages]} */
  const message = typeof data === "string" ? JSON.parse(data) : await decode(data);
  emit(message.type, message);
  if (message.type === "picture") send({ type: "seen" });
}

/** Keeps trying while the server is away, as when a tunnel has dropped. */
export function connect() {
  socket = new WebSocket(address("socket").href.replace(/^http/, "ws"));
  socket.binaryType = "arraybuffer";
  // Decoding takes time, and messages must stay in their order.
  let received = Promise.resolve();
  socket.onmessage = ({ data }) => {
    received = received.then(() => receive(data)).catch(reportError);
  };
  socket.onopen = () => emit("connected", null);
  socket.onclose = ({ reason }) => {
    emit("disconnected", reason);
    setTimeout(connect, RETRY_MS);
  };
}

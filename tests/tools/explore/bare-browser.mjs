// Chromium with nothing but a way to run scripts in one page. Playwright has the browser report every message of a
// WebSocket, which takes longer than the page does to draw it.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { BROWSER_FLAGS, CHROMIUM } from "./explorer.mjs";

/** @import { Readable, Writable } from "node:stream" */

/** @param {string} url @param {{ width: number, height: number }} size */
export async function openBarePage(url, size) {
  const profile = mkdtempSync(join(tmpdir(), "chromium-"));
  const flags = ["--headless", "--no-sandbox", "--remote-debugging-pipe", `--user-data-dir=${profile}`];
  const quiet = ["--no-first-run", "--disable-background-networking", "--disable-component-update"];
  const stdio = /** @type {const} */ (["ignore", "ignore", "ignore", "pipe", "pipe"]);
  const browser = spawn(CHROMIUM, [...flags, ...quiet, ...BROWSER_FLAGS], { stdio: [...stdio] });
  const [input, output] = /** @type {[Writable, Readable]} */ (browser.stdio.slice(3));

  // The DevTools protocol: JSON, with a zero byte after each message.
  let [count, unread] = [0, ""];
  output.on("data", (chunk) => {
    const messages = (unread + chunk).split("\0");
    unread = messages.pop() ?? "";
    for (const message of messages.map((text) => JSON.parse(text)))
      output.emit(String(message.id ?? message.method), message);
  });
  /** @param {string} method @param {object} params @param {string} [sessionId] */
  async function call(method, params, sessionId) {
    count += 1;
    input.write(`${JSON.stringify({ id: count, method, params, sessionId })}\0`);
    const [{ result, error }] = await once(output, String(count));
    if (error || result.exceptionDetails) throw new Error(JSON.stringify(error ?? result.exceptionDetails));
    return result;
  }

  const { targetId } = await call("Target.createTarget", { url: "about:blank" });
  const { sessionId } = await call("Target.attachToTarget", { targetId, flatten: true });
  const send = (/** @type {string} */ method, params = {}) => call(method, params, sessionId);
  await send("Emulation.setDeviceMetricsOverride", { ...size, deviceScaleFactor: 1, mobile: false });
  await send("Page.enable");
  await Promise.all([once(output, "Page.loadEventFired"), send("Page.navigate", { url })]);
  return {
    send,
    /**
     * @template Argument, Result
     * @param {(argument: Argument) => Promise<Result>} script
     * @param {Argument} argument
     * @returns {Promise<Result>}
     */
    async run(script, argument) {
      const expression = `(${script})(${JSON.stringify(argument)})`;
      return (await send("Runtime.evaluate", { expression, awaitPromise: true, returnByValue: true })).result.value;
    },
    async close() {
      await Promise.all([once(browser, "exit"), call("Browser.close", {})]);
      rmSync(profile, { recursive: true, maxRetries: 5 });
    },
  };
}

// The stretch of a key's values that its slider covers. Any other value can still be typed.

import { clamp } from "./dom.js";

/** @import { Control } from "./protocol.js" */

/**
 * @typedef {object} Scale
 * @property {(value: number) => number} shareOf from 0 at the left to 1 at the right
 * @property {(share: number) => string} textAt
 * @property {number} steps
 */

/** @type {Partial<Record<string, [number, number]>>} for keys whose limits and default do not suggest one */
const STRETCHES = {
  iterations: [100, 1e7],
  points: [1e3, 1e9],
  power: [2, 12],
  cycles: [0.1, 12],
  period: [2, 1e4],
  extent: [500, 5e4],
  relief: [20, 5000],
  "eye-height": [1, 3000],
  haze: [0, 5],
  brightness: [0.1, 100],
  gamma: [1, 6],
  vibrancy: [0, 1.5],
};

/** @param {Control} control @returns {[number, number] | undefined} */
function stretchOf({ key, shape, range, default: stated }) {
  if (shape.includes("%")) return [0, 100];
  if (!range || key === "seed") return undefined;
  const { least, most, whole } = range;
  const usual = Number.parseFloat(stated ?? "");
  const [low, high] = STRETCHES[key] ?? [];
  if (low !== undefined && high !== undefined) return [Math.max(low, least), Math.min(high, most)];
  if (shape === "DEGREES") return [Math.max(least, -180), Math.min(most, 180)];
  if (shape === "TURNS") return [0, 1];
  if (most - least <= 64) return [least, most];
  if (usual > 0) return [Math.max(least, usual / 10), Math.min(most, usual * 10)];
  return whole && least === 0 ? [0, 100] : undefined;
}

/** @param {Control} control @returns {Scale | undefined} */
export function scaleOf(control) {
  const [low, high] = stretchOf(control) ?? [];
  if (low === undefined || high === undefined) return undefined;
  const unit = control.shape.includes("%") ? "%" : "";
  const isWhole = control.range?.whole || unit !== "" || control.shape === "DEGREES";
  const isLogarithmic = low > 0 && high / low >= 50 && control.shape !== "DEGREES";
  const [along, back] = isLogarithmic ? [Math.log, Math.exp] : [Number, Number];
  return {
    steps: isWhole && !isLogarithmic ? high - low : 200,
    shareOf(value) {
      const turned = low === -180 && high === 180 ? value - 360 * Math.round(value / 360) : value;
      return (along(clamp(turned, low, high)) - along(low)) / (along(high) - along(low));
    },
    textAt(share) {
      const value = clamp(Number(back(along(low) + share * (along(high) - along(low))).toPrecision(3)), low, high);
      return `${isWhole ? Math.round(value) : value}${unit}`;
    },
  };
}

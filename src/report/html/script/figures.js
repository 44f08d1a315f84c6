// Numbers as people read them, and as bars.

import { el } from "./dom.js";

/** @import { Limits, Result } from "./data.js" */

const NEAR_THE_LIMIT = 0.75;

/**
 * @param {number} value
 * @param {number} places
 */
export function decimal(value, places = 2) {
  return String(Number(value.toFixed(places)));
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} ms */
export function duration(ms) {
  return ms >= 1000 ? `${decimal(ms / 1000, 3)} s` : `${decimal(ms, ms >= 10 ? 0 : 1)} ms`;
}

/** @param {number} kib */
export function size(kib) {
  return kib >= 1024 ? `${decimal(kib / 1024, 1)} MiB` : `${kib} KiB`;
}

/**
 * A judge error has no score.
 * @param {Result} result
 */
export function scoreText({ verdict, score, max_score }) {
  if (verdict === "JE") return "no mark";
  if (max_score > 0) return `${decimal(score)} / ${decimal(max_score)}`;
  return score ? decimal(score) : "";
}

/** @param {number} fraction */
export function bar(fraction) {
  const filled = el("span");
  filled.style.width = `${Math.max(0, Math.min(1, fraction || 0)) * 100}%`;
  return el("span", "bar", filled);
}

/**
 * @param {string} text
 * @param {number} fraction Of the limit, which is the end of the bar.
 * @param {string} limit
 */
function meter(text, fraction, limit) {
  const level = fraction > 1 ? "over" : fraction > NEAR_THE_LIMIT ? "near" : "";
  const element = el("span", `meter ${level}`, el("span", "", text), bar(fraction));
  element.title = `${decimal(fraction * 100, 1)}% of ${limit}`;
  return element;
}

/**
 * @param {{cpu: number, isStopped: boolean}} used
 * @param {Limits|null} limits
 */
export function timeMeter({ cpu, isStopped }, limits) {
  const text = (isStopped ? "≥ " : "") + duration(cpu);
  return limits ? meter(text, cpu / limits.time_ms, duration(limits.time_ms)) : text;
}

/**
 * @param {{memory: number}} used
 * @param {Limits|null} limits
 */
export function memoryMeter({ memory }, limits) {
  return limits ? meter(size(memory), memory / limits.memory_kib, size(limits.memory_kib)) : size(memory);
}

// Unpacks what copies.rs wrote.

/** @import { Finding } from "../data.js" */

/**
 * @typedef {{file: number, first: number, last: number}} Lines
 * @typedef {[label: number, text: number][]} Files
 * @typedef {{files: [Files, Files], passages: [Lines, Lines][], common: [Lines[], Lines[]]}} Sources
 * @typedef {object} Pair
 * @property {string} problem
 * @property {string} a
 * @property {string} b
 * @property {number} similarity
 * @property {boolean} stands_out
 * @property {string} a_source
 * @property {string} b_source
 * @property {string} [earlier]
 * @property {Sources|null} sources
 */

/**
 * @typedef {object} Problem
 * @property {string} name
 * @property {number} contestants
 * @property {number} earlier
 * @property {number} too_short
 * @property {boolean} mostly_common
 * @property {number} median
 * @property {number} threshold
 * @property {string[][]} groups
 * @property {string[][]} identical
 * @property {[similarity: number, standsOut: boolean][]} closest
 * @property {number} outstanding
 * @property {Pair[]} pairs
 */

/** @type {{page: {problems: Problem[], findings: Finding[]}, texts: string[]}} */
const packed = JSON.parse(document.getElementById("data")?.textContent ?? "");

export const { problems, findings } = packed.page;

/** @param {number} position */
export function textAt(position) {
  return packed.texts[position] ?? "";
}

/**
 * The two names, as the groups have them.
 * @param {Pair} pair
 * @returns {[string, string]}
 */
export function namesOf({ a, b, earlier }) {
  return [a, earlier === undefined ? b : `${b} (${earlier})`];
}

/**
 * It is rounded down, so that only what is the same throughout reads 100%.
 * @param {number} similarity
 */
export function percent(similarity) {
  return `${Math.floor(similarity * 100 + 1e-3)}%`;
}

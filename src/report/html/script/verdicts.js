// How verdicts look. Each has a sign of its own, so colour is never the only clue.

import { el } from "./dom.js";

/** @import { Verdict } from "./data.js" */

/** @type {Record<Verdict, {sign: string, meaning: string}>} */
export const VERDICTS = {
  AC: { sign: "✓", meaning: "accepted" },
  PA: { sign: "½", meaning: "partial credit" },
  WA: { sign: "✗", meaning: "wrong answer" },
  TLE: { sign: "T", meaning: "time limit" },
  MLE: { sign: "M", meaning: "memory limit" },
  OLE: { sign: "O", meaning: "output limit" },
  RTE: { sign: "R", meaning: "runtime error" },
  CE: { sign: "C", meaning: "compile error" },
  JE: { sign: "?", meaning: "judge error" },
  SKIP: { sign: "·", meaning: "not run" },
};

/** @param {Verdict} verdict */
export function badge(verdict) {
  return Object.assign(el("span", `badge ${verdict}`, verdict), { title: VERDICTS[verdict].meaning });
}

/** @param {Set<string>} present */
export function legend(present) {
  const entries = Object.entries(VERDICTS)
    .filter(([verdict]) => present.has(verdict))
    .map(([verdict, { sign, meaning }]) => el("li", "", el("span", `cell ${verdict}`, sign), meaning));
  return el("ul", "legend", ...entries);
}

// Two submissions side by side in a dialog, with the passages that they share linked.

import { sheet } from "../controls.js";
import { button, el, fill, labelled } from "../dom.js";
import { namesOf, percent, textAt } from "./data.js";

/** @import { Lines, Pair, Sources } from "./data.js" */

const COLOURS = 5;

export const dialog = sheet();
dialog.className = "wide";

/**
 * One side's files, and the rows of each passage in them.
 * @param {Sources} sources
 * @param {0|1} side
 * @param {(passage: number) => void} choose
 */
function pane({ files, passages, common }, side, choose) {
  const rows = files[side].map(([, text]) =>
    textAt(text)
      .replace(/\n$/, "")
      .split("\n")
      .map((line, index) => el("div", "line", el("span", "", String(index + 1)), el("code", "", line))),
  );
  /** @param {Lines} lines */
  const rowsOf = ({ file, first, last }) => rows[file]?.slice(first, last + 1) ?? [];
  common[side].flatMap(rowsOf).forEach((row) => row.classList.add("common"));
  const linked = passages.map((lines) => rowsOf(lines[side]));
  linked.forEach((own, passage) => {
    // A line that ends one passage and begins another leads to the first.
    for (const row of own.filter((row) => !row.classList.contains("shared"))) {
      row.classList.add("shared", `tone-${passage % COLOURS}`);
      // Whoever selects text does not mean to jump.
      row.addEventListener("click", () => getSelection()?.isCollapsed !== false && choose(passage));
    }
  });
  const figures = files[side].map(([label], file) => {
    const lines = el("div");
    // There may be too many for the arguments of one call.
    rows[file]?.forEach((row) => lines.append(row));
    return el("figure", "", el("figcaption", "", textAt(label)), lines);
  });
  return { element: Object.assign(el("div", "pane", ...figures), { tabIndex: 0 }), linked };
}

/**
 * @param {Pair} pair
 * @param {Sources} sources
 */
export function openPair(pair, sources) {
  const count = sources.passages.length;
  const position = Object.assign(el("span", "quiet", "No shared passage"), { role: "status" });
  const panes = [pane(sources, 0, choose), pane(sources, 1, choose)];
  let current = -1;

  /** @param {number} passage */
  function choose(passage) {
    if (count === 0) return;
    for (const { element, linked } of panes) {
      linked[current]?.forEach((row) => row.classList.remove("current"));
      linked[passage]?.forEach((row) => row.classList.add("current"));
      const first = linked[passage]?.[0];
      if (first) element.scrollTop += first.getBoundingClientRect().top - element.getBoundingClientRect().top - 80;
    }
    current = passage;
    fill(position, `Passage ${passage + 1} of ${count}`);
  }

  const names = namesOf(pair);
  fill(
    dialog,
    el(
      "header",
      "",
      el("span", pair.stands_out ? "badge warning" : "badge", percent(pair.similarity)),
      el("div", "", el("h2", "", `${names[0]} and ${names[1]}`), el("p", "quiet", `Problem ${pair.problem}`)),
      position,
      button("control", () => choose((Math.max(current, 0) + count - 1) % count), "Previous"),
      button("control", () => choose((current + 1) % count), "Next"),
      labelled("Close", button("control", () => dialog.close(), "✕")),
    ),
    el(
      "p",
      "quiet key",
      "Lines of one colour have the same shape; click one to bring its match beside it. ",
      "Pale lines count for nothing: they are starter code, or most of the class has them.",
    ),
    el("div", "panes", ...panes.map(({ element }) => element)),
  );
  dialog.ariaLabel = `${names[0]} and ${names[1]}`;
  dialog.showModal();
  choose(0);
}

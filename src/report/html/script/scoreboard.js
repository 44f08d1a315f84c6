// The marks: everybody's as a ranking, or one contestant's as tiles.

import { attemptsOf } from "./data.js";
import { openDetails } from "./details.js";
import { button, el, section } from "./dom.js";
import { bar, counted, decimal } from "./figures.js";
import { table } from "./table.js";
import { badge } from "./verdicts.js";

/** @import { Mark, Scoreboard, Standing } from "./data.js" */
/** @import { Filter } from "./main.js" */
/** @import { Column } from "./table.js" */

/**
 * Opens the attempt that spoils the mark, or else the best.
 * @param {string} contestant
 * @param {Mark} mark
 */
function openMark(contestant, mark) {
  const attempts = attemptsOf(contestant, mark.problem).sort((a, b) => b.score - a.score);
  const shown =
    attempts.find(({ verdict }) => verdict === (mark.score === null ? "JE" : mark.verdict)) ?? attempts[0];
  if (shown) openDetails(shown);
}

/**
 * @param {Standing} standing
 * @param {number} index
 * @param {number} most
 */
function markCell({ contestant, marks }, index, most) {
  const mark = marks[index];
  if (!mark || mark.status === "missing") return el("span", "mark missing", "missing");
  if (mark.verdict === null && mark.score === null) return el("span", "mark JE", "not read");
  const open = () => openMark(contestant, mark);
  if (mark.score === null) return button("mark JE", open, "JE: no mark");
  const level = mark.score >= most ? "AC" : mark.score > 0 ? "PA" : "WA";
  const attempts = mark.attempts > 1 && el("small", "", `×${mark.attempts}`);
  const element = button(
    `mark ${level}`,
    open,
    el("b", "", decimal(mark.score)),
    attempts,
    mark.verdict && badge(mark.verdict),
  );
  element.style.setProperty("--share", `${(mark.score / most || 0) * 100}%`);
  element.title = `${decimal(mark.score)} of ${decimal(most)}, from ${counted(mark.attempts, "attempt")}`;
  return element;
}

/**
 * @param {Standing} standing
 * @param {number} most
 */
function totalCell({ total }, most) {
  if (total === null) return el("span", "mark JE", "incomplete");
  return el("span", "meter total", el("b", "", decimal(total)), bar(total / most));
}

/** @param {Scoreboard} scoreboard */
function pointsOnOffer({ problems }) {
  return problems.reduce((sum, problem) => sum + problem.max_score, 0);
}

/**
 * @param {string} name
 * @param {number} most
 */
function outOf(name, most) {
  return el("span", "", name, el("small", "", ` / ${decimal(most)}`));
}

/** @param {Scoreboard} scoreboard */
export function ranking(scoreboard) {
  const most = pointsOnOffer(scoreboard);
  /** @type {Column<Standing>[]} */
  const marks = scoreboard.problems.map(({ name, max_score }, index) => ({
    title: outOf(name, max_score),
    cell: (standing) => markCell(standing, index, max_score),
    key: (standing) => standing.marks[index]?.score ?? null,
    largestFirst: true,
    classes: "marks",
  }));
  /** @type {Column<Standing>[]} */
  const columns = [
    { title: "#", cell: ({ rank }) => String(rank ?? "–"), key: ({ rank }) => rank, classes: "rank" },
    {
      title: "Contestant",
      cell: ({ contestant }) => contestant,
      key: ({ contestant }) => contestant,
      classes: "name",
    },
    ...marks,
    {
      title: outOf("Total", most),
      cell: (standing) => totalCell(standing, most),
      key: ({ total }) => total,
      largestFirst: true,
    },
  ];
  if (scoreboard.standings[0]?.solved !== undefined) {
    columns.push(
      { title: "Solved", cell: ({ solved }) => String(solved), key: ({ solved }) => solved ?? null, largestFirst: true },
      { title: "Penalty", cell: ({ penalty }) => String(penalty), key: ({ penalty }) => penalty ?? null },
    );
  }
  const { element, show } = table(columns, scoreboard.standings, { pageSize: 25 });
  /** @param {Mark} mark */
  const outcome = ({ status, verdict }) => ({ graded: verdict, missing: status, error: "JE" })[status];
  /** @param {Filter} filter */
  function apply({ hasText, hasOutcome }) {
    show(
      scoreboard.standings.filter(
        ({ contestant, marks }) => hasText(contestant) && marks.map(outcome).some(hasOutcome),
      ),
    );
  }
  return { element: section("scoreboard", "Scoreboard", element), apply };
}

/** @param {Scoreboard} scoreboard Of one contestant. */
export function ownMarks(scoreboard) {
  const most = pointsOnOffer(scoreboard);
  const tiles = scoreboard.standings.flatMap((standing) => [
    ...scoreboard.problems.map(({ name, max_score }, index) =>
      el("li", "", outOf(name, max_score), markCell(standing, index, max_score)),
    ),
    el("li", "", outOf("Total", most), totalCell(standing, most)),
  ]);
  return section("marks", "Marks", el("ul", "tiles", ...tiles));
}

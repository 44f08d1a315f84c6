// Submissions by tests, problem by problem.

import { problems, report, results } from "./data.js";
import { openDetails } from "./details.js";
import { button, el, fill, labelled, section } from "./dom.js";
import { duration, memoryMeter, scoreText, size, timeMeter } from "./figures.js";
import { sortedBy, table } from "./table.js";
import { VERDICTS, badge, legend } from "./verdicts.js";

/** @import { Result } from "./data.js" */
/** @import { Filter } from "./main.js" */
/** @import { Column } from "./table.js" */

/** With many tests a page has fewer rows, to stay near this many cells. */
const CELLS_ON_A_PAGE = 1500;

/** @param {string} name */
function folderOf(name) {
  return name.slice(0, Math.max(0, name.lastIndexOf("/")));
}

/** @param {Result} result */
function nameCell(result) {
  const file =
    report.command === "verify" ? result.submission : result.submission.split("/").findLast(Boolean);
  const contestant = !report.reader && result.contestant;
  const name = button("link", () => openDetails(result), contestant || file);
  name.title = result.submission;
  const flag = result.as_expected === false && el("span", "badge error", "not as expected");
  return el("span", "who", name, el("small", "quiet", contestant ? file : result.language), flag);
}

/**
 * @param {Result} result
 * @param {string} name
 * @param {number} index Where the test is, unless this result has other tests than the rest.
 */
function testCell(result, name, index) {
  const test =
    result.tests[index]?.name === name
      ? result.tests[index]
      : result.tests.find((test) => test.name === name);
  if (!test) return null;
  const { sign, meaning } = VERDICTS[test.verdict];
  const figures = test.verdict === "SKIP" ? "" : `, ${duration(test.cpu)}, ${size(test.memory)}`;
  const cell = button(`cell ${test.verdict}`, () => openDetails(result, test), sign);
  cell.tabIndex = -1;
  return labelled(`${name}: ${meaning}${figures}`, cell);
}

/**
 * @param {string} title
 * @param {"cpu"|"memory"} figure
 * @param {typeof timeMeter | typeof memoryMeter} draw
 * @returns {Column<Result>}
 */
function usageColumn(title, figure, draw) {
  return {
    title,
    cell: (result) => result.hasRun && draw(result, result.limits),
    key: (result) => (result.hasRun ? result[figure] : null),
    largestFirst: true,
    classes: "used",
  };
}

/** @param {Result[]} all The results of one problem. */
function gridOf(all) {
  const names = [...new Set(all.flatMap((result) => result.tests.map((test) => test.name)))];
  /** @type {Column<Result>[]} */
  const columns = [
    {
      title: "Submission",
      cell: nameCell,
      key: (result) => result.contestant + result.submission,
      classes: "name",
    },
    { title: "Verdict", cell: (result) => badge(result.verdict), key: (result) => result.verdict },
    {
      title: "Score",
      cell: scoreText,
      key: (result) => (result.verdict === "JE" ? null : result.score),
      largestFirst: true,
      classes: "score",
    },
    usageColumn("Time", "cpu", timeMeter),
    usageColumn("Memory", "memory", memoryMeter),
  ];
  const above = el("tr", "folders", ...columns.map(({ classes }) => el("td", classes)));
  /** @type {HTMLTableCellElement|undefined} */
  let folder;
  names.forEach((name, index) => {
    const isFirst = folder?.title !== folderOf(name);
    if (folder && !isFirst) {
      folder.colSpan += 1;
    } else {
      folder = above.appendChild(labelled(folderOf(name), el("th", "", el("span", "", folderOf(name)))));
    }
    columns.push({
      title: labelled(name, el("span", "", String(folder.colSpan))),
      cell: (result) => testCell(result, name, index),
      classes: isFirst ? "test first" : "test",
    });
  });
  columns.push({ title: "", cell: () => "", classes: "rest" });
  const pageSize = Math.max(3, Math.min(25, Math.floor(CELLS_ON_A_PAGE / names.length)));
  return table(columns, [], { pageSize, above });
}

/** @param {string} problem */
function problemView(problem) {
  const own = results.filter((result) => result.problem === problem);
  const all = sortedBy(own, (result) => result.contestant, 1);
  const { element, show } = gridOf(all);
  return { problem, all, element, show, count: el("small") };
}

/** A contestant sees every problem at once; anybody else, one at a time. */
export function grids() {
  const views = problems.map(problemView);
  const place = el("div", "stack grid");
  const tabs = views.map((view, index) => button("tab", () => choose(index), view.problem, view.count));
  /** @type {Result[][]} */
  let matches = [];
  let chosen = 0;

  /** @param {number} index */
  function choose(index) {
    chosen = index;
    tabs.forEach((tab, other) => (tab.ariaPressed = String(other === index)));
    const shown = views.flatMap((view, other) => {
      if (other !== index && !report.reader) return [];
      view.show(matches[other] ?? []);
      return [report.reader && el("h3", "", view.problem), view.element];
    });
    fill(place, ...shown);
  }

  /** @param {Filter} filter */
  function apply({ hasText, hasOutcome }) {
    matches = views.map(({ all, count }) => {
      const found = all.filter(
        (result) =>
          hasOutcome(result.verdict) &&
          hasText(`${result.contestant} ${result.submission} ${result.language}`),
      );
      fill(count, String(found.length));
      return found;
    });
    const firstWithAny = matches.findIndex((found) => found.length > 0);
    choose(matches[chosen]?.length || firstWithAny < 0 ? chosen : firstWithAny);
  }

  const present = new Set(results.flatMap((result) => result.tests.map((test) => test.verdict)));
  const controls = el("div", "spread", !report.reader && el("div", "tabs", ...tabs), legend(present));
  return { element: section("tests", "Submissions by test", controls, place), apply };
}

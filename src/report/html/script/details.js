// Everything about one submission, in a dialog.

import { sheet } from "./controls.js";
import { attemptsOf, report, textAt } from "./data.js";
import { button, el, fill, labelled } from "./dom.js";
import { bar, decimal, duration, memoryMeter, scoreText, size, timeMeter } from "./figures.js";
import { difference, listing, sourceListings } from "./listings.js";
import { table } from "./table.js";
import { VERDICTS, badge } from "./verdicts.js";

/** @import { Result, Run, Test } from "./data.js" */
/** @import { Child } from "./dom.js" */
/** @import { Column } from "./table.js" */

export const dialog = sheet();

/** @param {Run} run */
function runText({ verdict, cpu_ms, wall_ms, memory_kib, alone }) {
  const figures = `${duration(cpu_ms)} CPU, ${duration(wall_ms)} on the clock, ${size(memory_kib)}`;
  return `${verdict}: ${figures}${alone ? ", with nothing else running" : ""}`;
}

/** @param {Test} test */
function noteOn({ verdict, isSample, isLeftOut }) {
  if (isLeftOut) return "The messages of this test were left out to keep the page small.";
  const isHidden = report.reader?.sees_hidden === false && !isSample && verdict !== "SKIP";
  return isHidden && "This test is hidden: its input, output and messages are not shown.";
}

/** @param {Test} test */
function testDetails(test) {
  const clock = test.verdict === "SKIP" ? "" : `; ${duration(test.wall)} on the clock`;
  const note = noteOn(test);
  return el(
    "div",
    "stack",
    el("p", "quiet", VERDICTS[test.verdict].meaning + clock),
    listing("Remarks", test.remarks),
    note && el("p", "", note),
    listing("Message", test.message),
    listing("Command", test.command),
    difference(test.diff),
    listing("Standard error", test.stderr),
    listing("Every run", test.runs.map(runText).join("\n")),
  );
}

/**
 * @param {Result} result
 * @param {Test|undefined} chosen
 */
function testTable({ tests, limits }, chosen) {
  /** @param {Test} test */
  function opener(test) {
    const element = button(
      "link opener",
      () => {
        const isOpen = element.ariaExpanded !== "true";
        element.ariaExpanded = String(isOpen);
        const panel = element.closest("tr")?.nextElementSibling?.querySelector("td > div");
        panel?.replaceChildren(...(isOpen ? [testDetails(test)] : []));
      },
      test.name,
    );
    element.ariaExpanded = String(test === chosen);
    return element;
  }
  /** @type {Column<Test>[]} */
  const columns = [
    { title: "Test", cell: opener, classes: "name" },
    { title: "Verdict", cell: (test) => badge(test.verdict), key: (test) => test.verdict },
    {
      title: limits ? `Time (limit ${duration(limits.time_ms)})` : "Time",
      cell: (test) => test.verdict !== "SKIP" && timeMeter(test, limits),
      key: (test) => test.cpu,
      largestFirst: true,
    },
    {
      title: limits ? `Memory (limit ${size(limits.memory_kib)})` : "Memory",
      cell: (test) => test.verdict !== "SKIP" && memoryMeter(test, limits),
      key: (test) => test.memory,
      largestFirst: true,
    },
  ];
  return table(columns, tests, {
    pageSize: 100,
    start: chosen ? tests.indexOf(chosen) : 0,
    below: (test) => el("div", "", test === chosen && testDetails(test)),
  }).element;
}

/** @param {Result} result */
function groupTiles({ groups }) {
  const tiles = groups.map(([name, verdict, score, most, message]) =>
    el(
      "li",
      "",
      el("span", "spread", textAt(name), badge(verdict)),
      el("b", "", `${decimal(score)} / ${decimal(most)}`),
      bar(score / most),
      el("small", "quiet", textAt(message)),
    ),
  );
  return tiles.length > 0 && el("ul", "tiles groups", ...tiles);
}

/** @param {Result} result */
function recordList({ record, limits }) {
  const facts = record.map(([name, fact]) => [textAt(name), textAt(fact)]);
  if (limits) {
    facts.push([
      "Limits",
      `${duration(limits.time_ms)}, ${size(limits.memory_kib)}, ${size(limits.output_kib)} of output`,
    ]);
  }
  return el("dl", "", ...facts.flatMap(([name, fact]) => [el("dt", "", name), el("dd", "", fact)]));
}

/** @param {Result} result */
function attemptSwitch(result) {
  const attempts = result.contestant ? attemptsOf(result.contestant, result.problem) : [];
  const choices = attempts.map((attempt, index) => {
    const choice = button(
      "tab",
      () => openDetails(attempt),
      `Attempt ${index + 1}`,
      badge(attempt.verdict),
      scoreText(attempt),
    );
    return Object.assign(choice, { title: attempt.submission, ariaPressed: String(attempt === result) });
  });
  return choices.length > 1 && el("div", "tabs attempts", ...choices);
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
function part(title, ...children) {
  return el("section", "stack", el("h3", "", title), ...children);
}

/**
 * @param {Result} result
 * @param {Test} [test] The test to go to. Without one, the deciding test is open.
 */
export function openDetails(result, test) {
  const isUnjudged = result.verdict === "JE";
  const title = `${result.problem}: ${result.contestant || result.submission}`;
  const facts = [result.contestant && result.submission, result.language, VERDICTS[result.verdict].meaning];
  const close = labelled(
    "Close",
    button("control", () => dialog.close(), "✕"),
  );
  const source = part("Source", ...sourceListings(result.source));
  const heading = el(
    "header",
    "",
    el("div", "", el("h2", "", title), el("p", "quiet", facts.filter(Boolean).join(" · "))),
    badge(result.verdict),
    el("b", "", scoreText(result)),
    button("control", () => source.scrollIntoView(), "Source"),
    close,
  );
  const content = el(
    "div",
    "content",
    attemptSwitch(result),
    isUnjudged &&
      el(
        "p",
        "alarm",
        "The judge failed on this submission. That is not its author's fault, and it has no mark.",
      ),
    listing(result.verdict === "CE" ? "The compiler's message" : "Message", result.message),
    result.hasRun && !isUnjudged && groupTiles(result),
    result.hasRun && part("Tests", testTable(result, test ?? result.deciding)),
    source,
    part("Record", recordList(result)),
  );
  fill(dialog, heading, content).ariaLabel = title;
  if (!dialog.open) dialog.showModal();
  const opened = test && content.querySelector("[aria-expanded=true]");
  (opened instanceof HTMLElement ? opened : close).focus();
  opened?.scrollIntoView({ block: "center" });
}

// Puts the page together.

import { nameFilter, themeToggle } from "./controls.js";
import { problems, report, results } from "./data.js";
import { dialog } from "./details.js";
import { el } from "./dom.js";
import { counted } from "./figures.js";
import { grids } from "./grid.js";
import { attention, changeList, checkList, isGrave } from "./notices.js";
import { ownMarks, ranking } from "./scoreboard.js";
import { VERDICTS } from "./verdicts.js";

/** @typedef {{hasText: (text: string) => boolean, hasOutcome: (outcome: string|null) => boolean}} Filter */

const missing =
  report.scoreboard?.standings.flatMap(({ marks }) => marks).filter(({ status }) => status === "missing")
    .length ?? 0;

function summary() {
  const standings = report.reader ? [] : (report.scoreboard?.standings ?? []);
  const unjudged = results.filter(({ verdict }) => verdict === "JE").length;
  const faults = report.findings.filter(isGrave).length;
  const regressions = report.changes?.filter(({ regression }) => regression).length ?? 0;
  /** @type {[boolean, string, string][]} */
  const facts = [
    [standings.length > 0, "", counted(standings.length, "contestant")],
    [true, "", counted(results.length, "submission")],
    [true, "", `${results.filter(({ verdict }) => verdict === "AC").length} accepted`],
    [missing > 0, "warning", `${missing} missing`],
    [unjudged > 0, "JE", `${unjudged} not judged`],
    [faults > 0, "error", report.command === "grade" ? `${faults} not placed` : counted(faults, "error")],
    [regressions > 0, "error", counted(regressions, "regression")],
    [true, report.isolation === "none" ? "warning" : "", `isolation: ${report.isolation}`],
  ];
  return el("ul", "summary", ...facts.map(([isShown, classes, text]) => isShown && el("li", classes, text)));
}

/** @param {{apply: (filter: Filter) => void}[]} views */
function filters(views) {
  const { search, hasText } = nameFilter();
  const present = new Set(results.map(({ verdict }) => String(verdict)));
  const options = Object.entries(VERDICTS)
    .filter(([verdict]) => present.has(verdict))
    .map(([verdict, { meaning }]) => new Option(`${verdict}: ${meaning}`, verdict));
  const select = el(
    "select",
    "control",
    new Option("Any verdict", ""),
    ...options,
    missing > 0 && new Option("missing"),
  );
  select.ariaLabel = "Filter by verdict";
  function update() {
    /** @type {Filter} */
    const filter = {
      hasText,
      hasOutcome: (outcome) => select.value === "" || outcome === select.value,
    };
    views.forEach((view) => view.apply(filter));
  }
  search.addEventListener("input", update);
  select.addEventListener("change", update);
  update();
  return [search, select];
}

function drawPage() {
  const { reader, scoreboard, command } = report;
  const title =
    reader?.name ?? { run: problems.join(", "), verify: "Verification", grade: "Grades" }[command];
  const views = [scoreboard && !reader && ranking(scoreboard), results.length > 0 && grids()].flatMap(
    (view) => view || [],
  );
  const controls = filters(views);
  document.title = `${title} · judge`;
  document.body.append(
    el(
      "header",
      "masthead",
      el("div", "", el("p", "command", reader ? "feedback" : `judge ${command}`), el("h1", "", title)),
      el("div", "controls", ...(reader ? [] : controls), themeToggle()),
      summary(),
    ),
    el(
      "main",
      "",
      attention(),
      changeList(),
      checkList(),
      scoreboard && reader && ownMarks(scoreboard),
      ...views.map((view) => view.element),
    ),
    dialog,
  );
}

drawPage();

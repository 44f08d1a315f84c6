// What a person has to look at: judge errors, findings, checks and changes.

import { report, results } from "./data.js";
import { openDetails } from "./details.js";
import { button, el, section } from "./dom.js";
import { counted } from "./figures.js";
import { table } from "./table.js";

/** @import { Change, Finding, Result, Severity } from "./data.js" */
/** @import { Column } from "./table.js" */
/** @typedef {Finding & {result?: Result}} Notice */

/** @type {Severity[]} */
const GRAVEST_FIRST = ["failure", "error", "warning", "note"];

/** @param {Finding} finding */
export function isGrave({ severity }) {
  return severity === "error" || severity === "failure";
}

/**
 * @param {Result} result
 * @returns {Notice}
 */
function judgeError(result) {
  const message = result.deciding ? `${result.deciding.name}: ${result.deciding.message}` : result.message;
  return {
    severity: "failure",
    problem: result.problem,
    check: "",
    subject: result.submission,
    message,
    result,
  };
}

/** @param {Notice} notice */
function severityBadge({ severity }) {
  if (severity === "failure") return el("span", "badge JE", "judge error");
  return el(
    "span",
    `badge ${severity}`,
    severity === "error" && report.command === "grade" ? "not placed" : severity,
  );
}

/** @param {Notice} notice */
function subjectCell({ problem, subject, result }) {
  const about = result ?? results.find((other) => other.problem === problem && other.submission === subject);
  const text = [problem, subject].filter(Boolean).join(": ");
  return about ? button("link", () => openDetails(about), text) : text;
}

export function attention() {
  const notices = [
    ...results.filter((result) => result.verdict === "JE").map(judgeError),
    ...report.findings,
  ];
  if (notices.length === 0) return null;
  notices.sort((a, b) => GRAVEST_FIRST.indexOf(a.severity) - GRAVEST_FIRST.indexOf(b.severity));
  /** @type {Column<Notice>[]} */
  const columns = [
    { title: "Kind", cell: severityBadge },
    { title: "Where", cell: subjectCell, classes: "name" },
    { title: "Why", cell: ({ message }) => el("div", "prose", message), classes: "rest" },
  ];
  const { element } = table(columns, notices, { pageSize: 10 });
  const isUrgent = notices.some(isGrave);
  element.classList.toggle("urgent", isUrgent);
  return section("findings", isUrgent ? "Needs attention" : "Findings", element);
}

export function checkList() {
  const tiles = [...new Set(report.checks.map((check) => check.problem))].map((problem) => {
    const lines = report.checks
      .filter((check) => check.problem === problem)
      .map(({ name, count }) => {
        const fails = report.findings.some(
          (found) => found.problem === problem && found.check === name && isGrave(found),
        );
        return el(
          "span",
          "spread",
          `${name} (${count})`,
          el("span", fails ? "badge error" : "badge AC", fails ? "failed" : "ok"),
        );
      });
    return el("li", "", el("b", "", problem), ...lines);
  });
  return tiles.length > 0 && section("checks", "Checks", el("ul", "tiles", ...tiles));
}

export function changeList() {
  if (!report.changes) return null;
  /** @type {Column<Change>[]} */
  const columns = [
    { title: "Problem", cell: ({ problem }) => problem, key: ({ problem }) => problem },
    { title: "Whose", cell: ({ subject }) => subject, key: ({ subject }) => subject, classes: "name" },
    { title: "What", cell: ({ what }) => what },
    { title: "Change", cell: ({ before, after }) => `${before} → ${after}` },
    {
      title: "",
      cell: ({ regression }) => regression && el("span", "badge error", "regression"),
      classes: "rest",
    },
  ];
  const list = report.changes.length > 0 && table(columns, report.changes, { pageSize: 10 }).element;
  return section("changes", `${counted(report.changes.length, "change")} since the baseline`, list);
}

// Unpacks what data.rs wrote.

/**
 * @typedef {"AC"|"PA"|"WA"|"TLE"|"MLE"|"OLE"|"RTE"|"CE"|"JE"|"SKIP"} Verdict
 * @typedef {{verdict: Verdict, cpu_ms: number, wall_ms: number, memory_kib: number, alone: boolean}} Run
 * @typedef {{time_ms: number, memory_kib: number, output_kib: number}} Limits
 * @typedef {"whole"|"cut"|"binary"|"link"|"unreadable"} Extent
 * @typedef {{files: {name: number, text: number, extent: Extent}[], more: number}} Source
 * @typedef {"note"|"warning"|"error"|"failure"} Severity
 * @typedef {{severity: Severity, problem: string, check: string, subject: string, message: string}} Finding
 * @typedef {{problem: string, name: string, count: number}} Check
 * @typedef {{problem: string, subject: string, what: string, before: string, after: string, regression: boolean}} Change
 * @typedef {{problem: string, status: "graded"|"missing"|"error", score: number|null, verdict: Verdict|null, attempts: number}} Mark
 * @typedef {{rank: number|null, contestant: string, total: number|null, solved?: number, penalty?: number, marks: Mark[]}} Standing
 * @typedef {{problems: {name: string, max_score: number}[], standings: Standing[]}} Scoreboard
 * @typedef {[number, Verdict, number, number, number, number, [number, number, number, number], Run[], number]} TestRow
 * @typedef {ReturnType<typeof unpackTest>} Test
 * @typedef {ReturnType<typeof unpackResult>} Result
 */

/**
 * @typedef {object} Report
 * @property {"run"|"verify"|"grade"} command
 * @property {string} isolation
 * @property {Finding[]} findings
 * @property {Check[]} checks
 * @property {Scoreboard|null} scoreboard
 * @property {Change[]|null} changes
 * @property {{name: string, sees_hidden: boolean}|null} reader
 */

/**
 * @typedef {object} Row
 * @property {number} contestant
 * @property {number} problem
 * @property {number} submission
 * @property {number} language
 * @property {Verdict} verdict
 * @property {number} score
 * @property {number} max_score
 * @property {boolean|null} as_expected
 * @property {Limits|null} limits
 * @property {number} message
 * @property {[number, Verdict, number, number, number][]} groups
 * @property {TestRow[]} tests
 * @property {[number, number][]} record
 * @property {Source} source
 */

/** @type {{report: Report, results: Row[], texts: string[]}} */
const packed = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @param {number} position */
export function textAt(position) {
  return packed.texts[position] ?? "";
}

/** @param {TestRow} row */
function unpackTest([name, verdict, cpu, wall, memory, flags, texts, runs, remarks]) {
  const [message, diff, stderr, command] = texts;
  return {
    name: textAt(name),
    verdict,
    cpu,
    wall,
    memory,
    isSample: Boolean(flags & 1),
    isStopped: Boolean(flags & 2),
    isLeftOut: Boolean(flags & 4),
    message: textAt(message),
    diff: textAt(diff),
    stderr: textAt(stderr),
    command: textAt(command),
    runs,
    remarks: textAt(remarks),
  };
}

/** @param {Row} row */
function unpackResult(row) {
  const tests = row.tests.map(unpackTest);
  return {
    ...row,
    contestant: textAt(row.contestant),
    problem: textAt(row.problem),
    submission: textAt(row.submission),
    language: textAt(row.language),
    message: textAt(row.message),
    tests,
    deciding: tests.find((test) => test.verdict === row.verdict && test.verdict !== "AC"),
    hasRun: tests.some((test) => test.verdict !== "SKIP"),
    isStopped: tests.some((test) => test.isStopped),
    cpu: tests.reduce((most, test) => Math.max(most, test.cpu), 0),
    memory: tests.reduce((most, test) => Math.max(most, test.memory), 0),
  };
}

export const report = packed.report;
export const results = packed.results.map(unpackResult);
const attempted = new Set(results.map((result) => result.problem));
export const problems = report.scoreboard?.problems
  .map(({ name }) => name)
  .filter((name) => attempted.has(name)) ?? [...attempted];

/**
 * @param {string} contestant
 * @param {string} problem
 */
export function attemptsOf(contestant, problem) {
  return results.filter((result) => result.contestant === contestant && result.problem === problem);
}

// Puts the page of `judge copies` together.

import { nameFilter, themeToggle } from "../controls.js";
import { button, el, fill, section } from "../dom.js";
import { bar, counted } from "../figures.js";
import { table } from "../table.js";
import { findings, namesOf, percent, problems } from "./data.js";
import { distribution } from "./distribution.js";
import { dialog, openPair } from "./sources.js";

/** @import { Finding } from "../data.js" */
/** @import { Column } from "../table.js" */
/** @import { Pair, Problem } from "./data.js" */

const { search, hasText } = nameFilter();

/** @param {number} count */
function standing(count) {
  return count === 1 ? "1 pair stands out" : `${count || "no"} pairs stand out`;
}

/** @param {Problem} problem */
function outcome({ outstanding, too_short, mostly_common, contestants, earlier }) {
  if (contestants + earlier < 2) return "There is nobody to compare with.";
  const found = outstanding === 0 ? "No pair stands out." : `${standing(outstanding)}.`;
  if (mostly_common) return `${found} Most have the same long code; unless it was handed out, it may have been copied.`;
  if (outstanding === 0 && 2 * too_short > contestants) return "The sources are too short to tell.";
  if (too_short === 0) return found;
  return `${found} ${too_short} of ${contestants} wrote too little code of their own to tell.`;
}

/**
 * @param {string} id
 * @param {string} title
 * @param {Pair[]} pairs
 */
function pairList(id, title, pairs) {
  /** @type {Column<Pair>[]} */
  const columns = [
    {
      title: "Similarity",
      cell: ({ similarity, stands_out }) =>
        el("span", stands_out ? "meter near" : "meter", percent(similarity), bar(similarity)),
      key: ({ similarity }) => similarity,
      largestFirst: true,
    },
    {
      title: "Evidence",
      cell: (pair) => {
        const { sources } = pair;
        if (!sources) return el("small", "quiet", "left out to keep the page small");
        return button("control", () => openPair(pair, sources), "Side by side");
      },
    },
    { title: "Contestant", cell: ({ a }) => a, key: ({ a }) => a, classes: "name" },
    { title: "And", cell: (pair) => namesOf(pair)[1], key: ({ b }) => b, classes: "name" },
    { title: "Sources", cell: (pair) => `${pair.a_source}, ${pair.b_source}`, classes: "rest quiet" },
  ];
  const { element, show } = table(columns, pairs, { pageSize: 15 });
  return {
    element: pairs.length > 0 && section(id, title, element),
    filter: () => show(pairs.filter((pair) => hasText(namesOf(pair).join(" ")))),
  };
}

/**
 * @param {string} id
 * @param {string} title
 * @param {string[][]} sets
 */
function people(id, title, sets) {
  /** @param {string} name */
  const member = (name) =>
    button(
      "link",
      () => {
        search.value = name;
        search.dispatchEvent(new Event("input"));
        search.scrollIntoView();
      },
      name,
    );
  /** @param {string[]} set */
  const tile = (set) =>
    el("li", "", el("small", "quiet", `${set.length} people`), el("div", "members", ...set.map(member)));
  return sets.length > 0 && section(id, title, el("ul", "tiles", ...sets.map(tile)));
}

/** @param {Problem} problem */
function problemView(problem) {
  const { pairs, groups, identical, outstanding } = problem;
  const listed = pairs.filter(({ stands_out }) => stands_out);
  const cut = listed.length < outstanding ? `, ${listed.length} of ${outstanding}` : "";
  const lists = [
    pairList("outstanding", `Pairs that stand out${cut}`, listed),
    pairList("others", "The closest of the other pairs", pairs.filter(({ stands_out }) => !stands_out)),
  ];
  search.oninput = () => lists.forEach((list) => list.filter());
  lists.forEach((list) => list.filter());
  const apart = identical.filter((set) => !groups.some((group) => set.every((name) => group.includes(name))));
  const sizes = [counted(problem.contestants, "contestant"), problem.earlier > 0 && `${problem.earlier} earlier`];
  return [
    el("p", "outcome", el("b", "", outcome(problem)), el("span", "quiet", ` ${sizes.filter(Boolean).join(", ")}.`)),
    distribution(problem),
    lists[0]?.element,
    people("groups", "Groups that those pairs join", groups.filter((group) => group.length > 2)),
    people("identical", "The same code, but too short or too common to tell", apart),
    lists[1]?.element,
  ];
}

function findingList() {
  /** @type {Column<Finding>[]} */
  const columns = [
    { title: "Kind", cell: ({ severity }) => el("span", `badge ${severity}`, severity) },
    { title: "Where", cell: ({ subject }) => subject, classes: "name" },
    { title: "Why", cell: ({ message }) => el("div", "prose", message), classes: "rest" },
  ];
  const sorted = findings.toSorted((a, b) => Number(a.severity === "note") - Number(b.severity === "note"));
  const { element } = table(columns, sorted, { pageSize: 10 });
  return findings.length > 0 && section("findings", "How the class was read", element);
}

function drawPage() {
  const main = el("main");
  const remarks = findingList();
  const tabs = problems.map((problem) =>
    button(
      "tab",
      () => choose(problem),
      problem.name,
      problem.outstanding > 0 && el("span", "badge warning", String(problem.outstanding)),
    ),
  );
  /** @param {Problem|undefined} chosen */
  function choose(chosen) {
    const focused = document.activeElement;
    tabs.forEach((tab, index) => (tab.ariaPressed = String(problems[index] === chosen)));
    const view = chosen ? problemView(chosen) : [el("p", "", "There is no source to compare.")];
    fill(main, el("nav", "tabs", ...tabs), ...view, remarks);
    if (focused instanceof HTMLElement) focused.focus();
  }
  choose(problems.find(({ outstanding }) => outstanding > 0) ?? problems[0]);

  const outstanding = problems.reduce((sum, problem) => sum + problem.outstanding, 0);
  const warnings = findings.filter(({ severity }) => severity !== "note").length;
  document.title = "Similar work · judge";
  document.body.append(
    el(
      "header",
      "masthead",
      el("div", "", el("p", "command", "judge copies"), el("h1", "", "Similar work")),
      el("div", "controls", search, themeToggle()),
      el(
        "ul",
        "summary",
        el("li", "", counted(problems.length, "problem")),
        el("li", outstanding > 0 ? "warning" : "", standing(outstanding)),
        warnings > 0 && el("li", "warning", `${counted(warnings, "warning")}, listed at the end`),
      ),
      el("p", "quiet", "Similarity is not proof of copying. Read the sources, and talk to their authors."),
    ),
    main,
    dialog,
  );
}

drawPage();

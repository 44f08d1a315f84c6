// A histogram of how close each contestant's closest pair is.

import { el, labelled, section } from "../dom.js";
import { counted } from "../figures.js";
import { percent } from "./data.js";

/** @import { Problem } from "./data.js" */

const BINS = 20;

/** @param {Problem} problem */
export function distribution({ closest, threshold, median }) {
  const bins = Array.from({ length: BINS }, (_, bin) =>
    closest.filter(([similarity]) => Math.min(BINS - 1, Math.floor(similarity * BINS)) === bin),
  );
  const tallest = Math.max(1, ...bins.map((people) => people.length));
  /**
   * @param {string} classes
   * @param {number} count
   */
  function block(classes, count) {
    const element = el("span", classes);
    element.style.height = `${(count / tallest) * 120}px`;
    return count > 0 && element;
  }
  const columns = bins.map((people, bin) => {
    const outstanding = people.filter(([, standsOut]) => standsOut).length;
    const column = el(
      "li",
      "",
      people.length > 0 && el("small", "", String(people.length)),
      block("warning", outstanding),
      block("", people.length - outstanding),
    );
    const range = `${percent(bin / BINS)} to ${percent((bin + 1) / BINS)}`;
    return labelled(`${range}: ${counted(people.length, "contestant")}`, column);
  });
  const line = el("span", "threshold");
  line.style.left = percent(threshold);
  const axis = [0, 0.25, 0.5, 0.75, 1].map((tick) => el("small", "", percent(tick)));
  return section(
    "distribution",
    "The class",
    el(
      "div",
      "card chart",
      el("div", "plot", el("ul", "histogram", ...columns), line),
      el("div", "spread quiet", ...axis),
    ),
    el(
      "p",
      "quiet",
      `Each contestant is counted once, at the similarity of their closest pair. Half of all pairs are at ${percent(median)} or less. `,
      `A pair stands out, in amber, from ${percent(threshold)} on, if it shares enough code that few others have.`,
    ),
  );
}

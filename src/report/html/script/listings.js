// Text of several lines: messages, differences and sources.

import { textAt } from "./data.js";
import { el } from "./dom.js";
import { counted } from "./figures.js";

/** @import { Extent, Source } from "./data.js" */

/** @type {Record<Extent, string>} */
const EXTENTS = {
  whole: "",
  cut: "cut to keep the page small",
  binary: "a binary file, not shown",
  link: "a link, not followed",
  unreadable: "it could not be read",
};

/**
 * @param {string} caption
 * @param {HTMLElement|false} content
 */
function captioned(caption, content) {
  return el("figure", "", el("figcaption", "", caption), content);
}

/**
 * @param {string} caption
 * @param {string} text
 */
export function listing(caption, text) {
  return text !== "" && captioned(caption, el("pre", "wrapped", text));
}

/** @param {string} diff */
export function difference(diff) {
  const lines = diff.split("\n").map((line) => {
    return el("span", line.startsWith("-") ? "expected" : line.startsWith("+") ? "found" : "quiet", line);
  });
  return diff !== "" && captioned("Difference", el("pre", "diff wrapped", ...lines));
}

/** @param {string} text */
function numbered(text) {
  const lines = text.replace(/\n$/, "").split("\n");
  const numbers = el("pre", "numbers", lines.map((_, index) => index + 1).join("\n"));
  numbers.ariaHidden = "true";
  return el("div", "source", numbers, el("pre", "", lines.join("\n")));
}

/** @param {Source} source */
export function sourceListings({ files, more }) {
  const listings = files.map(({ name, text, extent }) => {
    const caption = [textAt(name), EXTENTS[extent]].filter(Boolean).join(": ");
    return captioned(caption, textAt(text) !== "" && numbered(textAt(text)));
  });
  const note = files.length
    ? more > 0 && `Not shown: ${counted(more, "more file")}.`
    : "There is no source to show.";
  return [...listings, note && el("p", "quiet", note)];
}

// The controls that every page has.

import { button, el, labelled } from "./dom.js";

export function themeToggle() {
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  const { dataset } = document.documentElement;
  const toggle = () => {
    const isDark = dataset.theme ? dataset.theme === "dark" : systemIsDark.matches;
    dataset.theme = isDark ? "light" : "dark";
  };
  return labelled("Switch between light and dark", button("control theme", toggle, "◐"));
}

/**
 * So that "nino" finds "Niño".
 * @param {string} text
 */
function folded(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

/** A search field, and the test of whether a text has every word that is in it now. */
export function nameFilter() {
  const search = Object.assign(el("input", "control"), {
    type: "search",
    placeholder: "Filter by name",
    ariaLabel: "Filter by name",
  });
  /** @param {string} text */
  const hasText = (text) => {
    const words = folded(search.value).split(/\s+/).filter(Boolean);
    return words.every((word) => folded(text).includes(word));
  };
  return { search, hasText };
}

/** An empty dialog, which a click beside it closes. */
export function sheet() {
  const element = el("dialog");
  element.addEventListener("click", (event) => {
    // The content covers the dialog, so this is the backdrop.
    if (event.target === element) element.close();
  });
  return element;
}

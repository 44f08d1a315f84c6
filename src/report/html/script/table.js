// A table that sorts, and draws one page at a time so that its length costs nothing.

import { button, el, fill } from "./dom.js";

/** @import { Child } from "./dom.js" */

/**
 * @template Item
 * @typedef {object} Column
 * @property {Child} title
 * @property {(item: Item) => Child} cell
 * @property {(item: Item) => number|string|null} [key] Sorts by it; null goes last either way.
 * @property {boolean} [largestFirst]
 * @property {string} [classes]
 */

const collator = new Intl.Collator(undefined, { numeric: true });

/**
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => number|string|null} key
 * @param {number} direction
 */
export function sortedBy(items, key, direction) {
  return [...items].sort((first, second) => {
    const [a, b] = [key(first), key(second)];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    return (
      direction * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(`${a}`, `${b}`))
    );
  });
}

/**
 * Arrow keys move between the buttons of a table, so that Tab need not visit them all.
 * @param {KeyboardEvent} event
 */
function moveFocus(event) {
  const cell = event.target instanceof Element ? event.target.closest("td") : null;
  const row = cell?.closest("tr");
  if (!cell || !row || event.altKey) return;
  /** @type {Record<string, ((from: Element) => Element|null)|undefined>} */
  const steps = {
    ArrowLeft: (from) => from.previousElementSibling,
    ArrowRight: (from) => from.nextElementSibling,
    ArrowUp: (from) => from.parentElement?.previousElementSibling?.children[cell.cellIndex] ?? null,
    ArrowDown: (from) => from.parentElement?.nextElementSibling?.children[cell.cellIndex] ?? null,
  };
  const step = steps[event.key];
  if (!step) return;
  let next = step(cell);
  while (next && !next.querySelector("button")) next = step(next);
  if (!next) return;
  next.querySelector("button")?.focus();
  event.preventDefault();
}

/**
 * @template Item
 * @param {Column<Item>[]} columns
 * @param {Item[]} items
 * @param {{pageSize?: number, above?: HTMLElement, start?: number, below?: (item: Item) => Child}} options
 *   `above` is a row over the titles, `start` an item to turn to, `below` a row under an item.
 */
export function table(columns, items, { pageSize = 50, above, start = 0, below } = {}) {
  /** @type {Column<Item>|undefined} */
  let sorter;
  let direction = 1;
  let page = Math.floor(start / pageSize);
  const body = el("tbody");
  const position = Object.assign(el("span"), { role: "status" });
  const previous = button("control", () => turn(-1), "Previous");
  const next = button("control", () => turn(1), "Next");
  const pager = el("div", "pager", position, previous, next);
  const titles = columns.map((column) => {
    const title = column.key ? button("sort", () => sort(column), column.title) : column.title;
    return el("th", column.classes, title);
  });

  /** @param {Item} item */
  function rows(item) {
    const row = el("tr", "", ...columns.map((column) => el("td", column.classes, column.cell(item))));
    const more = below?.(item);
    return more
      ? [row, el("tr", "below", Object.assign(el("td", "", more), { colSpan: columns.length }))]
      : [row];
  }

  function draw() {
    const first = page * pageSize;
    const shown = (sorter?.key ? sortedBy(items, sorter.key, direction) : items).slice(
      first,
      first + pageSize,
    );
    fill(body, ...shown.flatMap(rows));
    const hasOnePage = items.length <= pageSize;
    fill(
      position,
      shown.length ? `${first + 1}–${first + shown.length} of ${items.length}` : "Nothing matches.",
    );
    pager.hidden = hasOnePage && shown.length > 0;
    previous.hidden = next.hidden = hasOnePage;
    // A disabled button would drop the focus.
    previous.ariaDisabled = String(page === 0);
    next.ariaDisabled = String(first + pageSize >= items.length);
  }

  /** @param {number} by */
  function turn(by) {
    page = Math.max(0, Math.min(page + by, Math.ceil(items.length / pageSize) - 1));
    draw();
  }

  /** @param {Column<Item>} column */
  function sort(column) {
    direction = column === sorter ? -direction : column.largestFirst ? -1 : 1;
    sorter = column;
    page = 0;
    const order = direction > 0 ? "ascending" : "descending";
    titles.forEach((title, index) => (title.ariaSort = columns[index] === column ? order : null));
    draw();
  }

  /** @param {Item[]} others */
  function show(others) {
    items = others;
    page = 0;
    draw();
  }

  body.addEventListener("keydown", moveFocus);
  draw();
  const head = el("thead", "", above, el("tr", "", ...titles));
  return { element: el("div", "card", el("div", "scroll", el("table", "", head, body)), pager), show };
}

// Builds elements. A string always becomes a text node, never markup.

/** @typedef {Node|string|false|null|undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {Child[]} children
 */
export function el(tag, classes = "", ...children) {
  const element = document.createElement(tag);
  if (classes) element.className = classes;
  return fill(element, ...children);
}

/**
 * @template {HTMLElement} Parent
 * @param {Parent} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => child || []));
  return parent;
}

/**
 * @param {string} classes
 * @param {() => void} action
 * @param {Child[]} children
 */
export function button(classes, action, ...children) {
  const element = el("button", classes, ...children);
  element.addEventListener("click", action);
  return element;
}

/**
 * Names an element for both the pointer and a screen reader.
 * @template {HTMLElement} Target
 * @param {string} label
 * @param {Target} element
 */
export function labelled(label, element) {
  element.title = element.ariaLabel = label;
  return element;
}

/**
 * @param {string} id
 * @param {string} title
 * @param {Child[]} children
 */
export function section(id, title, ...children) {
  return Object.assign(el("section", "", el("h2", "", title), ...children), { id });
}

// Makes an editor of the text area for a source: a draft, line numbers, indenting and shortcuts.

const INDENT = "    ";

/**
 * Keeps what is typed for as long as the tab lives, or until it is sent or its author signs out.
 * @param {HTMLTextAreaElement} source
 * @param {HTMLFormElement} form
 */
function keepDraft(source, form) {
  const key = `${document.querySelector(".account a")?.textContent} ${form.getAttribute("action")}`;
  const file = form.elements.namedItem("file");
  if (source.value && source.value.trim() === sessionStorage.getItem(key)?.trim()) sessionStorage.removeItem(key);
  source.value ||= sessionStorage.getItem(key) ?? "";
  source.addEventListener("input", () => {
    if (file instanceof HTMLInputElement) file.value = "";
    sessionStorage.setItem(key, source.value);
  });
}

/** @param {HTMLTextAreaElement} source */
function numberLines(source) {
  const gutter = Object.assign(document.createElement("div"), { className: "gutter", ariaHidden: "true" });
  let count = 0;
  function update() {
    const lines = source.value.split("\n").length;
    if (lines !== count) gutter.textContent = Array.from({ length: lines }, (_, index) => index + 1).join("\n");
    count = lines;
    gutter.scrollTop = source.scrollTop;
  }
  source.before(gutter);
  source.addEventListener("input", update);
  source.addEventListener("scroll", update);
  update();
}

/**
 * Types `text` over the selection. Unlike a new value, this can be undone.
 * @param {string} text
 */
function type(text) {
  // Chromium inserts plain text a line at a time, which is slow for many lines.
  const html = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  if (text.trim().includes("\n") && document.execCommand("insertHTML", false, html)) return;
  document.execCommand(text ? "insertText" : "delete", false, text);
}

/**
 * One step of indentation, as the source has it so far.
 * @param {HTMLTextAreaElement} source
 */
function unitOf(source) {
  return /^(\t| {2}| {3}| {4})(?=[^\s*])/m.exec(source.value)?.[0] ?? INDENT;
}

/**
 * Where the line of the selection's start begins.
 * @param {HTMLTextAreaElement} source
 */
function lineStart(source) {
  return source.value.slice(0, source.selectionStart).lastIndexOf("\n") + 1;
}

/**
 * Moves the selected lines one step to the right, or to the left.
 * @param {HTMLTextAreaElement} source
 * @param {boolean} isOutward
 */
function indent(source, isOutward) {
  const { value, selectionStart, selectionEnd } = source;
  const unit = unitOf(source);
  if (!isOutward && selectionStart === selectionEnd) {
    type(unit);
    return;
  }
  const start = lineStart(source);
  const lineEnd = value.indexOf("\n", Math.max(selectionStart, selectionEnd - 1));
  const lines = value.slice(start, lineEnd < 0 ? undefined : lineEnd);
  const moved = isOutward ? lines.replace(new RegExp(`^(\t| {1,${unit === "\t" ? INDENT.length : unit.length}})`, "gm"), "") : lines.replace(/^(?=.)/gm, unit);
  if (moved === lines) return;
  source.setSelectionRange(start, start + lines.length);
  type(moved);
  if (selectionStart === selectionEnd) {
    const caret = Math.max(start, selectionStart + moved.length - lines.length);
    source.setSelectionRange(caret, caret);
  } else {
    source.setSelectionRange(start, start + moved.length);
  }
}

/**
 * Begins a line as deep as this one, or deeper if this one opens a block.
 * @param {HTMLTextAreaElement} source
 */
function breakLine(source) {
  const line = source.value.slice(lineStart(source), source.selectionStart);
  type(`\n${/^[ \t]*/.exec(line)?.[0]}${/[{:]\s*$/.test(line) ? unitOf(source) : ""}`);
  // Only taking the focus scrolls to the caret.
  source.blur();
  source.focus();
}

/**
 * Whether the line has only indentation before the caret, and nothing is selected.
 * @param {HTMLTextAreaElement} source
 */
function isInIndentation(source) {
  return /^[ \t]+$/.test(source.value.slice(lineStart(source), source.selectionEnd)) && source.selectionStart === source.selectionEnd;
}

/**
 * @param {HTMLTextAreaElement} source
 * @param {HTMLFormElement} form
 */
function takeKeys(source, form) {
  // After Escape, Tab leaves the field, so that a keyboard is never trapped in it.
  let isLeaving = false;
  source.addEventListener("keydown", (event) => {
    const mayLeave = isLeaving;
    if (event.key !== "Shift") isLeaving = event.key === "Escape";
    const isCommand = event.ctrlKey || event.metaKey;
    if (event.key === "}" && isInIndentation(source)) indent(source, true);
    if (event.isComposing || event.altKey) return;
    if (event.key === "Enter" && isCommand) {
      const button = form.querySelector(`button[value="${event.shiftKey ? "samples" : "submit"}"]`);
      if (button instanceof HTMLElement && !event.repeat) button.click();
    } else if (event.key === "Enter" && !matchMedia("(pointer: coarse)").matches) {
      // A touch screen is left out, since its keyboard would close and open again.
      breakLine(source);
    } else if (event.key === "Tab" && !mayLeave && !isCommand) {
      indent(source, event.shiftKey);
    } else if (event.key === "Backspace" && !isCommand && isInIndentation(source)) {
      indent(source, true);
    } else {
      return;
    }
    event.preventDefault();
  });
  document.getElementById("keys")?.removeAttribute("hidden");
}

document.querySelector("[action='/logout']")?.addEventListener("submit", () => sessionStorage.clear());
const source = document.getElementById("source");
if (source instanceof HTMLTextAreaElement && source.form) {
  keepDraft(source, source.form);
  numberLines(source);
  takeKeys(source, source.form);
}

export {};

// The few buttons that scripts add to pages that work without them.

/**
 * Copies its lines, each with its line break. The clipboard's own API needs TLS, which a
 * classroom's server lacks.
 * @param {Element} sample
 */
function copy(sample) {
  const text = sample instanceof HTMLElement ? sample.innerText.replace(/\n?$/, "\n") : "";
  /** @param {ClipboardEvent} event */
  function fill(event) {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  }
  document.addEventListener("copy", fill, { once: true });
  getSelection()?.selectAllChildren(sample);
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  getSelection()?.removeAllRanges();
  return isCopied;
}

function addButtons() {
  const { dataset } = document.documentElement;
  const theme = document.getElementById("theme");
  theme?.removeAttribute("hidden");
  theme?.addEventListener("click", () => {
    const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    dataset.theme = isDark ? "light" : "dark";
    localStorage.setItem("theme", dataset.theme);
  });
  for (const button of document.querySelectorAll("[data-print]")) {
    button.removeAttribute("hidden");
    button.addEventListener("click", () => print());
  }
  for (const sample of document.querySelectorAll(".sample pre, .sample-test pre")) {
    const button = Object.assign(document.createElement("button"), { className: "copy", textContent: "Copy", lang: "en" });
    button.addEventListener("click", () => {
      if (copy(sample)) button.textContent = "Copied";
      setTimeout(() => (button.textContent = "Copy"), 2000);
    });
    sample.previousElementSibling?.append(button);
  }
  document.addEventListener("submit", (event) => {
    const question = event.target instanceof HTMLElement && event.target.dataset.confirm;
    if (question && !confirm(question)) event.preventDefault();
  });
}

addButtons();

export {};

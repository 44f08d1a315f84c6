// What scripts add to pages that work without them: live updates, a countdown and a few buttons.

const live = document.getElementById("live");
const status = document.getElementById("status");
const announcer = Object.assign(document.createElement("p"), { className: "skip", role: "status" });
/** How far the server's clock is ahead of this one. */
let ahead = Number(document.body.dataset.now) - Date.now();

/**
 * The server has escaped all that users wrote in it.
 * @param {string} html
 */
function nodesOf(html) {
  return new DOMParser().parseFromString(`<body>${html}`, "text/html").body.childNodes;
}

function tick() {
  for (const clock of document.querySelectorAll("[data-until]")) {
    const left = Math.max(0, Math.ceil((Number(clock.getAttribute("data-until")) - ahead - Date.now()) / 1000));
    const [minutes, seconds] = [Math.floor(left / 60) % 60, left % 60].map((part) => String(part).padStart(2, "0"));
    const days = Math.floor(left / 86400);
    clock.textContent = days > 1 ? `in ${days} days` : `${Math.floor(left / 3600)}:${minutes}:${seconds}`;
  }
}

/**
 * Keeps the reader's place: what is scrolled, and what has the focus.
 * @param {HTMLElement} region
 * @param {string} html
 */
function replace(region, html) {
  const focusable = () => [...region.querySelectorAll("a, button, summary, textarea, [tabindex]")];
  const focused = focusable().findIndex((element) => element === document.activeElement);
  const scrolled = [...region.querySelectorAll(".scroll")].map((element) => element.scrollLeft);
  // Another button may now stand where one did, and must not be pressed in its place.
  const was = document.activeElement?.cloneNode(false);
  region.replaceChildren(...nodesOf(html));
  region.querySelectorAll(".scroll").forEach((element, index) => (element.scrollLeft = scrolled[index] ?? 0));
  const same = [focusable()[focused], ...focusable()].find((element) => element?.cloneNode(false).isEqualNode(was ?? null));
  if (focused >= 0 && same instanceof HTMLElement) same.focus({ preventScroll: true });
  const news = region.querySelector("[data-announce]")?.textContent;
  if (news && news !== announcer.textContent) announcer.textContent = news;
}

/** Marks the reader's own row of the scoreboard, whose lines are the same for everybody. */
function markOwnRow() {
  live?.querySelector(`[data-account="${live.dataset.own}"]`)?.parentElement?.classList.add("own");
}

function follow() {
  /** @type {EventSource | undefined} */
  let source;
  /** @type {string[]} */
  let lines = [];
  let digest = live?.dataset.digest;
  let isResting = false;
  // A scoreboard may be large, so the server is told that the page has it already.
  if (live?.dataset.own && "getHTML" in live) {
    live.querySelector(".own")?.removeAttribute("class");
    lines = live.getHTML().split("\n");
    markOwnRow();
  }
  function show() {
    const isBeingWrittenIn = [...(live?.querySelectorAll("textarea") ?? [])].some((field) => field.value);
    if (!live || digest === live.dataset.digest || isBeingWrittenIn || isResting) return;
    const began = performance.now();
    live.dataset.digest = digest;
    replace(live, lines.join("\n"));
    markOwnRow();
    // A large part takes long to lay out, and must leave most of the time to its reader.
    isResting = true;
    setTimeout(() => {
      isResting = false;
      show();
    }, 9 * (performance.now() - began));
  }
  /** @param {MessageEvent<string>} event */
  function hear(event) {
    /** @type {{status?: string, now?: number, lines?: (string | [number, number])[], digest?: string}} */
    const news = JSON.parse(event.data);
    if (news.now) ahead = news.now - Date.now();
    if (news.status !== undefined) status?.replaceChildren(...nodesOf(news.status));
    if (news.lines) {
      // An index and a count stand for lines that the page has already.
      lines = news.lines.flatMap((edit) => (typeof edit === "string" ? edit : lines.slice(edit[0], edit[0] + edit[1])));
      digest = news.digest;
    }
    show();
    tick();
  }
  // A browser has few connections to a server, so a hidden tab gives up its own.
  function connect() {
    if (document.hidden) source?.close();
    else if (!source || source.readyState === EventSource.CLOSED) {
      source = new EventSource(`/live?${live?.dataset.topic ?? ""}&digest=${digest}&lines=${lines.length}`);
      source.addEventListener("message", hear);
      // By itself it would connect again with the same address, which names an older version.
      source.addEventListener("error", () => source?.close());
    }
  }
  connect();
  setInterval(connect, 3000);
  document.addEventListener("visibilitychange", connect);
  addEventListener("pagehide", () => source?.close());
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
  for (const sample of document.querySelectorAll("[data-copy]")) {
    const button = Object.assign(document.createElement("button"), { className: "copy", textContent: "Copy" });
    button.addEventListener("click", () => {
      // The newer way needs TLS, which a classroom's server lacks.
      getSelection()?.selectAllChildren(sample);
      if (document.execCommand("copy")) button.textContent = "Copied";
    });
    sample.previousElementSibling?.append(button);
  }
  document.addEventListener("submit", (event) => {
    const question = event.target instanceof HTMLElement && event.target.dataset.confirm;
    if (question && !confirm(question)) event.preventDefault();
  });
}

/** Keeps what is typed for as long as the tab lives, or until it is sent or its author signs out. */
function keepDraft() {
  document.querySelector("[action='/logout']")?.addEventListener("submit", () => sessionStorage.clear());
  const source = document.getElementById("source");
  if (!(source instanceof HTMLTextAreaElement) || !source.form) return;
  const key = `${document.querySelector(".account a")?.textContent} ${source.form.getAttribute("action")}`;
  const file = source.form.elements.namedItem("file");
  if (source.value && source.value.trim() === sessionStorage.getItem(key)?.trim()) sessionStorage.removeItem(key);
  source.value ||= sessionStorage.getItem(key) ?? "";
  source.addEventListener("input", () => {
    if (file instanceof HTMLInputElement) file.value = "";
    sessionStorage.setItem(key, source.value);
  });
}

document.body.append(announcer);
addButtons();
follow();
tick();
setInterval(tick, 500);
keepDraft();

export {};

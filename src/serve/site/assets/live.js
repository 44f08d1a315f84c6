// Keeps an open page up to date: its live part, its clock, and what needs the reader’s attention.

/** The server speaks more often than this, even if it has no news. */
const LONGEST_SILENCE_MS = 60_000;
/** A hidden tab has no stream, and asks for news this often. */
const POLLING_MS = 20_000;

const title = document.title;
const live = document.getElementById("live");
/** What the addresses of this contest's pages begin with. */
const { prefix } = document.body.dataset;
/** Tells the list of contests from the contest that may share its prefix. */
const place = "lobby" in document.body.dataset ? "lobby=1" : "";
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

/**
 * Puts the times of day in the reader's zone.
 * @param {ParentNode} region
 */
function localise(region) {
  for (const element of region.querySelectorAll("time")) {
    const time = new Date(element.dateTime);
    /** @type {Intl.DateTimeFormatOptions} */
    const date = time.toDateString() === new Date(Date.now() + ahead).toDateString() ? {} : { day: "numeric", month: "short", year: "numeric" };
    element.textContent = time.toLocaleString("en-GB", { ...date, hour: "2-digit", minute: "2-digit", timeZoneName: "short" });
  }
}

/** The tab's title and icon tell of unread messages, since the page may be hidden. */
function showUnread() {
  const count = status?.querySelector("[data-unread]")?.getAttribute("data-unread");
  document.title = count ? `(${count}) New message · ${title}` : title;
  const icon = document.querySelector("link[rel=icon]");
  const address = count ? "/assets/unread.svg" : "/assets/icon.svg";
  if (icon?.getAttribute("href") !== address) icon?.setAttribute("href", address);
}

/** @param {string} html */
function showStatus(html) {
  status?.replaceChildren(...nodesOf(html));
  if (status) localise(status);
  showUnread();
  // Whoever is looking at the messages has read them, and asking for their page says so.
  if (live?.dataset.topic === "topic=messages" && !document.hidden && status?.querySelector(".news")) fetch(`${prefix}/questions`).catch(() => {});
}

/** A form that is sent to no server would take the page with it. */
function holdForms() {
  const offline = document.getElementById("offline");
  /** @param {Event} event */
  function hold(event) {
    if (!offline || offline.hidden) return;
    event.preventDefault();
    event.stopPropagation();
    offline.textContent = "The server cannot be reached. Nothing was sent; try again when this notice is gone.";
  }
  document.addEventListener("submit", hold, { capture: true });
}

/** A stream may also end because it is refused, so the server is asked whether it is there. */
async function checkServer() {
  const request = fetch("/assets/icon.svg", { cache: "no-store", signal: AbortSignal.timeout(10_000) });
  const isThere = await request.then((reply) => reply.ok, () => false);
  document.getElementById("offline")?.toggleAttribute("hidden", isThere);
}

/** Takes the first message of a stream, which has the status, and no more. */
function pollStatus() {
  const source = new EventSource(`${prefix}/live?${place}`);
  source.addEventListener("message", (event) => {
    source.close();
    showStatus(JSON.parse(event.data).status ?? "");
  });
  source.addEventListener("error", () => source.close());
  setTimeout(() => source.close(), POLLING_MS);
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
  const scrolled = [...region.querySelectorAll(".scroll")].map((element) => ({ left: element.scrollLeft, top: element.scrollTop }));
  // Another button may now stand where one did, and must not be pressed in its place.
  const was = document.activeElement?.cloneNode(false);
  region.replaceChildren(...nodesOf(html));
  localise(region);
  region.querySelectorAll(".scroll").forEach((element, index) => element.scrollTo(scrolled[index]));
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
  let lastHeard = Date.now();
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
    if (news.status !== undefined) showStatus(news.status);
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
    if (document.hidden) {
      source?.close();
    } else if (!source || source.readyState === EventSource.CLOSED) {
      lastHeard = Date.now();
      source = new EventSource(`${prefix}/live?${place}&${live?.dataset.topic ?? ""}&digest=${digest}&lines=${lines.length}`);
      source.addEventListener("message", hear);
      for (const kind of ["message", "alive"]) source.addEventListener(kind, () => (lastHeard = Date.now()));
      source.addEventListener("open", () => document.getElementById("offline")?.setAttribute("hidden", ""));
      source.addEventListener("error", drop);
    } else if (Date.now() - lastHeard > LONGEST_SILENCE_MS) {
      drop();
    }
  }
  // By itself a stream would connect again with the same address, which names an older version.
  function drop() {
    source?.close();
    // A page that is being left loses its stream too, and is gone before this.
    setTimeout(checkServer, 1000);
  }
  connect();
  setInterval(connect, 3000);
  setInterval(() => document.hidden && document.querySelector("[action='/logout']") && pollStatus(), POLLING_MS);
  document.addEventListener("visibilitychange", connect);
  addEventListener("pagehide", () => source?.close());
}

document.body.append(announcer);
follow();
holdForms();
localise(document);
showUnread();
tick();
setInterval(tick, 500);

export {};

"use strict";
// Pieces that all views use.

const data = JSON.parse(document.getElementById("data").textContent);
const board = document.getElementById("scoreboard");
const detail = document.getElementById("solution");
const names = new Intl.Collator(undefined, { numeric: true });

const VERDICTS = {
  AC: "accepted", PA: "partly accepted", WA: "wrong answer", TLE: "time limit exceeded",
  MLE: "memory limit exceeded", OLE: "output limit exceeded", RE: "runtime error",
  CE: "compile error", SKIP: "not run", JE: "judge error",
};

/**
 * Makes an element from `tag.class.class`. Strings among the children stay text.
 * @param {string} name
 * @param {Record<string, unknown>} attributes
 * @param {...unknown} children
 * @returns {HTMLElement}
 */
function make(name, attributes, ...children) {
  const [tag, ...classes] = name.split(".");
  const isDrawing = ["svg", "line", "text", "circle", "path", "title"].includes(tag);
  const element = isDrawing ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(key, value);
    else element.setAttribute(key, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child || child === 0) element.append(child);
  }
  return element;
}

/** A verdict by sign and letters as well as by colour. @param {string} verdict @param {unknown} [label] */
function mark(verdict, label = verdict) {
  const [look, sign] = { AC: ["good", "✓"], PA: ["mixed", "◐"], SKIP: ["none", "–"] }[verdict] ?? ["bad", "✗"];
  return make(`span.mark.${look}`, { title: VERDICTS[verdict] }, `${sign} ${label}`);
}

/** @param {string} label @param {unknown[]} heads @param {unknown} body */
function table(label, heads, body, look = "") {
  const rows = Array.isArray(body) ? make("tbody", {}, body) : body;
  return make(`div.scroll${look}`, { tabindex: 0, role: "region", "aria-label": label },
    make("table", {}, make("thead", {}, make("tr", {}, heads)), rows));
}

/** @param {string} title */
const head = (title, look = "") => make(`th${look}`, { scope: "col" }, title);
/** @param {string} title @param {...unknown} content */
const card = (title, ...content) => make("section.card", {}, make("h3", {}, title), content);
/** @param {number} ms */
const timeText = (ms) => (ms < 1000 ? `${+ms.toFixed(ms < 10 ? 1 : 0)} ms` : `${+(ms / 1000).toFixed(2)} s`);
/** @param {number} kib */
const memoryText = (kib) => `${Math.ceil(kib / 1024)} MiB`;
/** @param {string} date */
const dateText = (date) => (date ? new Date(date).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }) : "");
/** @param {number} count @param {string} noun */
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** Folds case and accents, so that "isik" finds "IŞIK". @param {string} text */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replaceAll("ı", "i").toLowerCase();
/** @param {unknown} value @param {string} name */
const figure = (value, name) => make("div.card", {}, make("span.big", {}, value), make("span.quiet", {}, name));
/** @param {number[]} values */
function median(values) {
  const sorted = [...values].sort((a, b) => a - b);
  return +((sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2).toFixed(2);
}

/** A score, with the most that it can be where there is such a thing. @param {any} problem @param {?number} score */
const outOf = (problem, score, most = problem.maxScore) => (score === null ? "no score" : problem.maxScore === null ? `${score}` : `${score}/${most}`);
/** @param {any} problem @param {number} score */
const meter = (problem, score) => problem.maxScore !== null && make("meter", { max: problem.maxScore, value: score, "aria-hidden": true });
/** What scores sort by, the best highest. @param {any} problem @param {?number} score */
const merit = (problem, score) => (score === null ? -Number.MAX_VALUE : problem.lowerIsBetter ? -score : score);

/** @param {HTMLElement[]} heads @param {number} sorted @param {boolean} isAscending */
function markSorted(heads, sorted, isAscending) {
  heads.forEach((element, at) => {
    if (at === sorted) element.setAttribute("aria-sort", isAscending ? "ascending" : "descending");
    else element.removeAttribute("aria-sort");
  });
}

/** Puts a view in place of the first one, or with none goes back to that. @param {?HTMLElement} view */
function showView(view) {
  board.hidden = Boolean(view);
  detail.hidden = !view;
  if (view) {
    detail.replaceChildren(view);
    detail.querySelector("h2").focus({ preventScroll: true });
    scrollTo(0, 0);
  }
}

/** Escape follows a view's first link, which leads back. @param {HTMLElement} search */
function listenToKeys(search) {
  addEventListener("keydown", (event) => {
    if (event.key === "Escape" && board.hidden) {
      detail.querySelector("nav a")?.click();
    } else if (event.key === "/" && !board.hidden && event.target !== search) {
      event.preventDefault();
      search.focus();
    }
  });
}

/** @param {string} theme */
function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  document.getElementById("theme").textContent = theme === "dark" ? "Light theme" : "Dark theme";
}
setTheme(matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
document.getElementById("theme").addEventListener("click", () => {
  setTheme(document.documentElement.dataset.theme === "dark" ? "light" : "dark");
});

// The scoreboard, and moving between it and a solution.

const columns = [
  { title: "Solution", look: "", isAscending: true, compare: (a, b) => names.compare(a.path, b.path) },
  { title: "Language", look: ".wide-only", isAscending: true, compare: (a, b) => names.compare(a.language, b.language) },
  { title: "Score", look: ".number", compare: (a, b) => merit(data, a.score) - merit(data, b.score) },
  ...data.subtasks.map((subtask, at) => {
    const own = (solution) => merit(data, data.lowerIsBetter && solution.score === null ? null : solution.subtasks[at]?.[0] ?? 0) + (solution.subtasks[at]?.[1] === "AC");
    return { title: subtask.id, tip: subtask.title, under: subtask.id ? data.maxScore !== null && `${subtask.points} pt` : "sample", look: ".centre", compare: (a, b) => own(a) - own(b) };
  }),
];

const entries = data.solutions.map((solution, index) => ({
  index,
  solution,
  words: folded(`${solution.path} ${solution.student} ${solution.language}`),
  row: make("tr", {},
    make("th.wraps", { scope: "row" }, make("a", { href: `#${index + 1}` }, solution.path)),
    make("td.quiet.wide-only", {}, solution.language),
    make("td.number.total", {}, solution.score ?? "–", meter(data, solution.score)),
    solution.subtasks.map(([score, verdict]) => make("td.centre", {}, mark(verdict, score > 0 ? score : verdict)))),
}));

let sorting = { column: columns[2], isAscending: false };
let shown = entries;
const body = make("tbody", {});
const count = make("span.quiet", { role: "status" });
const search = make("input", { type: "search", placeholder: "Filter by name or language (press /)", "aria-label": "Filter by name or language", input: refresh });
const verdicts = make("select", { "aria-label": "Filter by verdict", change: refresh }, make("option", { value: "" }, "Any verdict"),
  Object.keys(VERDICTS).filter((verdict) => entries.some(({ solution }) => has(solution, verdict)))
    .map((verdict) => make("option", { value: verdict }, `${verdict}: ${VERDICTS[verdict]}`)));
const heads = columns.map((column) => make(`th${column.look}`, { scope: "col", title: column.tip ?? "" },
  make("button", { type: "button", click: () => sortBy(column) }, make("span", {}, column.title), column.under && make("small", {}, column.under))));

/** @param {any} solution @param {string} verdict */
function has(solution, verdict) {
  return solution.verdict === verdict || (verdict !== "AC" && solution.subtasks.some((subtask) => subtask[1] === verdict));
}

/** @param {any} column */
function sortBy(column) {
  sorting = { column, isAscending: sorting.column === column ? !sorting.isAscending : Boolean(column.isAscending) };
  refresh();
}

function refresh() {
  const words = folded(search.value).split(" ");
  const matches = (entry) => words.every((word) => entry.words.includes(word)) && (!verdicts.value || has(entry.solution, verdicts.value));
  shown = entries.filter(matches).sort((a, b) => sorting.column.compare(a.solution, b.solution) * (sorting.isAscending ? 1 : -1));
  body.replaceChildren(...shown.map((entry) => entry.row));
  count.textContent = `${shown.length} of ${counted(entries.length, "solution")}`;
  markSorted(heads, columns.indexOf(sorting.column), sorting.isAscending);
}

function figures() {
  const scores = data.solutions.map((solution) => solution.score).filter((score) => score !== null);
  return make("div.figures", {},
    figure(data.solutions.length, "solutions"),
    data.maxScore !== null && figure(scores.filter((score) => score >= data.maxScore).length, "with full marks"),
    scores.length > 0 && figure(median(scores), "median score"),
    data.students ? figure(data.students.length, "students") : figure(outOf(data, scores.length ? data.contestTotal : null), "contest total"));
}

function studentCard() {
  const row = (student) => make("tr", {},
    make("th.wraps", { scope: "row" }, `${1 + data.students.findIndex((other) => other.total === student.total)}. ${student.name}`),
    make("td.number.total", {}, student.total, student.removed && make("span", { title: "Rests on a file that has been removed" }, "*"), meter(data, student.total)));
  return card("Students", make("p.quiet", {}, data.bySubmission ? "The contest total is a student's best accepted score." : "The contest total sums a student's best result on each subtask."),
    table("Students", [head("Student"), head("Contest total", ".number")], data.students.map(row), ".tall"));
}

let opened = null;
function route() {
  const index = entries.length === 1 && !opened && !location.hash ? 0 : Number(location.hash.slice(1)) - 1;
  const entry = entries[index];
  const neighbour = (step, text) => {
    const other = shown[shown.indexOf(entry) + step];
    return other && make("a", { href: `#${other.index + 1}` }, text);
  };
  const links = [make("a", { href: "#0" }, "← Scoreboard"), make("span.row", {}, neighbour(-1, "Previous"), neighbour(1, "Next"))];
  showView(entry && solutionView(data, entry.solution, links));
  document.title = entry ? `${entry.solution.path} · ${data.title}` : data.title;
  if (entry) opened = entry;
  else opened?.row.querySelector("a").focus();
}

document.getElementById("title").textContent = data.title;
document.getElementById("about").textContent = [
  counted(data.tests.length, "test"), data.maxScore !== null && `${data.maxScore} points`, data.lowerIsBetter && "a lower score is better", dateText(data.date),
  data.selection.length > 0 && `graded with ${data.selection.join(" and ")}`, !data.isConfined && "graded without the full sandbox",
].filter(Boolean).join(" · ");
board.before(...data.caveats.map((caveat) => make("p.mixed.caveat", {}, `Note: ${caveat}`)));
board.append(make("div", {}, entries.length > 1 && figures(),
  make("section.card", {}, make("div.row", {}, search, verdicts, count), table("Scoreboard", heads, body, ".board")),
  data.students && studentCard()));
addEventListener("hashchange", route);
listenToKeys(search);
refresh();
route();

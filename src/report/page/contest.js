// A contest's ranking, and the way down from it to a student and to a solution.

const most = data.problems.every((problem) => problem.maxScore !== null)
  ? +data.problems.reduce((sum, problem) => sum + problem.maxScore, 0).toFixed(6) : null;
const whole = { maxScore: most };

const people = data.students.map((student, index) => ({
  ...student, index, rank: data.ranks?.[index], words: folded(student.name), work: data.problems.map(() => []),
}));
const byName = new Map(people.map((person) => [person.name, person]));
const inDoubt = new Set(data.files.filter((file) => file.needs_attention).map((file) => file.student));
/** Where each graded file is shown, by its path. */
const places = new Map();
data.problems.forEach((problem, at) => {
  for (const solution of problem.solutions) {
    const person = byName.get(solution.student);
    places.set(solution.path, `#${person.index + 1}/${at + 1}/${person.work[at].push(solution)}`);
  }
});

/** @param {any} person @param {any} problem @returns {?number} */
const scoreOf = (person, problem) => (Object.hasOwn(person.scores, problem.name) ? person.scores[problem.name] : null);
/** @param {any} person */
const totalOf = (person) => (Object.keys(person.scores).length ? person.total : null);
/** @param {string} path */
const fileLink = (path) => (places.has(path) ? make("a", { href: places.get(path) }, path) : path);

/** @param {any} person @param {any} problem @param {number} at */
function scoreCell(person, problem, at) {
  const score = scoreOf(person, problem);
  if (!person.work[at].length) return make("td.centre.none", { title: "No submission" }, "–");
  const look = problem.maxScore === null ? "plain" : score >= problem.maxScore ? "good" : score > 0 ? "mixed" : "bad";
  return make("td.centre", {}, make(`a.mark.${look}`, { href: `#${person.index + 1}/${at + 1}` }, score ?? "none"));
}

function rankingCard() {
  const columns = [
    { title: "#", look: ".number", isAscending: true, compare: (a, b) => a.index - b.index },
    { title: "Student", look: "", isAscending: true, compare: (a, b) => names.compare(a.name, b.name) },
    { title: "Total", under: most !== null && `of ${most}`, look: ".number", compare: (a, b) => b.index - a.index },
    ...data.problems.map((problem) => ({
      title: problem.name, tip: problem.title, under: problem.maxScore !== null && `of ${problem.maxScore}`, look: ".centre",
      compare: (a, b) => Math.sign(merit(problem, scoreOf(a, problem)) / 2 - merit(problem, scoreOf(b, problem)) / 2),
    })),
  ];
  for (const person of people) {
    person.row = make("tr", {},
      make("td.number.quiet", {}, person.rank ?? "–"),
      make("th.wraps", { scope: "row" }, make("a", { href: `#${person.index + 1}` }, person.name),
        inDoubt.has(person.name) && make("span.tag", { title: "One of their files needs your attention" }, "see files")),
      make("td.number.total", {}, totalOf(person) ?? "–", meter(whole, person.total)),
      data.problems.map((problem, at) => scoreCell(person, problem, at)));
  }
  let [sorted, isAscending] = [0, true];
  const [body, count] = [make("tbody", {}), make("span.quiet", { role: "status" })];
  const refresh = () => {
    const words = folded(search.value).split(" ");
    const shown = people.filter((person) => words.every((word) => person.words.includes(word)));
    body.replaceChildren(...shown.sort((a, b) => columns[sorted].compare(a, b) * (isAscending ? 1 : -1)).map((person) => person.row));
    count.textContent = `${shown.length} of ${counted(people.length, "student")}`;
    markSorted(heads, sorted, isAscending);
  };
  const sortBy = (at) => {
    [sorted, isAscending] = [at, at === sorted ? !isAscending : Boolean(columns[at].isAscending)];
    refresh();
  };
  const search = make("input", { type: "search", placeholder: "Find a student (press /)", "aria-label": "Find a student", input: refresh });
  const heads = columns.map((column, at) => make(`th${column.look}`, { scope: "col", title: column.tip ?? "" },
    make("button", { type: "button", click: () => sortBy(at) }, make("span", {}, column.title), column.under && make("small", {}, column.under))));
  refresh();
  listenToKeys(search);
  return make("section.card", {}, make("div.row", {}, make("h3", {}, "Ranking"), search, count), table("Ranking", heads, body, ".ranking"));
}

/** How many of those who tried a problem passed each of its subtasks. @param {any} problem @param {number} at */
function difficultyCard(problem, at) {
  const tried = people.filter((person) => person.work[at].length);
  const passed = (index) => tried.filter((person) => person.work[at].some((solution) => solution.subtasks[index]?.[1] === "AC")).length;
  const rows = problem.subtasks.map((subtask, index) => ({ subtask, count: passed(index) })).filter(({ subtask }) => subtask.id > 0);
  const fewest = Math.min(...rows.map(({ count }) => count));
  const isHardest = (count) => count === fewest && rows.some((row) => row.count > fewest);
  const row = ({ subtask, count }) => make(isHardest(count) ? "tr.hardest" : "tr", {},
    make("th.wraps", { scope: "row" }, make("b", {}, subtask.id), ` ${subtask.title}`, isHardest(count) && make("span.tag", {}, "hardest")),
    make("td.number", {}, count, meter({ maxScore: tried.length }, count)));
  return tried.length > 0 && make("div", {}, make("h4", {}, `${problem.title}: tried by ${tried.length}`),
    table(problem.title, [head("Subtask"), head("Passed by", ".number")], rows.map(row)));
}

/** @param {string} title @param {any[]} files */
function fileTable(title, files) {
  const row = (file) => make("tr", {}, make("th.wraps", { scope: "row" }, fileLink(file.path)),
    data.isWhole && make("td.wraps.wide-only", {}, file.student ?? "?"), make("td.wraps", {}, file.reason));
  return table(title, [head("File"), data.isWhole && head("Student", ".wide-only"), head("Why")], files.map(row), ".tall");
}

/** @param {any[]} files */
function fileCards(files) {
  const [urgent, others] = [true, false].map((wanted) => files.filter((file) => file.needs_attention === wanted));
  const title = `${counted(others.length, "other file")}, not graded`;
  return [
    urgent.length > 0 && make("section.card.attention", {}, make("h3", {}, "Files that need attention"), fileTable("Files that need attention", urgent)),
    others.length > 0 && make("details.card", {}, make("summary", {}, title), fileTable(title, others)),
  ];
}

/** @param {string[][]} copies */
const copiesCard = (copies) => copies.length > 0 && card("The same program",
  make("p.quiet", {}, "These differ only in comments, spacing and names. That alone says nothing of how they came to."),
  make("ul", {}, copies.map((paths) => make("li", {}, paths.map((path, at) => [at > 0 && ", ", fileLink(path)])))));

/** @param {any} person @param {any} problem @param {number} at */
function workCard(person, problem, at) {
  const subtaskHead = (subtask) => make("th.centre", { scope: "col", title: subtask.title }, make("span", {}, subtask.id),
    make("small", {}, subtask.id ? problem.maxScore !== null && `${subtask.points} pt` : "sample"));
  const row = (solution) => make("tr", {},
    make("th.wraps", { scope: "row" }, fileLink(solution.path)), make("td.number.total", {}, solution.score ?? "–"),
    solution.subtasks.map(([score, verdict]) => make("td.centre", {}, mark(verdict, score > 0 ? score : verdict))));
  const work = person.work[at];
  return make("section.card.work", {},
    make("div.row.spread", {}, make("h3", {}, problem.title),
      work.length ? make("span.total", {}, outOf(problem, scoreOf(person, problem))) : make("span.quiet", {}, "No submission")),
    work.length > 0 && [
      table(problem.title, [head("File"), head("Score", ".number"), problem.subtasks.map(subtaskHead)], work.map(row), ".board"),
      work.length > 1 && make("p.quiet", {}, problem.bySubmission ? "The best submission counts." : "The best result on each subtask counts."),
      problem.caveats.map((caveat) => make("p.mixed", {}, `Note: ${caveat}`)),
    ]);
}

/** @param {any} person */
function studentView(person) {
  const neighbour = (step, text) => people[person.index + step] && make("a", { href: `#${person.index + step + 1}` }, text);
  const copies = (data.copies ?? []).filter((paths) => person.work.flat().some((solution) => paths.includes(solution.path)));
  return make("div", {},
    data.isWhole && make("nav.row.spread", {}, make("a", { href: "#0" }, "← Ranking"), make("span.row", {}, neighbour(-1, "Previous"), neighbour(1, "Next"))),
    make("section.card", {}, make("div.row.spread", {},
      make("div", {}, make("h2", { tabindex: -1 }, data.isWhole ? person.name : "Total"), Boolean(person.rank) && make("p.quiet", {}, `Place ${person.rank} of ${people.length}`)),
      make("span.big", {}, outOf(whole, totalOf(person))))),
    data.problems.map((problem, at) => workCard(person, problem, at)),
    copiesCard(copies), fileCards(data.files.filter((file) => file.student === person.name)));
}

let opened = null;
function route() {
  const [who, at, which] = location.hash.slice(1).split("/").map((number) => Number(number) - 1);
  const person = people[data.isWhole ? who : 0];
  const solution = person?.work[at]?.[which];
  const back = person && make("a", { href: `#${person.index + 1}/${at + 1}` }, `← ${person.name}`);
  showView(solution ? solutionView(data.problems[at], solution, [back]) : person && studentView(person));
  document.title = [solution?.path, data.isWhole && person?.name, data.title].filter(Boolean).join(" · ");
  if (!solution && at > 0) detail.querySelectorAll(".work")[at]?.scrollIntoView({ block: "nearest" });
  if (person) opened = person;
  else opened?.row.querySelector("a").focus();
}

function overview() {
  const totals = people.map(totalOf).filter((total) => total !== null);
  const urgent = data.files.filter((file) => file.needs_attention).length;
  const jump = () => board.querySelector(".attention").scrollIntoView();
  const caveats = data.problems.flatMap((problem) => problem.caveats.map((caveat) => `${problem.name}: ${caveat}`));
  return make("div", {},
    urgent > 0 && make("p.mixed.caveat", {}, `${counted(urgent, "file")} ${urgent === 1 ? "needs" : "need"} your attention, so a score may be missing. `,
      make("button.link", { type: "button", click: jump }, "See which")),
    rankingCard(),
    make("div.figures", {}, figure(people.length, "students"), figure(places.size, "files graded"),
      totals.length > 0 && figure(median(totals), "median total"),
      most !== null && figure(totals.filter((total) => total >= most).length, "with full marks")),
    card("What the class found hard", make("div.columns", {}, data.problems.map(difficultyCard))),
    copiesCard(data.copies), fileCards(data.files),
    [...data.notes, ...caveats].map((note) => make("p.mixed.caveat", {}, `Note: ${note}`)));
}

document.getElementById("title").textContent = data.title;
document.getElementById("about").textContent = [
  data.isWhole && counted(people.length, "student"), counted(data.problems.length, "problem"), dateText(data.date),
  data.problems.some((problem) => problem.isConfined === false) && "graded without the full sandbox",
].filter(Boolean).join(" · ");
if (data.isWhole) board.append(overview());
else listenToKeys(board);
addEventListener("hashchange", route);
route();

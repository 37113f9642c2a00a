// The view of one solution.

/** @typedef {{place: number, name: string, verdict: string, time: number, memory: number, message?: string, outcome?: number, diff?: string[], stderr?: string}} Test */

/** @param {string} title @param {?string} text */
const block = (title, text, look = "") => text && make("div", {}, make("h4", {}, title), make(`pre${look}`, { tabindex: 0 }, text));

/** @param {?string[]} lines */
function diffBlock(lines) {
  const line = (text) => make({ "-": "span.good", "+": "span.bad" }[text[0]] ?? "span", {}, text);
  return lines && make("div", {}, make("h4", {}, "Output (− expected, + got)"), make("pre", { tabindex: 0 }, lines.map(line)));
}

/**
 * Each test's use of a resource against its limit, on a log scale.
 * @param {string} title @param {Test[]} tests @param {(test: Test) => number} valueOf
 * @param {number} least @param {number} limit @param {(value: number) => string} text
 */
function plot(title, tests, valueOf, least, limit, text) {
  const [width, height, left, top, bottom] = [Math.min(520, innerWidth - 44), 190, 64, 16, 164];
  const ran = tests.filter((test) => test.memory > 0);
  const most = ran.reduce((most, test) => Math.max(most, valueOf(test)), Math.max(limit, 2 * least));
  const y = (value) => bottom - ((bottom - top) * Math.log(Math.max(value, least) / least)) / Math.log(most / least);
  const level = (value, look) => [
    make(`line.${look}`, { x1: left, x2: width, y1: y(value), y2: y(value) }),
    make("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, text(value)),
  ];
  const levels = [1, 10, 100, 1e3, 1e4, 1e5].map((times) => least * times).filter((value) => value < limit / 2.2);
  const point = (test, index) => {
    const [cx, cy] = [left + 6 + ((width - left - 12) * (index + 0.5)) / tests.length, y(valueOf(test))];
    const tip = make("title", {}, `${test.name}: ${test.verdict}, ${text(valueOf(test))}`);
    if (test.verdict === "AC") return make("circle.passed", { cx, cy, r: 2.6 }, tip);
    return make("path.failed", { d: `M${cx - 4} ${cy - 4}l8 8m0 -8l-8 8` }, tip);
  };
  const worst = text(ran.reduce((most, test) => Math.max(most, valueOf(test)), 0));
  const summary = `${title}: at most ${worst} of ${text(limit)}`;
  return make("div", {}, make("h4", {}, summary),
    make("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": summary },
      levels.map((value) => level(value, "grid")), level(limit, "limit"),
      make("text", { x: left + 4, y: y(limit) - 5 }, "limit"),
      tests.map((test, index) => test.memory > 0 && point(test, index)),
      make("text", { x: (left + width) / 2, y: height - 4, "text-anchor": "middle" }, "tests, smallest first   ● passed   ✕ failed")));
}

/** @param {any} problem @param {any} solution @param {Test[]} tests */
function subtaskCard(problem, solution, tests) {
  const byPlace = new Map(tests.map((test) => [test.place, test]));
  const row = (subtask, index) => {
    const [score, verdict] = solution.subtasks[index] ?? [0, "SKIP"];
    const own = subtask.tests.map((place) => byPlace.get(place)).filter((test) => test && test.verdict !== "SKIP");
    const worst = (valueOf, text) => (own.length ? text(own.reduce((most, test) => Math.max(most, valueOf(test)), 0)) : "–");
    const skipped = subtask.tests.length - own.length;
    return make("tr", {},
      make("th.wraps", { scope: "row" }, make("b", {}, subtask.id), ` ${subtask.title}`),
      make("td.number.total", {}, outOf(problem, score, subtask.points)), make("td", {}, mark(verdict)),
      make("td.number", {}, `${own.filter((test) => test.verdict === "AC").length}/${subtask.tests.length}`),
      make("td.number.quiet", {}, skipped || "–"),
      make("td.number", {}, worst((test) => test.time, timeText)), make("td.number", {}, worst((test) => test.memory, memoryText)));
  };
  const heads = [head("Subtask"), head("Score", ".number"), head("Verdict"), ["Passed", "Not run", "Time", "Memory"].map((title) => head(title, ".number"))];
  return card("Subtasks", table("Subtasks", heads, problem.subtasks.map(row)));
}

/** @param {any} failure @param {Test} test */
function failureCard(failure, test) {
  return card(`First failing test: ${test.name} (subtask ${failure.subtask})`,
    make("p", {}, mark(test.verdict), ` ${VERDICTS[test.verdict]}${test.verdict === "PA" ? `, outcome ${test.outcome}` : ""}`),
    block("Message", test.message, ".prose"),
    make("div.columns", {},
      block("Input", failure.input ?? `${failure.input_bytes.toLocaleString()} bytes, too large to show`),
      diffBlock(test.diff), block("Exchange", failure.exchange)),
    block("Picture", failure.picture), block("With debug checks", failure.debug), block("The end of standard error", test.stderr),
    failure.commands.map(([purpose, command]) => block(purpose, command, ".prose")));
}

/** @param {any} problem @param {Test[]} tests */
function testCard(problem, tests) {
  const body = make("tbody", {});
  const row = (test) => make("tr", {},
    make("th.wraps", { scope: "row" }, test.message === undefined ? test.name
      : make("details", {}, make("summary", {}, test.name), block("Message", test.message, ".prose"), diffBlock(test.diff),
        block("The end of standard error", test.stderr))),
    make("td", {}, mark(test.verdict)),
    make("td.number", {}, test.memory ? timeText(test.time) : "–"), make("td.number", {}, test.memory ? memoryText(test.memory) : "–"));
  const filters = [["All tests", () => true], ["Failed", (test) => !["AC", "SKIP"].includes(test.verdict)]].concat(
    problem.subtasks.map((subtask) => {
      const members = new Set(subtask.tests);
      return [`Subtask ${subtask.id}`, (test) => members.has(test.place)];
    }));
  const show = () => body.replaceChildren(...tests.filter(filters[choice.selectedIndex][1]).map(row));
  const choice = make("select", { "aria-label": "Tests to show", change: show }, filters.map(([name]) => make("option", {}, name)));
  show();
  return make("section.card", {}, make("div.row.spread", {}, make("h3", {}, "Tests"), choice),
    table("Tests", [head("Test"), head("Verdict"), head("Time", ".number"), head("Memory", ".number")], body, ".tall"));
}

/** @param {any} problem @param {[string, number, boolean, ?number][]} runs */
function historyCard(problem, runs) {
  const row = ([date, score, counts, subtask]) => make("tr", {}, make("td", {}, dateText(date)), make("td.number.total", {}, score),
    make("td.quiet.wraps", {}, !counts ? "other tests or limits; not counted" : subtask !== null ? `only subtask ${subtask}`
      : meter(problem, score)));
  return card("History", table("History", [head("Graded"), head("Score", ".number"), head("")], runs.map(row).reverse(), ".tall"));
}

/** @param {any} problem @param {any} solution @param {unknown[]} links The way back first. */
function solutionView(problem, solution, links) {
  const tests = solution.tests.map(([place, verdict, time, memory, message, outcome, diff, stderr]) => (
    { place, name: problem.tests[place], verdict, time, memory, message, outcome, diff, stderr }));
  const failed = solution.failure && tests.find((test) => test.name === solution.failure.test);
  const hasRun = tests.some((test) => test.verdict !== "SKIP");
  return make("div", {},
    make("nav.row.spread", {}, links),
    make("section.card", {},
      make("div.row.spread", {},
        make("div", {}, make("h2", { tabindex: -1 }, solution.path), make("p.quiet", {}, [solution.student, solution.language].filter(Boolean).join(" · "))),
        make("div.row", {}, mark(solution.verdict, VERDICTS[solution.verdict]), make("span.big", {}, outOf(problem, solution.score)))),
      solution.notes.map((note) => make("p.mixed", {}, `Note: ${note}.`)),
      block(solution.verdict === "JE" ? "Cause" : "Compiler messages", solution.message, ".tall")),
    hasRun && subtaskCard(problem, solution, tests),
    failed && failureCard(solution.failure, failed),
    tests.some((test) => test.memory > 0) && card("Against the limits", make("div.columns", {},
      plot("CPU time", tests, (test) => test.time, 1, solution.limit, timeText),
      plot("Memory", tests, (test) => test.memory, 1024, problem.memoryLimit, memoryText))),
    hasRun && testCard(problem, tests),
    solution.runs?.length > 1 && historyCard(problem, solution.runs),
    solution.source && card("Source", make("pre.source", { tabindex: 0 }, solution.source.split("\n").map((line) => make("span", {}, line)))));
}

//! Self-contained web pages: of a `Standing`, of a contest, and of one student's part in that.
//!
//! Users' text reaches a page only as JSON, and its script sets only text, never markup.

use super::failure::{cause, diff_lines};
use super::heading::title;
use crate::grade::{Report, SolutionResult, TestResult};
use crate::gradebook::contest::Contest;
use crate::gradebook::{Class, Student};
use crate::history::standing::Standing;
use serde_json::{Value, json};
use std::collections::{HashMap, HashSet};

/// The start of every page. It tells `judge` that it may replace the file.
pub const MARK: &str = "<!doctype html>\n<!-- Written by judge report. -->\n";

/// The longest name of a student's page, without its number and extension.
const NAME_BYTES: usize = 100;

/// Returns the name of each student's page. The names differ even where case does not count.
pub fn page_names(class: &Class) -> Vec<String> {
    let mut order = Vec::from_iter(class.students.iter().map(|it| &it.name).zip(0..));
    // Names are handed out alphabetically, so that a page keeps its name when the scores change.
    order.sort();
    let (mut names, mut taken) = (vec![String::new(); order.len()], HashSet::new());
    for (student, index) in order {
        let safe = student.replace(|c: char| !c.is_alphanumeric() && !" -_.()".contains(c), "_");
        let mut stem = safe.trim_start_matches(['.', '-', ' ']).to_owned();
        while stem.len() > NAME_BYTES {
            stem.pop();
        }
        let numbered = (1..).map(|number| match number {
            1 if !stem.is_empty() => format!("{stem}.html"),
            _ => format!("{stem}_{number}.html"),
        });
        let free = numbered.filter(|name| taken.insert(name.to_lowercase()));
        names[index] = free.take(1).collect();
    }
    names
}

fn page(data: &Value, view: &str) -> String {
    format!(
        include_str!("page/page.html"),
        mark = MARK,
        nonce = format!("{:032x}", fastrand::u128(..)),
        style = include_str!("page/page.css"),
        script = [
            include_str!("page/parts.js"),
            include_str!("page/solution.js"),
            view
        ]
        .concat(),
        data = data.to_string().replace('<', "\\u003c"),
    )
}

/// Returns a problem and some of its solutions, as the page's script takes them. `runs` has each
/// solution's history, by location.
fn problem(report: &Report, solutions: &[&SolutionResult], runs: &HashMap<&str, Value>) -> Value {
    // Names of tests and subtasks are stored once, which keeps the page of a whole class small.
    let mut places: HashMap<&str, usize> = HashMap::new();
    let mut tests = Vec::new();
    for test in solutions.iter().flat_map(|solution| &solution.tests) {
        places.entry(&test.name).or_insert_with(|| {
            tests.push(&test.name);
            tests.len() - 1
        });
    }
    let subtasks = report
        .solutions
        .first()
        .into_iter()
        .flat_map(|solution| &solution.subtasks);
    let subtasks = subtasks.map(|subtask| {
        let members = Vec::from_iter(subtask.tests.iter().filter_map(|name| places.get(name.as_str())));
        json!({"id": subtask.id, "points": subtask.points, "title": subtask.title, "tests": members})
    });
    let solution = |solution: &&SolutionResult| {
        let subtasks = solution
            .subtasks
            .iter()
            .map(|subtask| json!([subtask.score, subtask.verdict]));
        let tests = solution
            .tests
            .iter()
            .map(|test| test_row(places[test.name.as_str()], test));
        json!({
            "path": solution.path, "student": solution.student, "language": solution.language,
            "score": (!report.is_unscored(solution)).then_some(solution.score), "verdict": solution.verdict,
            "limit": solution.time_limit_ms, "message": solution.message, "notes": solution.notes,
            "subtasks": Value::from_iter(subtasks), "tests": Value::from_iter(tests), "failure": solution.failure,
            "source": solution.source, "runs": runs.get(solution.location.as_str()),
        })
    };
    let mut problem = json!({
        "name": report.problem, "title": title(report),
        "date": report.date, "maxScore": report.scale.has_full_marks().then_some(report.max_score),
        "lowerIsBetter": report.scale.lower_is_better, "bySubmission": report.scale.by_submission,
        "caveats": report.all_caveats(), "memoryLimit": report.memory_limit_kib, "selection": report.selection,
        "isConfined": report.sandbox.is_none_or(|sandbox| sandbox.landlock && sandbox.seccomp),
        "subtasks": Value::from_iter(subtasks), "tests": tests,
    });
    // Set apart, since `json!` would copy it.
    problem["solutions"] = solutions.iter().map(solution).collect();
    problem
}

/// Returns the page of one problem's results. `class` has the students' totals, if there are
/// students.
pub fn standing(standing: &Standing, class: Option<&Class>) -> String {
    let history = standing.by_solution().into_iter().map(|runs| {
        let rows = runs
            .iter()
            .map(|run| json!([run.date, run.score, run.counts, run.only_subtask]));
        (runs[0].location.as_str(), rows.collect())
    });
    let report = &standing.report;
    let mut data = problem(
        report,
        &Vec::from_iter(&report.solutions),
        &history.collect(),
    );
    data["contestTotal"] = standing.contest_total.into();
    data["students"] = json!(class.map(|class| &class.students));
    page(&data, include_str!("page/scoreboard.js"))
}

/// Returns a contest's page. With a `student`, the page has only that student's work.
pub fn contest(contest: &Contest, student: Option<&Student>) -> String {
    let (class, is_whole) = (&contest.class, student.is_none());
    let is_shown =
        |name: Option<&String>| student.is_none_or(|student| Some(&student.name) == name);
    let problems = class.problems.iter().map(|about| {
        let Some(report) = contest.results.iter().find(|report| report.problem == about.name) else {
            let max = about.scale.has_full_marks().then_some(about.max_score);
            return json!({"name": about.name, "title": about.name, "maxScore": max, "caveats": [], "subtasks": [], "solutions": []});
        };
        let solutions = report.solutions.iter().filter(|solution| is_shown(Some(&solution.student)));
        problem(report, &Vec::from_iter(solutions), &HashMap::new())
    });
    let files = class
        .files
        .iter()
        .filter(|file| (!file.graded || file.needs_attention) && is_shown(file.student.as_ref()));
    let mut data = json!({
        "title": student.map_or(&contest.title, |student| &student.name), "date": contest.date, "isWhole": is_whole,
        "students": student.map_or(&class.students[..], std::slice::from_ref), "files": Vec::from_iter(files),
        "ranks": is_whole.then(|| class.ranks()), "copies": is_whole.then_some(&class.copies),
        "notes": is_whole.then_some(&class.notes),
    });
    data["problems"] = problems.collect();
    page(&data, include_str!("page/contest.js"))
}

fn test_row(place: usize, test: &TestResult) -> Value {
    let mut row = vec![
        json!(place),
        json!(test.verdict),
        json!((test.cpu_ms * 10.0).round() / 10.0),
        json!(test.memory_kib),
    ];
    if test.verdict.is_failure() {
        row.extend([
            json!(cause(test)),
            json!(test.outcome),
            json!(test.difference.as_deref().map(diff_lines)),
            json!(test.stderr),
        ]);
    }
    row.into()
}

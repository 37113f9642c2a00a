//! The problems that come with `judge`, through each format and through problemtools.

use super::{FORMATS, round_trip, scores};
use crate::harness::{Ran, Site, has};
use crate::support::items;

/// problemtools asks for PyPy and Java 21, which the tests lack. Its compiles are made quicker too.
const LANGUAGES: &str = r#"
cpp:
  compile: 'g++ -std=gnu++23 -static -o {binary} {files}'
python3:
  compile: 'PYTHON -m py_compile {files}'
  run: 'PYTHON -S "{mainfile}"'
java:
  compile: 'javac -encoding UTF-8 -sourcepath {path} -d {path} {files}'
"#;

fn hold_to_our_scores(site: &Site, problem: &str, solutions: &str) {
    let ours = scores(site, problem, solutions);
    for format in FORMATS {
        let again = round_trip(site, problem, format);
        assert_eq!(scores(site, &again, solutions), ours, "{format}");
    }

    // Not by way of a version manager, which takes longer than a test.
    let python = site
        .shell("python3 -c 'import sys; print(sys.executable)'")
        .out;
    site.write(
        ".config/problemtools/languages.yaml",
        LANGUAGES.replace("PYTHON", python.trim()),
    );
    let options = "-j 2 -p config data validators submissions";
    let mut verifier = site.wrapper("verifyproblem");
    verifier
        .arg(format!("out/{problem}kattis"))
        .args(options.split(' '));
    let verified = Ran::of(&mut verifier).exits(0).prints(" 0 errors");
    let report = site.judge(&format!("run -p {problem} --json")).json();
    let table = verified.out.split_once("Submission results:").unwrap().1;
    for solution in items(&report["solutions"]) {
        let name = solution["path"]
            .as_str()
            .unwrap()
            .rsplit('/')
            .next()
            .unwrap();
        let mut rows = table
            .lines()
            .map(|row| Vec::from_iter(row.split_whitespace()));
        let row = rows.find(|row| {
            row.first()
                .is_some_and(|own| own.replace('.', "_") == name.replace('.', "_"))
        });
        // After its name, a cell such as `AC(37.46):0.01s` or `WA` for each group.
        for (cell, subtask) in row.unwrap()[1..].iter().zip(items(&solution["subtasks"])) {
            let theirs = cell
                .split(['(', ')'])
                .nth(1)
                .map_or(0.0, |score| score.parse().unwrap());
            assert_eq!(Some(theirs), subtask["score"].as_f64(), "{name} in {table}");
        }
    }
}

fn example(name: &str) {
    if has(&["g++", "rustc", "verifyproblem"]) {
        let site = Site::new();
        site.copy(&format!("problems/{name}"), &format!("problems/{name}"));
        hold_to_our_scores(&site, name, &format!("problems/{name}/solutions"));
    }
}

#[test]
fn small_change_keeps_its_partial_scores() {
    example("change");
}

#[test]
fn guess_the_number_keeps_its_interactor() {
    example("guess");
}

#[test]
fn a_new_problem_can_leave_at_once() {
    if has(&["g++", "python3", "verifyproblem"]) {
        let site = Site::new();
        site.judge("new sums").exits(0);
        hold_to_our_scores(&site, "sums", "problems/sums/solutions");
    }
}

/// With the first test of each subtask, and a solution for each grader.
#[test]
fn catfish_farm_keeps_its_graders() {
    if !has(&["g++", "rustc", "python3", "javac", "verifyproblem"]) {
        return;
    }
    let site = Site::new();
    site.copy("problems/fish", "problems/fish");
    let mut file: toml::Table = site.read("problems/fish/problem.toml").parse().unwrap();
    file.remove("solution");
    file.remove("tests");
    for subtask in file["subtask"].as_array_mut().unwrap() {
        let lines = subtask["generate"].as_array_mut().unwrap();
        let first = lines[0]
            .as_str()
            .unwrap()
            .split(' ')
            .map(|word| match word.split_once('{') {
                Some((start, choices)) => {
                    start.to_owned() + choices.split([',', '.']).next().unwrap()
                }
                None => word.into(),
            });
        *lines = vec![Vec::from_iter(first).join(" ").into()];
    }
    site.write("problems/fish/problem.toml", file.to_string());
    for name in [
        "full.rs",
        "full.py",
        "full.java",
        "wrong_two_columns.cpp",
        "sum.rs",
    ] {
        let source = std::fs::read(format!("{}/solutions/{name}", crate::harness::CHECKOUT));
        site.write(&format!("solutions/{name}"), source.unwrap());
    }
    hold_to_our_scores(&site, "fish", "solutions");
}

#[test]
#[ignore = "takes ten minutes"]
fn all_of_catfish_farm_keeps_its_scores() {
    hold_to_our_scores(Site::alone().catfish(), "fish", "solutions");
}

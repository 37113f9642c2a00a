//! Checkers, interactors and validators of each convention and language, wrapped for each system.

use super::{QUICK_BUILDS, round_trip, scores};
use crate::harness::{CHECKOUT, Site, has};
use crate::support::LIMITS;
use serde_json::json;

/// It says the number that it is given, which the helpers take for a score out of 100.
const ECHO: &str =
    "#include <stdio.h>\nint main() { int n; scanf(\"%d\", &n); printf(\"%d\\n\", n); }";
/// It ends before it has read anything.
const MUTE: &str = "int main() {}";

fn site() -> Site {
    let site = Site::new();
    site.write("judge.toml", "")
        .write("echo.c", ECHO)
        .write("mute.c", MUTE);
    site
}

/// `tables` name `helper.ENDING`. Its four tests score 100, 0, 25 and 100 percent.
fn problem(site: &Site, name: &str, ending: &str, tables: &str) {
    let helper = std::fs::read(format!(
        "{CHECKOUT}/tests/fixtures/any_convention/helper.{ending}"
    ));
    site.write(&format!("{name}/helper.{ending}"), helper.unwrap());
    let mut subtasks = String::new();
    for (test, percent) in [100, 0, 25, 100].into_iter().enumerate() {
        site.write(&format!("{name}/{test}.in"), format!("{percent}\n"))
            .write(&format!("{name}/{test}.ans"), "7\n");
        subtasks += &format!("[[subtask]]\npoints = 20\ntests = [\"{test}.in\"]\n");
    }
    site.write(
        &format!("{name}/problem.toml"),
        format!("{LIMITS}\n{tables}\n{QUICK_BUILDS}\n{subtasks}"),
    );
}

fn table(role: &str, ending: &str, protocol: &str) -> String {
    let full_score = if ["testlib", "kattis"].contains(&protocol) {
        "full_score = 100"
    } else {
        ""
    };
    format!(
        "[{role}]\nprogram = \"helper.{ending}\"\nprotocol = \"{protocol}\"\nargs = [\"{role}\", \"{protocol}\"]\n{full_score}\n"
    )
}

fn hold(site: &Site, name: &str, formats: &[&str]) {
    let expected = json!([[45, [20, 0, 5, 20]], [0, [0, 0, 0, 0]]]);
    assert_eq!(scores(site, name, "echo.c mute.c"), expected, "{name}");
    for format in formats {
        let again = round_trip(site, name, format);
        assert_eq!(scores(site, &again, "echo.c mute.c"), expected, "{again}");
    }
}

fn each_convention(ending: &str, tool: &str, formats: &[&str], each: usize) {
    if !has(&["gcc", "g++", tool]) {
        return;
    }
    let site = site();
    let checkers =
        ["testlib", "cms", "kattis", "tcframe", "terry"].map(|protocol| ("checker", protocol));
    let interactors =
        ["testlib", "cms", "kattis", "tcframe"].map(|protocol| ("interactor", protocol));
    for (turn, (role, protocol)) in checkers.into_iter().chain(interactors).enumerate() {
        let name = format!("{role}{protocol}");
        problem(&site, &name, ending, &table(role, ending, protocol));
        let formats = formats.iter().copied().cycle().skip(turn).take(each);
        hold(&site, &name, &Vec::from_iter(formats));
    }
}

#[test]
fn helpers_in_c_are_wrapped() {
    each_convention("c", "gcc", &["cms", "kattis", "cms", "kattis-2025"], 2);
}

#[test]
fn helpers_in_python_are_wrapped() {
    each_convention("py", "python3", &["cms", "kattis-2025", "cms", "kattis"], 2);
}

#[test]
fn helpers_in_rust_are_wrapped() {
    each_convention("rs", "rustc", &["cms", "kattis", "kattis-2025"], 1);
}

#[test]
fn an_interactor_and_its_checker_become_one_program() {
    if !has(&["gcc", "g++"]) {
        return;
    }
    let site = site();
    for protocol in ["testlib", "cms"] {
        let interactor = format!(
            "[interactor]\nprogram = \"talk.cpp\"\nprotocol = \"{protocol}\"\nargs = [\"relay\", \"{protocol}\"]\n"
        );
        problem(
            &site,
            protocol,
            "c",
            &(interactor + &table("checker", "cpp", "testlib")),
        );
        // Each has the same names and macros, and neither returns from `main`.
        let source = format!(
            "#include \"parts/all.h\"\n#define int long long\nint twin;\n{}",
            "signed main(signed argc, char **argv) { exit(helper(argc, argv)); }\n"
        );
        let helper = site
            .read(&format!("{protocol}/helper.c"))
            .replace("int main(", "int helper(");
        site.write(
            &format!("{protocol}/parts/all.h"),
            format!("#pragma once\n{helper}"),
        )
        .write(&format!("{protocol}/talk.cpp"), &source)
        .write(&format!("{protocol}/helper.cpp"), &source);
        hold(&site, protocol, &["kattis", "cms"]);
    }
}

#[test]
fn validators_keep_each_subtasks_arguments() {
    if !has(&["gcc", "g++", "python3", "rustc"]) {
        return;
    }
    let site = site();
    site.write("small.in", "5\n")
        .write("middling.in", "50\n")
        .write("large.in", "500\n");
    for (ending, protocol, format) in [
        ("c", "testlib", "kattis"),
        ("py", "kattis", "cms"),
        ("rs", "testlib", "cms"),
        ("py", "testlib", "kattis-2025"),
    ] {
        let name = format!("{ending}{protocol}");
        problem(&site, &name, ending, "");
        let file = format!(
            "{LIMITS}\nvalidator = {{ program = \"helper.{ending}\", protocol = \"{protocol}\", args = [\"validator\", \"{protocol}\"] }}\n\
             [[subtask]]\npoints = 30\ntests = [\"2.in\"]\nvalidator_args = [\"at most\", \"25\"]\n\
             [[subtask]]\npoints = 70\ntests = [\"*.in\"]\nvalidator_args = [\"at most\", \"100\"]\n"
        );
        site.write(&format!("{name}/problem.toml"), file);
        let again = round_trip(&site, &name, format);
        site.judge(&format!(
            "validate small.in middling.in large.in -p {again}"
        ))
        .exits(1)
        .words("small.in: valid, in subtasks 1, 2")
        .words("middling.in: valid, in subtask 2")
        .omits("large.in: valid");
    }
}

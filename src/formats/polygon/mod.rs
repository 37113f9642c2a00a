//! A package from Polygon, full or standard: `problem.xml`, and its programs.

mod scoring;
mod testset;
mod xml;

use crate::archive::package::{file_name, stem};
use crate::formats::Format;
use crate::import::claims::{ANY_FAILURE, Claims};
use crate::import::{Draft, groups, is_header};
use crate::problem::file::InteractorTable;
use crate::protocol;
use anyhow::{Context, Result, bail};
use roxmltree::{Document, Node};
use std::collections::BTreeSet;
use testset::Test;
use xml::{all, first, number, source, text};

pub const FORMAT: Format = Format {
    id: "polygon",
    in_words: "a Polygon package",
    prepare: crate::formats::nothing_to_prepare,
    recognises: |package| package.has("problem.xml"),
    read,
};

fn read(draft: &mut Draft) -> Result<()> {
    let xml = draft.package.text("problem.xml")?;
    let document = Document::parse(&xml).context("cannot understand the package's problem.xml")?;
    let problem = document.root_element();
    let judging =
        first(problem, "judging").context("problem.xml has no <judging>; is it Polygon's?")?;
    if judging
        .attribute("run-count")
        .is_some_and(|count| count != "1")
    {
        bail!(
            "problem.xml: judge runs a solution once on each test, and this problem has a \
             `run-count` above 1"
        );
    }
    let mut testsets = all(judging, "testset");
    testsets.sort_by_key(|testset| testset.attribute("name") != Some("tests"));
    let (&testset, others) = testsets
        .split_first()
        .context("problem.xml has no <testset>")?;
    for other in others {
        draft.leave_out(format!(
            "The testset `{}` is not graded.",
            other.attribute("name").unwrap_or_default()
        ));
    }
    let mut names = all(problem, "names/name");
    names.sort_by_key(|name| name.attribute("language") != Some("english"));
    draft.file.title = names
        .first()
        .and_then(|name| name.attribute("value"))
        .map(String::from);
    draft.name = problem.attribute("short-name").map(String::from);
    draft.seconds = number(text(testset, "time-limit"), "time limit")?
        .map(|milliseconds| milliseconds / 1000.0);
    draft.memory_mib = number(text(testset, "memory-limit"), "memory limit")?
        .map(|bytes| bytes / f64::from(1 << 20));

    // Polygon has it among the system's headers, and here it lies beside the programs.
    draft
        .substitutions
        .push(("<testlib.h>".into(), "\"testlib.h\"".into()));

    draft.file.verbatim_tests = true;
    let tests = testset::copy_tests(draft, problem, testset)?;
    let validators: Vec<&str> = all(problem, "assets/validators/validator")
        .into_iter()
        .map(source)
        .collect::<Result<_>>()?;
    let giver = read_jury(draft, problem, judging)?;
    let groups = scoring::groups(draft, giver.as_deref(), testset, &tests, &validators)?;
    groups::add_as_subtasks(draft, groups, protocol::testlib::PROTOCOL)?;
    read_graders(draft, problem)?;
    for solution in all(problem, "assets/solutions/solution") {
        read_solution(draft, solution, &tests)?;
    }
    Ok(())
}

/// Returns the one of the checker and the interactor that gives points on the tests' own scale.
fn read_jury<'x>(
    draft: &mut Draft,
    problem: Node<'x, 'x>,
    judging: Node,
) -> Result<Option<String>> {
    let mut giver = None;
    let is_percent = judging.attribute("treat-points-from-checker-as-percent") == Some("true");
    let mut helper = |element: &str| -> Result<Option<(String, Option<f64>)>> {
        let Some(program) = first(problem, element).map(source).transpose()? else {
            return Ok(None);
        };
        let gives_points = ["quitp", "_points", "\"points "]
            .iter()
            .any(|word| draft.mentions(program, word));
        giver = giver
            .take()
            .or((gives_points && !is_percent).then(|| program.to_owned()));
        let full_score = is_percent.then_some(100.0);
        Ok(Some((draft.copy_helper(program)?, full_score)))
    };
    let (checker, interactor) = (helper("assets/checker")?, helper("assets/interactor")?);
    if let Some((program, full_score)) = checker {
        let checker = &mut draft.file.checker;
        (checker.program, checker.protocol, checker.full_score) =
            (Some(program), Some(protocol::testlib::PROTOCOL), full_score);
    }
    if let Some((program, full_score)) = interactor {
        draft.file.interactor = Some(InteractorTable {
            full_score,
            ..InteractorTable::new(program, protocol::testlib::PROTOCOL)
        });
    } else {
        let named = |key| {
            judging
                .attribute(key)
                .filter(|name| !["", "stdin", "stdout"].contains(name))
                .map(String::from)
        };
        (draft.file.input_file, draft.file.output_file) =
            (named("input-file"), named("output-file"));
    }
    Ok(giver)
}

/// A grader is a resource that is marked as built with solutions.
fn read_graders<'x>(draft: &mut Draft, problem: Node<'x, 'x>) -> Result<()> {
    let is_for_solutions = |file: &Node<'x, 'x>| {
        all(*file, "assets/asset")
            .iter()
            .any(|asset| asset.attribute("name") == Some("solution"))
    };
    let files = all(problem, "files/resources/file")
        .into_iter()
        .filter(is_for_solutions);
    let (headers, mut sources): (Vec<&str>, Vec<&str>) = files
        .filter_map(|file| file.attribute("path"))
        .partition(|name| is_header(name));
    sources.sort_by_key(|name| !stem(name).eq_ignore_ascii_case("grader"));
    draft.copy_graders(&sources, &headers)?;
    draft.add_to_grader("cpp", &headers)?;
    // Polygon defines this, and solutions open their own files where it is not.
    for id in ["c", "cpp"] {
        draft
            .file
            .language
            .entry(id.into())
            .or_default()
            .flags
            .push("-DONLINE_JUDGE".into());
    }
    Ok(())
}

fn claim<'a>(claims: &mut Claims<'a>, tag: &str, tests: BTreeSet<&'a str>) {
    let verdicts = match tag {
        "main" | "accepted" => return claims.passed.extend(tests),
        "wrong-answer" | "presentation-error" => &["WA", "PA"][..],
        "time-limit-exceeded" => &["TLE"],
        "memory-limit-exceeded" => &["MLE"],
        "time-limit-exceeded-or-memory-limit-exceeded" => &["TLE", "MLE"],
        "rejected" => ANY_FAILURE,
        _ => return,
    };
    claims
        .failed
        .extend((!tests.is_empty()).then(|| (tests, verdicts.to_vec())));
}

fn read_solution<'x>(draft: &mut Draft, solution: Node<'x, 'x>, tests: &[Test]) -> Result<()> {
    let (path, tag) = (
        source(solution)?,
        solution.attribute("tag").unwrap_or_default(),
    );
    let language = first(solution, "source")
        .and_then(|source| source.attribute("type"))
        .unwrap_or_default();
    if ["python.2", "python.pypy2"].contains(&language) && !draft.is_python_2(path) {
        draft.pass_over_solution(path);
        return Ok(());
    } else if ["do-not-run", "failed"].contains(&tag) {
        draft.package.account_for(path);
        draft.leave_out(format!("The solution {path} is tagged `{tag}`."));
        return Ok(());
    }
    // A group's own tag replaces the solution's there.
    let (mut claims, mut rest) = (
        Claims::default(),
        BTreeSet::from_iter(tests.iter().map(|test| test.input.as_str())),
    );
    for extra in all(solution, "extra-tags/extra-tag") {
        let members = tests
            .iter()
            .filter(|test| extra.attribute("group") == Some(test.group));
        let members: BTreeSet<&str> = members.map(|test| test.input.as_str()).collect();
        rest.retain(|test| !members.contains(test));
        claim(
            &mut claims,
            extra.attribute("tag").unwrap_or_default(),
            members,
        );
    }
    // A failure that a group's tag explains need not come again elsewhere.
    if claims.failed.is_empty() || ["main", "accepted"].contains(&tag) {
        claim(&mut claims, tag, rest);
    }
    let copied = draft.copy_solution(path, file_name(path), claims.expectation(&draft.file))?;
    if tag == "main" {
        draft.file.model = copied;
    }
    Ok(())
}

//! A package from Polygon, full or standard: `problem.xml`, and its programs.

mod scoring;
mod testset;
mod xml;

use crate::archive::package::{file_name, stem};
use crate::formats::Format;
use crate::import::expectations::{ANY_FAILURE, Claims};
use crate::import::helpers::{copy_checker, copy_helper};
use crate::import::solutions::{add_to_grader, copy_graders, copy_solution, skip_solution};
use crate::import::{ProblemBuilder, groups, is_header, is_python_2};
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

fn read(builder: &mut ProblemBuilder) -> Result<()> {
    let xml = builder.package.text("problem.xml")?;
    let document = Document::parse(&xml).context("cannot understand the package's problem.xml")?;
    let problem = document.root_element();
    let judging =
        first(problem, "judging").context("problem.xml has no <judging>; is it Polygon's?")?;
    if judging.attribute("run-count").unwrap_or("1") != "1" {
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
        let name = other.attribute("name").unwrap_or_default();
        builder.leave_out(format!("The testset `{name}` is not graded."));
    }
    let mut names = all(problem, "names/name");
    names.sort_by_key(|name| name.attribute("language") != Some("english"));
    let title = names.first().and_then(|name| name.attribute("value"));
    builder.file.title = title.map(String::from);
    builder.name = problem.attribute("short-name").map(String::from);
    builder.seconds = number(text(testset, "time-limit"), "time limit")?
        .map(|milliseconds| milliseconds / 1000.0);
    builder.memory_mib = number(text(testset, "memory-limit"), "memory limit")?
        .map(|bytes| bytes / f64::from(1 << 20));

    // Polygon has testlib among the system's headers, and here it lies beside the programs.
    builder.substitute("<testlib.h>", "\"testlib.h\"");
    builder.file.verbatim_tests = true;
    let tests = testset::copy_tests(builder, problem, testset)?;
    let validators = all(problem, "assets/validators/validator").into_iter();
    let validators: Vec<&str> = validators.map(source).collect::<Result<_>>()?;
    let point_source = read_helpers(builder, problem, judging)?;
    let groups = scoring::groups(builder, point_source, testset, &tests, &validators)?;
    groups::add_as_subtasks(builder, groups, protocol::testlib::PROTOCOL)?;
    read_graders(builder, problem)?;
    for solution in all(problem, "assets/solutions/solution") {
        read_solution(builder, solution, &tests)?;
    }
    Ok(())
}

/// Copies the checker and the interactor. Returns the one that gives points on the tests' own
/// scale, if either does.
fn read_helpers<'x>(
    builder: &mut ProblemBuilder,
    problem: Node<'x, 'x>,
    judging: Node,
) -> Result<Option<&'x str>> {
    let is_percent = judging.attribute("treat-points-from-checker-as-percent") == Some("true");
    let (full_score, protocol) = (is_percent.then_some(100.0), protocol::testlib::PROTOCOL);
    let helper = |element| first(problem, element).map(source).transpose();
    let (checker, interactor) = (helper("assets/checker")?, helper("assets/interactor")?);
    if let Some(source) = checker {
        copy_checker(builder, source, protocol)?;
        builder.file.checker.full_score = full_score;
    }
    if let Some(source) = interactor {
        builder.file.interactor = Some(InteractorTable {
            full_score,
            ..InteractorTable::new(copy_helper(builder, source)?, protocol)
        });
    } else {
        let is_file = |name: &&str| !["", "stdin", "stdout"].contains(name);
        let named = |key| judging.attribute(key).filter(is_file).map(String::from);
        builder.file.input_file = named("input-file");
        builder.file.output_file = named("output-file");
    }
    let signs = ["quitp", "_points", "\"points "];
    let mut helpers = checker.into_iter().chain(interactor);
    Ok(helpers.find(|source| !is_percent && builder.mentions(source, &signs)))
}

/// Copies the graders, which are the resources that are marked as built with solutions.
fn read_graders<'x>(builder: &mut ProblemBuilder, problem: Node<'x, 'x>) -> Result<()> {
    let is_solution = |asset: &Node| asset.attribute("name") == Some("solution");
    let mut files = all(problem, "files/resources/file");
    files.retain(|&file| all(file, "assets/asset").iter().any(is_solution));
    let paths = files.iter().filter_map(|file| file.attribute("path"));
    let (headers, mut sources): (Vec<&str>, Vec<&str>) = paths.partition(|name| is_header(name));
    sources.sort_by_key(|name| !stem(name).eq_ignore_ascii_case("grader"));
    copy_graders(builder, &sources, &headers)?;
    for header in headers {
        add_to_grader(builder, "cpp", header)?;
    }
    // Polygon defines this, and solutions open their own files where it is not defined.
    for id in ["c", "cpp"] {
        builder.language(id).flags.push("-DONLINE_JUDGE".into());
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

fn read_solution<'x>(
    builder: &mut ProblemBuilder,
    solution: Node<'x, 'x>,
    tests: &[Test],
) -> Result<()> {
    let path = source(solution)?;
    let tag = solution.attribute("tag").unwrap_or_default();
    let language = first(solution, "source")
        .and_then(|source| source.attribute("type"))
        .unwrap_or_default();
    if ["python.2", "python.pypy2"].contains(&language) && !is_python_2(builder, path) {
        skip_solution(builder, path);
        return Ok(());
    } else if ["do-not-run", "failed"].contains(&tag) {
        builder.package.mark_used(path);
        builder.leave_out(format!("The solution {path} is tagged `{tag}`."));
        return Ok(());
    }
    // A group's own tag replaces the solution's there.
    let mut claims = Claims::default();
    let mut rest = BTreeSet::from_iter(tests.iter().map(|test| test.input.as_str()));
    for extra in all(solution, "extra-tags/extra-tag") {
        let [group, tag] = ["group", "tag"].map(|name| extra.attribute(name));
        let members = tests.iter().filter(|test| group == Some(test.group));
        let members: BTreeSet<&str> = members.map(|test| test.input.as_str()).collect();
        rest.retain(|test| !members.contains(test));
        claim(&mut claims, tag.unwrap_or_default(), members);
    }
    // A failure that a group's tag explains need not come again elsewhere.
    if claims.failed.is_empty() || ["main", "accepted"].contains(&tag) {
        claim(&mut claims, tag, rest);
    }
    let expected = claims.expectation(&builder.file);
    let copied = copy_solution(builder, path, file_name(path), expected)?;
    if tag == "main" {
        builder.file.model = copied;
    }
    Ok(())
}

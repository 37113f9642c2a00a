//! A problem of Library Checker: `info.toml`, generators, and headers that all problems share.

use crate::archive::package::{joined, stem};
use crate::formats::yaml::{self, Yaml};
use crate::formats::{Added, Format};
use crate::import::groups::USUAL_POINTS;
use crate::import::helpers::copy_checker;
use crate::import::recipes::{self, Recipe};
use crate::import::solutions::{copy_graders, copy_solution};
use crate::import::validators::copy_validators;
use crate::import::{ProblemBuilder, is_header};
use crate::problem::MAX_TESTS;
use crate::problem::file::{SolutionTable, SubtaskTable};
use crate::protocol;
use crate::text::name_of;
use anyhow::{Context, Result, bail};

pub const FORMAT: Format = Format {
    id: "library-checker",
    in_words: "a Library Checker problem",
    recognises: |package| package.has(INFO) && package.has_folder("gen"),
    prepare,
    read,
};

const INFO: &str = "info.toml";
const PARAMETERS: &str = "params.h";
const MODEL: &str = "correct.cpp";
/// The memory limit of every problem in Library Checker.
const MEMORY_MIB: f64 = 1024.0;

/// Puts the shared headers and the problem's constants at the top of the package.
fn prepare(builder: &mut ProblemBuilder) -> Result<Added> {
    let (package, info) = (builder.package, yaml::from_toml(builder.package, INFO)?);
    let define = |(name, value): (&str, &Yaml)| match value {
        Yaml::Integer(number) => format!("#define {name} (long long){number}\n"),
        Yaml::String(text) => format!("#define {name} \"{text}\"\n"),
        other => format!("#define {name} {}\n", yaml::text(other).unwrap_or_default()),
    };
    let header = String::from_iter(yaml::entries(&info["params"]).map(define));
    builder.write(PARAMETERS, header.as_bytes())?;
    let shared = builder.walker.files_around(package, INFO, "../../common");
    let mut added = Vec::from_iter(shared.into_iter().map(|path| (name_of(&path), path)));
    added.retain(|(name, _)| is_header(name) && !package.has(name));
    if added.is_empty() && !package.has("testlib.h") && !package.has_folder("in") {
        bail!(
            "it needs the headers in ../../common; import it from a clone of the repository, or \
             name that folder with --allow-links"
        );
    }
    added.push((PARAMETERS.into(), builder.folder.join(PARAMETERS)));
    Ok(added)
}

fn read(builder: &mut ProblemBuilder) -> Result<()> {
    let (package, info) = (builder.package, yaml::from_toml(builder.package, INFO)?);
    builder.file.title = yaml::text(&info["title"]);
    builder.seconds = yaml::strict_number(&info["timelimit"], "timelimit")?;
    builder.memory_mib = Some(MEMORY_MIB);
    builder.file.verbatim_tests = true;
    builder.substitute(format!("\"../{PARAMETERS}\""), format!("\"{PARAMETERS}\""));
    let (mut tests, mut recipes) = (Vec::new(), Vec::new());
    for family in yaml::items(&info["tests"]) {
        let file = family["name"]
            .as_str()
            .context("info.toml: each of [[tests]] needs a `name`")?;
        for index in 0..family["number"].as_i64().unwrap_or(0).min(MAX_TESTS as i64) {
            let name = format!("{}_{index:02}", stem(file));
            let (input, answer) = (format!("in/{name}.in"), format!("out/{name}.out"));
            let path = builder.list_test(&name);
            if package.has(&input) {
                builder.copy_test(&name, &input, package.has(&answer).then_some(&answer))?;
            } else if file.ends_with(".in") {
                builder.copy_test(&name, &format!("gen/{name}.in"), None)?;
            } else {
                let call = (format!("gen/{file}"), vec![index.to_string()]);
                recipes.push(Recipe::new(call, path.clone()));
            }
            if name.starts_with("example") {
                builder.file.samples.push(path.clone());
            }
            tests.push(path);
        }
    }
    recipes::make(builder, &recipes)?;
    builder.pending.makes_answers = true;
    builder.file.subtask.push(SubtaskTable {
        points: USUAL_POINTS,
        tests,
        ..SubtaskTable::default()
    });
    let program = |key: &str| {
        let written = yaml::text(&info[key]).unwrap_or(format!("{key}.cpp"));
        joined("", &written).with_context(|| {
            format!("info.toml: the {key} {written} lies outside the problem; copy it in")
        })
    };
    copy_checker(builder, &program("checker")?, protocol::testlib::PROTOCOL)?;
    let validators = vec![(program("verifier")?, Vec::new())];
    copy_validators(builder, protocol::testlib::PROTOCOL, &[(1, validators)])?;
    let files = package.files_in("grader");
    let (headers, graders): (Vec<&str>, Vec<&str>) = files.iter().partition(|name| is_header(name));
    copy_graders(builder, &graders, &headers)?;
    let expected = builder.expect_full(true);
    builder.file.model = copy_solution(builder, &format!("sol/{MODEL}"), MODEL, expected)?;
    for solution in yaml::items(&info["solutions"]) {
        let name = solution["name"]
            .as_str()
            .context("info.toml: each of [[solutions]] needs a `name`")?;
        let is_set = |key: &str| solution[key].as_bool() == Some(true);
        let verdict = solution["expect"].as_str();
        let expected = match verdict.or(is_set("wrong").then_some("WA")) {
            Some(verdict @ ("WA" | "TLE" | "RE")) => SolutionTable {
                passes: Some(Vec::new()),
                fails_with: vec![verdict.into()],
                ..SolutionTable::default()
            },
            _ => builder.expect_full(!is_set("allow_tle") && !is_set("allow_re")),
        };
        if name != MODEL {
            copy_solution(builder, &format!("sol/{name}"), name, expected)?;
        }
    }
    Ok(())
}

//! A problem of Library Checker: `info.toml`, generators, and headers that all problems share.

use crate::archive::package::{joined, stem};
use crate::formats::yaml::{self, Yaml};
use crate::formats::{Added, Format};
use crate::import::groups::USUAL_POINTS;
use crate::import::recipes::{self, Recipe};
use crate::import::{Draft, is_header};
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
/// The same for every problem there.
const MEMORY_MIB: f64 = 1024.0;

/// Puts the shared headers and the problem's constants at the top of the package.
fn prepare(draft: &mut Draft) -> Result<Added> {
    let (package, info) = (draft.package, yaml::from_toml(draft.package, INFO)?);
    let define = |(name, value): (&str, &Yaml)| match value {
        Yaml::Integer(number) => format!("#define {name} (long long){number}\n"),
        Yaml::String(text) => format!("#define {name} \"{text}\"\n"),
        other => format!("#define {name} {}\n", yaml::text(other).unwrap_or_default()),
    };
    draft.write(
        PARAMETERS,
        String::from_iter(yaml::entries(&info["params"]).map(define)).as_bytes(),
    )?;
    let shared = draft
        .reach
        .around(package, INFO, "../../common")
        .into_iter()
        .map(|path| (name_of(&path), path));
    let mut added =
        Vec::from_iter(shared.filter(|(name, _)| is_header(name) && !package.has(name)));
    if added.is_empty() && !package.has("testlib.h") && !package.has_folder("in") {
        bail!(
            "it needs the headers in ../../common; import it from a clone of the repository, or \
             name that folder with --allow-links"
        );
    }
    added.push((PARAMETERS.into(), draft.folder.join(PARAMETERS)));
    Ok(added)
}

fn read(draft: &mut Draft) -> Result<()> {
    let (package, info) = (draft.package, yaml::from_toml(draft.package, INFO)?);
    draft.file.title = yaml::text(&info["title"]);
    (draft.seconds, draft.memory_mib) = (
        yaml::strict_number(&info["timelimit"], "timelimit")?,
        Some(MEMORY_MIB),
    );
    draft.file.verbatim_tests = true;
    draft
        .substitutions
        .push((format!("\"../{PARAMETERS}\""), format!("\"{PARAMETERS}\"")));
    let (mut tests, mut recipes) = (Vec::new(), Vec::new());
    for family in yaml::items(&info["tests"]) {
        let file = family["name"]
            .as_str()
            .context("info.toml: each of [[tests]] needs a `name`")?;
        for index in 0..family["number"].as_i64().unwrap_or(0).min(MAX_TESTS as i64) {
            let name = format!("{}_{index:02}", stem(file));
            let (input, answer) = (format!("in/{name}.in"), format!("out/{name}.out"));
            let path = match () {
                _ if package.has(&input) => {
                    draft.copy_test(&name, &input, package.has(&answer).then_some(&answer))?
                }
                _ if file.ends_with(".in") => {
                    draft.copy_test(&name, &format!("gen/{name}.in"), None)?
                }
                _ => {
                    recipes.push(Recipe::new(
                        (format!("gen/{file}"), vec![index.to_string()]),
                        draft.list_test(&name),
                    ));
                    draft.list_test(&name)
                }
            };
            draft
                .file
                .samples
                .extend(name.starts_with("example").then(|| path.clone()));
            tests.push(path);
        }
    }
    recipes::make(draft, &recipes, [""; 2])?;
    draft.makes_answers = true;
    draft.file.subtask.push(SubtaskTable {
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
    draft.file.checker.program = Some(draft.copy_helper(&program("checker")?)?);
    draft.file.checker.protocol = Some(protocol::testlib::PROTOCOL);
    draft.copy_validators(
        protocol::testlib::PROTOCOL,
        &[(1, vec![(program("verifier")?, Vec::new())])],
    )?;
    let (headers, graders): (Vec<&str>, Vec<&str>) = package
        .files_in("grader")
        .into_iter()
        .partition(|name| is_header(name));
    draft.copy_graders(&graders, &headers)?;
    draft.file.model = draft.copy_solution(&format!("sol/{MODEL}"), MODEL, draft.passing_all())?;
    for solution in yaml::items(&info["solutions"]) {
        let name = solution["name"]
            .as_str()
            .context("info.toml: each of [[solutions]] needs a `name`")?;
        let is_set = |key: &str| solution[key].as_bool() == Some(true);
        let expected = match solution["expect"]
            .as_str()
            .or(is_set("wrong").then_some("WA"))
        {
            Some(verdict @ ("WA" | "TLE" | "RE")) => SolutionTable {
                passes: Some(Vec::new()),
                fails_with: vec![verdict.into()],
                ..SolutionTable::default()
            },
            _ if is_set("allow_tle") || is_set("allow_re") => SolutionTable::default(),
            _ => draft.passing_all(),
        };
        if name != MODEL {
            draft.copy_solution(&format!("sol/{name}"), name, expected)?;
        }
    }
    Ok(())
}

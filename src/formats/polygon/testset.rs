//! A testset's tests: those that the package has, and those that its script makes.

use super::xml::{all, number, source, text};
use crate::archive::package::stem;
use crate::formats::yaml::words_of;
use crate::import::ProblemBuilder;
use crate::import::recipes::{self, Recipe};
use crate::problem::MAX_TESTS;
use anyhow::{Context, Result, bail};
use roxmltree::Node;
use std::fs::File;
use std::io::{BufRead, BufReader};

/// A test of the testset. `input` is its path in the problem's folder.
pub struct Test<'x> {
    pub input: String,
    pub group: &'x str,
    /// None where the problem has no points at all.
    pub points: Option<f64>,
    pub is_sample: bool,
}

/// Fills in a pattern such as `tests/%02d.a`.
fn numbered(testset: Node, element: &str, number: usize) -> Result<String> {
    let fill = |pattern: &str| {
        let (before, rest) = pattern.split_once('%')?;
        let (width, after) = rest.split_once('d')?;
        let width = usize::from(format!("0{width}").parse::<u8>().ok()?);
        Some(format!("{before}{number:0width$}{after}"))
    };
    text(testset, element)
        .and_then(fill)
        .with_context(|| format!("problem.xml needs an <{element}> such as tests/%02d"))
}

fn starts_with_crlf_line(file: File) -> Result<bool> {
    let mut line = Vec::new();
    BufReader::new(file).read_until(b'\n', &mut line)?;
    Ok(line.ends_with(b"\r\n"))
}

/// Copies the testset's tests, and makes those that the package has only a command for.
pub fn copy_tests<'x>(
    builder: &mut ProblemBuilder,
    problem: Node<'x, 'x>,
    testset: Node<'x, 'x>,
) -> Result<Vec<Test<'x>>> {
    let (package, listed) = (builder.package, all(testset, "tests/test"));
    let count = number(text(testset, "test-count"), "test count")?
        .map_or(0, |count| count as usize)
        .max(listed.len());
    if count == 0 || count > MAX_TESTS {
        bail!("problem.xml must list from 1 to {MAX_TESTS} tests");
    }
    let (mut tests, mut recipes) = (Vec::new(), Vec::new());
    let answers = (1..=count).map(|number| numbered(testset, "answer-path-pattern", number));
    let is_standard = !answers.flatten().any(|answer| package.has(&answer));
    let mut has_crlf = false;
    for index in 0..count {
        let input = numbered(testset, "input-path-pattern", index + 1)?;
        let answer = numbered(testset, "answer-path-pattern", index + 1)?;
        let attribute = |name| listed.get(index).and_then(|test| test.attribute(name));
        let name = format!("{:01$}", index + 1, count.to_string().len().max(2));
        let answer = package.has(&answer).then_some(answer);
        builder.pending.makes_answers |= answer.is_none();
        let target = builder.list_test(&name);
        if let Some(command) = attribute("cmd").filter(|_| !package.has(&input)) {
            let file = attribute("from-file");
            add_recipe(&mut recipes, problem, command, file, &target)?;
        } else if is_standard {
            // Tests that were typed in have CRLF, and those that are made here have LF.
            has_crlf |= builder.write_with_unix_lines(&target, package.open(&input)?)?;
        } else {
            has_crlf = has_crlf || starts_with_crlf_line(package.open(&input)?)?;
            builder.copy_test(&name, &input, answer.as_deref())?;
        }
        tests.push(Test {
            input: target,
            group: attribute("group").unwrap_or_default(),
            points: number(attribute("points"), "points")?,
            is_sample: attribute("sample") == Some("true"),
        });
    }
    if has_crlf && is_standard {
        builder.guess(
            "Tests that were typed in end their lines with CRLF. Here they have LF, as in \
             Polygon's packages for Linux.",
        );
    } else if has_crlf {
        builder.risky_guess(
            "The tests end their lines with CRLF, which a solution sees here and does not on \
             Windows. Import the package for Linux, or take `verbatim_tests` out of problem.toml.",
        );
    }
    recipes::make(builder, &recipes)?;
    for recipe in &recipes {
        if let Some((file, _)) = recipe.files.iter().find(|it| !builder.has_file(&it.1)) {
            bail!("the package's {} wrote no file `{file}`", recipe.call.0);
        }
    }
    Ok(tests)
}

/// Adds the recipe for a test's `command`. One run may write several tests, each as its own `file`.
fn add_recipe<'x>(
    recipes: &mut Vec<Recipe>,
    problem: Node<'x, 'x>,
    command: &str,
    file: Option<&str>,
    target: &str,
) -> Result<()> {
    let mut words = words_of(command, "problem.xml")?.into_iter();
    let name = words.next().unwrap_or_default();
    let programs = all(problem, "files/executables/executable");
    let mut sources = programs.into_iter().flat_map(source);
    let program = sources
        .find(|path| stem(path) == name)
        .with_context(|| format!("problem.xml runs `{name}`, and lists no such executable"))?;
    let call = (program.to_owned(), words.collect());
    let files = Vec::from_iter(file.map(|file| (file.to_owned(), target.to_owned())));
    let is_same_run = |it: &&mut Recipe| file.is_some() && !it.files.is_empty() && it.call == call;
    match recipes.iter_mut().find(is_same_run) {
        Some(recipe) => recipe.files.extend(files),
        None => recipes.push(Recipe {
            files,
            ..Recipe::new(call, target.into())
        }),
    }
    Ok(())
}

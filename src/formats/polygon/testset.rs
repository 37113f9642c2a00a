//! A testset's tests: those that the package has, and those that its script makes.

use super::xml::{all, number, source, text};
use crate::archive::package::stem;
use crate::formats::yaml::words_of;
use crate::import::Draft;
use crate::import::recipes::{self, Recipe};
use crate::problem::MAX_TESTS;
use anyhow::{Context, Result, bail};
use roxmltree::Node;
use std::fs::File;
use std::io::{BufRead, BufReader};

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
        let width = usize::from(if width.is_empty() {
            0
        } else {
            width.parse::<u8>().ok()?
        });
        Some(format!("{before}{number:0width$}{after}"))
    };
    text(testset, element)
        .and_then(fill)
        .with_context(|| format!("problem.xml needs an <{element}> such as tests/%02d"))
}

fn starts_with_crlf_line(file: File) -> bool {
    let mut line = Vec::new();
    BufReader::new(file).read_until(b'\n', &mut line).is_ok() && line.ends_with(b"\r\n")
}

pub fn copy_tests<'x>(
    draft: &mut Draft,
    problem: Node<'x, 'x>,
    testset: Node<'x, 'x>,
) -> Result<Vec<Test<'x>>> {
    let (package, listed) = (draft.package, all(testset, "tests/test"));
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
        draft.makes_answers |= answer.is_none();
        let input = match attribute("cmd").filter(|_| !package.has(&input)) {
            Some(command) => {
                let target = draft.list_test(&name);
                add_recipe(
                    &mut recipes,
                    problem,
                    command,
                    attribute("from-file"),
                    &target,
                )?;
                target
            }
            // These were typed for Windows, and those that are made here have LF.
            None if is_standard => {
                let target = draft.list_test(&name);
                has_crlf |= draft.write_with_unix_lines(&target, draft.open(&input)?)?;
                target
            }
            None => {
                has_crlf = has_crlf || starts_with_crlf_line(draft.open(&input)?);
                draft.copy_test(&name, &input, answer.as_deref())?
            }
        };
        tests.push(Test {
            input,
            group: attribute("group").unwrap_or_default(),
            points: number(attribute("points"), "points")?,
            is_sample: attribute("sample") == Some("true"),
        });
    }
    if has_crlf && is_standard {
        draft.guess(
            "Tests that were typed in end their lines with CRLF. Here they have LF, as in \
             Polygon's packages for Linux.",
        );
    } else if has_crlf {
        draft.weighty_guess(
            "The tests end their lines with CRLF, which a solution sees here and does not on \
             Windows. Import the package for Linux, or take `verbatim_tests` out of problem.toml.",
        );
    }
    recipes::make(draft, &recipes, [""; 2])?;
    for recipe in &recipes {
        if let Some((file, _)) = recipe
            .leaves
            .iter()
            .find(|(_, target)| !draft.folder.join(target).exists())
        {
            bail!("the package's {} wrote no file `{file}`", recipe.call.0);
        }
    }
    Ok(tests)
}

/// One run may write several tests, each as a `file` of its own.
fn add_recipe<'x>(
    recipes: &mut Vec<Recipe>,
    problem: Node<'x, 'x>,
    command: &str,
    file: Option<&str>,
    target: &str,
) -> Result<()> {
    let mut words = words_of(command, "problem.xml")?.into_iter();
    let name = words.next().unwrap_or_default();
    let mut sources = all(problem, "files/executables/executable")
        .into_iter()
        .filter_map(|program| source(program).ok());
    let program = sources
        .find(|path| stem(path) == name)
        .with_context(|| format!("problem.xml runs `{name}`, and lists no such executable"))?;
    let call = (program.to_owned(), words.collect());
    let leaves = Vec::from_iter(file.map(|file| (file.to_owned(), target.to_owned())));
    match recipes
        .iter_mut()
        .find(|recipe| file.is_some() && !recipe.leaves.is_empty() && recipe.call == call)
    {
        Some(recipe) => recipe.leaves.extend(leaves),
        None => recipes.push(Recipe {
            leaves,
            ..Recipe::new(call, target.into())
        }),
    }
    Ok(())
}

//! Limits that a package's description lacks: from its statement, its solutions, or a default.

use super::{Draft, TRIAL_SECONDS, USUAL_MEMORY_MIB};
use crate::compile::Target;
use crate::grade::OpenProblem;
use crate::grade::Timing;
use crate::grade::{BuiltSolution, TestRunner};
use crate::problem::Programs;
use crate::problem::file::Quantity;
use crate::progress::Event;
use crate::scoring::rounded;
use crate::testset::Selection;
use crate::text::{self, extension_of, name_of};
use anyhow::Result;
use regex_lite::Regex;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

const USUAL_SECONDS: f64 = 2.0;
/// No further program is built after the first of these, and no further run starts after both.
const BUILDING_TIME: Duration = Duration::from_secs(10);
const RUNNING_TIME: Duration = Duration::from_secs(20);
/// A package's own factor may be nearer to 1 than the noise of one timing allows.
const MIN_FACTOR: f64 = 2.0;
const STATEMENT_ENDINGS: [&str; 7] = ["tex", "md", "html", "htm", "typ", "rst", "txt"];
const MAX_STATEMENT_BYTES: u64 = 256 << 10;

const SECONDS: &str = r"(\d+(?:[.,]\d+)?)[\s~}*\\,$]*(ms\b|millisec|s\b|sec|sek)";
const MEBIBYTES: &str = r"(\d+(?:[.,]\d+)?)[\s~}*\\,$]*(mi?b\b|megabyte|mebibyte|gi?b\b|gigabyte)";

/// The amount that follows `label`, in seconds or MiB.
fn amount_after(label: &str, amount: &str, text: &str) -> Option<f64> {
    let found = Regex::new(&format!("(?i){label}{amount}"))
        .ok()?
        .captures(text)?;
    let (number, unit) = (
        found[1].replace(',', ".").parse::<f64>().ok()?,
        found[2].to_lowercase(),
    );
    let scale = match &unit[..] {
        "ms" | "millisec" => 0.001,
        _ if unit.starts_with('g') => 1024.0,
        _ => 1.0,
    };
    Some(rounded(number * scale, 3)).filter(|&amount| amount > 0.0)
}

/// A limit in the source of a statement, or in the task's row of a table around the package.
fn published(draft: &Draft, word: &str, amount: &str) -> Option<(f64, String)> {
    let package = draft.package;
    let read = |path| {
        text::read_limited(path, MAX_STATEMENT_BYTES)
            .ok()
            .map(|bytes| text::decode(&bytes))
    };
    let is_statement = |name: &&str| {
        let ending = extension_of(name.as_ref());
        let is_prose = ending != "txt"
            || ["statement", "readme", "problem", "task"]
                .iter()
                .any(|word| name.to_lowercase().contains(word));
        STATEMENT_ENDINGS.contains(&ending.as_str()) && is_prose
    };
    // The second form is that of olymp.sty.
    let label = format!(
        r"(?:{word}[ _-]?limit(?: per test)?(?:<[^>]*>|[^\w<]|\\\w+|is){{0,24}}?|\\begin\{{problem\}}(?:\s*\{{[^{{}}]*\}}){{3,4}}\s*\{{)"
    );
    let own = package.below("").filter(is_statement).find_map(|name| {
        Some((
            amount_after(&label, amount, &read(package.peek(name)?)?)?,
            name.to_owned(),
        ))
    });
    own.or_else(|| {
        let (from, task) = (
            package.below("").next()?,
            name_of(&package.root).to_lowercase(),
        );
        let around = ["..", "../.."]
            .into_iter()
            .flat_map(|folder| draft.reach.around(package, from, folder));
        around
            .filter(|path| name_of(path).to_lowercase().starts_with("readme"))
            .find_map(|path| {
                let text = text::decode(&text::read_limited(&path, MAX_STATEMENT_BYTES).ok()?)
                    .to_lowercase();
                let mut rows = text.lines().filter(|line| {
                    line.split('|')
                        .any(|cell| cell.trim_matches([' ', '`', '*']) == task)
                });
                Some((
                    rows.find_map(|row| amount_after(r"\|\s*", amount, row))?,
                    format!("the contest's {}", name_of(&path)),
                ))
            })
    })
}

pub fn find_memory_limit(draft: &mut Draft) {
    if draft.memory_mib.or(draft.request.memory_mib).is_some() || draft.file.output_only {
        return;
    }
    match published(draft, "memory", MEBIBYTES).filter(|(mib, _)| (1.0..=65536.0).contains(mib)) {
        Some((mib, place)) => {
            draft.memory_mib = Some(mib);
            draft.guess(format!(
                "The memory limit of {mib} MiB is taken from {place}."
            ));
        }
        None => draft.guess(format!(
            "The package has no memory limit, so it is {USUAL_MEMORY_MIB} MiB; --memory-limit \
             sets another."
        )),
    }
}

pub fn find_time_limit(draft: &mut Draft) -> Result<()> {
    if draft.seconds.or(draft.request.seconds).is_some() || draft.file.output_only {
        return Ok(());
    }
    if let Some((seconds, place)) =
        published(draft, "time", SECONDS).filter(|(seconds, _)| *seconds <= 600.0)
    {
        draft.seconds = Some(seconds);
        draft.guess(format!(
            "The time limit of {seconds} s is taken from {place}."
        ));
        return Ok(());
    }
    let runs = slowest_runs(draft)?;
    let has_fast = runs.values().any(|(_, path)| draft.is_fast(path));
    let usual = runs
        .values()
        .filter(|(_, path)| draft.is_fast(path) || !has_fast);
    let Some((slowest, path)) = usual.max_by(|a, b| a.0.total_cmp(&b.0)) else {
        draft.seconds = Some(USUAL_SECONDS);
        draft.weighty_guess(format!(
            "The time limit of {USUAL_SECONDS} s is a default: the package has none, and no \
             accepted solution that passes here."
        ));
        return Ok(());
    };
    let (factor, step) = (draft.time_rule.factor.max(MIN_FACTOR), draft.time_rule.step);
    let rounded_up = |seconds: f64| rounded((seconds / step).ceil().max(1.0) * step, 3).min(600.0);
    let seconds = rounded_up(slowest * factor);
    let mut guess = format!(
        "The package has no time limit, so it is {seconds} s: {factor} times the slowest accepted \
         run here ({slowest:.2} s, {path}), rounded up."
    );
    for (language, (slowest, _)) in &runs {
        let own = rounded_up(slowest * MIN_FACTOR);
        if own > seconds {
            draft
                .file
                .language
                .entry(language.clone())
                .or_default()
                .time_limit = Some(Quantity::Number(own));
            guess += &format!(" For {language} it is {own} s.");
        }
    }
    draft.seconds = Some(seconds);
    draft.weighty_guess(guess);
    Ok(())
}

/// The seconds and the solution of the slowest accepted run in each language. The largest tests
/// come first, as there may not be time for all.
fn slowest_runs(draft: &mut Draft) -> Result<BTreeMap<String, (f64, String)>> {
    let mut paths = draft.right_solutions();
    if paths.is_empty() {
        let unknown = draft
            .file
            .solution
            .iter()
            .filter(|expected| expected.fails_with.is_empty() && expected.passes.is_none());
        paths.extend(unknown.map(|expected| expected.path.clone()));
    }
    paths.retain(|path| !draft.time_rule.exempt.contains(path));
    // Each language gets its turn before any has a second.
    let mut turns = BTreeMap::new();
    let mut turn = |path: &String| {
        *turns
            .entry(extension_of(path.as_ref()))
            .and_modify(|turn| *turn += 1)
            .or_insert(0)
    };
    let mut paths = Vec::from_iter(paths.into_iter().map(|path| (turn(&path), path)));
    paths.sort_by_key(|(turn, _)| *turn);
    let mut slowest = BTreeMap::new();
    if paths.is_empty() {
        return Ok(slowest);
    }
    let (problem, host) = draft.open_for_running()?;
    let (programs, workers) = (Programs::new(&problem, &host, None)?, &host.workers);
    let set = OpenProblem::shim(&programs).tests(&Selection::default())?;
    workers.tell(Event::Stage {
        name: "timing the jury's solutions",
        steps: set.tests.len(),
    });
    problem
        .judging_helpers()
        .for_each(|helper| drop(programs.helper(&helper.path)));
    let started = Instant::now();
    let built = workers.map(&paths, |(turn, path)| {
        let is_due = *turn == 0 || started.elapsed() < BUILDING_TIME;
        let program = is_due
            .then(|| {
                programs
                    .build(&Target::solution(&problem.folder.join(path)))
                    .ok()
            })
            .flatten();
        Ok(program.map(|program| {
            (
                path.clone(),
                program.language().to_owned(),
                BuiltSolution::from(program),
                0.0,
            )
        }))
    })?;
    let mut entrants = Vec::from_iter(built.into_iter().flatten());
    let mut runner = TestRunner::new(&problem, &programs, &host.sandbox);
    runner.timing = Timing::Fixed(Duration::from_secs_f64(TRIAL_SECONDS));
    let started = Instant::now();
    for test in set.tests.iter().rev() {
        let results = workers.map(&entrants, |(_, _, contestant, _)| {
            (started.elapsed() < RUNNING_TIME)
                .then(|| runner.judge(contestant, test.case(), None))
                .transpose()
        })?;
        let mut results = results.into_iter();
        entrants.retain_mut(|(.., seconds)| {
            let Some(judged) = results.next().flatten() else {
                return true;
            };
            *seconds = f64::max(*seconds, judged.result.cpu_ms / 1000.0);
            judged.result.verdict.is_accepted()
        });
        workers.tell(Event::Advanced(1));
    }
    for (path, language, _, seconds) in entrants {
        if slowest
            .get(&language)
            .is_none_or(|(most, _)| seconds > *most)
        {
            slowest.insert(language, (seconds, path));
        }
    }
    programs.check_interrupt().map(|()| slowest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_are_read_in_their_units() {
        assert_eq!(amount_after("t ", SECONDS, "t 1,5 seconds"), Some(1.5));
        assert_eq!(amount_after("t ", SECONDS, "t 250~ms"), Some(0.25));
        assert_eq!(amount_after("t ", SECONDS, "t 3 steps"), None);
        assert_eq!(amount_after("m ", MEBIBYTES, "m 2 GiB"), Some(2048.0));
    }
}

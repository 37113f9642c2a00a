//! Finding limits that a package does not state: from its statement, its solutions, or a default.

use super::builder::{DEFAULT_MEMORY_MIB, ProblemBuilder, TRIAL_SECONDS};
use super::solutions::{full_solutions, is_fast};
use crate::compile::Target;
use crate::fault::SplitFault;
use crate::grade::{BuiltSolution, OpenProblem, Timing};
use crate::problem::file::Quantity;
use crate::progress::Event;
use crate::scoring::rounded;
use crate::testset::Selection;
use crate::text::{extension_of, name_of};
use anyhow::Context;
use anyhow::Result;
use regex_lite::Regex;
use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

const DEFAULT_SECONDS: f64 = 2.0;
const MAX_SECONDS: f64 = 600.0;
/// When solutions are timed, builds start only for this long, and then runs for `RUNNING_TIME`.
const BUILDING_TIME: Duration = Duration::from_secs(10);
const RUNNING_TIME: Duration = Duration::from_secs(20);
/// The lowest factor on a measured time. A lower one would not cover the noise of one timing.
const MIN_FACTOR: f64 = 2.0;
const MAX_STATEMENT_BYTES: u64 = 256 << 10;

const SECONDS: &str = r"(\d+(?:[.,]\d+)?)[\s~}*\\,$]*(ms\b|millisec|s\b|sec|sek)";
const MEBIBYTES: &str = r"(\d+(?:[.,]\d+)?)[\s~}*\\,$]*(mi?b\b|megabyte|mebibyte|gi?b\b|gigabyte)";

/// Finds the pattern `amount` after the pattern `label`, and returns it in seconds or MiB.
fn amount_after(label: &str, amount: &str, text: &str) -> Option<f64> {
    let regex = Regex::new(&format!("(?i){label}{amount}")).expect("the pattern is valid");
    let found = regex.captures(text)?;
    let number: f64 = found[1].replace(',', ".").parse().ok()?;
    let scale = match &found[2].to_lowercase()[..] {
        "ms" | "millisec" => 0.001,
        unit if unit.starts_with('g') => 1024.0,
        _ => 1.0,
    };
    Some(rounded(number * scale, 3)).filter(|&amount| amount > 0.0)
}

fn is_statement(name: &&str) -> bool {
    let words = ["statement", "readme", "problem", "task"];
    match extension_of(name.as_ref()).as_str() {
        "txt" => words.iter().any(|word| name.to_lowercase().contains(word)),
        ending => ["tex", "md", "html", "htm", "typ", "rst"].contains(&ending),
    }
}

/// Finds the "`word` limit" in a statement's source, or in the task's row of a table in the
/// contest's README. Returns it with the place where it was found.
fn published(builder: &ProblemBuilder, word: &str, amount: &str) -> Option<(f64, String)> {
    let (package, walker) = (builder.package, builder.walker);
    let read = |path: &Path| walker.try_read(path, MAX_STATEMENT_BYTES);
    // The second form is that of olymp.sty.
    let label = format!(
        r"(?:{word}[ _-]?limit(?: per test)?(?:<[^>]*>|[^\w<]|\\\w+|is){{0,24}}?|\\begin\{{problem\}}(?:\s*\{{[^{{}}]*\}}){{3,4}}\s*\{{)"
    );
    for name in package.below("").filter(is_statement) {
        let text = package.peek(name).and_then(read).unwrap_or_default();
        if let Some(limit) = amount_after(&label, amount, &text) {
            return Some((limit, name.to_owned()));
        }
    }
    let any_file = package.below("").next()?;
    let task = name_of(&package.root).to_lowercase();
    let is_task = |cell: &str| cell.trim_matches([' ', '`', '*']) == task;
    let around = ["..", "../.."].map(|folder| walker.files_around(package, any_file, folder));
    let mut readmes = around.concat();
    readmes.retain(|path| name_of(path).to_lowercase().starts_with("readme"));
    readmes.iter().find_map(|path| {
        let text = read(path)?.to_lowercase();
        let mut rows = text.lines().filter(|line| line.split('|').any(is_task));
        let limit = rows.find_map(|row| amount_after(r"\|\s*", amount, row))?;
        Some((limit, format!("the contest's {}", name_of(path))))
    })
}

pub fn find_memory_limit(builder: &mut ProblemBuilder) {
    let known = builder.memory_mib.or(builder.context.request.memory_mib);
    if known.is_some() || builder.file.output_only {
        return;
    }
    match published(builder, "memory", MEBIBYTES) {
        Some((mib @ 1.0..=65536.0, place)) => {
            builder.memory_mib = Some(mib);
            let guess = format!("The memory limit of {mib} MiB is taken from {place}.");
            builder.guess(guess);
        }
        _ => builder.guess(format!(
            "The package has no memory limit, so it is {DEFAULT_MEMORY_MIB} MiB; --memory-limit \
             sets another."
        )),
    }
}

pub fn find_time_limit(builder: &mut ProblemBuilder) -> Result<()> {
    let known = builder.seconds.or(builder.context.request.seconds);
    if known.is_some() || builder.file.output_only {
        return Ok(());
    }
    if let Some((seconds @ ..=MAX_SECONDS, place)) = published(builder, "time", SECONDS) {
        builder.seconds = Some(seconds);
        let guess = format!("The time limit of {seconds} s is taken from {place}.");
        builder.guess(guess);
        return Ok(());
    }
    let paths = solutions_to_time(builder);
    let runs = match paths.is_empty() {
        true => BTreeMap::new(),
        false => builder.with_problem(|open| slowest_runs(open, &paths))?,
    };
    // The fast languages set the limit, if there are any. A slower one then gets its own.
    let rank = |(seconds, path): &&(f64, String)| (is_fast(builder, path), seconds.to_bits());
    let Some((slowest, path)) = runs.values().max_by_key(rank) else {
        builder.seconds = Some(DEFAULT_SECONDS);
        builder.risky_guess(format!(
            "The time limit of {DEFAULT_SECONDS} s is a default: the package has none, and no \
             accepted solution that passes here."
        ));
        return Ok(());
    };
    let rule = &builder.pending.time_rule;
    let (factor, step) = (rule.factor.max(MIN_FACTOR), rule.step.unwrap_or(1.0));
    let round_up = |time: f64| rounded((time / step).ceil().max(1.0) * step, 3).min(MAX_SECONDS);
    let seconds = round_up(slowest * factor);
    let mut guess = format!(
        "The package has no time limit, so it is {seconds} s: {factor} times the slowest accepted \
         run here ({slowest:.2} s, {path}), rounded up."
    );
    for (language, (slowest, _)) in &runs {
        let own = round_up(slowest * MIN_FACTOR);
        if own > seconds {
            builder.language(language).time_limit = Some(Quantity::Number(own));
            guess += &format!(" For {language} it is {own} s.");
        }
    }
    builder.seconds = Some(seconds);
    builder.risky_guess(guess);
    Ok(())
}

/// Returns the solutions that may set the time limit, each after its rank within its language.
/// They are sorted by that, so that each language is timed even if not each solution is.
fn solutions_to_time(builder: &ProblemBuilder) -> Vec<(usize, String)> {
    let mut paths = full_solutions(builder);
    if paths.is_empty() {
        let all = builder.file.solution.iter();
        let unknown = all.filter(|it| it.fails_with.is_empty() && it.passes.is_none());
        paths.extend(unknown.map(|expected| expected.path.clone()));
    }
    paths.retain(|path| !builder.pending.time_rule.exempt.contains(path));
    let (mut counts, mut ranked) = (BTreeMap::new(), Vec::new());
    for path in paths {
        let count = counts.entry(extension_of(path.as_ref())).or_insert(0);
        ranked.push((*count, path));
        *count += 1;
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked
}

/// Times the solutions, and returns the seconds and the path of the slowest that passes in each
/// language.
///
/// This uses the runner and not a whole grading, since it must stop when its time is up. So the
/// largest tests come first.
fn slowest_runs(
    open: &OpenProblem,
    paths: &[(usize, String)],
) -> Result<BTreeMap<String, (f64, String)>> {
    let (problem, programs, workers) = (open.problem(), open.programs(), &open.host().workers);
    let tests = open.tests(&Selection::default())?.tests;
    let (name, steps) = ("timing the jury's solutions", tests.len());
    workers.tell(Event::Stage { name, steps });
    for helper in problem.judging_helpers() {
        programs.helper(&helper.path).ok_unless_fault()?;
    }
    let started = Instant::now();
    let built = workers.map(paths, |(rank, path)| {
        if *rank > 0 && started.elapsed() > BUILDING_TIME {
            return Ok(None);
        }
        let program = programs.build(&Target::solution(&problem.folder.join(path)));
        let failed = || format!("cannot time the jury's {path}, as is needed without --time-limit");
        Ok(program
            .ok_unless_fault()
            .with_context(failed)?
            .map(|program| {
                let language = program.language().to_owned();
                (BuiltSolution::from(program), language, (0.0, path.clone()))
            }))
    })?;
    let mut passing = Vec::from_iter(built.into_iter().flatten());
    let timing = Timing::Fixed(Duration::from_secs_f64(TRIAL_SECONDS));
    let (runner, started) = (open.runner().with_timing(timing), Instant::now());
    for test in tests.iter().rev() {
        let results = workers.map(&passing, |(solution, ..)| {
            let run = || runner.judge(solution, test.case(), None);
            (started.elapsed() < RUNNING_TIME).then(run).transpose()
        })?;
        let mut results = results.into_iter();
        passing.retain_mut(|(.., (seconds, _))| {
            results.next().flatten().is_none_or(|judged| {
                *seconds = f64::max(*seconds, judged.result.cpu_ms / 1000.0);
                judged.result.verdict.is_accepted()
            })
        });
        workers.tell(Event::Advanced(1));
    }
    // The slowest of each language comes last, and so stays in the map.
    passing.sort_by_key(|(.., (seconds, _))| seconds.to_bits());
    let runs = passing.into_iter();
    Ok(runs.map(|(_, language, run)| (language, run)).collect())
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

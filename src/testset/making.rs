//! Making a test's files: an input by a generator, or a tidy copy of the user's file.

use crate::problem::generate_line::SEED_WORD;
use crate::problem::{Checker, Compare, Generated, Problem, Programs};
use crate::sandbox::{Ending, Limit, Limits, Stopper};
use crate::store::{Digest, HashedFile, Store};
use crate::text::{self, shown};
use anyhow::{Context, Result};

use std::io::Read;
use std::path::Path;

/// The output limits of a trusted program. The first fits in memory; the second is tried on disk.
pub const OUTPUT_LIMITS: [u64; 2] = [128 << 20, 2 << 30];
pub const GENERATOR_SECONDS: u64 = 60;

const MAX_HEADER_BYTES: u64 = 1 << 20;

/// Calls `run` with a trusted program's limits, and again with more room if it wrote too much.
/// `run` returns whether that happened, and its result.
pub fn with_room<T>(
    problem: &Problem,
    seconds: u64,
    run: impl Fn(Limits) -> Result<(bool, T)>,
) -> Result<T> {
    let [small, large] = OUTPUT_LIMITS.map(|output| problem.helper_limits(seconds, output));
    match run(small)? {
        (true, _) => Ok(run(large)?.1),
        (false, ran) => Ok(ran),
    }
}

/// Returns a generator line's seed. It depends on that line alone, so adding a line changes no
/// other test.
pub fn seed_of(call: &Generated) -> u64 {
    Digest::of_bytes(call.words.join(" ").as_bytes()).to_u64() >> 1
}

pub fn header(problem: &Problem) -> Result<Vec<u8>> {
    problem
        .generated_header
        .as_ref()
        .map_or(Ok(Vec::new()), |path| {
            text::read_limited(path, MAX_HEADER_BYTES)
        })
}

/// Runs a generator, and returns the input that it makes.
pub fn generate(
    problem: &Problem,
    programs: &Programs,
    call: &Generated,
    seed: u64,
    stopper: Option<&Stopper>,
) -> Result<impl Read + use<>> {
    let arguments = call.arguments().iter();
    let arguments: Vec<String> = arguments
        .map(|word| word.replace(SEED_WORD, &seed.to_string()))
        .collect();
    let ran = with_room(problem, GENERATOR_SECONDS, |limits| {
        let ran = programs.run_helper(
            &call.program,
            &arguments,
            &[format!("JUDGE_SEED={seed}")],
            None,
            limits,
            stopper,
        )?;
        Ok((ran.outcome.ending == Ending::Exceeded(Limit::Output), ran))
    })?;
    if !ran.outcome.succeeded() {
        let message = format!(
            "on `{}`, {} {}",
            call.words.join(" "),
            shown(&call.program),
            ran.failure()
        );
        return Err(problem.error(&call.key, message));
    }
    Ok(std::io::Cursor::new(header(problem)?).chain(ran.stdout))
}

/// Returns the user's file, or a clean copy in the cache if it has a byte-order mark, CRLF or the
/// like.
pub fn tidied(
    problem: &Problem,
    store: &Store,
    path: &Path,
    is_answer: bool,
) -> Result<HashedFile> {
    let file = store.hash(path.to_path_buf())?;
    if problem.verbatim_tests {
        return Ok(file);
    }
    let keeps_blanks = is_answer
        && matches!(&problem.checker, Checker::BuiltIn(comparison) if comparison.compare == Compare::Exact);
    let table = store.table(&("tidied", problem.folder.as_os_str(), keeps_blanks));
    let known = table.get::<Digest>(file.digest);
    if known == Some(file.digest) {
        return Ok(file);
    } else if let Some(copy) = known.and_then(|digest| store.file(digest)) {
        return Ok(copy);
    }
    let original = file.digest;
    let tidy = match text::is_tidy(file.open()?).with_context(|| crate::text::cannot_read(path))? {
        true => file,
        false => store.put_file(&text::tidy_test(&file.read()?, keeps_blanks)[..])?,
    };
    table.put(original, &tidy.digest);
    Ok(tidy)
}

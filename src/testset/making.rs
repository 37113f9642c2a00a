//! Making inputs and answers: by a generator, by the model solution, or by tidying the user's files.

use super::batch;
use crate::build::{Engine, Target};
use crate::problem::generate_line::SEED_WORD;
use crate::problem::{Checker, Compare, Generated};
use crate::sandbox::{Ending, Limit, Limits, Outcome};
use crate::store::{Digest, HashedFile};
use crate::text::{self, shown};
use anyhow::{Context, Result, anyhow, bail};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Output is first given room in memory, and room on disk only if it needs more.
const OUTPUT_LIMITS: [u64; 2] = [128 << 20, 2 << 30];
const GENERATOR_SECONDS: u64 = 60;
const MODEL_SECONDS: u64 = 20;
const MOST_HEADER_BYTES: u64 = 1 << 20;

fn with_room<T>(
    engine: &Engine,
    seconds: u64,
    mut run: impl FnMut(Limits) -> Result<(Outcome, T)>,
) -> Result<(Outcome, T, Limits)> {
    let [small, large] = OUTPUT_LIMITS.map(|output| engine.helper_limits(seconds, output));
    match run(small)? {
        (outcome, _) if outcome.ending == Ending::Exceeded(Limit::Output) => {
            run(large).map(|(outcome, output)| (outcome, output, large))
        }
        (outcome, output) => Ok((outcome, output, small)),
    }
}

/// The seed of a line comes from its words alone, so adding a line changes no other test.
pub fn seed_of(call: &Generated) -> u64 {
    Digest::of_bytes(call.words.join(" ").as_bytes()).to_u64() >> 1
}

pub fn header(engine: &Engine) -> Result<Vec<u8>> {
    engine.problem.generated_header.as_ref().map_or(Ok(Vec::new()), |path| text::read_limited(path, MOST_HEADER_BYTES))
}

/// Runs a generator, and returns the input that it makes.
pub fn generate(engine: &Engine, call: &Generated, seed: u64) -> Result<impl Read + use<>> {
    let program = engine.helper(&call.program)?;
    let arguments =
        call.words[usize::from(call.is_named)..].iter().map(|word| word.replace(SEED_WORD, &seed.to_string()));
    let (outcome, output, limits) = with_room(engine, GENERATOR_SECONDS, |limits| {
        let mut spec = program.spec(limits, arguments.clone());
        spec.env.push(format!("JUDGE_SEED={seed}").into());
        engine.sandbox.slot()?.capture(&spec, None, &[], None)
    })?;
    if !outcome.succeeded() {
        let message =
            format!("on `{}`, {} {}", call.words.join(" "), shown(&call.program), program.failure(&outcome, &limits));
        return Err(engine.problem.document.error(&call.key, message));
    }
    Ok(std::io::Cursor::new(header(engine)?).chain(output))
}

/// What `solution` prints for an input. It is trusted, so it gets more time than the limit.
pub fn answer(engine: &Engine, solution: &Path, input: &HashedFile) -> Result<File> {
    let program = engine.own_program(&Target::solution(solution))?;
    let (outcome, output, limits) =
        with_room(engine, MODEL_SECONDS, |limits| batch::run(engine, &program, input, limits, None))?;
    if !outcome.succeeded() {
        bail!("{} {}", shown(solution), program.failure(&outcome, &limits));
    }
    output.ok_or_else(|| anyhow!("{} wrote no output file", shown(solution)))
}

/// The user's file, or a clean copy in the cache if it has a byte-order mark, CRLF or the like.
pub fn tidied(engine: &Engine, path: &Path, is_answer: bool) -> Result<HashedFile> {
    let file = engine.store.hash(path.to_path_buf())?;
    if engine.problem.verbatim_tests {
        return Ok(file);
    }
    let keeps_blanks = is_answer
        && matches!(&engine.problem.checker, Checker::BuiltIn(comparison) if comparison.compare == Compare::Exact);
    let table = engine.store.table(&("tidied", engine.problem.folder.as_os_str(), keeps_blanks));
    let known = table.get::<Digest>(file.digest);
    if known == Some(file.digest) {
        return Ok(file);
    } else if let Some(copy) = known.and_then(|digest| engine.store.file(digest)) {
        return Ok(copy);
    }
    let original = file.digest;
    let tidy = match text::is_tidy(file.open()?).with_context(|| crate::store::files::cannot_read(path))? {
        true => file,
        false => engine.store.put_file(&text::tidy_test(&file.read()?, keeps_blanks)[..])?,
    };
    table.put(original, &tidy.digest);
    Ok(tidy)
}

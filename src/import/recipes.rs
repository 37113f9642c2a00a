//! Making the inputs and answers that a package lacks, by running its programs in the sandbox.

use super::builder::{Call, ProblemBuilder, write_new};
use super::cpp_standard;
use super::helpers::copy_helper;
use super::sources::is_header;
use crate::archive::package::{file_name, joined, parent};
use crate::grade::OpenProblem;
use crate::problem::{HelperRun, MAX_TESTS};
use crate::progress::Event;
use crate::store::HashedFile;
use anyhow::{Context, Result, bail};
use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The time limit for a generator. It is long because the jury's own tools set none.
const PROGRAM_SECONDS: u64 = 600;
const MAX_OUTPUT_BYTES: u64 = 512 << 20;

/// One run of a package's program that makes an input or an answer. Paths are in the problem's
/// folder.
#[derive(Default)]
pub struct Recipe {
    pub call: Call,
    pub stdin: Option<String>,
    /// Where the program's output goes, unless one of `files` has gone there.
    pub target: String,
    /// Text to put before and after the output.
    pub frame: [String; 2],
    /// The names of files that the program may write, and where each goes.
    pub files: Vec<(String, String)>,
}

impl Recipe {
    pub fn new(call: Call, target: String) -> Recipe {
        Recipe {
            call,
            target,
            ..Recipe::default()
        }
    }
}

/// Runs a program in the problem's folder, and fails if it does.
fn run(open: &OpenProblem, (name, args): &Call, stdin: Option<&HashedFile>) -> Result<HelperRun> {
    let (problem, programs) = (open.problem(), open.programs());
    let limits = problem.helper_limits(PROGRAM_SECONDS, MAX_OUTPUT_BYTES);
    let ran = programs.run_helper(&problem.folder.join(name), args, &[], stdin, limits, None)?;
    if !ran.outcome.succeeded() {
        let call = [std::slice::from_ref(name), args].concat().join(" ");
        let mut failure = ran.failure();
        if failure.contains("No module named") {
            failure += "\nInstall that module for this Python, and import again.";
        }
        bail!("the package's `{call}` {failure}");
    }
    Ok(ran)
}

/// Runs a program in the problem's folder, and returns what it prints.
pub fn output_of(builder: &mut ProblemBuilder, program: &str) -> Result<String> {
    let mut ran = builder.with_problem(|open| run(open, &(program.into(), Vec::new()), None))?;
    let mut bytes = Vec::new();
    ran.stdout.read_to_end(&mut bytes)?;
    Ok(crate::text::decode(&bytes))
}

/// Lets generators read the package's files that their arguments or their sources name.
fn add_named_files(builder: &mut ProblemBuilder, recipes: &[Recipe]) -> Result<()> {
    let (package, mut wanted) = (builder.package, BTreeSet::new());
    for program in BTreeSet::from_iter(recipes.iter().map(|recipe| &recipe.call.0)) {
        let source = builder.peek_source(program);
        let own = recipes.iter().filter(|recipe| recipe.call.0 == *program);
        let arguments = own.flat_map(|recipe| &recipe.call.1).map(String::as_str);
        for written in source.split(['"', '\'']).chain(arguments) {
            let beside = joined(parent(program), written).filter(|_| file_name(written) == written);
            let mut places = joined("", written).into_iter().chain(beside);
            let found = places.find(|name| package.is_readable(name) && !is_header(name));
            wanted.extend(joined("", written).zip(found));
        }
    }
    for (written, name) in wanted {
        if !builder.has_file(&name) {
            builder.copy(&name, &name)?;
        }
        builder.file.helper_files.entry(written).or_insert(name);
    }
    Ok(())
}

/// Copies the programs of `recipes`, runs them in parallel, and stores what they make.
pub fn make(builder: &mut ProblemBuilder, recipes: &[Recipe]) -> Result<()> {
    if recipes.is_empty() {
        return Ok(());
    } else if recipes.len() > MAX_TESTS {
        bail!("it makes more than the limit of {MAX_TESTS} tests");
    }
    let mut paths = BTreeMap::new();
    for recipe in recipes {
        let name = &recipe.call.0;
        if !paths.contains_key(name) {
            let is_packaged = builder.package.has(name) || builder.package.has_folder(name);
            match is_packaged || !builder.has_file(name) {
                true => paths.insert(name, copy_helper(builder, name)?),
                false => paths.insert(name, name.clone()),
            };
        }
        for target in recipe.files.iter().map(|it| &it.1).chain([&recipe.target]) {
            builder.path_for(target)?;
        }
    }
    cpp_standard::choose(builder, &Vec::from_iter(paths.values().cloned()), &[])?;
    let helper_files = builder.file.helper_files.clone();
    add_named_files(builder, recipes)?;
    let request = builder.context.request;
    let (bounds, package, total) = (&request.bounds, request.package, AtomicU64::new(0));
    builder.with_problem(|open| {
        in_parallel(open, "making tests", recipes, |recipe| {
            let bytes = follow(open, &paths[&recipe.call.0], recipe)?;
            bounds.check_size(total.fetch_add(bytes, Relaxed) + bytes, package)
        })
    })?;
    builder.file.helper_files = helper_files;
    Ok(())
}

/// Runs `program` as `recipe` says, and returns how many bytes that adds to the problem.
fn follow(open: &OpenProblem, program: &str, recipe: &Recipe) -> Result<u64> {
    let folder = &open.problem().folder;
    let hash = |name: &String| open.host().store.hash(folder.join(name));
    let stdin = recipe.stdin.as_ref().map(hash).transpose()?;
    let call = (program.into(), recipe.call.1.clone());
    let (mut ran, mut bytes) = (run(open, &call, stdin.as_ref())?, 0);
    for (name, target) in &recipe.files {
        if let Some(file) = ran.left.remove(name) {
            bytes += write_new(&folder.join(target), file)?;
        }
    }
    let target = folder.join(&recipe.target);
    if !target.exists() {
        let [header, footer] = recipe.frame.each_ref().map(String::as_bytes);
        bytes += write_new(&target, header.chain(ran.stdout).chain(footer))?;
    }
    Ok(bytes)
}

/// Has the model solution make each missing answer, as it does for a generated test.
pub(super) fn make_answers(builder: &mut ProblemBuilder) -> Result<()> {
    let paths = builder.inputs.iter().map(|name| builder.folder.join(name));
    let inputs = Vec::from_iter(paths.filter(|path| !path.with_extension("ans").exists()));
    let is_judged_by_input = match &builder.file.interactor {
        Some(_) => builder.file.checker.program.is_none(),
        None => builder.file.checker.passes.is_some(),
    };
    if inputs.is_empty() || is_judged_by_input {
        return Ok(());
    } else if builder.file.model.is_none() {
        bail!("its tests have no answers, and it has no model solution that judge can build");
    }
    builder.with_problem(|open| {
        in_parallel(open, "making answers", &inputs, |path| {
            let answer = open.model_answer(&open.host().store.hash(path.clone())?, &[]);
            let failed = || format!("cannot make the answer to {}", path.display());
            let answer = answer.with_context(failed)?.open()?;
            write_new(&path.with_extension("ans"), answer).map(drop)
        })
    })
}

/// Does `work` for each of `items`, and shows the progress under `name`.
fn in_parallel<T: Sync>(
    open: &OpenProblem,
    name: &str,
    items: &[T],
    work: impl Fn(&T) -> Result<()> + Sync,
) -> Result<()> {
    let (workers, steps) = (&open.host().workers, items.len());
    workers.tell(Event::Stage { name, steps });
    let step = |item: &T| work(item).map(|()| workers.tell(Event::Advanced(1)));
    workers.map(items, step).map(drop)
}

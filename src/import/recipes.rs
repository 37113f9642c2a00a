//! Making the tests that a package has only the means for. Its programs run in the sandbox.

use super::{Call, Draft, is_header, standard};
use crate::archive::package::{file_name, joined, parent};

use crate::grade::OpenProblem;
use crate::problem::{HelperRun, MAX_TESTS, Problem, Programs};
use crate::progress::Event;
use crate::store::HashedFile;

use crate::text::cannot_write;
use anyhow::{Context, Result, bail};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A jury's tools set no limit, and its generator may be written for a faster interpreter.
const PROGRAM_SECONDS: u64 = 600;
const MAX_OUTPUT_BYTES: u64 = 512 << 20;

/// One run of a program of the package's. Paths are in the problem's folder.
#[derive(Default)]
pub struct Recipe {
    pub call: Call,
    pub stdin: Option<String>,
    /// Gets what it prints, unless that is among the files that it writes.
    pub target: String,
    /// Files that it may write, and where each goes.
    pub leaves: Vec<(String, String)>,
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

/// Runs a program in the problem's folder, which must succeed.
pub fn run(
    problem: &Problem,
    programs: &Programs,
    (name, arguments): &Call,
    stdin: Option<&HashedFile>,
) -> Result<HelperRun> {
    let limits = problem.helper_limits(PROGRAM_SECONDS, MAX_OUTPUT_BYTES);
    let ran = programs.run_helper(
        &problem.folder.join(name),
        arguments,
        &[],
        stdin,
        limits,
        None,
    )?;
    if !ran.outcome.succeeded() {
        let call = [std::slice::from_ref(name), arguments].concat().join(" ");
        let failure = ran.failure();
        let fix = if failure.contains("No module named") {
            "\nInstall that module for this Python, and import again."
        } else {
            ""
        };
        bail!("the package's `{call}` {failure}{fix}");
    }
    Ok(ran)
}

/// What a program in the problem's folder prints.
pub fn text_of(draft: &mut Draft, program: &str) -> Result<String> {
    let (problem, host) = draft.open_for_running()?;
    let (programs, mut bytes) = (Programs::new(&problem, &host, None)?, Vec::new());
    run(&problem, &programs, &(program.into(), Vec::new()), None)?
        .stdout
        .read_to_end(&mut bytes)?;
    Ok(crate::text::decode(&bytes))
}

fn write(path: &Path, mut content: impl Read) -> Result<u64> {
    File::create_new(path)
        .and_then(|mut file| std::io::copy(&mut content, &mut file))
        .with_context(|| cannot_write(path))
}

/// Lets generators find the package's files that their arguments or their sources name.
fn lend_named_files(draft: &mut Draft, recipes: &[Recipe]) -> Result<()> {
    let (package, mut wanted) = (draft.package, BTreeSet::new());
    for program in BTreeSet::from_iter(recipes.iter().map(|recipe| &recipe.call.0)) {
        let source = draft.peek_source(program);
        let own = recipes.iter().filter(|recipe| recipe.call.0 == *program);
        let arguments = own.flat_map(|recipe| &recipe.call.1).map(String::as_str);
        for written in source.split(['"', '\'']).chain(arguments) {
            let beside = (file_name(written) == written).then(|| joined(parent(program), written));
            let places = [joined("", written), beside.flatten()]
                .into_iter()
                .flatten();
            let found = places
                .into_iter()
                .find(|name| package.is_readable(name) && !is_header(name));
            wanted.extend(joined("", written).zip(found));
        }
    }
    for (written, name) in wanted {
        if !draft.folder.join(&name).exists() {
            draft.copy(&name, &name)?;
        }
        draft.file.helper_files.entry(written).or_insert(name);
    }
    Ok(())
}

/// Follows each recipe. `frame` goes before and after what a program prints.
pub fn make(draft: &mut Draft, recipes: &[Recipe], frame: [&str; 2]) -> Result<()> {
    if recipes.is_empty() {
        return Ok(());
    } else if recipes.len() > MAX_TESTS {
        bail!("it makes more than the limit of {MAX_TESTS} tests");
    }
    let mut paths = BTreeMap::new();
    for (name, _) in recipes.iter().map(|recipe| &recipe.call) {
        if !paths.contains_key(name) {
            let is_packaged = draft.package.has(name) || draft.package.has_folder(name);
            let is_written = !is_packaged && draft.folder.join(name).exists();
            paths.insert(
                name,
                if is_written {
                    name.clone()
                } else {
                    draft.copy_helper(name)?
                },
            );
        }
    }
    let names = Vec::from_iter(paths.values().cloned());
    standard::settle(draft, &names, &[])?;
    let kept = draft.file.helper_files.clone();
    lend_named_files(draft, recipes)?;
    for recipe in recipes {
        let mut targets = recipe
            .leaves
            .iter()
            .map(|(_, target)| target)
            .chain([&recipe.target]);
        targets.try_for_each(|target| draft.place(target).map(drop))?;
    }
    let (problem, host) = draft.open_for_running()?;
    draft.file.helper_files = kept;
    let (programs, workers) = (Programs::new(&problem, &host, None)?, &host.workers);
    workers.tell(Event::Stage {
        name: "making tests",
        steps: recipes.len(),
    });

    let (bounds, package, bytes) = (
        &draft.request.bounds,
        draft.request.package,
        AtomicU64::new(0),
    );
    workers.map(recipes, |recipe| {
        let stdin = recipe
            .stdin
            .as_ref()
            .map(|name| host.store.hash(problem.folder.join(name)))
            .transpose()?;
        let call = (paths[&recipe.call.0].clone(), recipe.call.1.clone());
        let mut ran = run(&problem, &programs, &call, stdin.as_ref())?;
        let mut written = 0;
        for (name, target) in &recipe.leaves {
            written += ran
                .left
                .remove(name)
                .map_or(Ok(0), |file| write(&problem.folder.join(target), file))?;
        }
        let target = problem.folder.join(&recipe.target);
        if !target.exists() {
            written += write(
                &target,
                frame[0]
                    .as_bytes()
                    .chain(ran.stdout)
                    .chain(frame[1].as_bytes()),
            )?;
        }
        if bytes.fetch_add(written, Relaxed) + written > bounds.max_bytes {
            return Err(bounds.too_large(package));
        }
        workers.tell(Event::Advanced(1));
        Ok(())
    })?;
    Ok(())
}

/// Writes each missing answer: what the model solution prints, or what an interactor tells the
/// checker after talking to it.
pub fn make_answers(draft: &mut Draft) -> Result<()> {
    let paths = draft.inputs.iter().map(|name| draft.folder.join(name));
    let inputs = Vec::from_iter(paths.filter(|path| !path.with_extension("ans").exists()));
    let is_judged_by_input = match &draft.file.interactor {
        Some(_) => draft.file.checker.program.is_none(),
        None => draft.file.checker.passes.is_some(),
    };
    if inputs.is_empty() || is_judged_by_input {
        return Ok(());
    }
    let (problem, host) = draft.open_for_running()?;
    let (open, workers) = (OpenProblem::new(&problem, &host)?, &host.workers);
    if problem.model.is_none() {
        bail!("its tests have no answers, and it has no model solution that judge can build");
    }
    workers.tell(Event::Stage {
        name: "making answers",
        steps: inputs.len(),
    });
    workers.map(&inputs, |path| {
        let answer = open.model_answer(&host.store.hash(path.clone())?, &[]);
        let output = answer
            .with_context(|| format!("cannot make the answer to {}", path.display()))?
            .open()?;
        workers.tell(Event::Advanced(1));
        write(&path.with_extension("ans"), output)
    })?;
    Ok(())
}

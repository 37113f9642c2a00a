//! Running a solution on one input as the problem says: by standard streams, by named files, or in
//! two steps.

use super::{Programs, Task};
use crate::compile::Program;
use crate::sandbox::{Ending, Limit, Limits, Outcome, Slot, Spec, Stopper};
use crate::store::HashedFile;
use crate::text::{cannot_write, clipped};
use anyhow::{Context, Result};
use std::fs::File;
use std::io::Seek;

const MAX_NAME_LEN: usize = 40;

/// A run of a solution that has ended, and is not yet judged.
pub struct SolutionRun {
    pub outcome: Outcome,
    /// None if it did not write the file that it should have.
    pub output: Option<File>,
    /// Advice, if it used a file where the problem has a standard stream, or the other way round.
    pub misdirected: Option<String>,
}

/// Runs one program on this standard input, and returns its standard output.
pub type Start<'a> = &'a dyn Fn(&mut Slot, &Spec, Option<&File>) -> Result<(Outcome, File)>;

fn is_empty(file: &File) -> bool {
    file.metadata().is_ok_and(|file| file.len() == 0)
}

/// A file that the program made in its folder, other than `given`.
fn file_made(slot: &Slot, given: Option<&String>) -> Option<String> {
    let entries = slot.scratch().read_dir().ok()?.flatten();
    let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()));
    let others = files.filter(|entry| given.is_none_or(|given| entry.file_name() != **given));
    let fullest = others.max_by_key(|entry| {
        (
            entry.metadata().map(|file| file.len()).ok(),
            entry.file_name(),
        )
    })?;
    Some(clipped(
        fullest.file_name().as_encoded_bytes(),
        MAX_NAME_LEN,
    ))
}

fn how_to_mend(program: &Program) -> String {
    let name = if program.plan.online_judge {
        "ONLINE_JUDGE"
    } else {
        "EVAL"
    };
    match program.has_preprocessor() {
        true => format!("take the file out, or put its `freopen` under `#ifndef {name}`"),
        false => "take the file out".into(),
    }
}

/// Says so if a program that printed nothing has written a file.
pub fn output_in_a_file(program: &Program, slot: &Slot, given: Option<&String>) -> Option<String> {
    // The sandbox refuses a file in another folder, so only the source shows that one.
    let outside = program.file_named("out").filter(|name| name.contains('/'));
    Some(format!(
        "it wrote to the file `{}`, but this problem takes standard output; {}",
        file_made(slot, given).or_else(|| Some(clipped(outside?, MAX_NAME_LEN)))?,
        how_to_mend(program)
    ))
}

fn input_from_a_file(program: &Program, mut stdin: &File) -> Option<String> {
    // The program shared this file position, so 0 means that it read nothing, or mapped the file.
    let is_unread = stdin.stream_position().is_ok_and(|at| at == 0) && !is_empty(stdin);
    let name = is_unread.then(|| program.file_named("in"))??;
    Some(format!(
        "it names the file `{}`, but this problem gives standard input; {}",
        clipped(name, MAX_NAME_LEN),
        how_to_mend(program)
    ))
}

impl Programs<'_> {
    pub fn run_solution(
        &self,
        program: &Program,
        input: &HashedFile,
        limits: Limits,
        stopper: Option<&Stopper>,
    ) -> Result<SolutionRun> {
        self.run_solution_by(program, Some(input), limits, &|slot, spec, stdin| {
            slot.capture(spec, stdin, &[], stopper)
        })
    }

    /// Runs a solution, and has `start` start each process. With no `input`, `start` supplies one.
    pub fn run_solution_by(
        &self,
        program: &Program,
        input: Option<&HashedFile>,
        limits: Limits,
        start: Start,
    ) -> Result<SolutionRun> {
        let mut stdin = input.map(HashedFile::open).transpose()?;
        if self.problem().two_steps {
            return self.run_in_two_steps(program, stdin.as_ref(), limits, start);
        }
        let (input_file, output_file) = match &self.problem().task {
            Task::Batch {
                input_file,
                output_file,
            } => (input_file.as_ref(), output_file.as_ref()),
            _ => (None, None),
        };
        let mut slot = self.host().sandbox.slot()?;
        let mut spec = program.spec(limits, [""; 0]);
        if let (Some(name), Some(mut input)) = (input_file, stdin.take_if(|_| input_file.is_some()))
        {
            spec.given_bytes = slot.put_file(name, &mut input)?;
        }
        let (mut outcome, stdout) = start(&mut slot, &spec, stdin.as_ref())?;
        let Some(name) = output_file else {
            let misdirected = is_empty(&stdout)
                .then(|| output_in_a_file(program, &slot, input_file))
                .flatten()
                .or_else(|| input_from_a_file(program, stdin.as_ref()?));
            return Ok(SolutionRun {
                outcome,
                output: Some(stdout),
                misdirected,
            });
        };
        slot.check_disk()?;
        let output = slot.left_file(name)?;
        if output
            .as_ref()
            .is_some_and(|file| file.metadata().is_ok_and(|file| file.len() > limits.output))
        {
            outcome.ending = Ending::Exceeded(Limit::Output);
        }
        let misdirected = output.is_none().then(|| {
            let reads = input_file.map_or(String::new(), |name| format!("read `{name}` and "));
            let did = match file_made(&slot, input_file) {
                Some(other) => format!(", and it wrote `{other}`"),
                None if !is_empty(&stdout) => ", and it printed to standard output".into(),
                None => String::new(),
            };
            format!("this problem has it {reads}write `{name}`{did}")
        });
        Ok(SolutionRun {
            outcome,
            output,
            misdirected,
        })
    }

    /// Runs a two-step solution. The first step passes one file to the second, and nothing else.
    fn run_in_two_steps(
        &self,
        program: &Program,
        input: Option<&File>,
        limits: Limits,
        start: Start,
    ) -> Result<SolutionRun> {
        const MESSAGE: &str = "message";
        let (mut first, mut second) = (self.host().sandbox.slot()?, self.host().sandbox.slot()?);
        let path = first.scratch().join(MESSAGE);
        File::create(&path).with_context(|| cannot_write(&path))?;
        let (mut outcome, mut stdout) =
            start(&mut first, &program.spec(limits, ["0", MESSAGE]), input)?;
        if outcome.succeeded() {
            let mut spec = program.spec(limits, ["1", MESSAGE]);
            if let Some(mut message) = first.left_file(MESSAGE)? {
                spec.given_bytes = second.put_file(MESSAGE, &mut message)?;
            }
            let (later, output) = start(&mut second, &spec, None)?;
            (outcome, stdout) = (later.after(&outcome), output);
        }
        Ok(SolutionRun {
            outcome,
            output: Some(stdout),
            misdirected: None,
        })
    }
}

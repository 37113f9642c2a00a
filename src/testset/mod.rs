//! The tests of a problem: made or read, checked, and placed in subtasks.

pub mod export;
mod grouping;
mod listing;
mod maker;
pub mod making;
mod selection;
pub mod unmade;
mod validation;

pub use grouping::{new_input_args, scheme};
pub use listing::{Origin, answer_to, inputs_below, new_input_needs_answer};
pub use maker::TestMaker;
pub use selection::{Purpose, Selection};
pub use validation::{Validation, tells_subtasks_apart};

use crate::problem::{Generated, Problem};
use crate::store::HashedFile;
use anyhow::Result;
use unmade::Unmade;

/// A test that is ready to run: its files, and the subtasks in which it counts.
#[derive(Clone, Debug)]
pub struct Test {
    pub name: String,
    pub origin: Origin,
    pub input: HashedFile,
    pub answer: HashedFile,
    /// Whether it has an answer. If not, `answer` is empty, and the selection was not for grading.
    pub is_answered: bool,
    /// Whether the answer came from the interactor and the model, and the model would pass with an
    /// empty one too.
    pub is_answer_optional: bool,
    /// The subtasks in which it counts.
    pub subtasks: Vec<usize>,
    pub checker_args: Vec<String>,
}

impl Test {
    /// The test and its generator line, if it has one.
    pub fn generated(&self) -> Option<(&Test, &Generated)> {
        match &self.origin {
            Origin::Generated(call) => Some((self, call)),
            Origin::File(_) => None,
        }
    }
}

/// The tests of a [`Selection`].
pub struct TestSet {
    /// The tests, the smallest first.
    pub tests: Vec<Test>,
    /// The subtasks to score.
    pub subtasks: Vec<usize>,
    /// The generated tests that the selection deferred.
    pub unmade: Vec<Unmade>,
}

impl TestSet {
    pub fn of_subtask(&self, id: usize) -> impl Iterator<Item = &Test> {
        self.tests
            .iter()
            .filter(move |test| test.subtasks.contains(&id))
    }

    /// Whether it has every subtask that can carry points.
    pub fn is_whole(&self, problem: &Problem) -> bool {
        problem.is_all_of(&self.subtasks)
    }
}

/// A test as the problem lists it, before it is read or made.
pub struct Written {
    pub name: String,
    /// The subtasks that list it. `subtasks` adds those that include them.
    pub written_for: Vec<usize>,
    pub subtasks: Vec<usize>,
    /// The size of its input, if that is a file.
    pub bytes: Option<u64>,
    /// A guess at that, if it is generated.
    pub likely_size: Option<u64>,
}

/// The tests as the problem lists them. Nothing is read or run.
pub fn as_written(problem: &Problem) -> Result<Vec<Written>> {
    let tests = listing::of_problem(problem)?.into_iter();
    Ok(tests
        .map(|test| Written {
            bytes: match &test.origin {
                Origin::File(path) => path.metadata().ok().map(|file| file.len()),
                Origin::Generated(_) => None,
            },
            likely_size: match &test.origin {
                Origin::File(_) => None,
                Origin::Generated(call) => Some(unmade::likely_size(call.arguments())),
            },
            subtasks: validation::with_including(problem, test.written_for.clone()),
            name: test.name,
            written_for: test.written_for,
        })
        .collect())
}

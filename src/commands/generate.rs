//! `judge gen`: writes each subtask's tests to a folder of its own.

use crate::grade::OpenProblem;
use crate::testset::export::{self, Changes};
use crate::testset::{Selection, TestSet};
use anyhow::Result;

/// The tests that are now on disk, and what it took to get them there.
pub struct WrittenTests {
    pub set: TestSet,
    pub changes: Changes,
}

pub fn run(open: &OpenProblem, subtask: Option<usize>) -> Result<WrittenTests> {
    let mut set = open.tests(&Selection {
        subtask,
        ..Selection::default()
    })?;
    set.subtasks
        .retain(|&id| subtask.is_none_or(|chosen| chosen == id));
    let host = open.host();
    let changes = export::write(open.problem(), &host.store, &host.workers, &set, subtask)?;
    Ok(WrittenTests { set, changes })
}

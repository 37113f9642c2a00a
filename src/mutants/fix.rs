//! Adding a few tests that together close all holes.

use super::holes::Hole;
use crate::grade::OpenProblem;
use crate::problem::edit::Editor;
use crate::progress::Event;
use crate::sandbox::Stopper;
use crate::store::Digest;
use crate::stress::try_case;
use crate::text::{counted, shown};
use anyhow::Result;

/// Adds the holes' inputs as tests, each time the one that closes most. Returns their paths.
pub fn add_tests(open: &OpenProblem, holes: &[Hole]) -> Result<Vec<String>> {
    let (workers, runner, stopper) = (&open.host().workers, &open.runner(), &Stopper::default());
    let name = &format!("choosing tests for {}", counted(holes.len(), "hole"));
    workers.tell(Event::Stage { name, steps: 0 });
    // For each hole and each of its subtasks, the indices of the holes whose input closes it there.
    let closers = workers.map(holes, |hole| {
        let mutant = open.programs().build(&hole.mutant.target())?.into();
        let mut closing = Vec::new();
        for (index, other) in holes.iter().enumerate() {
            let is_shared = hole.subtasks.iter().any(|id| other.counts_in.contains(id));
            let run = || (other.example).with_case(|case| try_case(runner, &mutant, case, stopper));
            if std::ptr::eq(hole, other) || is_shared && run()?.is_err() {
                closing.push(index);
            }
        }
        let closing_in = |id| {
            let counts = |&index: &usize| holes[index].counts_in.contains(id);
            Vec::from_iter(closing.iter().copied().filter(counts))
        };
        Ok(Vec::from_iter(hole.subtasks.iter().map(closing_in)))
    })?;
    let (mut unclosed, mut paths) = (closers.concat(), Vec::new());
    let mut editor = Editor::new(open.problem())?;
    while !unclosed.is_empty() {
        let closed_by = |index: &usize| unclosed.iter().filter(|by| by.contains(index)).count();
        let best = (0..holes.len()).max_by_key(closed_by).unwrap_or(0);
        unclosed.retain(|by| !by.contains(&best));
        let (example, subtasks) = (&holes[best].example, &holes[best].counts_in);
        let name = format!("hole-{}", Digest::of_bytes(&example.input).short());
        let path = editor.add_test(&name, &example.input, Some(&example.expected), subtasks)?;
        paths.push(shown(&path));
    }
    editor.save().map(|()| paths)
}

//! Choosing the mutants of each solution.

use super::mutate::mutations;
use crate::class::Solution;
use crate::compile::Syntax;
use crate::grade::OpenProblem;
use crate::text::{self, shown};
use anyhow::{Result, bail};
use similar::{ChangeTag, TextDiff};
use std::path::PathBuf;

/// A right solution with one change.
pub struct Mutant {
    /// The index of the solution that it was made from.
    pub parent: usize,
    pub solution: Solution,
    pub line: usize,
    pub kind: &'static str,
    pub diff: String,
}

/// Makes up to `limit` mutants of each solution, chosen by `seed`.
pub fn make(open: &OpenProblem, paths: &[PathBuf], limit: usize, seed: u64) -> Result<Vec<Mutant>> {
    let mut mutants = Vec::new();
    for (parent, path) in paths.iter().enumerate() {
        let (name, syntax) = (shown(path), open.languages().require(path)?.syntax);
        if syntax == Syntax::Other {
            bail!("cannot make mutants of {name}: its language has no `syntax`");
        }
        let source = text::decode(&std::fs::read(path)?);
        let mut chosen = mutations(&source, syntax);
        fastrand::Rng::with_seed(seed).shuffle(&mut chosen);
        chosen.truncate(limit);
        chosen.sort_by_key(|mutation| mutation.span.start);
        for mutation in chosen {
            let changed = mutation.apply(&source);
            let diff = TextDiff::from_lines(&source, &changed)
                .iter_all_changes()
                .filter(|change| change.tag() != ChangeTag::Equal)
                .map(|change| format!("{} {}\n", change.tag(), change.value().trim()))
                .collect();
            let mut solution = Solution::at(path.clone());
            solution.text = Some(changed);
            mutants.push(Mutant {
                parent,
                solution,
                line: mutation.line(&source),
                kind: mutation.kind,
                diff,
            });
        }
    }
    Ok(mutants)
}

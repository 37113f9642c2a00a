//! A solution to grade, and whose it is.

use super::results::{Shard, SolutionResult};
use crate::class::Solution;
use crate::store::Fingerprint;
use crate::text::{name_of, shown};

use std::path::Path;

impl Solution {
    /// Makes the messages of its result name its files as `origin` does.
    pub(super) fn put_origin_in(&self, result: &mut SolutionResult) {
        let folder = |path: &Path| {
            shown(&path.with_file_name("-"))
                .trim_end_matches('-')
                .to_owned()
        };
        let (real, known) = (folder(&self.path), folder(&self.origin));
        if real == known || real.is_empty() {
            return;
        }
        let of_tests = result
            .tests
            .iter_mut()
            .flat_map(|test| [&mut test.message, &mut test.stderr]);
        let debug = result
            .failure
            .iter_mut()
            .flat_map(|failure| &mut failure.debug);
        for text in of_tests
            .chain(debug)
            .chain([&mut result.message])
            .filter(|text| !text.is_empty())
        {
            *text = text.replace(&real, &known);
        }
    }
}

/// Keeps every `count`th solution, so that slow ones which stand together are spread out.
pub fn keep_shard(solutions: &mut Vec<Solution>, index: usize, count: usize) -> Shard {
    // Not their whole paths, which may differ from one machine to another.
    let name = |hash: Fingerprint, solution: &Solution| {
        hash.text(&solution.student).text(name_of(&solution.origin))
    };
    let of = Fingerprint::new()
        .list(solutions.iter(), name)
        .finish()
        .to_string();
    *solutions = solutions.drain(..).skip(index - 1).step_by(count).collect();
    Shard { index, count, of }
}

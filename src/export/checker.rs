//! What judges an output: the problem's own programs, or a built-in comparison written as one.

use super::PackageBuilder;
use super::adapter::{Guest, Role};
use super::source::{Source, with_settings};
use crate::compile::Target;
use crate::problem::{Checker, Compare, Comparison, Helper, Task};
use crate::protocol::{self, Protocol, Wiring};
use crate::scoring::Verdict;
use crate::text::shown;
use anyhow::{Result, bail};

/// A program that gives partial scores is likely to have one of these. `score.txt` tells nothing,
/// as a header of every Kattis validator has it.
const SIGNS_OF_PARTS: [&str; 4] = ["quitp", "_pc(", "partial", "score_multiplier"];

impl<'a> PackageBuilder<'a> {
    pub fn guest(&self, helper: &'a Helper, role: Role) -> Result<Guest<'a>> {
        let source = Source::of(&self.open.programs().plan(&Target::helper(&helper.path))?);
        let problem = self.problem;
        let mut beside = problem
            .helper_files
            .keys()
            .chain(problem.helper_programs.keys());
        if let Some(name) = beside.find(|name| {
            source.mentions(&format!("{name}\"")) || source.mentions(&format!("{name}'"))
        }) {
            bail!(
                "{} needs {name} in its current folder, where that system puts nothing; put what \
                 it needs into its source",
                shown(&helper.path)
            );
        }
        Ok(Guest {
            helper,
            source,
            role,
            full_score: helper.full_score,
            answers: Vec::new(),
        })
    }

    /// The checker; or the interactor, and any checker of what that leaves. Empty for a comparison.
    pub fn referees(&self) -> Result<Vec<Guest<'a>>> {
        let problem = self.problem;
        if let Some(further) = problem.further_checkers.first() {
            bail!(
                "that system runs one checker; make {} a part of the first",
                shown(&further.path)
            );
        }
        let (mut guests, mut is_checked) = (Vec::new(), true);
        if let Task::Interactive(interaction) = &problem.task {
            guests.push(self.guest(&interaction.interactor, Role::Interactor)?);
            is_checked = match interaction.interactor.protocol.wiring {
                Wiring::Streams { checker_file, .. } => checker_file.is_some(),
                Wiring::Fifos => true,
                Wiring::OnDemand => bail!(
                    "that system cannot start solutions when a controller asks; rewrite {} for \
                     a fixed number of processes",
                    shown(&interaction.interactor.path)
                ),
            };
        }
        if let (Checker::Program(helper), true) = (&problem.checker, is_checked) {
            guests.push(self.guest(helper, Role::Checker)?);
        }
        Ok(guests)
    }

    /// Whether a jury's solution got points on a scale of the checker's own.
    pub fn saw_points(&self) -> bool {
        let mut tests = self.graded.iter().flat_map(|graded| &graded.result.tests);
        tests.any(|test| test.points.is_some())
    }

    pub fn saw_parts(&self) -> bool {
        let mut tests = self.graded.iter().flat_map(|graded| &graded.result.tests);
        self.saw_points() || tests.any(|test| test.verdict == Verdict::Pa)
    }

    pub fn is_likely_to_give_parts(&self, referees: &[Guest]) -> bool {
        let has_sign = |guest: &Guest| {
            SIGNS_OF_PARTS
                .iter()
                .any(|sign| guest.source.mentions(sign))
        };
        self.saw_parts() || referees.iter().any(has_sign)
    }

    /// The checker's arguments on these tests, if all have the same.
    pub fn checker_args(&self, tests: impl IntoIterator<Item = usize>) -> Option<&'a [String]> {
        let all = &self.set.tests;
        let mut each = tests.into_iter().map(|test| &all[test].checker_args[..]);
        let first = each.next().unwrap_or_default();
        each.all(|other| other == first).then_some(first)
    }
}

/// A checker in the convention of `host` that compares by `rule`.
pub fn comparing(rule: &Comparison, host: Protocol) -> Source {
    let settings = format!(
        "const bool IS_KATTIS = {}, MINDS_LINES = {}, MINDS_SPACES = {}, IGNORES_CASE = {};\n\
         const bool HAS_TOLERANCE = {}, EXACT_INTEGERS = {};\n\
         const double ABSOLUTE_TOLERANCE = {:e}, RELATIVE_TOLERANCE = {:e};\n",
        host == protocol::kattis::PROTOCOL,
        rule.compare == Compare::Lines,
        rule.minds_spaces || rule.compare == Compare::Exact,
        rule.ignore_case,
        rule.compare == Compare::Floats,
        rule.exact_integers,
        rule.absolute_tolerance,
        rule.relative_tolerance
    );
    Source::cpp(with_settings(
        include_str!("../../templates/export/compare.cpp"),
        &settings,
    ))
}

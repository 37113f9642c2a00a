//! The checker and the interactor of a package, and built-in comparisons written as a checker.

use super::PackageBuilder;
use super::adapter::{HelperProgram, Role};
use super::source::{Source, with_settings};
use crate::compile::Target;
use crate::problem::{Checker, Compare, Comparison, Helper, Task};
use crate::protocol::{self, Protocol, Wiring};
use crate::scoring::Verdict;
use crate::text::shown;
use anyhow::{Result, bail};

/// Words that suggest that a source gives partial scores. `score.txt` is not among them, since
/// every Kattis validator has it in a header.
const PARTIAL_SCORE_MARKERS: [&str; 4] = ["quitp", "_pc(", "partial", "score_multiplier"];

impl<'a> PackageBuilder<'a> {
    /// Reads a helper's source. Fails if it needs files in its current folder.
    pub fn helper_program(&self, helper: &'a Helper, role: Role) -> Result<HelperProgram<'a>> {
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
        Ok(HelperProgram {
            helper,
            source,
            role,
            full_score: helper.full_score,
            answers: Vec::new(),
        })
    }

    /// Returns the checker, or the interactor and any checker of its output. For a built-in
    /// comparison the list is empty.
    pub fn judging_programs(&self) -> Result<Vec<HelperProgram<'a>>> {
        let problem = self.problem;
        if let Some(further) = problem.further_checkers.first() {
            bail!(
                "that system runs one checker; make {} a part of the first",
                shown(&further.path)
            );
        }
        let (mut programs, mut is_checked) = (Vec::new(), true);
        if let Task::Interactive(interaction) = &problem.task {
            programs.push(self.helper_program(&interaction.interactor, Role::Interactor)?);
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
            programs.push(self.helper_program(helper, Role::Checker)?);
        }
        Ok(programs)
    }

    /// Whether a jury's solution got points on a scale of the checker's own.
    pub fn saw_points(&self) -> bool {
        let mut tests = self.graded.iter().flat_map(|graded| &graded.result.tests);
        tests.any(|test| test.points.is_some())
    }

    pub fn saw_partial_scores(&self) -> bool {
        let mut tests = self.graded.iter().flat_map(|graded| &graded.result.tests);
        self.saw_points() || tests.any(|test| test.verdict == Verdict::Pa)
    }

    pub fn may_give_partial_scores(&self, helpers: &[HelperProgram]) -> bool {
        let has_sign = |program: &HelperProgram| {
            PARTIAL_SCORE_MARKERS
                .iter()
                .any(|sign| program.source.mentions(sign))
        };
        self.saw_partial_scores() || helpers.iter().any(has_sign)
    }

    /// Returns the checker's arguments on `tests`, or None if they differ.
    pub fn checker_args(&self, tests: impl IntoIterator<Item = usize>) -> Option<&'a [String]> {
        let all = &self.set.tests;
        let mut each = tests.into_iter().map(|test| &all[test].checker_args[..]);
        let first = each.next().unwrap_or_default();
        each.all(|other| other == first).then_some(first)
    }
}

/// Returns the source of a checker that compares by `rule`, in the protocol `target`.
pub fn comparison_checker(rule: &Comparison, target: Protocol) -> Source {
    let settings = format!(
        "const bool IS_KATTIS = {}, MINDS_LINES = {}, MINDS_SPACES = {}, IGNORES_CASE = {};\n\
         const bool HAS_TOLERANCE = {}, EXACT_INTEGERS = {};\n\
         const double ABSOLUTE_TOLERANCE = {:e}, RELATIVE_TOLERANCE = {:e};\n",
        target == protocol::kattis::PROTOCOL,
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

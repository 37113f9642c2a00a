//! The input validators of a package: one generated from `[input]`, and the problem's own.

use super::PackageBuilder;
use super::adapter::{self, PointsRule, Role, ScoreScale, TargetSystem};
use super::source::{Source, with_settings};
use crate::fault::SplitFault;
use crate::input;
use crate::problem::Problem;
use crate::protocol::{self, Protocol};
use crate::text::name_of;
use anyhow::Result;

/// The name of the samples' group. Validators take it for the label of subtask 0.
pub const SAMPLES: &str = "samples";
/// The name of the validator that is generated from `[input]`.
const DESCRIPTION_VALIDATOR: &str = "input_description";

/// Returns a subtask's label: its name in the package, and the argument that makes a validator
/// check its constraints.
pub fn label(problem: &Problem, id: usize) -> String {
    let digits = (problem.subtasks.len() - 1).to_string().len();
    format!("subtask{id:0digits$}")
}

fn description_validator(problem: &Problem, system: Protocol) -> Option<Source> {
    let input = problem.input.as_ref()?;
    let is_kattis = system == protocol::kattis::PROTOCOL;
    let invalid = if is_kattis {
        protocol::kattis::REJECTED
    } else {
        1
    };
    let settings = format!(
        "const int VALID = {}, INVALID = {invalid};\nconst bool READS_FILE = {}, TIDIES = {};\n",
        system.valid_input, !is_kattis, !problem.verbatim_tests
    );
    let subtasks = problem
        .subtasks
        .iter()
        .map(|subtask| &subtask.constraints[..]);
    let own = input::as_cpp(
        &input.description,
        &input.constraints,
        &Vec::from_iter(subtasks),
    );
    let template = include_str!("../../templates/export/validator.cpp");
    Some(Source::cpp(
        with_settings(template, &settings) + "\n" + &own,
    ))
}

impl PackageBuilder<'_> {
    /// Returns the validators with their names, in the protocol `system`. In CMS's protocol their
    /// first argument is the input file.
    pub fn validators(&mut self, system: Protocol) -> Result<Vec<(String, Source)>> {
        let problem = self.problem;
        let mut all = Vec::from_iter(
            description_validator(problem, system)
                .map(|source| (DESCRIPTION_VALIDATOR.into(), source)),
        );
        let choice = |key: String, id: usize| (key, problem.subtasks[id].validator_args.clone());
        // With no subtask named, a validator that tells them apart gets the last one's arguments.
        let last = problem.subtasks.len() - 1;
        let mut choices = vec![choice("whole".into(), last), choice(SAMPLES.into(), 0)];
        choices.extend((0..=last).map(|id| choice(label(problem, id), id)));
        let target = TargetSystem {
            protocol: system,
            score: ScoreScale::None,
            points: PointsRule::Scale,
        };
        for helper in &problem.validators {
            let program = self.helper_program(helper, Role::Validator);
            let wrapped =
                program.and_then(|program| adapter::wrapped(&[program], &choices, target));
            match wrapped.split_fault()? {
                Ok(source) => all.push((name_of(&helper.path.with_extension("")), source)),
                Err(error) => self.note(format!("A validator is left out, since {error:#}.")),
            }
        }
        Ok(all)
    }

    /// Returns the label to validate `tests` by: that of subtask `id`, or else of one that they all
    /// fit.
    pub fn validated_as(&mut self, id: usize, tests: &[usize]) -> Result<Option<String>> {
        let problem = self.problem;
        let subtask = &problem.subtasks[id];
        let has_foreign_tests = !subtask.includes.is_empty()
            || !subtask.rule.requires.is_empty()
            || !problem.groups.is_empty();
        if !has_foreign_tests {
            return Ok(Some(label(problem, id)));
        }
        let validation = self.open.validation()?;
        let fits = |id: usize| -> Result<bool> {
            for &test in tests {
                let fitting = validation.fitting(&self.set.tests[test].input, &[id])?;
                if !fitting.is_ok_and(|fitting| fitting == [id]) {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        if fits(id)? {
            return Ok(Some(label(problem, id)));
        }
        self.note(format!(
            "Subtask {id} has tests that break its own constraints, so the validators do not \
             check those."
        ));
        for other in (1..problem.subtasks.len()).rev() {
            // A validator may fail on the tests of a subtask that it was not written for.
            if fits(other).ok_unless_fault()? == Some(true) {
                return Ok(Some(label(problem, other)));
            }
        }
        Ok(None)
    }
}

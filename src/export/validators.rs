//! The input validators of a package: that of `[input]`, and the problem's own programs.

use super::PackageBuilder;
use super::adapter::{self, Hosting, Points, Role, ScoreScale};
use super::source::{Source, with_settings};
use crate::fault::SplitFault;
use crate::input;
use crate::problem::Problem;
use crate::protocol::{self, Protocol};

use crate::text::name_of;
use anyhow::Result;

/// Stands for subtask 0, as its label does.
pub const SAMPLES: &str = "samples";
/// What the validator of `[input]` is called.
const DESCRIBED: &str = "input_description";

/// A subtask's name, which is also the argument that has a validator check its constraints.
pub fn label(problem: &Problem, id: usize) -> String {
    let digits = (problem.subtasks.len() - 1).to_string().len();
    format!("subtask{id:0digits$}")
}

fn described(problem: &Problem, host: Protocol) -> Option<Source> {
    let input = problem.input.as_ref()?;
    let is_kattis = host == protocol::kattis::PROTOCOL;
    let invalid = if is_kattis {
        protocol::kattis::REJECTED
    } else {
        1
    };
    let settings = format!(
        "const int VALID = {}, INVALID = {invalid};\nconst bool READS_FILE = {}, TIDIES = {};\n",
        host.valid_input, !is_kattis, !problem.verbatim_tests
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
    /// Each with its name. In CMS's convention their first argument is the input's file.
    pub fn validators(&mut self, host: Protocol) -> Result<Vec<(String, Source)>> {
        let problem = self.problem;
        let mut all =
            Vec::from_iter(described(problem, host).map(|source| (DESCRIBED.into(), source)));
        let choice = |key: String, id: usize| (key, problem.subtasks[id].validator_args.clone());
        // With no subtask named, a validator that tells them apart gets the last one's arguments.
        let last = problem.subtasks.len() - 1;
        let mut choices = vec![choice("whole".into(), last), choice(SAMPLES.into(), 0)];
        choices.extend((0..=last).map(|id| choice(label(problem, id), id)));
        let hosting = Hosting {
            host,
            score: ScoreScale::None,
            points: Points::Scale,
        };
        for helper in &problem.validators {
            let guest = self.guest(helper, Role::Validator);
            let wrapped = guest.and_then(|guest| adapter::wrapped(&[guest], &choices, hosting));
            match wrapped.split_fault()? {
                Ok(source) => all.push((name_of(&helper.path.with_extension("")), source)),
                Err(error) => self.note(format!("A validator is left out, since {error:#}.")),
            }
        }
        Ok(all)
    }

    /// The label to validate these tests by: that of `id`, or else of a subtask that they all fit.
    pub fn validated_as(&mut self, id: usize, tests: &[usize]) -> Result<Option<String>> {
        let problem = self.problem;
        let subtask = &problem.subtasks[id];
        let has_guests = !subtask.includes.is_empty()
            || !subtask.rule.requires.is_empty()
            || !problem.groups.is_empty();
        if !has_guests {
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

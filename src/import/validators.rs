//! Copying a package's input validators, with their arguments for each subtask.

use super::builder::{Call, ProblemBuilder};
use super::helpers::{can_run, copy_validator};
use crate::fault::SplitFault;
use crate::problem::file::{OneOrMany, ValidatorEntry};
use crate::protocol::{self, Protocol};
use anyhow::Result;
use std::collections::BTreeSet;

/// Copies the validators in `calls`, which has each subtask's number and the calls that check it.
///
/// In `problem.toml` all validators get the same arguments for a subtask. Validators that do not
/// fit that are left out, with a note.
pub fn copy_validators(
    builder: &mut ProblemBuilder,
    protocol: Protocol,
    calls: &[(usize, Vec<Call>)],
) -> Result<()> {
    let (package, mut usable) = (builder.package, Vec::new());
    let all = calls.iter().flat_map(|(_, calls)| calls);
    for program in BTreeSet::from_iter(all.map(|(program, _)| program)) {
        package.mark_used(program);
        let arguments = |(_, calls): &(usize, Vec<Call>)| {
            Some(calls.iter().rfind(|call| call.0 == *program)?.1.clone())
        };
        let reason = match calls.iter().map(arguments).collect::<Option<Vec<_>>>() {
            None => "checks only some subtasks",
            // The note on broken links names it.
            Some(_) if package.has(program) && !package.is_readable(program) => continue,
            Some(by_subtask) if can_run(builder, program) => {
                usable.push((program, by_subtask));
                continue;
            }
            Some(_) if package.has(program) || package.has_folder(program) => {
                "is in a language that judge cannot build"
            }
            Some(_) => "is listed, but is not in the package",
        };
        builder.leave_out(format!("The validator {program} {reason}."));
    }
    // The first validator whose arguments vary decides each subtask's `validator_args`.
    let mut lists = usable.iter().map(|(_, by_subtask)| by_subtask.clone());
    let varying = lists.find(|all| all.iter().any(|one| *one != all[0]));
    let mut entries = Vec::new();
    for (name, by_subtask) in usable {
        let args = match &varying {
            None => by_subtask[0].clone(),
            Some(varying) if *varying == by_subtask => Vec::new(),
            Some(_) => {
                let note = format!("The validator {name} takes other arguments than the rest.");
                builder.leave_out(note);
                continue;
            }
        };
        match copy_validator(builder, name).split_fault()? {
            Ok(program) if args.is_empty() && protocol == protocol::testlib::PROTOCOL => {
                entries.push(ValidatorEntry::Path(program))
            }
            Ok(program) => entries.push(ValidatorEntry::Table {
                program,
                protocol: Some(protocol),
                args,
            }),
            Err(error) => {
                let cause = builder.error_line(&error);
                builder.leave_out(format!("The validator {name} is not used: {cause}."));
            }
        }
    }
    let varying = varying.filter(|_| !entries.is_empty());
    for ((id, _), arguments) in calls.iter().zip(varying.into_iter().flatten()) {
        match id.checked_sub(1) {
            Some(index) => builder.file.subtask[index].validator_args = arguments,
            None => builder.file.sample_validator_args = arguments,
        }
    }
    builder.file.validator = (!entries.is_empty()).then_some(OneOrMany::Many(entries));
    Ok(())
}

//! Copying a package's input validators into the draft.

use super::{Call, Draft};
use crate::problem::file::{OneOrMany, ValidatorEntry};
use crate::protocol::{self, Protocol};
use anyhow::Result;
use std::collections::BTreeSet;

impl Draft<'_> {
    /// Takes the validators that each subtask runs, by its number.
    ///
    /// Here all validators get the same arguments for a subtask, so the ones that do not fit that
    /// are named.
    pub fn copy_validators(
        &mut self,
        protocol: Protocol,
        calls: &[(usize, Vec<Call>)],
    ) -> Result<()> {
        let programs: BTreeSet<&String> = calls
            .iter()
            .flat_map(|(_, calls)| calls)
            .map(|(program, _)| program)
            .collect();
        let mut usable = Vec::new();
        for program in programs {
            let arguments = |(_, calls): &(usize, Vec<Call>)| {
                Some(calls.iter().rfind(|call| call.0 == *program)?.1.clone())
            };
            match calls.iter().map(arguments).collect::<Option<Vec<_>>>() {
                Some(_) if self.package.has(program) && !self.package.is_readable(program) => {}
                Some(arguments) if self.can_run(program) => usable.push((program, arguments)),
                Some(_) if self.package.has(program) || self.package.has_folder(program) => self
                    .leave_out(format!(
                        "The validator {program} is in a language that judge cannot build."
                    )),
                Some(_) => self.leave_out(format!(
                    "The validator {program} is listed, but is not in the package."
                )),
                None => self.leave_out(format!(
                    "The validator {program} checks only some subtasks."
                )),
            }
            self.package.account_for(program);
        }
        let varying = usable
            .iter()
            .map(|(_, arguments)| arguments)
            .find(|all| all.iter().any(|one| *one != all[0]))
            .cloned();
        let mut entries = Vec::new();
        for (program, arguments) in usable {
            if varying
                .as_ref()
                .is_some_and(|varying| *varying != arguments)
            {
                self.leave_out(format!(
                    "The validator {program} takes other arguments than the rest."
                ));
                continue;
            }
            let program = match self.copy_validator(program) {
                Ok(path) => path,
                Err(error) => {
                    self.request.bounds.check_interrupt()?;
                    self.leave_out(format!("The validator {program} is not used: {error:#}."));
                    continue;
                }
            };
            let args = arguments.into_iter().next().filter(|_| varying.is_none());
            entries.push(match args.unwrap_or_default() {
                args if args.is_empty() && protocol == protocol::testlib::PROTOCOL => {
                    ValidatorEntry::Path(program)
                }
                args => ValidatorEntry::Table {
                    program,
                    protocol: Some(protocol),
                    args,
                },
            });
        }
        for ((id, _), arguments) in calls
            .iter()
            .zip(varying.into_iter().flatten())
            .filter(|_| !entries.is_empty())
        {
            match id.checked_sub(1) {
                Some(index) => self.file.subtask[index].validator_args = arguments,
                None => self.file.sample_validator_args = arguments,
            }
        }
        self.file.validator = (!entries.is_empty()).then_some(OneOrMany::Many(entries));
        Ok(())
    }
}

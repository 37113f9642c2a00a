//! The keys that say how inputs and outputs are judged: validators, the kind of task, and the
//! checker.

use super::*;
use crate::protocol::{self, Wiring};

const MAX_PROCESSES: usize = 64;
const MAX_PROCESSES_ON_DEMAND: usize = 1000;
const MAX_PASSES: usize = 1000;

impl Loader<'_> {
    pub(super) fn validators(&self) -> Result<Vec<Helper>> {
        let entries = match &self.file.validator {
            None => &[],
            Some(OneOrMany::One(entry)) => std::slice::from_ref(entry),
            Some(OneOrMany::Many(entries)) => entries,
        };
        let helper = |(index, entry): (usize, &ValidatorEntry)| {
            let (program, protocol, args) = match entry {
                ValidatorEntry::Path(program) => (program, None, Vec::new()),
                ValidatorEntry::Table {
                    program,
                    protocol,
                    args,
                } => (program, *protocol, args.clone()),
            };
            Ok(Helper {
                path: self.path(&format!("validator.{index}"), program)?,
                protocol: protocol.unwrap_or(protocol::testlib::PROTOCOL),
                args,
                full_score: 1.0,
            })
        };
        entries.iter().enumerate().map(helper).collect()
    }

    fn judging_helper(
        &self,
        key: &str,
        program: &str,
        protocol: Protocol,
        args: &[String],
        full_score: Option<f64>,
    ) -> Result<Helper> {
        let full_score = full_score.unwrap_or(1.0);
        self.ensure(
            full_score > 0.0,
            &format!("{key}.full_score"),
            "this must be above zero",
        )?;
        Ok(Helper {
            path: self.path(&format!("{key}.program"), program)?,
            protocol,
            args: args.to_vec(),
            full_score,
        })
    }

    pub(super) fn further_checkers(&self) -> Result<Vec<Helper>> {
        let table = &self.file.checker;
        let Checker::Program(first) = self.checker(table)? else {
            self.ensure(
                table.also.is_empty(),
                "checker.also",
                "`also` is for a checker program; add `program`",
            )?;
            return Ok(Vec::new());
        };
        let helper = |program: &String| {
            Ok(Helper {
                path: self.path("checker.also", program)?,
                ..first.clone()
            })
        };
        table.also.iter().map(helper).collect()
    }

    pub(super) fn passes(&self) -> Result<usize> {
        let checker = &self.file.checker;
        let (key, passes, protocol) = match &self.file.interactor {
            Some(table) if checker.passes.is_none() => {
                ("interactor.passes", table.passes, Some(table.protocol))
            }
            interactor => (
                "checker.passes",
                checker.passes,
                checker.protocol.filter(|_| interactor.is_none()),
            ),
        };
        let can_repeat = protocol == Some(protocol::kattis::PROTOCOL) && !self.file.output_only;
        self.ensure(
            passes.is_none() || can_repeat,
            key,
            "`passes` is for the one program that judges a run, with protocol = \"kattis\"",
        )?;
        let passes = passes.unwrap_or(1);
        self.ensure(
            (1..=MAX_PASSES).contains(&passes),
            key,
            format!("this must be from 1 to {MAX_PASSES}"),
        )?;
        Ok(passes)
    }

    pub(super) fn task(&self) -> Result<Task> {
        let file = self.file;
        let uses_files = file.input_file.is_some() || file.output_file.is_some();
        self.ensure(
            !file.two_steps || !(uses_files || file.output_only || file.interactor.is_some()),
            "two_steps",
            "a task in two steps has no interactor, output_only, input_file or output_file",
        )?;
        let Some(table) = &file.interactor else {
            self.ensure(
                !(file.output_only && uses_files),
                "output_only",
                "an output-only task runs nothing; remove input_file and output_file",
            )?;
            let (input_file, output_file) = (
                self.file_name("input_file", &file.input_file)?,
                self.file_name("output_file", &file.output_file)?,
            );
            return Ok(if file.output_only {
                Task::OutputOnly
            } else {
                Task::Batch {
                    input_file,
                    output_file,
                }
            });
        };
        self.ensure(
            !file.output_only && !uses_files,
            "interactor",
            "an interactive task has no output_only, input_file or output_file; remove them",
        )?;
        let processes = table.processes.unwrap_or(1);
        let is_on_demand = table.protocol.wiring == Wiring::OnDemand;
        let most = if is_on_demand {
            MAX_PROCESSES_ON_DEMAND
        } else {
            MAX_PROCESSES
        };
        self.ensure(
            (1..=most).contains(&processes),
            "interactor.processes",
            format!("this must be from 1 to {most}"),
        )?;
        let is_plain = (processes == 1 || is_on_demand) && !table.fifo_arguments;
        self.ensure(
            table.protocol.wiring == Wiring::Fifos || is_plain,
            "interactor.protocol",
            "`processes` and `fifo_arguments` need protocol = \"cms\"",
        )?;
        self.ensure(
            table.fifo_arguments || !table.fifos_reversed,
            "interactor.fifos_reversed",
            "this needs `fifo_arguments`",
        )?;
        let interactor = self.judging_helper(
            "interactor",
            &table.program,
            table.protocol,
            &table.args,
            table.full_score,
        )?;
        Ok(Task::Interactive(Interaction {
            interactor,
            processes,
            fifo_arguments: table.fifo_arguments,
            fifos_reversed: table.fifos_reversed,
        }))
    }

    pub(super) fn checker(&self, table: &CheckerTable) -> Result<Checker> {
        let tolerances = [
            table.tolerance,
            table.absolute_tolerance,
            table.relative_tolerance,
        ];
        let has_tolerance = tolerances.iter().any(Option::is_some);
        if let Some(program) = &table.program {
            let compares = table.compare.is_some()
                || table.ignore_case
                || table.exact_integers
                || has_tolerance;
            self.ensure(
                !compares,
                "checker.program",
                "a checker is a program or a built-in comparison; remove the keys of one",
            )?;
            let protocol = table.protocol.unwrap_or(protocol::cms::PROTOCOL);
            return Ok(Checker::Program(self.judging_helper(
                "checker",
                program,
                protocol,
                &table.args,
                table.full_score,
            )?));
        }
        self.ensure(
            table.protocol.is_none() && table.args.is_empty(),
            "checker",
            "`protocol` and `args` are for a checker program; add `program`",
        )?;
        self.ensure(
            tolerances
                .iter()
                .flatten()
                .all(|value| value.is_finite() && *value >= 0.0),
            "checker",
            "a tolerance is a number such as 1e-6",
        )?;
        let compare = table.compare.unwrap_or(if has_tolerance {
            Compare::Floats
        } else {
            Compare::Lines
        });
        self.ensure(
            compare == Compare::Floats || !has_tolerance,
            "checker.compare",
            "a tolerance needs compare = \"floats\"",
        )?;
        let file = self.file;
        let groups = file
            .group
            .iter()
            .enumerate()
            .map(|(at, group)| (format!("group.{at}."), &group.checker_args));
        let subtasks = file
            .subtask
            .iter()
            .enumerate()
            .map(|(at, subtask)| (format!("subtask.{at}."), &subtask.checker_args));
        let samples = [("sample_".to_owned(), &file.sample_checker_args)];
        for (place, flags) in groups
            .chain(subtasks)
            .chain(samples)
            .filter(|_| compare == Compare::Kattis)
        {
            self.at(
                &format!("{place}checker_args"),
                Comparison::from_kattis_flags(flags),
            )?;
        }
        let both = table
            .tolerance
            .unwrap_or(if has_tolerance { 0.0 } else { 1e-6 });
        Ok(Checker::BuiltIn(Comparison {
            compare,
            ignore_case: table.ignore_case,
            absolute_tolerance: table.absolute_tolerance.unwrap_or(both),
            relative_tolerance: table.relative_tolerance.unwrap_or(both),
            exact_integers: table.exact_integers,
            minds_spaces: false,
        }))
    }
}

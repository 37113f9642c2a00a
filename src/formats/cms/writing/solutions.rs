//! The jury's solutions in `sol/`, each with comments that say what task-maker should find.

use super::super::names::{ANY_FAILURE, CHECK, CHECKS};
use super::groups::Groups;
use crate::export::solutions::SolutionEntry;
use crate::export::validators::label;
use crate::export::{PackageBuilder, free_name, plain_file_name};
use crate::problem::Task;
use crate::scoring::Verdict;
use crate::text::{name_of, shown};
use anyhow::Result;
use std::collections::BTreeMap;

/// Prefixes with a special meaning in `sol/`. An official solution would replace the answers.
const RESERVED: [&str; 5] = ["solution.", "soluzione.", "grader.", "stub.", "template"];

/// Returns the subtasks' names for each of task-maker's `@check-` comments.
fn checks(
    builder: &PackageBuilder,
    groups: &Groups,
    entry: &SolutionEntry,
) -> BTreeMap<&'static str, Vec<String>> {
    let mut checks = BTreeMap::<_, Vec<_>>::new();
    let is_interactive = matches!(builder.problem.task, Task::Interactive(_));
    for (&id, &verdict) in entry.verdicts.iter().filter(|(id, _)| **id > 0) {
        let is_whole = groups
            .parts
            .iter()
            .filter(|part| part.subtask == id)
            .count()
            == 1;
        let is_its = |(name, own): &&(&str, &[&str])| match verdict {
            Some(Verdict::Ac) => own.is_empty(),
            // Which pieces fail is not known.
            _ if !is_whole => false,
            // Any failure is allowed, since there a solution may crash when its manager exits, or
            // when memory runs out.
            Some(Verdict::Wa) if is_interactive => *name == ANY_FAILURE,
            Some(Verdict::Mle | Verdict::Ole) => *name == ANY_FAILURE,
            Some(verdict) => **own == [verdict.to_string()],
            None => false,
        };
        if let Some((check, _)) = CHECKS.iter().find(is_its) {
            let name = label(builder.problem, id) + if is_whole { "" } else { "-*" };
            checks.entry(*check).or_default().push(name);
        }
    }
    checks
}

pub fn write(builder: &mut PackageBuilder, groups: &Groups) -> Result<()> {
    for entry in builder.entries()? {
        let (path, mut source) = (&entry.graded.solution.path, entry.source.clone());
        if !source.others.is_empty() {
            builder.leave_out(path, "it has several files, and a solution there is one");
            continue;
        }
        if source.language == "rust" {
            builder.note(
                "CMS and task-maker build Rust as its 2015 edition, in which not every \
                 solution compiles.",
            );
        }
        if source.language == "java" && !entry.has_grader && source.name != name_of(path) {
            builder.note(format!(
                "The class of {} must be renamed: after the task for CMS, or after its file for \
                 task-maker.",
                shown(path)
            ));
        }
        source.text = source.text.replace(CHECK, "(was) check-");
        for (check, names) in checks(builder, groups, &entry) {
            source.append_comment(&format!("{CHECK}{check}: {}", names.join(" ")));
        }
        let stem = plain_file_name(&name_of(&path.with_extension("")));
        let mut name = format!("{stem}.{}", source.extension);
        if RESERVED.iter().any(|start| name.starts_with(start)) {
            name.insert_str(0, "jury_");
        }
        let place = free_name(&format!("sol/{name}"), |place| {
            builder.files.contains_key(place)
        });
        builder.add(&place, source.text);
        builder.mark_filed(path, place);
    }
    Ok(())
}

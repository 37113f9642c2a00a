//! The jury's solutions in `sol/`, each with comments that say what task-maker should find.

use super::super::names::{CHECK, CHECKS};
use super::groups::{Groups, SAMPLES};
use crate::packages::parcel::jury::Entry;
use crate::packages::parcel::validators::label;
use crate::packages::parcel::{Parcel, free_name, plain_file_name};
use crate::scoring::Verdict;
use crate::text::{name_of, shown};
use anyhow::Result;
use std::collections::BTreeMap;

/// A file that starts so has a meaning of its own. The official solution would replace the answers.
const RESERVED: [&str; 5] = ["solution.", "soluzione.", "grader.", "stub.", "template"];

/// The subtasks that get each result.
fn checks(parcel: &Parcel, groups: &Groups, entry: &Entry) -> BTreeMap<&'static str, Vec<String>> {
    let mut checks = BTreeMap::<_, Vec<_>>::new();
    for (&id, verdict) in &entry.verdicts {
        let pieces = groups
            .parts
            .iter()
            .filter(|part| part.subtask == id)
            .count();
        let is_its = |(_, own): &&(&str, &[&str])| match verdict {
            Some(Verdict::Ac) => own.is_empty(),
            // Which pieces fail is not known.
            Some(verdict) => pieces == 1 && **own == [verdict.to_string()],
            None => false,
        };
        let name = match (id, pieces) {
            (_, 0) => continue,
            (0, _) => SAMPLES.to_owned(),
            (_, 1) => label(parcel.problem, id),
            _ => label(parcel.problem, id) + "-*",
        };
        if let Some((check, _)) = CHECKS.iter().find(is_its) {
            checks.entry(*check).or_default().push(name);
        }
    }
    checks
}

pub fn write(parcel: &mut Parcel, groups: &Groups) -> Result<()> {
    for entry in parcel.entries()? {
        let (path, mut source) = (&entry.graded.solution.path, entry.source.clone());
        if !source.others.is_empty() {
            parcel.leave_out(path, "it has several files, and a solution there is one");
            continue;
        }
        source.text = source.text.replace(CHECK, "(was) check-");
        for (check, names) in checks(parcel, groups, &entry) {
            source.remark(&format!("{CHECK}{check}: {}", names.join(" ")));
        }
        let stem = plain_file_name(&name_of(&path.with_extension("")));
        let mut name = format!("{stem}.{}", source.extension);
        if RESERVED.iter().any(|start| name.starts_with(start)) {
            name.insert_str(0, "jury_");
        }
        let place = free_name(&format!("sol/{name}"), |place| {
            parcel.files.contains_key(place)
        });
        parcel.add(&place, source.text);
        parcel.filed.push((shown(path), place));
    }
    Ok(())
}

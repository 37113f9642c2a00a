//! Finding the student in a file name that also has a problem, and perhaps a method.

use super::catalogue::Mention;
use super::label::{Ambiguity, Label, NameSource, PathParts};
use super::roster::{Claim, case_key};
use super::words::{is_counter, is_generic, is_like_a_person, without_version};
use std::collections::HashSet;

/// How many names must follow one fixed name to count as students. Fewer may be one student's
/// methods.
const MIN_NAMES_AFTER: usize = 3;

/// Takes the text before or after the problem for the student, if only one of them can be a name.
pub fn beside_problem(mention: &Mention) -> Result<Claim, Ambiguity> {
    let (before, after) = (
        without_version(mention.before),
        without_version(mention.after),
    );
    match (is_generic(before), is_generic(after) || is_counter(after)) {
        (true, true) => Err(Ambiguity::Nameless),
        (false, true) => Ok(Claim::new(before)),
        (true, false) => Ok(Claim::new(after)),
        (false, false) => Err(Ambiguity::TwoNames(before.into(), after.into())),
    }
}

/// Picks the student where a file's name has two candidates.
///
/// It prefers the name that other files have, then the only one that looks like a person's, then
/// the one that varies more from file to file.
pub fn choose_among_two_names(labels: &mut [Label], paths: &[PathParts]) {
    let work = labels
        .iter()
        .zip(paths)
        .filter(|(_, path)| path.may_be_solution);
    let students = work.map(|(label, _)| &label.student);
    let known = students.clone().flatten().map(|it| case_key(&it.0.name));
    let known = HashSet::<String>::from_iter(known);
    let mut sides = [HashSet::new(), HashSet::new()];
    for student in students {
        if let Err(Ambiguity::TwoNames(before, after)) = student {
            sides[0].insert(case_key(before));
            sides[1].insert(case_key(after));
        }
    }
    for label in labels {
        let Err(Ambiguity::TwoNames(before, after)) = &label.student else {
            continue;
        };
        let rank = |name: &str, side: usize| {
            let differs_more =
                sides[side].len() >= [2, MIN_NAMES_AFTER][side] && sides[1 - side].len() == 1;
            let is_known = known.contains(&case_key(name));
            (is_known, is_like_a_person(name), differs_more)
        };
        let (first, second) = (rank(before, 0), rank(after, 1));
        if first != second {
            let name = if first > second { before } else { after };
            label.student = Ok((Claim::new(name), NameSource::BesideProblem));
        }
    }
}

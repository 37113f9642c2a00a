//! Conjectures about strings: their lengths, and letters that come once.

use super::{Credit, List};
use crate::input::validate::data::Data;

impl List<'_> {
    pub(super) fn of_strings(&mut self, at: usize, first: &Data) {
        let subjects = self.subjects;
        let (subject, length) = (&subjects[at], &subjects[at].number);
        let mut exact = Vec::new();
        let is_free = |other: &usize| {
            subject
                .counter()
                .is_none_or(|(count, _)| count != subjects[*other].var)
        };
        let (free, counting): (Vec<usize>, Vec<usize>) =
            self.singles_before(at).into_iter().partition(is_free);
        for other in free.into_iter().chain(counting) {
            let credit = if subjects[other].is_string() {
                Credit::Weak
            } else {
                Credit::Structural
            };
            exact.push(self.add(
                at,
                format!("{length} == {}", subjects[other].number),
                credit,
                &exact.clone(),
            ));
            self.all
                .last_mut()
                .into_iter()
                .for_each(|last| last.cap = Some(other));
        }
        for beside in subjects[..at]
            .iter()
            .filter(|other| other.is_beside(subject) && other.is_integer())
        {
            exact.push(self.add(
                at,
                format!("{length} == {}", beside.cell),
                Credit::Structural,
                &exact.clone(),
            ));
        }
        if subject.is_list() && subject.variable.presence.is_none() {
            self.add(
                at,
                format!("{length} == len({}[0])", subject.name()),
                Credit::Firm,
                &exact,
            );
            self.add(
                at,
                format!("distinct({})", subject.name()),
                Credit::Weak,
                &[],
            );
        } else if subject.is_single() {
            self.add(
                at,
                format!("{}[0] != '0'", subject.name()),
                Credit::None,
                &[],
            );
            self.all
                .last_mut()
                .into_iter()
                .for_each(|last| last.slack = Some(format!("count({}, '0') == 0", subject.name())));
        }
        let column = first.cases.first().and_then(|case| {
            case.get((subject.var + case.len()).checked_sub(first.columns.len())?)
        });
        let strings = column
            .unwrap_or(&first.columns[subject.var])
            .cells()
            .iter()
            .map(|&string| &first.strings[string as usize]);
        let mut counts = [0usize; 256];
        strings.flatten().for_each(|&c| counts[usize::from(c)] += 1);
        let is_rare =
            |c: &u8| counts[usize::from(*c)] == 1 && c.is_ascii_graphic() && !b"'-".contains(c);
        for mark in (0..=u8::MAX).filter(is_rare).take(6) {
            // As the start and the goal in a maze.
            let is_maze = subject.is_list()
                && counts.iter().filter(|&&count| count > 0).count() <= 6
                && !b".#01".contains(&mark);
            self.add(
                at,
                format!("count({}, '{}') == 1", subject.name(), mark as char),
                if is_maze { Credit::Firm } else { Credit::None },
                &[],
            );
        }
    }
}

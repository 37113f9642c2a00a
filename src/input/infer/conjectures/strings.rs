//! Conjectures about strings: their lengths, and characters that occur once.

use super::list::{Claim, ConjectureList, Prior::*};
use crate::input::validate::data::Data;

impl ConjectureList<'_> {
    pub fn of_strings(&mut self, at: usize, first: &Data) {
        let operands = self.operands;
        let operand = &operands[at];
        let (name, length) = (operand.name(), &operand.number);
        // The value that counts the strings is the least likely to be their length.
        let counter = operand.counter().map(|(var, _)| var);
        let (mut singles, mut exact) = (self.singles_before(at), Vec::new());
        singles.sort_by_key(|&other| Some(operands[other].var) == counter);
        for other in singles {
            let text = format!("{length} == {}", operands[other].number);
            let prior = Weak.only_if(operands[other].is_string(), Structural);
            let index = self.add(at, text, prior, &exact);
            self.all[index].claim = Some(Claim::LengthEquals);
            self.all[index].upper_bound = Some(other);
            exact.push(index);
        }
        for other in &operands[..at] {
            if other.is_beside(operand) && other.is_integer() {
                exact.push(self.add(
                    at,
                    format!("{length} == {}", other.cell),
                    Structural,
                    &exact,
                ));
            }
        }
        if operand.is_full_list() {
            self.add(at, format!("{length} == len({name}[0])"), Strong, &exact);
            let index = self.add(at, format!("distinct({name})"), Weak, &[]);
            self.all[index].claim = Some(Claim::Distinct);
        } else if operand.is_single() {
            let index = self.add(at, format!("{name}[0] != '0'"), Rare, &[]);
            self.all[index].vacuous_if = Some(format!("count({name}, '0') == 0"));
        }
        self.of_unique_characters(at, first);
    }

    /// Adds that a character occurs once, as the start and the goal of a maze do.
    fn of_unique_characters(&mut self, at: usize, first: &Data) {
        let operand = &self.operands[at];
        let in_case = first.cases.first().and_then(|case| {
            case.get((operand.var + case.len()).checked_sub(first.columns.len())?)
        });
        let mut counts = [0usize; 256];
        for &string in in_case.unwrap_or(&first.columns[operand.var]).cells() {
            for &c in &first.strings[string as usize] {
                counts[usize::from(c)] += 1;
            }
        }
        let is_grid = operand.is_list() && counts.iter().filter(|&&count| count > 0).count() <= 6;
        let is_unique =
            |c: &u8| counts[usize::from(*c)] == 1 && c.is_ascii_graphic() && !b"'-".contains(c);
        for mark in (0..=u8::MAX).filter(is_unique).take(6) {
            let text = format!("count({}, '{}') == 1", operand.name(), mark as char);
            let prior = Strong.only_if(is_grid && !b".#01".contains(&mark), Rare);
            self.add(at, text, prior, &[]);
        }
    }
}

//! Conjectures about one integer: how it compares with earlier ones, and what it counts.

use super::list::{ConjectureList, Prior::*};
use crate::input::Description;
use crate::input::language::ast::{Kind, Line, Tag};

impl ConjectureList<'_> {
    pub fn of_single(&mut self, at: usize) {
        let operands = self.operands;
        let (own, is_count) = (&operands[at].number, operands[at].is_count);
        for other in self.singles_before(at) {
            let earlier = &operands[other].number;
            // While they are equal, it does not matter which of them is really the count.
            let prior = Strong.only_if(is_count || operands[other].is_count, Weak);
            let equal = self.add(at, format!("{own} == {earlier}"), prior, &[]);
            let prior = Weak.only_if(is_count, Rare);
            let one_less = self.add(at, format!("{own} == {earlier} - 1"), prior, &[]);
            let prior = Strong.only_if(self.is_size(other) && !is_count, Weak);
            let below = self.add_below(at, [own, earlier], prior, &[equal, one_less]);
            for index in below {
                self.all[index].upper_bound = Some(other);
            }
            self.add_below(at, [earlier, own], Weak, &[equal]);
            let mut tighter = [below, [equal, one_less]].concat();
            let pairs = format!("{earlier} * ({earlier} - 1) / 2");
            for max in [pairs, format!("{earlier} * {earlier}")] {
                tighter.extend(self.add_below(at, [own, &max], Rare, &tighter));
            }
        }
        self.add_parity(at);
    }

    /// Adds `count(T[i] == 1) == M`, where there are `M + K` lines of two kinds.
    pub fn of_row_kinds(&mut self, description: &Description, line: &Line) {
        let counts = line.rows.as_ref().map(|rows| rows.end.variables());
        let Some(&[count, _]) = counts.as_deref() else {
            return;
        };
        let first = &description.variables[line.items[0]];
        let tags = line.tags().map(|tag| match tag {
            Tag::Int(value) => value.to_string(),
            Tag::Text(word) => format!("'{}'", String::from_utf8_lossy(word)),
        });
        let may_be_kind = line.forms.len() == 1 && first.kind == Kind::Integer;
        let numbers = (0..3).filter(|_| may_be_kind).map(|kind| kind.to_string());
        let at = self.operands.iter().position(|each| each.var == count);
        let count = &description.variables[count].name;
        for kind in tags.chain(numbers) {
            let text = format!("count({}[i] == {kind}) == {count}", first.name);
            self.add(at.unwrap_or(0), text, Structural, &[]);
        }
    }
}

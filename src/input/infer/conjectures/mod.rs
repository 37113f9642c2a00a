//! Listing the constraints that inputs of some layout might all meet.
//!
//! `of` adds them for each single value, array and string, then for each pair of arrays. The list
//! is generous: `survey` checks it against the tests. `list` has the types.

mod arrays;
mod list;
mod pairs;
mod singles;
mod strings;

pub use list::{Claim, Conjecture, Prior};

use super::operands::Operand;
use crate::input::Description;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;
use list::ConjectureList;

/// Lists all conjectures. `first` is one of the tests.
pub fn of(description: &Description, operands: &[Operand], first: &Data) -> Vec<Conjecture> {
    let all = Vec::new();
    let mut list = ConjectureList { operands, all };
    for (at, operand) in operands.iter().enumerate() {
        match operand.variable.kind {
            _ if operand.counts_cases => {}
            Kind::String => list.of_strings(at, first),
            Kind::Integer if operand.is_single() => list.of_single(at),
            Kind::Integer if !operand.variable.is_implied => list.of_array(at),
            _ => {}
        }
    }
    for (second, b) in operands.iter().enumerate() {
        for (first, a) in operands[..second].iter().enumerate() {
            if a.is_beside(b) && a.variable.kind == b.variable.kind {
                list.of_pair(first, second);
            }
        }
    }
    for line in &description.lines {
        list.of_row_kinds(description, line);
    }
    list.all
}

//! Nudging a drawn input until it meets constraints that no draw aims at, such as sums and counts.

use super::ast::*;
use super::data::Data;
use super::eval::{Scope, Value};
use super::model::Model;
use fastrand::Rng;

/// Each step checks the whole input, so the steps are fewer for a larger one.
const WORK: usize = 200_000;
const MOST_STEPS: usize = 400;

struct Fault<'a> {
    /// Summed over all broken constraints. Zero when there are none.
    total: f64,
    /// One broken part, and by how much.
    first: Option<(&'a Expr, f64)>,
}

fn measure<'a>(model: &Model<'a>, data: &Data) -> Fault<'a> {
    let mut fault = Fault { total: 0.0, first: None };
    for constraint in &model.space.constraints {
        let mut scope = Scope::new(model.space.description, data);
        let Some((part, _)) = constraint.first_failure(&mut scope) else { continue };
        let is_global = part.free_slots().is_empty();
        let gap = match part {
            Expr::Compare(_, left, right) => (scope.value(left).map_or(0.0, Value::real)
                - scope.value(right).map_or(0.0, Value::real))
            .abs()
            .max(1.0),
            _ => 1.0,
        };
        // Breaking a bound is never the way to mend a sum.
        fault.total += if is_global { gap } else { 1e30 };
        fault.first =
            fault.first.or(constraint.parts.iter().find(|own| std::ptr::eq(*own, part)).map(|part| (part, gap)));
    }
    fault
}

pub fn repair(model: &Model, data: &mut Data, rng: &mut Rng) {
    let mut settled = data.clone();
    model.settle_equalities(&mut settled);
    let mut fault = measure(model, data);
    if measure(model, &settled).total < fault.total {
        *data = settled;
        fault = measure(model, data);
    }
    let size =
        data.columns.iter().map(|column| column.cells().len()).chain(data.strings.iter().map(Vec::len)).sum::<usize>();
    for _ in 0..MOST_STEPS.min(WORK / size.max(1)) {
        let Some((part, gap)) = fault.first else { return };
        let vars: Vec<VarId> = part
            .variables()
            .into_iter()
            .filter(|&var| !model.sets_size[var] && !data.columns[var].cells().is_empty())
            .collect();
        let Some(&var) = rng.choice(&vars) else { return };
        let position = rng.usize(..data.columns[var].cells().len());
        let old = data.columns[var].cells()[position];
        let step =
            if rng.bool() { gap } else { (gap * rng.f64().powi(3)).ceil() } * if rng.bool() { 1.0 } else { -1.0 };
        let new = match model.variable(var).kind {
            Kind::Integer if rng.u8(..4) == 0 => old / 2,
            Kind::Integer => old.saturating_add(step as i64),
            Kind::Real => (f64::from_bits(old as u64) + step).to_bits() as i64,
            Kind::String => {
                let mut text = data.strings[old as usize].clone();
                let (alphabet, at) = (model.alphabet(var), rng.usize(..text.len().max(1)));
                // Far from the goal, one character at a time would never get there.
                let from = text.get(at).copied().filter(|_| gap > 3.0);
                let to = alphabet[rng.usize(..alphabet.len())];
                text.iter_mut()
                    .enumerate()
                    .filter(|(index, c)| *index == at || Some(**c) == from)
                    .for_each(|(_, c)| *c = to);
                data.add_string(text)
            }
        };
        data.columns[var].cells_mut()[position] = new;
        match measure(model, data) {
            next if next.total <= fault.total => fault = next,
            _ => data.columns[var].cells_mut()[position] = old,
        }
    }
}

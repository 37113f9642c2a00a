//! Sorting the constraints by the variable that must meet them when it is drawn.

use crate::input::language::ast::*;
use crate::input::shape::bounds::{Bound, Use};
use crate::input::shape::model::Model;

/// A condition to test on each drawn value, since its range alone does not ensure it.
pub struct Check<'a> {
    pub constraint: &'a Constraint,
    pub part: &'a Expr,
    pub used: Use,
}

/// A bound on a sum, `sum(term) comparison limit`. Each drawn value gets a share of the limit.
pub struct Quota<'a> {
    /// The summed term, in the place of a condition.
    pub term: Check<'a>,
    pub over: Over,
    pub comparison: Comparison,
    pub limit: &'a Expr,
    /// Whether the term is just the value, or for a string its length.
    pub is_plain: bool,
}

/// What a sum runs over.
#[derive(Clone, Copy, PartialEq)]
pub enum Over {
    Array,
    Row,
    Cases,
}

/// What one variable's values must meet.
#[derive(Default)]
pub struct Demands<'a> {
    /// The bounds that are the same for all its cells, as indices into the analysis's bounds.
    pub steady: Vec<usize>,
    /// The bounds that must be evaluated for each cell.
    pub varying: Vec<usize>,
    pub checks: Vec<Check<'a>>,
    pub quotas: Vec<Quota<'a>>,
}

/// Lists the requirements of each variable.
pub fn by_variable<'a>(model: &Model<'a>) -> Vec<Demands<'a>> {
    let mut demands: Vec<Demands> = model.sets_size.iter().map(|_| Demands::default()).collect();
    for (index, bound) in model.bounds.iter().enumerate() {
        let is_string = model.variable(bound.var).kind == Kind::String;
        // A function of a whole array has no value until the array is whole.
        let is_pending = |expr: &Expr| {
            matches!(
                expr,
                Expr::Aggregate(_) | Expr::Total(..) | Expr::ArrayLen(..)
            ) && !Use::default().follows(bound.var, expr)
        };
        if bound.of_length == is_string && !bound.limit.contains(is_pending) {
            let own = &mut demands[bound.var];
            match is_steady(model, bound) {
                true => own.steady.push(index),
                false => own.varying.push(index),
            }
        }
    }
    for &constraint in &model.space.constraints {
        for part in &constraint.parts {
            for (var, quota) in quotas(model, constraint, part).unwrap_or_default() {
                demands[var].quotas.push(quota);
            }
            let is_local =
                !part.has_aggregate() && !part.contains(|expr| matches!(expr, Expr::ArrayLen(..)));
            for (var, check) in uses(constraint, part).into_iter().filter(|_| is_local) {
                if !is_plain_bound(model, var, &check) {
                    demands[var].checks.push(check);
                }
            }
        }
    }
    demands
}

fn is_steady(model: &Model, bound: &Bound) -> bool {
    let is_single = |var: &VarId| *var < bound.var && model.variable(*var).dimensions.is_empty();
    let slots: Vec<_> = bound.used.subscripts.iter().map(|(slot, _)| slot).collect();
    !bound.is_partial()
        && !model.space.constraints[bound.constraint].has_own_range
        && (slots.len() < 2 || slots[0] != slots[1])
        && bound.limit.free_slots().is_empty()
        && bound.limit.variables().iter().all(is_single)
}

/// Makes a check of `part` for each cell that it names.
fn uses<'a>(constraint: &'a Constraint, part: &'a Expr) -> Vec<(VarId, Check<'a>)> {
    let check = |subscripts| {
        let slots = part.free_slots();
        let used = Use { subscripts, slots };
        Check {
            constraint,
            part,
            used,
        }
    };
    let cells = part.descendants().into_iter().filter_map(Expr::as_cell);
    cells.map(|(var, at)| (var, check(at))).collect()
}

/// Whether any value within the variable's range passes a check.
fn is_plain_bound(model: &Model, var: VarId, check: &Check) -> bool {
    let Expr::Compare(comparison, left, right) = check.part else {
        return false;
    };
    let cell = Some((var, check.used.subscripts.clone()));
    let is_against_earlier =
        |(own, other): (&Expr, &Expr)| own.as_cell() == cell && check.used.follows(var, other);
    *comparison != Comparison::Unequal
        && model.variable(var).kind == Kind::Integer
        && [(&**left, &**right), (&**right, &**left)]
            .into_iter()
            .any(is_against_earlier)
}

/// If `part` bounds a sum, returns the variables that must keep to it. For an array that is the
/// last variable in the term, and for a sum over cases it is each of them.
fn quotas<'a>(
    model: &Model,
    constraint: &'a Constraint,
    part: &'a Expr,
) -> Option<Vec<(VarId, Quota<'a>)>> {
    let Expr::Compare(comparison, left, right) = part else {
        return None;
    };
    let is_sum = |side: &Expr| match side {
        Expr::Aggregate(aggregate) => aggregate.fold == Fold::Sum,
        other => matches!(other, Expr::Total(..)),
    };
    let (sum, comparison, limit) = match (is_sum(left), is_sum(right)) {
        (true, true) if left.variables() < right.variables() => {
            (right, comparison.mirrored(), left)
        }
        (true, _) => (left, *comparison, right),
        (_, true) => (right, comparison.mirrored(), left),
        _ => return None,
    };
    let term = *sum
        .children()
        .first()
        .filter(|term| !term.has_aggregate())?;
    let mut cells = uses(constraint, term);
    cells.sort_by_key(|(var, check)| (*var, check.used.subscripts.clone()));
    let over = match (&**sum, cells.last()?) {
        (Expr::Aggregate(sum), (_, last)) if sum.loops.len() < last.used.subscripts.len() => {
            Over::Row
        }
        (Expr::Aggregate(_), _) => Over::Array,
        _ => Over::Cases,
    };
    if over == Over::Cases {
        cells.retain(|(var, check)| {
            model.variable(*var).is_in_case && check.used.subscripts.is_empty()
        });
        cells.dedup_by_key(|(var, _)| *var);
    } else {
        cells.drain(..cells.len() - 1);
    }
    let is_plain = |var| match (term, model.variable(var).kind) {
        (Expr::Apply(Operator::TextLen, text), _) => text[0].as_cell().is_some(),
        (cell, kind) => kind == Kind::Integer && cell.as_cell().is_some(),
    };
    let is_usable =
        |var| is_plain(var) || model.variable(var).kind == Kind::Integer || is_condition(term);
    let cells = cells.into_iter().filter(|(var, _)| is_usable(*var));
    let quota = |var, term| Quota {
        term,
        over,
        comparison,
        limit,
        is_plain: is_plain(var),
    };
    Some(cells.map(|(var, term)| (var, quota(var, term))).collect())
}

/// Whether a term is true or false, so that its sum is a count.
pub fn is_condition(term: &Expr) -> bool {
    use Operator::{And, Implies, Not, Or};
    matches!(
        term,
        Expr::Compare(..) | Expr::Apply(And | Or | Not | Implies, _)
    )
}

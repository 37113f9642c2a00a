//! Sorting the constraints by the variable that must meet them when it is drawn.

use crate::input::analysis::bounds::{Bound, CellUse};
use crate::input::analysis::structure::Analysis;
use crate::input::language::ast::*;

/// A condition to test on each drawn value, since its range alone does not ensure it.
pub struct Check<'a> {
    pub constraint: &'a Constraint,
    pub part: &'a Expr,
    pub used: CellUse,
}

/// A bound on a sum, `sum(term) comparison limit`. Each drawn value gets a share of the limit.
pub struct SumBound<'a> {
    /// The summed term, in the place of a condition.
    pub term: Check<'a>,
    pub over: SumOver,
    pub comparison: Comparison,
    pub limit: &'a Expr,
    /// Whether the term is just the value, or for a string its length.
    pub is_plain: bool,
}

/// What a sum runs over.
#[derive(Clone, Copy, PartialEq)]
pub enum SumOver {
    Array,
    Row,
    Cases,
}

/// What one variable's values must meet.
#[derive(Default)]
pub struct Requirements<'a> {
    /// The bounds that are the same for all its cells, as indices into the analysis's bounds.
    pub fixed: Vec<usize>,
    /// The bounds that must be evaluated for each cell.
    pub varying: Vec<usize>,
    pub checks: Vec<Check<'a>>,
    pub sum_bounds: Vec<SumBound<'a>>,
}

/// Lists the requirements of each variable.
pub fn by_variable<'a>(analysis: &Analysis<'a>) -> Vec<Requirements<'a>> {
    let mut requirements: Vec<Requirements> = analysis
        .sets_size
        .iter()
        .map(|_| Requirements::default())
        .collect();
    for (index, bound) in analysis.bounds.iter().enumerate() {
        let is_string = analysis.variable(bound.var).kind == Kind::String;
        // A function of a whole array has no value until the array is whole.
        let is_pending = |expr: &Expr| {
            matches!(
                expr,
                Expr::Aggregate(_) | Expr::Total(..) | Expr::ArrayLen(..)
            ) && !CellUse::default().comes_after(bound.var, expr)
        };
        if bound.of_length == is_string && !bound.limit.contains(is_pending) {
            let own = &mut requirements[bound.var];
            match is_fixed(analysis, bound) {
                true => own.fixed.push(index),
                false => own.varying.push(index),
            }
        }
    }
    for &constraint in &analysis.space.constraints {
        for part in &constraint.parts {
            for (var, sum_bound) in sum_bounds(analysis, constraint, part).unwrap_or_default() {
                requirements[var].sum_bounds.push(sum_bound);
            }
            let is_local =
                !part.has_aggregate() && !part.contains(|expr| matches!(expr, Expr::ArrayLen(..)));
            for (var, check) in uses(constraint, part).into_iter().filter(|_| is_local) {
                if !is_plain_bound(analysis, var, &check) {
                    requirements[var].checks.push(check);
                }
            }
        }
    }
    requirements
}

fn is_fixed(analysis: &Analysis, bound: &Bound) -> bool {
    let is_single = |var: &VarId| *var < bound.var && analysis.variable(*var).dimensions.is_empty();
    let slots: Vec<_> = bound.used.subscripts.iter().map(|(slot, _)| slot).collect();
    !bound.is_partial()
        && !analysis.space.constraints[bound.constraint].has_own_range
        && (slots.len() < 2 || slots[0] != slots[1])
        && bound.limit.free_slots().is_empty()
        && bound.limit.variables().iter().all(is_single)
}

/// Makes a check of `part` for each cell that it names.
fn uses<'a>(constraint: &'a Constraint, part: &'a Expr) -> Vec<(VarId, Check<'a>)> {
    let check = |subscripts| {
        let slots = part.free_slots();
        let used = CellUse { subscripts, slots };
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
fn is_plain_bound(analysis: &Analysis, var: VarId, check: &Check) -> bool {
    let Expr::Compare(comparison, left, right) = check.part else {
        return false;
    };
    let cell = Some((var, check.used.subscripts.clone()));
    let is_against_earlier =
        |(own, other): (&Expr, &Expr)| own.as_cell() == cell && check.used.comes_after(var, other);
    *comparison != Comparison::Unequal
        && analysis.variable(var).kind == Kind::Integer
        && [(&**left, &**right), (&**right, &**left)]
            .into_iter()
            .any(is_against_earlier)
}

/// If `part` bounds a sum, returns the variables that must keep to it. For an array that is the
/// last variable in the term, and for a sum over cases it is each of them.
fn sum_bounds<'a>(
    analysis: &Analysis,
    constraint: &'a Constraint,
    part: &'a Expr,
) -> Option<Vec<(VarId, SumBound<'a>)>> {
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
            SumOver::Row
        }
        (Expr::Aggregate(_), _) => SumOver::Array,
        _ => SumOver::Cases,
    };
    if over == SumOver::Cases {
        cells.retain(|(var, check)| {
            analysis.variable(*var).is_in_case && check.used.subscripts.is_empty()
        });
        cells.dedup_by_key(|(var, _)| *var);
    } else {
        cells.drain(..cells.len() - 1);
    }
    let is_plain = |var| match (term, analysis.variable(var).kind) {
        (Expr::Apply(Operator::TextLen, text), _) => text[0].as_cell().is_some(),
        (cell, kind) => kind == Kind::Integer && cell.as_cell().is_some(),
    };
    let is_usable =
        |var| is_plain(var) || analysis.variable(var).kind == Kind::Integer || is_condition(term);
    let cells = cells.into_iter().filter(|(var, _)| is_usable(*var));
    let sum_bound = |var, term| SumBound {
        term,
        over,
        comparison,
        limit,
        is_plain: is_plain(var),
    };
    Some(
        cells
            .map(|(var, term)| (var, sum_bound(var, term)))
            .collect(),
    )
}

/// Whether a term is true or false, so that its sum is a count.
pub fn is_condition(term: &Expr) -> bool {
    use Operator::{And, Implies, Not, Or};
    matches!(
        term,
        Expr::Compare(..) | Expr::Apply(And | Or | Not | Implies, _)
    )
}

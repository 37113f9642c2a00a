//! The bounds that constraints put on single values.

use crate::input::Space;
use crate::input::language::ast::*;
use crate::input::validate::eval::Scope;
use crate::input::validate::value::Value;

/// The least and the greatest allowed value. None leaves that side open.
pub type Interval = (Option<i128>, Option<i128>);

/// The integers `x` for which `x comparison limit` holds, given the limit rounded down and up.
pub fn interval_where(comparison: Comparison, floor: i128, ceiling: i128) -> Interval {
    match comparison {
        Comparison::Less => (None, Some(ceiling.saturating_sub(1))),
        Comparison::AtMost => (None, Some(floor)),
        Comparison::Equal => (Some(ceiling), Some(floor)),
        Comparison::AtLeast => (Some(ceiling), None),
        Comparison::Greater => (Some(floor.saturating_add(1)), None),
        Comparison::Unequal => (None, None),
    }
}

/// One use of a variable in a constraint, such as `A[i + 1]`.
#[derive(Clone, Default)]
pub struct CellUse {
    pub subscripts: Vec<Subscript>,
    /// The indices that must have a value for its part of the constraint to be evaluated.
    pub slots: Vec<Slot>,
}

/// A comparison of one cell, or of the length of the string in it, with an expression.
#[derive(Clone)]
pub struct Bound {
    pub var: VarId,
    /// Whether the left side is the string's length.
    pub of_length: bool,
    pub used: CellUse,
    pub comparison: Comparison,
    /// The right side.
    pub limit: Expr,
    /// The condition under which it applies, as in `condition => ...`.
    pub guard: Option<Expr>,
    /// The index of the constraint that it comes from.
    pub constraint: usize,
}

impl CellUse {
    /// Sets the constraint's indices so that this use is the cell with the subscripts `at`. Returns
    /// false if no indices do that, or if a needed one is left without a value.
    pub fn bind<'a>(&self, scope: &mut Scope<'a>, constraint: &'a Constraint, at: &[i64]) -> bool {
        let pairs = || self.subscripts.iter().zip(at);
        for (&(slot, offset), index) in pairs() {
            slot.iter()
                .for_each(|&slot| scope.slots[slot] = index - offset);
        }
        pairs().all(|(&(slot, offset), index)| {
            slot.map_or(0, |slot| scope.slots[slot]) == index - offset
        }) && constraint.loops.iter().all(|each| {
            if self.subscripts.iter().all(|own| own.0 != Some(each.slot)) {
                return !self.slots.contains(&each.slot);
            }
            !constraint.has_own_range
                || scope
                    .range(each)
                    .is_ok_and(|range| range.contains(&scope.slots[each.slot]))
        })
    }

    /// Whether this cell of `var` comes after every value that `expr` names.
    pub fn comes_after(&self, var: VarId, expr: &Expr) -> bool {
        let is_earlier = |other: &[Subscript]| {
            other.iter().zip(&self.subscripts).all(|(a, b)| a.0 == b.0) && *other < *self.subscripts
        };
        expr.descendants().iter().all(|inner| match inner {
            Expr::Total(..) => false,
            Expr::Cell(other, _) if *other == var => {
                inner.as_cell().is_some_and(|(_, other)| is_earlier(&other))
            }
            Expr::Cell(other, _) | Expr::ArrayLen(other, _) => *other < var,
            _ => true,
        })
    }
}

impl Bound {
    /// Points the scope's indices at the cell with these subscripts. False if the bound is not
    /// about that cell.
    pub fn bind<'a>(
        &'a self,
        scope: &mut Scope<'a>,
        constraint: &'a Constraint,
        at: &[i64],
    ) -> bool {
        self.used.bind(scope, constraint, at)
            && self
                .guard
                .as_ref()
                .is_none_or(|guard| scope.holds(guard) == Ok(true))
    }

    pub fn is_upper(&self) -> bool {
        !self.of_length && self.comparison.is_upper()
    }

    /// Whether it may leave out some cells of its variable.
    pub fn is_partial(&self) -> bool {
        self.guard.is_some() || self.used.subscripts.iter().any(|(slot, _)| slot.is_none())
    }

    /// Whether it depends only on what comes before its cell.
    pub fn uses_only_earlier(&self) -> bool {
        self.guard
            .iter()
            .chain([&self.limit])
            .all(|expr| self.used.comes_after(self.var, expr))
    }

    /// Evaluates the limit, and returns the integers that the bound allows.
    pub fn range<'a>(&'a self, scope: &mut Scope<'a>) -> Option<Interval> {
        let (floor, ceiling) = match scope.value(&self.limit).ok()? {
            Value::Int(limit) => (limit, limit),
            Value::Real(limit) => (limit.floor() as i128, limit.ceil() as i128),
            Value::Text(_) => return None,
        };
        Some(interval_where(self.comparison, floor, ceiling))
    }
}

impl Space<'_> {
    /// Extracts all bounds. A comparison of two cells gives a bound on each.
    pub fn bounds(&self) -> Vec<Bound> {
        let mut bounds = Vec::new();
        for (constraint, whole) in self.constraints.iter().enumerate() {
            whole
                .parts
                .iter()
                .for_each(|part| collect(part, None, constraint, &mut bounds));
        }
        bounds
    }
}

/// Adds the bounds of one condition, which applies where `guard` holds.
fn collect(part: &Expr, guard: Option<&Expr>, constraint: usize, bounds: &mut Vec<Bound>) {
    let mut under = |condition: Expr, inner: &Expr| {
        let both =
            guard.map(|outer| Expr::Apply(Operator::And, vec![outer.clone(), condition.clone()]));
        collect(inner, Some(&both.unwrap_or(condition)), constraint, bounds)
    };
    let not = |expr: &Expr| Expr::Apply(Operator::Not, vec![expr.clone()]);
    match part {
        Expr::Apply(Operator::Implies, sides) => under(sides[0].clone(), &sides[1]),
        Expr::Apply(Operator::Or, sides) => {
            under(not(&sides[0]), &sides[1]);
            under(not(&sides[1]), &sides[0]);
        }
        Expr::Apply(Operator::And, sides) => sides
            .iter()
            .for_each(|side| collect(side, guard, constraint, bounds)),
        Expr::Compare(comparison, left, right) => {
            let exprs = guard.into_iter().chain([part]);
            let slots: Vec<Slot> = exprs.flat_map(Expr::free_slots).collect();
            let mut add = |cell: &Expr, of_length, comparison, limit: Expr| {
                bounds.extend(cell.as_cell().map(|(var, subscripts)| Bound {
                    var,
                    of_length,
                    used: CellUse {
                        subscripts,
                        slots: slots.clone(),
                    },
                    comparison,
                    limit,
                    guard: guard.cloned(),
                    constraint,
                }))
            };
            for (subject, comparison, limit) in [
                (left, *comparison, right),
                (right, comparison.mirrored(), left),
            ] {
                let limit = (**limit).clone();
                match (&**subject, comparison) {
                    (Expr::Apply(Operator::TextLen, text), _) => {
                        add(&text[0], true, comparison, limit)
                    }
                    (Expr::Apply(Operator::Abs, inner), Comparison::Less | Comparison::AtMost) => {
                        let negated =
                            Expr::Apply(Operator::Subtract, vec![Expr::Int(0), limit.clone()]);
                        add(&inner[0], false, comparison, limit);
                        add(&inner[0], false, comparison.mirrored(), negated);
                    }
                    (cell, _) => add(cell, false, comparison, limit),
                }
            }
        }
        _ => {}
    }
}

/// Derives bounds through later values: `L[i] < R[i] <= N` gives `L[i] <= N - 1`. Values are drawn
/// in order, so each must leave room for those after it.
pub fn transitive(bounds: &[Bound]) -> Vec<Bound> {
    const MAX_CHAIN_LEN: usize = 4;
    const MAX_DERIVED: usize = 1000;
    let is_lower = |bound: &Bound| !bound.of_length && bound.comparison.is_lower();
    let (mut all, mut last) = (Vec::new(), bounds.to_vec());
    for _ in 1..MAX_CHAIN_LEN {
        let mut found = Vec::new();
        for near in bounds.iter().filter(|near| !near.uses_only_earlier()) {
            let Some((later, subscripts)) = near.limit.as_cell() else {
                continue;
            };
            let carries_over = |far: &&Bound| {
                let is_same_place = far.constraint == near.constraint
                    && far.guard == near.guard
                    && far.used.subscripts == subscripts;
                far.var == later
                    && (near.is_upper() && far.is_upper() || is_lower(near) && is_lower(far))
                    && (is_same_place || !far.is_partial())
                    && far.limit.free_slots().is_empty()
                    && near.used.comes_after(near.var, &far.limit)
            };
            let carried = last.iter().filter(carries_over).map(|far| Bound {
                comparison: far.comparison,
                limit: far.limit.clone().plus(near.comparison.step()),
                ..near.clone()
            });
            found.extend(carried.take(MAX_DERIVED - found.len()));
        }
        all.extend(found.iter().cloned());
        last = found;
    }
    all
}

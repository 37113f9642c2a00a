//! Working out functions of whole arrays: sums, distinctness, order, permutations and trees.

use super::eval::{Evaluated, Fault, Scope, Value, arithmetic, unless_absent};
use super::graphs;
use crate::input::language::ast::*;
use std::cmp::Ordering;

/// The tuple at which a property of a sequence fails, and how.
pub struct Offence {
    /// None if it is no one tuple's fault.
    pub at: Option<usize>,
    /// The earlier tuple that it clashes with.
    pub against: Option<usize>,
    pub problem: String,
}

/// Tuples of one width, end to end.
struct Tuples<'a> {
    values: Vec<Value<'a>>,
    width: usize,
}

impl Tuples<'_> {
    fn len(&self) -> usize {
        self.values.len() / self.width
    }

    fn order(&self, a: usize, b: usize) -> Ordering {
        let pairs = (0..self.width)
            .map(|k| self.values[a * self.width + k].order(&self.values[b * self.width + k]));
        pairs.fold(Ordering::Equal, Ordering::then)
    }

    /// The runs of equal tuples, each as positions in rising order.
    fn groups<T>(&self, use_groups: impl FnOnce(&mut dyn Iterator<Item = &[usize]>) -> T) -> T {
        let mut positions: Vec<usize> = (0..self.len()).collect();
        positions.sort_by(|&a, &b| self.order(a, b));
        use_groups(&mut positions.chunk_by(|&a, &b| self.order(a, b).is_eq()))
    }
}

impl<'a> Scope<'a> {
    pub fn aggregate(&mut self, expr: &Expr, aggregate: &'a Aggregate) -> Evaluated<Value<'a>> {
        let known = self
            .constants
            .iter()
            .find(|(which, _)| std::ptr::eq(*which, aggregate))
            .map(|(_, value)| *value);
        if let Some(Some(value)) = known {
            return Ok(value);
        }
        // `A[i] <= sum(A[i])` uses one slot both inside and outside.
        let outer = self.slots;
        let value = self.fold(aggregate);
        self.slots = outer;
        if known.is_none() {
            self.constants.push((
                aggregate,
                value.ok().filter(|_| expr.free_slots().is_empty()),
            ));
        }
        value
    }

    fn fold(&mut self, aggregate: &'a Aggregate) -> Evaluated<Value<'a>> {
        let operator = match aggregate.fold {
            Fold::Sum => Operator::Add,
            Fold::Min | Fold::All => Operator::Min,
            Fold::Max => Operator::Max,
            Fold::MaxCount => return Ok(Value::Int(self.max_count(aggregate)? as i128)),
            Fold::Distinct => return Ok((self.max_count(aggregate)? <= 1).into()),
            _ => return Ok(self.offence(aggregate)?.is_none().into()),
        };
        let mut if_none = Fault::Missing;
        let mut total = match aggregate.fold {
            Fold::Sum => Some(Value::Int(0)),
            Fold::All => Some(true.into()),
            _ => None,
        };
        self.for_all(&aggregate.loops, &mut |scope| {
            let Some(value) = unless_absent(scope.value(&aggregate.terms[0]))? else {
                if_none = Fault::Absent;
                return Ok(true);
            };
            total = Some(total.map_or(Ok(value), |total| arithmetic(operator, total, value))?);
            Ok(true)
        })?;
        total.ok_or(if_none)
    }

    fn tuples(&mut self, aggregate: &'a Aggregate) -> Evaluated<Tuples<'a>> {
        let mut values = Vec::new();
        self.for_all(&aggregate.loops, &mut |scope| {
            scope.push_tuple(aggregate, &mut values)?;
            if values.len() > 50_000_000 {
                Err(Fault::TooCostly)
            } else {
                Ok(true)
            }
        })?;
        Ok(Tuples {
            values,
            width: aggregate.terms.len(),
        })
    }

    /// Leaves out a tuple that its line's form lacks a value of.
    fn push_tuple(
        &mut self,
        aggregate: &'a Aggregate,
        values: &mut Vec<Value<'a>>,
    ) -> Evaluated<()> {
        let before = values.len();
        for term in &aggregate.terms {
            let Some(value) = unless_absent(self.value(term))? else {
                values.truncate(before);
                break;
            };
            values.push(value);
        }
        Ok(())
    }

    fn max_count(&mut self, aggregate: &'a Aggregate) -> Evaluated<usize> {
        if let Some(mut keys) = aggregate
            .columns
            .as_ref()
            .and_then(|columns| self.packed(columns))
        {
            keys.sort_unstable();
            return Ok(keys
                .chunk_by(|a, b| a == b)
                .map(<[u64]>::len)
                .max()
                .unwrap_or(0));
        }
        Ok(self
            .tuples(aggregate)?
            .groups(|groups| groups.map(<[usize]>::len).max().unwrap_or(0)))
    }

    /// Each row of some integer columns as one number, if they fit. These sort far faster than
    /// tuples.
    fn packed(&self, columns: &[VarId]) -> Option<Vec<u64>> {
        let rows = columns
            .iter()
            .map(|&var| self.data.columns[var].cells().len())
            .min()?;
        let (mut keys, mut span) = (vec![0u64; rows], 1u64);
        for &var in columns {
            let column = &self.data.columns[var];
            let (least, greatest) = column
                .extremes()
                .filter(|_| self.description.variables[var].kind == Kind::Integer)?;
            let width = greatest.abs_diff(least).checked_add(1)?;
            span = span.checked_mul(width)?;
            keys.iter_mut()
                .zip(column.cells())
                .for_each(|(key, cell)| *key = *key * width + cell.abs_diff(least));
        }
        Some(keys)
    }

    /// The first place at which a property fails. For `max_count`, the last of the commonest value.
    pub fn offence(&mut self, aggregate: &'a Aggregate) -> Evaluated<Option<Offence>> {
        let tuples = self.tuples(aggregate)?;
        let count = tuples.len();
        let label = |value: &Value, first: i64, labels: usize| match value {
            Value::Int(value) => usize::try_from(value.checked_sub(first.into())?)
                .ok()
                .filter(|label| *label < labels),
            _ => None,
        };
        let outside = |at, first: i64, labels: usize| Offence {
            at: Some(at),
            against: None,
            problem: format!("is not in {first}..={}", first + labels as i64 - 1),
        };
        let repeat = || {
            let (at, earlier) = tuples.groups(|groups| {
                groups
                    .filter_map(|group| Some((*group.get(1)?, group[0])))
                    .min()
            })?;
            Some(Offence {
                at: Some(at),
                against: Some(earlier),
                problem: "repeats".into(),
            })
        };
        Ok(match aggregate.fold {
            Fold::Distinct => repeat(),
            Fold::MaxCount => tuples.groups(|groups| {
                let group = groups.max_by_key(|group| group.len())?;
                Some(Offence {
                    at: group.last().copied(),
                    against: None,
                    problem: format!("occurs {}", crate::text::counted(group.len(), "time")),
                })
            }),
            Fold::Ordered(comparison) => (1..count)
                .find(|&at| !comparison.accepts(tuples.order(at - 1, at)))
                .map(|at| Offence {
                    at: Some(at),
                    against: Some(at - 1),
                    problem: "comes after".into(),
                }),
            Fold::Permutation { first } => tuples
                .values
                .iter()
                .position(|value| label(value, first, count).is_none())
                .map(|at| outside(at, first, count))
                .or_else(repeat),
            Fold::Tree { .. }
            | Fold::Connected { .. }
            | Fold::Simple
            | Fold::Acyclic
            | Fold::Forest => {
                let vertices = aggregate
                    .vertices
                    .as_ref()
                    .map(|count| self.integer(count))
                    .transpose()?;
                let end = |value: &Value| {
                    if let Value::Int(end) = value {
                        Ok(*end)
                    } else {
                        Err(Fault::Arithmetic)
                    }
                };
                let edges = tuples
                    .values
                    .chunks(2)
                    .map(|edge| Ok([end(&edge[0])?, end(&edge[1])?]));
                graphs::flaw(
                    aggregate.fold,
                    &edges.collect::<Evaluated<Vec<_>>>()?,
                    vertices,
                )
                .map(|flaw| Offence {
                    at: flaw.edge,
                    against: flaw.earlier,
                    problem: flaw.problem,
                })
            }
            Fold::All => tuples
                .values
                .iter()
                .position(|value| value.real() == 0.0)
                .map(|at| Offence {
                    at: Some(at),
                    against: None,
                    problem: String::new(),
                }),
            Fold::Sum | Fold::Min | Fold::Max => None,
        })
    }

    /// Sets the slots of an aggregate to those of its tuple number `at`.
    pub fn go_to(&mut self, aggregate: &'a Aggregate, at: usize) {
        let mut seen = Vec::new();
        let _ = self.for_all(&aggregate.loops, &mut |scope| {
            scope.push_tuple(aggregate, &mut seen)?;
            Ok(seen.len() <= at * aggregate.terms.len())
        });
    }
}

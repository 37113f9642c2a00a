//! Checking a sequence of tuples for a property, such as distinct, sorted or a permutation.

use super::graphs;
use super::value::{Counterexample, EvalError, Evaluated, Value};
use crate::input::language::ast::Fold;
use crate::text::counted;
use std::cmp::Ordering;

/// A sequence of tuples of one width, stored end to end.
pub struct Tuples<'a> {
    pub values: Vec<Value<'a>>,
    pub width: usize,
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

    /// Passes the groups of equal tuples to `use_groups`, each as positions in rising order.
    pub fn groups<T>(&self, use_groups: impl FnOnce(&mut dyn Iterator<Item = &[usize]>) -> T) -> T {
        let mut positions: Vec<usize> = (0..self.len()).collect();
        positions.sort_by(|&a, &b| self.order(a, b));
        use_groups(&mut positions.chunk_by(|&a, &b| self.order(a, b).is_eq()))
    }

    /// Finds the first tuple that breaks `property`. `vertices` is for `connected`.
    pub fn counterexample(
        &self,
        property: Fold,
        vertices: Option<i128>,
    ) -> Evaluated<Option<Counterexample>> {
        Ok(match property {
            Fold::Distinct => self.first_repeat(),
            Fold::MaxCount => self.groups(|groups| {
                let group = groups.max_by_key(|group| group.len())?;
                let problem = format!("occurs {}", counted(group.len(), "time"));
                Some(Counterexample::new(group.last().copied(), None, problem))
            }),
            Fold::Ordered(comparison) => (1..self.len())
                .find(|&at| !comparison.accepts(self.order(at - 1, at)))
                .map(|at| Counterexample::new(Some(at), Some(at - 1), "comes after")),
            Fold::Permutation { first } => {
                let last = first + self.len() as i64 - 1;
                let labels = i128::from(first)..=last.into();
                let is_label = |value: &Value| matches!(value, Value::Int(n) if labels.contains(n));
                match self.values.iter().position(|value| !is_label(value)) {
                    None => self.first_repeat(),
                    at => Some(Counterexample::new(
                        at,
                        None,
                        format!("is not in {first}..={last}"),
                    )),
                }
            }
            Fold::All => {
                let at = self.values.iter().position(|value| value.real() == 0.0);
                at.map(|at| Counterexample::new(Some(at), None, ""))
            }
            Fold::Sum | Fold::Min | Fold::Max => None,
            _ => {
                let edges = self.values.chunks(2).map(|edge| match *edge {
                    [Value::Int(u), Value::Int(v)] => Ok([u, v]),
                    _ => Err(EvalError::Arithmetic),
                });
                graphs::counterexample(property, &edges.collect::<Evaluated<Vec<_>>>()?, vertices)
            }
        })
    }

    fn first_repeat(&self) -> Option<Counterexample> {
        let second_and_first = |group: &[usize]| Some((*group.get(1)?, group[0]));
        let (at, earlier) = self.groups(|groups| groups.filter_map(second_and_first).min())?;
        Some(Counterexample::new(Some(at), Some(earlier), "repeats"))
    }
}

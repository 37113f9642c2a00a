//! Checking a constraint, and saying where and how an input breaks it.

use super::data::Data;
use super::eval::Scope;
use super::value::{Counterexample, EvalError, Evaluated, Value, unless_absent};
use crate::input::language::ast::*;
use crate::input::{Description, Violation};

impl Constraint {
    /// Whether it holds of a whole input.
    pub fn holds(&self, description: &Description, data: &Data) -> bool {
        if self.level != Level::EachCase {
            return self.holds_here(description, data);
        }
        data.all_cases(|case| self.holds_here(description, case))
    }

    /// Whether it holds of the columns of `data`, which have at most one case.
    pub fn holds_here(&self, description: &Description, data: &Data) -> bool {
        self.first_failure(&mut Scope::new(description, data))
            .is_none()
    }

    /// As `holds_here`, but says where and how it is broken.
    pub fn check_here(&self, description: &Description, data: &Data) -> Result<(), Violation> {
        let mut scope = Scope::new(description, data);
        let Some((part, error)) = self.first_failure(&mut scope) else {
            return Ok(());
        };
        let mut explanation = Explanation {
            scope,
            facts: Vec::new(),
            line: None,
        };
        explanation.gather(part);
        let facts = if explanation.facts.is_empty() {
            "the input".into()
        } else {
            explanation.facts.join(", ")
        };
        let text = &self.text;
        let message = match error {
            None => format!("{facts} breaks `{text}`"),
            Some(EvalError::Missing | EvalError::Absent) => {
                format!("{facts} breaks `{text}`, which reaches outside an array")
            }
            Some(EvalError::Arithmetic) => {
                format!("{facts} breaks `{text}`, which divides by zero or overflows")
            }
            Some(EvalError::TooCostly) => format!(
                "`{text}` takes too long to check on this input; use a function such as \
                 `distinct`, or a validator"
            ),
        };
        Err(Violation {
            line: explanation.line,
            message,
        })
    }

    /// Whether it can be checked on a partly read input: it names only single values that were
    /// read.
    pub fn is_decided_by(&self, description: &Description, data: &Data) -> bool {
        let is_missing = |expr: &Expr| match expr {
            Expr::Cell(var, _) | Expr::ArrayLen(var, _) => {
                !description.variables[*var].dimensions.is_empty()
                    || data.columns[*var].cells().is_empty()
            }
            other => matches!(other, Expr::Total(..)),
        };
        !self.has_own_range && !self.parts.iter().any(|part| part.contains(is_missing))
    }

    /// Finds the first part that fails, and any error. The scope is left at the failing indices.
    pub fn first_failure<'a>(
        &'a self,
        scope: &mut Scope<'a>,
    ) -> Option<(&'a Expr, Option<EvalError>)> {
        let open: Vec<&Expr> = self
            .parts
            .iter()
            .filter(|part| !holds_at_extremes(scope, part, self).unwrap_or(false))
            .collect();
        let mut current = *open.first()?;
        let outcome = scope.for_all(&self.loops, &mut |scope| {
            for part in &open {
                current = part;
                if unless_absent(scope.holds(part))? == Some(false) {
                    return Ok(false);
                }
            }
            Ok(true)
        });
        (outcome != Ok(true)).then_some((current, outcome.err()))
    }
}

/// Whether `part` is a fixed bound on an array, and the array's min and max meet it. Most
/// constraints are settled this way, with no loop.
fn holds_at_extremes<'a>(
    scope: &mut Scope<'a>,
    part: &'a Expr,
    constraint: &Constraint,
) -> Evaluated<bool> {
    let Expr::Compare(comparison, left, right) = part else {
        return Ok(false);
    };
    for (array, comparison, bound) in [
        (left, *comparison, right),
        (right, comparison.mirrored(), left),
    ] {
        if let Some((var, _)) = array.as_plain_cell()
            && scope.description.variables[var].kind == Kind::Integer
            && comparison != Comparison::Unequal
            && !constraint.has_own_range
            && bound.free_slots().is_empty()
            && let Some((min, max)) = scope.data.columns[var].extremes()
        {
            let bound = scope.value(bound)?;
            return Ok([min, max]
                .iter()
                .all(|&value| comparison.accepts(Value::Int(value.into()).order(&bound))));
        }
    }
    Ok(false)
}

/// Collects the values to quote for a failure, such as `A[2] = 3`, and the last line that has one.
struct Explanation<'a> {
    scope: Scope<'a>,
    facts: Vec<String>,
    line: Option<usize>,
}

impl<'a> Explanation<'a> {
    fn gather(&mut self, expr: &'a Expr) {
        let fact = match expr {
            Expr::Cell(..) => self
                .cell(expr)
                .map(|(name, value)| format!("{name} = {value}")),
            Expr::Apply(Operator::TextLen, text) => {
                let length = self.scope.integer(expr).ok();
                self.cell(&text[0])
                    .zip(length)
                    .map(|((name, _), length)| format!("len({name}) = {length}"))
            }
            Expr::Apply(Operator::CharAt, sides) => {
                let at = self.scope.integer(&sides[1]).ok();
                let found = at.and_then(|at| Some((at, self.scope.value(expr).ok()?)));
                self.cell(&sides[0])
                    .zip(found)
                    .map(|((name, _), (at, value))| format!("{name}[{at}] = {value}"))
            }
            Expr::Aggregate(aggregate) => self.aggregate(expr, aggregate),
            Expr::Total(_, text) => self.named_value(text, expr),
            _ => None,
        };
        match fact {
            Some(fact) if self.facts.contains(&fact) => {}
            Some(fact) => self.facts.push(fact),
            None if matches!(expr, Expr::Aggregate(_) | Expr::Total(..)) => {}
            None => expr
                .children()
                .into_iter()
                .for_each(|child| self.gather(child)),
        }
    }

    fn named_value(&mut self, name: &str, expr: &'a Expr) -> Option<String> {
        Some(format!("{name} = {}", self.scope.value(expr).ok()?))
    }

    fn cell(&mut self, expr: &'a Expr) -> Option<(String, Value<'a>)> {
        let Expr::Cell(var, subscripts) = expr else {
            return None;
        };
        let position = self.scope.position(*var, subscripts).ok()?;
        let value = self.scope.cell(*var, position).ok()?;
        let (description, data) = (self.scope.description, self.scope.data);
        let line = description.line_of(*var, data, position);
        self.line = self.line.max(Some(line));
        Some((description.cell_name(*var, data, position), value))
    }

    /// Describes an aggregate by its counterexample, or by its value.
    fn aggregate(&mut self, expr: &'a Expr, aggregate: &'a Aggregate) -> Option<String> {
        let outer = self.scope.slots;
        let fact = match self.scope.counterexample(aggregate).ok()? {
            Some(counterexample @ Counterexample { at: None, .. }) => {
                Some(counterexample.problem + ", which")
            }
            Some(counterexample @ Counterexample { at: Some(at), .. }) => {
                let against = counterexample.against.map(|at| self.tuple(aggregate, at));
                let tuple = self.tuple(aggregate, at);
                let words = [tuple, counterexample.problem, against.unwrap_or_default()].join(" ");
                Some(if aggregate.fold == Fold::All {
                    words.trim().to_owned()
                } else {
                    format!("{}, which", words.trim())
                })
            }
            None if matches!(aggregate.fold, Fold::Sum | Fold::Min | Fold::Max) => {
                self.scope.slots = outer;
                if let Some(&var) = aggregate.terms[0].variables().first() {
                    self.line = self.line.max(Some(self.scope.data.columns[var].first_line));
                }
                self.named_value(&aggregate.text, expr)
            }
            None => None,
        };
        self.scope.slots = outer;
        fact
    }

    /// Describes an aggregate's tuple number `at`.
    fn tuple(&mut self, aggregate: &'a Aggregate, at: usize) -> String {
        self.scope.go_to(aggregate, at);
        let outer = std::mem::take(&mut self.facts);
        aggregate.terms.iter().for_each(|term| self.gather(term));
        let facts = std::mem::replace(&mut self.facts, outer);
        if facts.len() == 1 {
            facts.concat()
        } else {
            format!("({})", facts.join(", "))
        }
    }
}

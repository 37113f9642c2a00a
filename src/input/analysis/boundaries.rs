//! The boundary values of constraints, and whether an input reaches them.

use super::bounds::Bound;
use crate::input::Space;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;
use crate::input::validate::eval::Scope;

/// One end of a range that some test should reach, such as `N = 2` or `X[i] = N - 1`.
#[derive(Clone, Debug)]
pub struct Boundary {
    pub text: String,
    /// The index of the bound that it ends. None if it is not about one cell, as for a sum.
    pub bound: Option<usize>,
    pub constraint: usize,
    /// The equality that holds where it is reached.
    pub part: Expr,
}

impl Space<'_> {
    /// Lists both ends of each range of integers in the constraints.
    pub fn boundaries(&self) -> Vec<Boundary> {
        let bounds = self.bounds();
        let mut boundaries: Vec<Boundary> = Vec::new();
        for (constraint, whole) in self.constraints.iter().enumerate() {
            for part in &whole.parts {
                let Expr::Compare(comparison, left, right) = part else {
                    continue;
                };
                let is_real = |expr: &Expr| match expr {
                    Expr::Cell(var, _) => self.description.variables[*var].kind == Kind::Real,
                    other => matches!(other, Expr::Real(_)),
                };
                if matches!(comparison, Comparison::Equal | Comparison::Unequal)
                    || part.contains(is_real)
                {
                    continue;
                }
                // The subject is the side that comes later in the input: `X[i]` in `X[i] <= N - 1`.
                let last = |side: &Expr| side.variables().into_iter().max();
                let (subject, comparison, limit) = if last(left) >= last(right) {
                    (left, *comparison, right)
                } else {
                    (right, comparison.mirrored(), left)
                };
                let step = comparison.step();
                let is_this = |bound: &Bound| {
                    bound.constraint == constraint
                        && bound.comparison == comparison
                        && bound.limit == **limit
                        && Some(bound.var) == last(subject)
                };
                let text = format!(
                    "{} = {}{}",
                    self.expr_text(subject),
                    self.expr_text(limit),
                    ["", " + 1", " - 1"][step.rem_euclid(3) as usize]
                );
                let part = Expr::Compare(
                    Comparison::Equal,
                    subject.clone(),
                    Box::new((**limit).clone().plus(step)),
                );
                if last(subject).is_some()
                    && boundaries.iter().all(|boundary| boundary.text != text)
                {
                    boundaries.push(Boundary {
                        text,
                        bound: bounds.iter().position(is_this),
                        constraint,
                        part,
                    });
                }
            }
        }
        boundaries
    }

    /// Whether any case or cell of an input reaches a boundary.
    pub fn reaches(&self, boundary: &Boundary, data: &Data) -> bool {
        if self.constraints[boundary.constraint].level != Level::EachCase {
            return self.reaches_here(boundary, data);
        }
        !data.all_cases(|case| !self.reaches_here(boundary, case))
    }

    fn reaches_here(&self, boundary: &Boundary, data: &Data) -> bool {
        let mut scope = Scope::new(self.description, data);
        if let Expr::Compare(_, subject, limit) = &boundary.part
            && let Some((var, _)) = subject.as_plain_cell()
            && limit.free_slots().is_empty()
            && !self.constraints[boundary.constraint].has_own_range
            && let Some((min, max)) = data.columns[var].extremes()
            && let Ok(limit) = scope.integer(limit)
            && self.description.variables[var].kind == Kind::Integer
            && self.description.variables[var].presence.is_none()
        {
            return limit == min.into() || limit == max.into();
        }
        scope.for_all(&self.constraints[boundary.constraint].loops, &mut |scope| {
            Ok(scope.holds(&boundary.part) != Ok(true))
        }) == Ok(false)
    }

    /// Writes an expression for a message.
    fn expr_text(&self, expr: &Expr) -> String {
        let name = |var: &VarId, subscripts: &[Expr]| {
            subscripts.iter().fold(
                self.description.variables[*var].name.clone(),
                |text, each| format!("{text}[{}]", self.expr_text(each)),
            )
        };
        match expr {
            Expr::Int(value) => value.to_string(),
            Expr::Real(value) => value.to_string(),
            Expr::Text(text) => format!("'{}'", String::from_utf8_lossy(text)),
            Expr::Index(slot) => char::from(b'i' + *slot as u8).to_string(),
            Expr::Cell(var, subscripts) => name(var, subscripts),
            Expr::ArrayLen(var, subscripts) => format!("len({})", name(var, subscripts)),
            Expr::Aggregate(aggregate) => aggregate.text.clone(),
            Expr::Total(_, text) => text.clone(),
            Expr::Compare(..) => "…".into(),
            Expr::Apply(operator, operands) => {
                use Operator::*;
                let symbol = match operator {
                    Add => Some(" + "),
                    Subtract => Some(" - "),
                    Multiply => Some(" * "),
                    Divide => Some(" / "),
                    Remainder => Some(" % "),
                    Power => Some("^"),
                    _ => None,
                };
                let operand = |each: &Expr| match each {
                    Expr::Apply(Add | Subtract, _) if symbol.is_some() => {
                        format!("({})", self.expr_text(each))
                    }
                    _ => self.expr_text(each),
                };
                let texts: Vec<String> = operands.iter().map(operand).collect();
                match (symbol, operator) {
                    (Some(_), Subtract) if operands[0] == Expr::Int(0) => {
                        format!("-{}", texts[1])
                    }
                    (Some(symbol), _) => texts.join(symbol),
                    (None, TextLen) => format!("len({})", texts[0]),
                    (None, CountChars) => format!("count({})", texts.join(", ")),
                    (None, _) => format!(
                        "{}({})",
                        format!("{operator:?}").to_lowercase(),
                        texts.join(", ")
                    ),
                }
            }
        }
    }
}

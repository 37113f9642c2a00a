//! Working out the value of an expression on an input.

use super::data::Data;
use crate::input::Description;
use crate::input::language::ast::*;
use std::cmp::Ordering;

/// Bounds the work of one constraint: one over all pairs of a large array would take hours.
const MAX_STEPS: u64 = 300_000_000;

#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    /// Also a condition, as 0 or 1.
    Int(i128),
    Real(f64),
    Text(&'a [u8]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// A subscript is outside its array, or that part of the input is not there yet.
    Missing,
    Arithmetic,
    TooCostly,
    /// The form of its line has no such value.
    Absent,
}

/// What is said of a value holds only where the value stands.
pub fn unless_absent<T>(value: Evaluated<T>) -> Evaluated<Option<T>> {
    match value {
        Err(Fault::Absent) => Ok(None),
        value => value.map(Some),
    }
}

pub type Evaluated<T> = Result<T, Fault>;

impl Value<'_> {
    pub fn real(self) -> f64 {
        match self {
            Value::Int(value) => value as f64,
            Value::Real(value) => value,
            Value::Text(_) => 0.0,
        }
    }

    pub fn order(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            (Value::Text(a), Value::Text(b)) => a.cmp(b),
            // Adding zero turns -0 into 0.
            _ => (self.real() + 0.0).total_cmp(&(other.real() + 0.0)),
        }
    }
}

impl From<bool> for Value<'_> {
    fn from(truth: bool) -> Self {
        Value::Int(truth.into())
    }
}

impl std::fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Value::Int(value) => write!(f, "{value}"),
            Value::Real(value) => write!(f, "{value}"),
            Value::Text(text) => write!(f, "\"{}\"", crate::text::clipped(text, 30)),
        }
    }
}

pub struct Scope<'a> {
    pub description: &'a Description,
    pub data: &'a Data,
    pub slots: [i64; SLOTS],
    steps: u64,
    /// Aggregates that use no outer index, so that a loop works each out once.
    pub constants: Vec<(*const Aggregate, Option<Value<'a>>)>,
}

impl<'a> Scope<'a> {
    pub fn new(description: &'a Description, data: &'a Data) -> Scope<'a> {
        Scope {
            description,
            data,
            slots: [0; SLOTS],
            steps: 0,
            constants: Vec::new(),
        }
    }

    pub fn integer(&mut self, expr: &'a Expr) -> Evaluated<i128> {
        match self.value(expr)? {
            Value::Int(value) => Ok(value),
            _ => Err(Fault::Arithmetic),
        }
    }

    pub fn holds(&mut self, expr: &'a Expr) -> Evaluated<bool> {
        Ok(self.integer(expr)? != 0)
    }

    fn text(&mut self, expr: &'a Expr) -> Evaluated<&'a [u8]> {
        match self.value(expr)? {
            Value::Text(text) => Ok(text),
            _ => Err(Fault::Arithmetic),
        }
    }

    pub fn value(&mut self, expr: &'a Expr) -> Evaluated<Value<'a>> {
        Ok(match expr {
            Expr::Int(value) => Value::Int(*value),
            Expr::Real(value) => Value::Real(*value),
            Expr::Text(text) => Value::Text(text),
            Expr::Index(slot) => Value::Int(self.slots[*slot].into()),
            Expr::Cell(var, subscripts) => {
                let position = self.position(*var, subscripts)?;
                self.cell(*var, position)?
            }
            Expr::ArrayLen(var, subscripts) => {
                let column = &self.data.columns[*var];
                let length = match subscripts.first() {
                    Some(row) => column
                        .row(self.offset(*var, 0, row)?)
                        .ok_or(Fault::Missing)?
                        .len(),
                    None if self.description.variables[*var].dimensions.len() == 2 => {
                        column.row_starts.len()
                    }
                    None => column.cells().len(),
                };
                Value::Int(length as i128)
            }
            Expr::Compare(comparison, left, right) => comparison
                .accepts(self.value(left)?.order(&self.value(right)?))
                .into(),
            Expr::Apply(operator, operands) => self.apply(*operator, operands)?,
            Expr::Aggregate(aggregate) => self.aggregate(expr, aggregate)?,
            Expr::Total(term, _) => self.total(term)?,
        })
    }

    fn total(&self, term: &Expr) -> Evaluated<Value<'a>> {
        let mut total = Value::Int(0);
        self.data.each_case(|case| {
            let value = match unless_absent(Scope::new(self.description, case).value(term))? {
                Some(Value::Int(value)) => Value::Int(value),
                Some(other) => Value::Real(other.real()),
                None => Value::Int(0),
            };
            total = arithmetic(Operator::Add, total, value)?;
            Ok(())
        })?;
        Ok(total)
    }

    pub fn cell(&self, var: VarId, position: usize) -> Evaluated<Value<'a>> {
        let cell = *self.data.columns[var]
            .cells()
            .get(position)
            .ok_or(Fault::Missing)?;
        if self.description.is_filler(var, self.data, position) {
            return Err(Fault::Absent);
        }
        Ok(match self.description.variables[var].kind {
            Kind::Integer => Value::Int(cell.into()),
            Kind::Real => Value::Real(f64::from_bits(cell as u64)),
            Kind::String => Value::Text(&self.data.strings[cell as usize]),
        })
    }

    fn offset(&mut self, var: VarId, dimension: usize, subscript: &'a Expr) -> Evaluated<usize> {
        let start = self.description.variables[var].dimensions[dimension].start;
        usize::try_from(self.integer(subscript)?.saturating_sub(start.into()))
            .map_err(|_| Fault::Missing)
    }

    /// Where in its column the cell with these subscripts is.
    pub fn position(&mut self, var: VarId, subscripts: &'a [Expr]) -> Evaluated<usize> {
        match subscripts {
            [] => Ok(0),
            [only] => self.offset(var, 0, only),
            [row, across, ..] => {
                let offset = self.offset(var, 0, row)?;
                let mut row = self.data.columns[var].row(offset).ok_or(Fault::Missing)?;
                if !self.description.is_present(var, self.data, offset) {
                    return Err(Fault::Absent);
                }
                row.nth(self.offset(var, 1, across)?).ok_or(Fault::Missing)
            }
        }
    }

    fn apply(&mut self, operator: Operator, operands: &'a [Expr]) -> Evaluated<Value<'a>> {
        let first = &operands[0];
        Ok(match operator {
            Operator::And | Operator::Or => {
                let decisive = operator == Operator::Or;
                for operand in operands {
                    if self.holds(operand)? == decisive {
                        return Ok(decisive.into());
                    }
                }
                (!decisive).into()
            }
            Operator::Not => (!self.holds(first)?).into(),
            Operator::Implies => (!self.holds(first)? || self.holds(&operands[1])?).into(),
            Operator::TextLen => Value::Int(self.text(first)?.len() as i128),
            Operator::CharAt => {
                let (text, at) = (self.text(first)?, self.integer(&operands[1])?);
                Value::Text(
                    usize::try_from(at)
                        .ok()
                        .and_then(|at| text.get(at..=at))
                        .ok_or(Fault::Missing)?,
                )
            }
            Operator::OnlyChars | Operator::CountChars => {
                let (text, set) = (self.text(first)?, self.text(&operands[1])?);
                let count = text.iter().filter(|c| set.contains(c)).count();
                if operator == Operator::OnlyChars {
                    (count == text.len()).into()
                } else {
                    Value::Int(count as i128)
                }
            }
            Operator::Abs => {
                let value = self.value(first)?;
                arithmetic(
                    Operator::Max,
                    value,
                    arithmetic(Operator::Subtract, Value::Int(0), value)?,
                )?
            }
            _ => {
                let start = self.value(first)?;
                operands[1..].iter().try_fold(start, |left, right| {
                    arithmetic(operator, left, self.value(right)?)
                })?
            }
        })
    }

    /// The values that the index of a loop takes.
    pub fn range(&mut self, each: &'a Loop) -> Evaluated<std::ops::Range<i64>> {
        let mut range = i64::MIN..i64::MAX;
        let narrow = |value: i128| value.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        for (start, end) in &each.ranges {
            range = range.start.max(narrow(self.integer(start)?))
                ..range.end.min(narrow(self.integer(end)?));
        }
        Ok(range)
    }

    /// Whether `test` holds for every value of `loops`. If not, the slots keep the first for which
    /// it fails.
    pub fn for_all(
        &mut self,
        loops: &'a [Loop],
        test: &mut impl FnMut(&mut Self) -> Evaluated<bool>,
    ) -> Evaluated<bool> {
        let Some((each, inner)) = loops.split_first() else {
            return test(self);
        };
        for index in unless_absent(self.range(each))?.unwrap_or_default() {
            self.steps += 1;
            if self.steps > MAX_STEPS {
                return Err(Fault::TooCostly);
            }
            self.slots[each.slot] = index;
            if !self.for_all(inner, test)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

pub fn arithmetic<'a>(
    operator: Operator,
    left: Value<'a>,
    right: Value<'a>,
) -> Evaluated<Value<'a>> {
    let result = match (operator, left, right) {
        (Operator::Min, ..) => Some(std::cmp::min_by(left, right, Value::order)),
        (Operator::Max, ..) => Some(std::cmp::max_by(left, right, Value::order)),
        (_, Value::Int(a), Value::Int(b)) if operator != Operator::Power || b >= 0 => {
            match operator {
                Operator::Add => a.checked_add(b),
                Operator::Subtract => a.checked_sub(b),
                Operator::Multiply => a.checked_mul(b),
                Operator::Divide => a.checked_div_euclid(b),
                Operator::Remainder => a.checked_rem_euclid(b),
                _ => u32::try_from(b).ok().and_then(|b| a.checked_pow(b)),
            }
            .map(Value::Int)
        }
        _ => {
            let (a, b) = (left.real(), right.real());
            let value = match operator {
                Operator::Add => a + b,
                Operator::Subtract => a - b,
                Operator::Multiply => a * b,
                Operator::Divide => a / b,
                Operator::Remainder => a.rem_euclid(b),
                _ => a.powf(b),
            };
            value.is_finite().then_some(Value::Real(value))
        }
    };
    result.ok_or(Fault::Arithmetic)
}

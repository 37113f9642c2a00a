//! The results of evaluating an expression, and arithmetic on them.

use crate::input::language::ast::Operator;
use std::cmp::Ordering;

/// The value of an expression.
#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    /// An integer, or a condition as 0 or 1.
    Int(i128),
    Real(f64),
    Text(&'a [u8]),
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EvalError {
    /// A subscript is outside its array, or that part of the input is not there yet.
    Missing,
    /// A division by zero, an overflow, or a value of the wrong type.
    Arithmetic,
    /// The limit on steps was reached.
    TooCostly,
    /// The form of that line has no such variable.
    Absent,
}

/// Turns `Absent` into None. A constraint on a variable applies only to the lines that have it.
pub fn unless_absent<T>(value: Evaluated<T>) -> Evaluated<Option<T>> {
    match value {
        Err(EvalError::Absent) => Ok(None),
        value => value.map(Some),
    }
}

/// The result of any step of evaluation.
pub type Evaluated<T> = Result<T, EvalError>;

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

/// Where and how a sequence breaks a property such as `distinct` or `tree`.
pub struct Counterexample {
    /// The tuple at which it breaks. None if no single tuple is to blame.
    pub at: Option<usize>,
    /// The earlier tuple that it clashes with.
    pub against: Option<usize>,
    /// The words that follow the tuple in a message, such as "closes a cycle".
    pub problem: String,
}

impl Counterexample {
    pub fn new(at: Option<usize>, against: Option<usize>, problem: impl Into<String>) -> Self {
        Counterexample {
            at,
            against,
            problem: problem.into(),
        }
    }
}

/// Applies a binary operator. Two integers give an integer, except with a negative exponent.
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
    result.ok_or(EvalError::Arithmetic)
}

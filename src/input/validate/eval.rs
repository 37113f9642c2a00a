//! Evaluating an expression on an input.

use super::data::Data;
use super::tuples::Tuples;
use super::value::{Counterexample, EvalError, Evaluated, Value, arithmetic, unless_absent};
use crate::input::Description;
use crate::input::language::ast::*;

/// Bounds the work of one constraint: one over all pairs of a large array would take hours.
const MAX_STEPS: u64 = 300_000_000;

/// What expressions are evaluated in: an input, and the current value of each index.
pub struct Scope<'a> {
    pub description: &'a Description,
    pub data: &'a Data,
    pub slots: [i64; SLOTS],
    steps: u64,
    /// The value of each aggregate that uses no outer index, so that a loop computes it once.
    constants: Vec<(*const Aggregate, Option<Value<'a>>)>,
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
            _ => Err(EvalError::Arithmetic),
        }
    }

    pub fn holds(&mut self, expr: &'a Expr) -> Evaluated<bool> {
        Ok(self.integer(expr)? != 0)
    }

    fn text(&mut self, expr: &'a Expr) -> Evaluated<&'a [u8]> {
        match self.value(expr)? {
            Value::Text(text) => Ok(text),
            _ => Err(EvalError::Arithmetic),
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
                        .ok_or(EvalError::Missing)?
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

    /// Sums a term over the cases.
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
        let cells = self.data.columns[var].cells();
        let cell = *cells.get(position).ok_or(EvalError::Missing)?;
        if self.description.is_filler(var, self.data, position) {
            return Err(EvalError::Absent);
        }
        Ok(match self.description.variables[var].kind {
            Kind::Integer => Value::Int(cell.into()),
            Kind::Real => Value::Real(f64::from_bits(cell as u64)),
            Kind::String => Value::Text(&self.data.strings[cell as usize]),
        })
    }

    /// Evaluates a subscript, counted from the start of its dimension.
    fn offset(&mut self, var: VarId, dimension: usize, subscript: &'a Expr) -> Evaluated<usize> {
        let start = self.description.variables[var].dimensions[dimension].start;
        usize::try_from(self.integer(subscript)?.saturating_sub(start.into()))
            .map_err(|_| EvalError::Missing)
    }

    /// Where in its column the cell with these subscripts is.
    pub fn position(&mut self, var: VarId, subscripts: &'a [Expr]) -> Evaluated<usize> {
        match subscripts {
            [] => Ok(0),
            [only] => self.offset(var, 0, only),
            [row, across, ..] => {
                let offset = self.offset(var, 0, row)?;
                let mut row = self.data.columns[var]
                    .row(offset)
                    .ok_or(EvalError::Missing)?;
                if !self.description.is_present(var, self.data, offset) {
                    return Err(EvalError::Absent);
                }
                row.nth(self.offset(var, 1, across)?)
                    .ok_or(EvalError::Missing)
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
                let character = usize::try_from(at).ok().and_then(|at| text.get(at..=at));
                Value::Text(character.ok_or(EvalError::Missing)?)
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
                let negated = arithmetic(Operator::Subtract, Value::Int(0), value)?;
                arithmetic(Operator::Max, value, negated)?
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
        let saturate = |value: i128| value.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        for (start, end) in &each.ranges {
            range = range.start.max(saturate(self.integer(start)?))
                ..range.end.min(saturate(self.integer(end)?));
        }
        Ok(range)
    }

    /// Whether `test` holds for every value of `loops`. If not, the slots are left at the first
    /// values for which it fails.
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
                return Err(EvalError::TooCostly);
            }
            self.slots[each.slot] = index;
            if !self.for_all(inner, test)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn aggregate(&mut self, expr: &Expr, aggregate: &'a Aggregate) -> Evaluated<Value<'a>> {
        let mut cached = self.constants.iter();
        let known = cached.find_map(|(key, value)| std::ptr::eq(*key, aggregate).then_some(*value));
        if let Some(Some(value)) = known {
            return Ok(value);
        }
        // `A[i] <= sum(A[i])` uses one slot both inside and outside.
        let outer = self.slots;
        let value = self.fold(aggregate);
        self.slots = outer;
        if known.is_none() {
            let constant = value.ok().filter(|_| expr.free_slots().is_empty());
            self.constants.push((aggregate, constant));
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
            _ => return Ok(self.counterexample(aggregate)?.is_none().into()),
        };
        let mut if_none = EvalError::Missing;
        let mut total = match aggregate.fold {
            Fold::Sum => Some(Value::Int(0)),
            Fold::All => Some(true.into()),
            _ => None,
        };
        self.for_all(&aggregate.loops, &mut |scope| {
            let Some(value) = unless_absent(scope.value(&aggregate.terms[0]))? else {
                if_none = EvalError::Absent;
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
                Err(EvalError::TooCostly)
            } else {
                Ok(true)
            }
        })?;
        Ok(Tuples {
            values,
            width: aggregate.terms.len(),
        })
    }

    /// Appends the aggregate's terms to `values`, unless this line's form lacks one of them.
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
        if let Some(columns) = &aggregate.columns
            && let Some(mut keys) = self.packed(columns)
        {
            keys.sort_unstable();
            let runs = keys.chunk_by(|a, b| a == b);
            return Ok(runs.map(<[u64]>::len).max().unwrap_or(0));
        }
        let tuples = self.tuples(aggregate)?;
        Ok(tuples.groups(|groups| groups.map(<[usize]>::len).max().unwrap_or(0)))
    }

    /// Packs each row of some integer columns into one number, if they fit. These sort far faster
    /// than tuples.
    fn packed(&self, columns: &[VarId]) -> Option<Vec<u64>> {
        let rows = columns
            .iter()
            .map(|&var| self.data.columns[var].cells().len())
            .min()?;
        let (mut keys, mut span) = (vec![0u64; rows], 1u64);
        for &var in columns {
            let column = &self.data.columns[var];
            let (min, max) = column
                .extremes()
                .filter(|_| self.description.variables[var].kind == Kind::Integer)?;
            let width = max.abs_diff(min).checked_add(1)?;
            span = span.checked_mul(width)?;
            keys.iter_mut()
                .zip(column.cells())
                .for_each(|(key, cell)| *key = *key * width + cell.abs_diff(min));
        }
        Some(keys)
    }

    /// Finds where an aggregate's property fails. For `max_count`, the last of the commonest value.
    pub fn counterexample(
        &mut self,
        aggregate: &'a Aggregate,
    ) -> Evaluated<Option<Counterexample>> {
        let tuples = self.tuples(aggregate)?;
        let vertices = aggregate.vertices.as_ref().map(|count| self.integer(count));
        tuples.counterexample(aggregate.fold, vertices.transpose()?)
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

impl Description {
    /// How many indices a dimension has, on the line whose index is `row`.
    pub fn length(&self, dimension: &Dimension, data: &Data, row: i64) -> Option<usize> {
        let mut scope = Scope::new(self, data);
        scope.slots[0] = row;
        let end = scope.integer(&dimension.end).ok()?;
        usize::try_from(end.saturating_sub(dimension.start.into()).max(0)).ok()
    }
}

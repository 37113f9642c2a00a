//! The smallest failing input so far, and offering another in its place.

use super::trial::{CandidateResult, CandidateTester, Step};
use crate::input::Description;
use crate::input::language::ast::*;
use crate::input::shape::model::Model;
use crate::input::validate::data::Data;

/// Passes that try each value in turn are kept for columns of at most this many.
pub const FEW_CELLS: usize = 64;
/// A pass gives up on a size of cut after so many misses in a row. Larger inputs get fewer, so that
/// a size of cut costs about `CELLS_PER_CUT_SIZE`.
const TIMEOUT: std::ops::RangeInclusive<usize> = 8..=150;
const CELLS_OF_PATIENCE: usize = 1_000_000;

/// The size of an input, compared first by its number of values, then by their magnitude.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Size(pub usize, f64);

/// The state of shrinking one input by its description.
pub struct Shrinker<'a, 't> {
    pub model: Model<'a>,
    pub best: Data,
    pub size: Size,
    pub trial: &'a mut CandidateTester<'t>,
}

impl Description {
    pub(super) fn size(&self, data: &Data) -> Size {
        let mut size = Size(0, 0.0);
        self.add_size(data, false, &mut size);
        data.for_each_case(|case| self.add_size(case, true, &mut size));
        size
    }

    fn add_size(&self, data: &Data, of_case: bool, size: &mut Size) {
        let variables = self.variables.iter().enumerate();
        for (var, variable) in variables.filter(|(_, variable)| variable.is_in_case == of_case) {
            let cells = data.columns[var].cells().iter().enumerate();
            for (_, &cell) in cells.filter(|(position, _)| !self.is_filler(var, data, *position)) {
                let real = f64::from_bits(cell as u64);
                let (amount, weight) = match variable.kind {
                    // Logarithms, so that a change to a small value still shows beside a huge one.
                    Kind::Integer => (
                        1,
                        (cell.unsigned_abs() as f64 + f64::from(cell < 0) / 2.0).ln_1p(),
                    ),
                    Kind::Real => (1, real.abs().ln_1p() + f64::from(real.fract() != 0.0)),
                    Kind::String => (data.strings.get(cell as usize).map_or(0, Vec::len), 0.0),
                };
                *size = Size(size.0 + amount, size.1 + weight);
            }
        }
    }
}

impl Shrinker<'_, '_> {
    /// Tests a candidate, and returns whether it became the best. It must be valid and smaller, or
    /// of the same size if it `is_simpler`.
    pub fn offer_as(&mut self, candidate: Option<Data>, is_plainer: bool) -> Step<bool> {
        self.trial.plan_next_round()?;
        let Some(mut candidate) = candidate else {
            return Ok(false);
        };
        let (model, description) = (&self.model, self.model.space.description);
        let is_better = |size: Size| size < self.size || is_plainer && size == self.size;
        model.settle_equalities(&mut candidate, false);
        if !is_better(description.size(&candidate)) {
            return Ok(false);
        }
        let admitted = model.admitted(&candidate).or_else(|| {
            model.clamp(&mut candidate).then_some(())?;
            model.settle_equalities(&mut candidate, false);
            model.admitted(&candidate)
        });
        let Some((text, mut data)) = admitted else {
            return Ok(false);
        };
        let size = description.size(&data);
        if !is_better(size) || self.trial.attempt(&text)? != CandidateResult::Fails {
            return Ok(false);
        }
        data.open(self.best.open_case());
        (self.best, self.size) = (data, size);
        Ok(true)
    }

    pub fn offer(&mut self, candidate: Option<Data>) -> Step<bool> {
        self.offer_as(candidate, false)
    }

    /// Copies the best input, with `change(position, cell)` applied to each cell of `vars`.
    pub fn changed(&self, vars: &[VarId], change: impl Fn(usize, i64) -> i64) -> Option<Data> {
        let mut data = self.best.clone();
        for &var in vars {
            for (position, cell) in data.columns[var].cells_mut().iter_mut().enumerate() {
                *cell = change(position, *cell);
            }
        }
        Some(data)
    }

    pub fn cells(&self, var: VarId) -> &[i64] {
        self.best.columns[var].cells()
    }

    pub fn patience(&self) -> usize {
        (CELLS_OF_PATIENCE / self.size.0.max(1)).clamp(*TIMEOUT.start(), *TIMEOUT.end())
    }
}

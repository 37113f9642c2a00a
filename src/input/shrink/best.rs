//! The smallest failing input so far, and offering another in its place.

use super::tester::{CandidateResult, CandidateTester, Stoppable};
use crate::input::Description;
use crate::input::analysis::structure::Analysis;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;

/// Passes that try each value in turn are kept for columns of at most this many.
pub const FEW_CELLS: usize = 64;
/// A pass gives up on a size of cut after so many misses in a row. Larger inputs get fewer, so that
/// a size of cut costs about `CELLS_PER_CUT_SIZE`.
const MAX_MISSES: std::ops::RangeInclusive<usize> = 8..=150;
const CELLS_PER_CUT_SIZE: usize = 1_000_000;

/// The size of an input, compared first by its number of values, then by their magnitude.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Size(pub usize, f64);

/// The state of shrinking one input by its description.
pub struct Shrinker<'a, 't> {
    pub analysis: Analysis<'a>,
    pub best: Data,
    pub size: Size,
    pub tester: &'a mut CandidateTester<'t>,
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
    pub fn offer_as(&mut self, candidate: Option<Data>, is_simpler: bool) -> Stoppable<bool> {
        self.tester.check_stop()?;
        let Some(mut candidate) = candidate else {
            return Ok(false);
        };
        let (analysis, description) = (&self.analysis, self.analysis.space.description);
        let is_better = |size: Size| size < self.size || is_simpler && size == self.size;
        analysis.apply_equalities(&mut candidate, false);
        if !is_better(description.size(&candidate)) {
            return Ok(false);
        }
        let validated = analysis.validated(&candidate).or_else(|| {
            analysis.clamp(&mut candidate).then_some(())?;
            analysis.apply_equalities(&mut candidate, false);
            analysis.validated(&candidate)
        });
        let Some((text, mut data)) = validated else {
            return Ok(false);
        };
        let size = description.size(&data);
        if !is_better(size) || self.tester.attempt(&text)? != CandidateResult::Fails {
            return Ok(false);
        }
        data.open(self.best.open_case());
        (self.best, self.size) = (data, size);
        Ok(true)
    }

    pub fn offer(&mut self, candidate: Option<Data>) -> Stoppable<bool> {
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

    pub fn max_misses(&self) -> usize {
        (CELLS_PER_CUT_SIZE / self.size.0.max(1)).clamp(*MAX_MISSES.start(), *MAX_MISSES.end())
    }
}

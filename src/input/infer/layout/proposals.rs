//! Proposing the entries that could come next in a template, each with a cost.
//!
//! A cost says how unlikely an entry is. A single value costs 1, and the `f64` constants here are
//! the other costs.

use super::input_lines::InputLines;
use super::matching::Cursor;
use super::template::*;
use crate::input::validate::graphs::Components;
use crate::input::validate::read::integer;

const MAX_LINE_WIDTH: usize = 12;
const MAX_BEFORE_ARRAY: usize = 5;
const MAX_AFTER_ARRAY: usize = 2;
/// Only so many of the latest values are paired up in formulas.
const MAX_PAIRED: usize = 6;
/// So many rows of a run are looked at to propose its shape.
const ROWS_SAMPLED: usize = 50;
const MAX_FIXED_LEN: usize = 1000;

pub const EMPTY: f64 = 0.1;
const ARRAY: f64 = 0.9;
const ROWS: f64 = 0.5;
/// The first few columns of a table cost this, and further ones as single values.
const COLUMN: f64 = 0.3;
const CHEAP_COLUMNS: usize = 4;
const TEXT: f64 = 2.2;
const OPEN_ARRAY: f64 = 2.5;
const FIXED_COUNT: f64 = 2.7;
/// The cost of rows that run to the end of the input, with few tests and with more. Any count that
/// fits is likelier, and with more tests none fits by chance.
const TO_THE_END: [f64; 2] = [4.5, 6.5];
const FEW_TESTS: usize = 2;
/// Added where test cases are the likelier reading: to `2*N` or `3*N` rows after a lone `N`, and to
/// a count within a case that uses the number of cases.
const AGAINST_CASES: f64 = 3.2;
/// Added for a column that has numbers in some rows and words in others.
const MIXED: f64 = 2.5;
/// Taken off `N-1` rows that are the edges of a tree.
const TREE: f64 = 1.0;
/// The share of its cost that is taken off a word whose length is given before it.
const GIVEN_LENGTH: f64 = 0.8;
const TO_A_SENTINEL: f64 = 1.5;
pub const TAGGED: f64 = 0.6;
pub const CASES: f64 = 0.9;
/// Taken off cases that the only value so far counts, as is usual.
const FIRST_COUNTS_CASES: f64 = 0.6;
/// Added where the count is never above 1, and so shows nothing.
const UNCONFIRMED: f64 = 1.0;

/// Proposes the next entry of a template, from the lines at which the tests stand.
pub struct Proposer<'a> {
    pub template: &'a Template,
    /// A cursor for each test. Within cases, it is in the test's first case.
    pub cursors: &'a [Cursor<'a>],
}

impl Proposer<'_> {
    /// The entries that might fit next, with their costs.
    pub fn entries(&self) -> Vec<(Entry, f64)> {
        let mut entries = Vec::new();
        let is_at_empty_line = |cursor: &Cursor| {
            cursor.line < cursor.input.len() && cursor.input.width(cursor.line) == 0
        };
        if self.cursors.iter().any(is_at_empty_line) {
            entries.push((Entry::Empty, EMPTY));
        }
        let lines: Vec<_> = self.cursors.iter().map(|cursor| (cursor, 0)).collect();
        for (shape, cost) in self.shapes(&lines, false) {
            entries.push((Entry::Line(shape), cost));
        }
        for (until, cost) in self.run_ends(false) {
            let rows = self.first_rows(&until);
            let is_alone = self.template.entries.is_empty();
            for (shape, own) in self.shapes(&rows, true) {
                // Rows of these shapes would match any lines at all.
                let is_loose = matches!(shape.middle, Middle::Open | Middle::Text);
                if !is_loose
                    || matches!(until, Until::Count(Count::Of(..)))
                    || is_alone && self.starts_loosely(shape)
                {
                    let saving = if self.is_grid(&until, shape) {
                        ARRAY - COLUMN
                    } else if self.is_tree(&until, shape) {
                        TREE
                    } else {
                        0.0
                    };
                    let entry = Entry::Rows(until.clone(), shape);
                    entries.push((entry, ROWS + cost + own - saving));
                }
            }
            entries
                .extend((!rows.is_empty()).then_some((Entry::Tagged(until), ROWS + cost + TAGGED)));
        }
        entries
    }

    /// Whether the tests seem to have no heading, so that their first lines are rows of this shape.
    fn starts_loosely(&self, shape: LineShape) -> bool {
        let inputs = || self.cursors.iter().map(|cursor| cursor.input);
        match shape.middle {
            Middle::Text => {
                shape.lead == 0
                    && 2 * inputs().filter(|input| input.has_letters(0)).count()
                        > self.cursors.len()
            }
            _ => {
                inputs().all(|input| input.width(0) > 2)
                    && inputs().any(|input| input.width(0) != self.cursors[0].input.width(0))
            }
        }
    }

    /// Whether these are `N-1` rows that start with the edges of a tree.
    fn is_tree(&self, until: &Until, shape: LineShape) -> bool {
        let (Until::Count(count @ Count::Of(Formula { text: "a-1", .. }, ..)), 2..) =
            (until, shape.lead)
        else {
            return false;
        };
        self.cursors.iter().all(|cursor| {
            let edges = count.value(&cursor.slot_values, 0).unwrap_or(0);
            let mut components = Components::new(edges + 2);
            (cursor.line..cursor.line + edges.min(ROWS_SAMPLED)).all(|line| {
                let edge = cursor.input.edge(line, edges + 1);
                edge.is_some_and(|(u, v)| components.join(u, v))
            })
        })
    }

    /// Whether to propose an array with no count. As a heading, or in cases that run to the end, it
    /// would match any lines at all.
    fn allows_open_array(&self, narrowest: usize) -> bool {
        let are_short = self.cursors.iter().all(|cursor| cursor.input.len() <= 2);
        let may_be_heading = self.template.entries.is_empty() && narrowest <= 2 && !are_short;
        !may_be_heading && !matches!(self.template.cases, Some((_, Until::End)))
    }

    /// Whether each of these lines is a word as long as the same earlier value says.
    fn has_given_length(&self, lines: &[(&Cursor, usize)]) -> bool {
        let length = |&(cursor, row): &(&Cursor, usize)| {
            let word = cursor.input.words(cursor.line + row).next();
            word.map_or(0, <[u8]>::len)
        };
        let gives_it = |slot: usize| {
            lines
                .iter()
                .all(|line| line.0.slot_values[slot].is(length(line)))
        };
        lines.iter().any(|line| length(line) > 2) && (0..self.template.slots).any(gives_it)
    }

    /// Whether it is `R C` and then R lines of C values, which do not look like edges on R
    /// vertices.
    fn is_grid(&self, until: &Until, shape: LineShape) -> bool {
        let plain = |count| match count {
            Count::Of(formula, Term::Value(slot), _) if formula.cost == 0.0 => Some(slot),
            _ => None,
        };
        let (Until::Count(down), Middle::Array(across), 0) = (until, shape.middle, shape.lead)
        else {
            return false;
        };
        let looks_like_edges = |cursor: &Cursor| {
            let rows = down.value(&cursor.slot_values, 0).unwrap_or(0);
            (cursor.line..cursor.line + rows.min(ROWS_SAMPLED))
                .all(|line| cursor.input.edge(line, rows).is_some_and(|(u, v)| u != v))
        };
        let starts_line = |slot| self.template.entries.iter().any(|own| own.1 == slot);
        let is_width = |slot| {
            plain(across) == Some(slot) && !starts_line(slot) && !self.template.counts_by(slot)
        };
        plain(*down).is_some_and(|slot| is_width(slot + 1))
            && !self.cursors.iter().all(looks_like_edges)
    }

    /// The ways in which a run of rows, or of cases, could end.
    pub fn run_ends(&self, of_cases: bool) -> Vec<(Until, f64)> {
        let mut run_ends = Vec::new();
        for (count, cost) in self.counts(0, false) {
            let cost = match count {
                Count::Of(formula, ..) if self.template.slots == 1 => match formula.text {
                    "a" if of_cases => cost - FIRST_COUNTS_CASES,
                    "2*a" | "3*a" if !of_cases => cost + AGAINST_CASES,
                    _ => cost,
                },
                _ => cost,
            };
            let rows = |cursor: &Cursor| {
                count
                    .value(&cursor.slot_values, 0)
                    .filter(|&rows| rows <= cursor.input.len() + 1)
            };
            let values: Option<Vec<usize>> = self.cursors.iter().map(rows).collect();
            match values.and_then(|values| values.into_iter().max()) {
                Some(1) => run_ends.push((Until::Count(count), cost + UNCONFIRMED)),
                Some(2..) => run_ends.push((Until::Count(count), cost)),
                _ => {}
            }
        }
        let Cursor { input, line, .. } = self.cursors[0];
        let is_in_case = self.template.cases.is_some();
        let last = input.sentinel(input.len().saturating_sub(1));
        let next = (line + 1..input.len())
            .take(1000)
            .find_map(|line| input.sentinel(line));
        let sentinels = next
            .filter(|next| !of_cases && Some(next) != last.as_ref())
            .into_iter()
            .chain(last);
        run_ends.extend(sentinels.map(|sentinel| (Until::Sentinel(sentinel), TO_A_SENTINEL)));
        let left = |cursor: &Cursor| cursor.input.len().saturating_sub(cursor.line);
        let to_the_end = TO_THE_END[usize::from(self.cursors.len() > FEW_TESTS)];
        let is_like_first = |cursor| left(cursor) == left(&self.cursors[0]);
        let are_equally_long = self.cursors.len() > 1 && self.cursors.iter().all(is_like_first);
        if !is_in_case && !are_equally_long {
            run_ends.push((Until::End, to_the_end));
        }
        let look = |line| (input.width(line), input.has_letters(line));
        let block = (line..input.len())
            .take(MAX_FIXED_LEN + 1)
            .take_while(|&other| look(other) == look(line))
            .count();
        if !of_cases && block <= MAX_FIXED_LEN && block * input.width(line).min(2) >= 5 {
            let is_board =
                input.words(line).any(|word| word.len() == block) || input.width(line) == block;
            let cost = match is_board {
                true => FIXED_COUNT,
                false => TO_THE_END[0] + 0.2,
            };
            run_ends.push((Until::Count(Count::Fixed(block)), cost));
        }
        run_ends
    }

    /// The first few rows of each test, with their indices.
    fn first_rows(&self, until: &Until) -> Vec<(&Cursor<'_>, usize)> {
        let rows = |cursor: &Cursor| match until {
            Until::Count(count) => count.value(&cursor.slot_values, 0).unwrap_or(0),
            Until::End => cursor.input.len().saturating_sub(cursor.line),
            Until::Sentinel(sentinel) => (cursor.line..cursor.input.len())
                .take(ROWS_SAMPLED)
                .take_while(|&line| !cursor.input.is(line, sentinel))
                .count(),
        };
        self.cursors
            .iter()
            .flat_map(|cursor| (0..rows(cursor).min(ROWS_SAMPLED)).map(move |row| (cursor, row)))
            .collect()
    }

    /// The counts that can be computed from earlier values and the first `own` words of this line.
    fn counts(&self, own: usize, is_in_row: bool) -> Vec<(Count, f64)> {
        let (mut singles, mut others) = (Vec::new(), Vec::new());
        for slot in 0..self.template.slots {
            let slot_values = || self.cursors.iter().map(|cursor| &cursor.slot_values[slot]);
            // Of two values that are equal so far, the earlier is the likelier, unless it counts
            // something already.
            let is_used = f64::from(self.template.counts_by(slot));
            let tie = 0.001 * slot as f64 + 0.05 * is_used;
            let counts_cases = self.template.counts_cases_by(slot);
            let tie = tie + if counts_cases { AGAINST_CASES } else { 0.0 };
            if slot_values().all(|slot_values| matches!(slot_values, SlotValue::Number(_))) {
                singles.push((Term::Value(slot), tie));
            } else if slot_values().all(|slot_values| matches!(slot_values, SlotValue::Word(_))) {
                others.push((Term::Length(slot), 1.0));
            } else if slot_values().all(|slot_values| matches!(slot_values, SlotValue::Numbers(_)))
            {
                others.push((Term::Sum(slot), 1.6));
                others.extend(is_in_row.then_some((Term::Each(slot), 1.0)));
            }
        }
        for word in 0..own {
            let term = Term::Value(self.template.slots + word);
            singles.push((term, 0.01 * (own - word) as f64));
        }
        singles.extend(is_in_row.then_some((Term::Index, 0.3)));
        // In a sample or two, some formula fits by chance.
        let penalty = 1.0 + f64::from(self.cursors.len() <= FEW_TESTS);
        let mut counts = Vec::new();
        for (terms, formulas) in [(&singles, &OF_ONE[..]), (&others, &OF_ONE[..2])] {
            for &(term, cost) in terms {
                for formula in formulas {
                    counts.push((
                        Count::Of(formula, term, term),
                        cost + penalty * formula.cost,
                    ));
                }
            }
        }
        let latest = &singles[singles.len().saturating_sub(MAX_PAIRED)..];
        for (at, &(a, first)) in latest.iter().enumerate() {
            for &(b, second) in &latest[at + 1..] {
                for formula in &OF_TWO {
                    let cost = first + second + penalty * formula.cost;
                    counts.push((Count::Of(formula, a, b), cost));
                }
            }
        }
        counts
    }

    /// The shapes that fit all these lines. Each line is given by a cursor and a number of rows
    /// after it.
    fn shapes(&self, lines: &[(&Cursor, usize)], is_in_row: bool) -> Vec<(LineShape, f64)> {
        let width = |&(cursor, row): &(&Cursor, usize)| cursor.input.width(cursor.line + row);
        let widths: Vec<usize> = lines.iter().map(width).collect();
        let (Some(&narrowest), Some(&widest @ 1..)) = (widths.iter().min(), widths.iter().max())
        else {
            return Vec::new();
        };
        let singles = |count: usize| match is_in_row {
            true => {
                COLUMN * count.min(CHEAP_COLUMNS) as f64
                    + count.saturating_sub(CHEAP_COLUMNS) as f64 / 2.0
            }
            false => count as f64,
        };
        let test = |is_such: &dyn Fn(&InputLines, usize) -> bool| {
            lines
                .iter()
                .filter(|(cursor, row)| is_such(cursor.input, cursor.line + row))
                .count()
        };
        let lettered = test(&|input, line| input.has_letters(line));
        let starts_with_number =
            test(&|input, line| input.words(line).next().and_then(integer).is_some());
        let mut shapes = Vec::new();
        let is_even = narrowest == widest;
        if is_even && widest <= MAX_LINE_WIDTH {
            let saving = if widest == 1 && self.has_given_length(lines) {
                GIVEN_LENGTH * if is_in_row { ROWS + COLUMN } else { 1.0 }
            } else {
                0.0
            };
            let is_mixed = is_in_row
                && widest == 1
                && (lines.len()..=3 * lines.len()).contains(&(4 * starts_with_number));
            let cost = singles(widest) + if is_mixed { MIXED } else { 0.0 } - saving;
            shapes.push((LineShape::new(widest, Middle::Nothing), cost));
        }
        if is_even && widest > MAX_LINE_WIDTH / 2 {
            let array = Middle::Array(Count::Fixed(widest));
            shapes.push((LineShape::new(0, array), ARRAY + FIXED_COUNT));
        }
        let has_numbers =
            test(&|input, line| input.words(line).any(|word| integer(word).is_some())) > 0;
        if lettered > 0 && (!is_even || !has_numbers && widest > 2) {
            let lead = usize::from(starts_with_number == lines.len() && narrowest > 1);
            // Lines of text among which some are only numbers hide a layout of their own.
            let penalty = match (lettered < lines.len(), has_numbers && lead == 0) {
                (true, true) => 2.0 * TEXT,
                (false, true) => 1.5,
                (_, false) => 0.0,
            };
            shapes.push((LineShape::new(lead, Middle::Text), TEXT + penalty));
        } else if !is_even && self.allows_open_array(narrowest) {
            shapes.push((LineShape::new(0, Middle::Open), OPEN_ARRAY + ARRAY));
        }
        for lead in 0..=narrowest.min(MAX_BEFORE_ARRAY) {
            for (count, cost, trail) in self.fitting_counts(lines, lead, is_in_row) {
                let is_on_line = |term: &Term| term.slot() >= Some(self.template.slots);
                let is_own = count.terms().iter().any(is_on_line);
                let longest = widest - lead - trail;
                let penalty = if longest <= 1 || is_own && is_even && longest <= 3 {
                    UNCONFIRMED + 0.2
                } else {
                    0.0
                };
                let shape = LineShape {
                    lead,
                    middle: Middle::Array(count),
                    trail,
                };
                let cost = singles(lead + trail) + ARRAY + cost + penalty + 0.3 * trail as f64;
                shapes.extend((longest > 0).then_some((shape, cost)));
            }
        }
        shapes
    }

    /// The counts that fit an array after `lead` words. Each comes with its cost, and the number of
    /// words left after the array.
    fn fitting_counts(
        &self,
        lines: &[(&Cursor, usize)],
        lead: usize,
        is_in_row: bool,
    ) -> Vec<(Count, f64, usize)> {
        let counts = self.counts(lead, is_in_row).into_iter();
        let mut fitting = Vec::from_iter(counts.map(|(count, cost)| (count, cost, None)));
        for &(cursor, row) in lines {
            let own = cursor.input.words(cursor.line + row).take(lead);
            let mut slot_values = cursor.slot_values[..self.template.slots].to_vec();
            slot_values.extend(
                own.map(|word| integer(word).map_or(SlotValue::Nothing, SlotValue::Number)),
            );
            let left = cursor.input.width(cursor.line + row) - lead;
            fitting.retain_mut(|(count, _, trail)| {
                let here = count
                    .value(&slot_values, row)
                    .and_then(|length| left.checked_sub(length));
                here.is_some_and(|here| {
                    here <= MAX_AFTER_ARRAY && *trail.get_or_insert(here) == here
                })
            });
            if fitting.is_empty() {
                break;
            }
        }
        fitting
            .into_iter()
            .map(|(count, cost, trail)| (count, cost, trail.unwrap_or(0)))
            .collect()
    }
}

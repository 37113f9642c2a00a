//! The distributions from which a variable's values are drawn.

use fastrand::Rng;

/// A distribution with ties uses about as many values as the input's size, and at most this many.
const MAX_TIED_VALUES: u64 = 1000;
const DIGITS: u64 = 10;
const MAX_FROM_AN_END: u64 = 3;
const MAX_STEP_LEN: i64 = 2;
/// The percentages of a small string that its most common character may make up.
const LOW_PERCENTS: [u64; 5] = [50, 60, 70, 80, 90];
const HIGH_PERCENT: u64 = 60;
/// A string with a dominant character uses only `FEW_CHARACTERS` of an alphabet larger than this.
const LARGE_ALPHABET: usize = 5;
const FEW_CHARACTERS: usize = 3;

/// How one variable's values lie in their range.
///
/// For an array of parents these make trees: the min a star, the max a chain, and the middle a
/// binary tree.
#[derive(Clone, Copy, PartialEq)]
pub enum Distribution {
    Uniform,
    /// Among so many of the lowest values, which makes ties.
    Low(u64),
    High(u64),
    /// Within so many of either end.
    Ends(u64),
    /// Among so many in the middle.
    Middle(u64),
    /// Each near the one before.
    Walk,
    /// Each bit length is equally likely.
    Magnitudes,
    Rising,
    Falling,
    /// About so many runs of equal values.
    Runs(u64),
    /// The least and the greatest in turn.
    Zigzag,
    /// The max and the value below it in turn. For parents, this makes a caterpillar.
    Comb,
}

pub const AT_MIN: Distribution = Distribution::Low(1);
pub const AT_MAX: Distribution = Distribution::High(1);

/// Where a value stands among those of its array.
#[derive(Clone, Copy)]
pub struct Place {
    pub position: u64,
    pub count: u64,
    pub previous: Option<i64>,
}

impl Place {
    pub fn first_of(count: u64) -> Place {
        Place {
            position: 0,
            count,
            previous: None,
        }
    }
}

/// Distributions with their weights. Each is built from the number of values that makes ties
/// likely.
type Choices = [(u8, fn(&mut Rng, u64) -> Distribution)];

const SMALL: &Choices = &[
    (8, |_, _| Distribution::Uniform),
    (6, |rng, tied| Distribution::Low(rng.u64(1..=tied + 2))),
    (2, |rng, tied| Distribution::High(rng.u64(1..=tied + 1))),
    (2, |rng, _| Distribution::Ends(rng.u64(1..=MAX_FROM_AN_END))),
    (2, |_, _| Distribution::Walk),
    (2, |_, _| Distribution::Low(DIGITS)),
    (2, |_, _| Distribution::Magnitudes),
    (1, |rng, tied| Distribution::Middle(rng.u64(2..=tied + 2))),
    (1, |rng, _| {
        [
            Distribution::Rising,
            Distribution::Falling,
            Distribution::Runs(3),
        ][rng.usize(..3)]
    }),
];

const LARGE: &Choices = &[
    (4, |_, _| Distribution::Uniform),
    (2, |_, _| AT_MIN),
    (4, |_, _| AT_MAX),
    (1, |rng, tied| Distribution::Low(rng.u64(2..=tied + 2))),
    (2, |rng, _| Distribution::High(rng.u64(2..=DIGITS))),
    (1, |rng, _| Distribution::Ends(rng.u64(1..=MAX_FROM_AN_END))),
    (2, |rng, _| {
        Distribution::Middle(rng.u64(1..=MAX_FROM_AN_END))
    }),
    (1, |_, _| Distribution::Walk),
    (1, |_, _| Distribution::Magnitudes),
    (2, |_, _| Distribution::Rising),
    (2, |_, _| Distribution::Falling),
    (2, |rng, _| Distribution::Runs(1 << rng.u32(1..9))),
    (1, |_, _| Distribution::Zigzag),
    (1, |_, _| Distribution::Comb),
];

impl Distribution {
    pub fn choose(rng: &mut Rng, size: u64, is_large: bool) -> Distribution {
        let choices = if is_large { LARGE } else { SMALL };
        let ticket = rng.u8(..choices.iter().map(|(weight, _)| weight).sum::<u8>());
        let mut tickets = choices
            .iter()
            .flat_map(|&(weight, choice)| std::iter::repeat_n(choice, weight.into()));
        tickets
            .nth(ticket.into())
            .map_or(Distribution::Uniform, |choice| {
                choice(rng, size.min(MAX_TIED_VALUES))
            })
    }

    /// Draws a value from `low` to `high`. Each failed `attempt` widens a narrow distribution by
    /// one.
    pub fn number(
        self,
        rng: &mut Rng,
        (low, high): (i64, i64),
        place: Place,
        attempt: usize,
    ) -> i64 {
        let (span, attempt) = (high.abs_diff(low), attempt as u64);
        let near = |rng: &mut Rng, count: u64| rng.u64(..=span.min(count - 1 + attempt));
        let along = |steps: u64| {
            let share = u128::from(span) * u128::from(steps) / u128::from(place.count.max(2) - 1);
            (share as u64).saturating_add(attempt).min(span)
        };
        let is_even = place.position.is_multiple_of(2);
        let offset = match (self, place.previous) {
            (Distribution::Low(count), _) => near(rng, count),
            (Distribution::High(count), _) => span - near(rng, count),
            (Distribution::Ends(count), _) if rng.bool() => near(rng, count),
            (Distribution::Ends(count), _) => span - near(rng, count),
            (Distribution::Middle(count), _) => {
                ((span / 2).saturating_sub(count / 2) + near(rng, count)).min(span)
            }
            (Distribution::Magnitudes, _) => rng.u64(..=span) >> rng.u32(..=span.max(1).ilog2()),
            (Distribution::Rising, _) => along(place.position),
            (Distribution::Falling, _) => along(place.count.saturating_sub(place.position + 1)),
            (Distribution::Zigzag, _) if is_even => near(rng, 1),
            (Distribution::Comb, _) if is_even => (span - near(rng, 1)).saturating_sub(1),
            (Distribution::Zigzag | Distribution::Comb, _) => span - near(rng, 1),
            (Distribution::Walk, Some(last)) => {
                return last
                    .saturating_add(rng.i64(-MAX_STEP_LEN..=MAX_STEP_LEN))
                    .clamp(low, high);
            }
            (Distribution::Runs(runs), Some(last))
                if attempt == 0 && rng.u64(..place.count.max(1)) >= runs =>
            {
                return last.clamp(low, high);
            }
            (Distribution::Uniform | Distribution::Walk | Distribution::Runs(_), _) => {
                rng.u64(..=span)
            }
        };
        low.saturating_add_unsigned(offset)
    }

    /// Draws a string. In a small input one character may dominate, as the floor does in a maze.
    pub fn text(self, rng: &mut Rng, alphabet: &[u8], length: usize, is_large: bool) -> Vec<u8> {
        let (common, percent) = match self {
            _ if is_large => (0, 0),
            Distribution::Low(count) => (0, LOW_PERCENTS[count as usize % LOW_PERCENTS.len()]),
            Distribution::High(count) | Distribution::Ends(count) => {
                (count as usize % alphabet.len(), HIGH_PERCENT)
            }
            _ => (0, 0),
        };
        let kinds = if percent > 0 && alphabet.len() > LARGE_ALPHABET {
            FEW_CHARACTERS
        } else {
            alphabet.len()
        };
        let mut place = Place::first_of(length as u64);
        let mut text: Vec<u8> = (0..length)
            .map(|_| {
                let letter = match percent {
                    0 => self.number(rng, (0, kinds as i64 - 1), place, 0) as usize,
                    _ if rng.u64(..100) < percent => common,
                    _ => rng.usize(..kinds),
                };
                (place.position, place.previous) = (place.position + 1, Some(letter as i64));
                alphabet[letter]
            })
            .collect();
        if self == Distribution::Magnitudes {
            // A palindrome.
            (0..length / 2).for_each(|at| text[length - 1 - at] = text[at]);
        }
        text
    }
}

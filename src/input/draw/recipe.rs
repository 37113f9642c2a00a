//! The random choices behind one drawn input. They are few enough to be changed one at a time.

use super::spread::{GREATEST, MIN, Spread};
use super::structures::{Needs, Order, Style, Tree};
use crate::input::language::ast::{Comparison, VarId};
use crate::input::shape::model::Model;
use fastrand::Rng;

/// The choices of `reach` for an input with small values.
const MODEST_REACHES: [u64; 6] = [2, 3, 5, 10, 20, 100];
/// One input in so many has two index arrays drawn as a graph, though no constraint asks for it. A
/// validator may.
const GRAPH_ONE_IN: u8 = 4;
/// The first large inputs. Each gives all variables the same distribution.
const EXTREMES: [(Spread, Order, Tree); 6] = [
    (GREATEST, Order::Rising, Tree::Path),
    (Spread::Uniform, Order::Shuffled, Tree::Random),
    (MIN, Order::Rising, Tree::Star),
    (Spread::Rising, Order::Rising, Tree::Caterpillar),
    (Spread::Falling, Order::Falling, Tree::Path),
    (Spread::Middle(2), Order::Shuffled, Tree::Binary),
];
/// The index of the uniformly random one in `EXTREMES`.
pub const UNIFORM: usize = 1;

/// Everything that decides one drawn input.
#[derive(Clone)]
pub struct DrawParams {
    /// Counts stay within about this of their least value.
    pub(super) size: u64,
    /// Whether counts are as large as `size` and their bounds allow.
    pub(super) is_large: bool,
    /// Values stay within this of zero, or of their bound nearest to zero.
    pub(super) reach: u64,
    /// The distribution of each variable.
    pub(super) spreads: Vec<Spread>,
    pub(super) style: Style,
    /// The graph to make of two index arrays that need not be one.
    pub(super) unasked_graph: Option<Needs>,
    /// Whether the first values may use up a bounded sum, instead of sharing it evenly.
    pub(super) is_greedy: bool,
    pub(super) seed: u64,
}

fn unasked_graph(rng: &mut Rng) -> Option<Needs> {
    (rng.u8(..GRAPH_ONE_IN) == 0).then(|| Needs {
        connected: rng.bool(),
        simple: rng.u8(..4) > 0,
        acyclic: rng.bool(),
    })
}

/// Chooses the distribution of a count in a large input. It is mostly the max, but a smaller count
/// leaves room for another.
fn count_spread(rng: &mut Rng) -> Spread {
    match rng.usize(..7) {
        0..4 => GREATEST,
        4 => Spread::Uniform,
        5 => Spread::Magnitudes,
        _ => MIN,
    }
}

impl DrawParams {
    pub(super) fn small(model: &Model, rng: &mut Rng, size: u64, is_modest: bool) -> DrawParams {
        DrawParams {
            size,
            is_large: false,
            reach: if is_modest {
                MODEST_REACHES[rng.usize(..MODEST_REACHES.len())]
            } else {
                u64::MAX
            },
            spreads: model
                .sets_size
                .iter()
                .map(|_| Spread::choose(rng, size, false))
                .collect(),
            style: Style::choose(rng),
            unasked_graph: unasked_graph(rng),
            is_greedy: rng.bool(),
            seed: rng.u64(..),
        }
    }

    /// Chooses for the `nth` large input: one of `EXTREMES`, and after those a random mix.
    pub(super) fn large(model: &Model, rng: &mut Rng, size: u64, nth: usize) -> DrawParams {
        let mut recipe = DrawParams {
            is_large: true,
            ..DrawParams::small(model, rng, size, false)
        };
        let Some(&(spread, order, tree)) = EXTREMES.get(nth) else {
            (0..recipe.spreads.len()).for_each(|var| recipe.respread(model, rng, var));
            return recipe;
        };
        recipe.style = Style {
            order,
            tree,
            is_mixed: nth == UNIFORM,
        };
        recipe.is_greedy = false;
        recipe.unasked_graph = (nth != UNIFORM).then_some(Needs {
            connected: true,
            simple: true,
            acyclic: true,
        });
        for (var, own) in recipe.spreads.iter_mut().enumerate() {
            *own = match spread {
                _ if model.counts_cases(var) && nth % 3 != UNIFORM => MIN,
                _ if is_count(model, var) => GREATEST,
                _ if chooses_kind(model, var) => Spread::Uniform,
                // This makes the ranges of queries as long as they can be.
                GREATEST if starts_a_range(model, var) => MIN,
                _ => spread,
            };
        }
        recipe
    }

    /// Returns a copy with a new seed, and one or two other choices made again.
    pub(super) fn changed(&self, model: &Model, rng: &mut Rng) -> DrawParams {
        let mut recipe = DrawParams {
            seed: rng.u64(..),
            ..self.clone()
        };
        for _ in 0..rng.u8(1..=2) {
            match rng.usize(..=recipe.spreads.len()) {
                var if var < recipe.spreads.len() => recipe.respread(model, rng, var),
                _ => {
                    (recipe.style, recipe.unasked_graph) = (Style::choose(rng), unasked_graph(rng));
                    recipe.is_greedy = rng.bool();
                }
            }
        }
        recipe
    }

    fn respread(&mut self, model: &Model, rng: &mut Rng, var: VarId) {
        self.spreads[var] = match is_count(model, var) {
            true if model.counts_cases(var) && rng.bool() => MIN,
            true => count_spread(rng),
            false => Spread::choose(rng, self.size, true),
        };
    }
}

/// Whether a value says how large something is.
pub fn is_count(model: &Model, var: VarId) -> bool {
    (model.sets_size[var] || !model.coordinates[var].is_empty()) && !chooses_kind(model, var)
}

/// Whether a value says what kind of line it starts, as the type of a query does.
fn chooses_kind(model: &Model, var: VarId) -> bool {
    let guards = || model.bounds.iter().flat_map(|bound| &bound.guard);
    model.variable(var).is_repeated
        && (model.choices[var].len() > 1 || guards().any(|guard| guard.variables() == [var]))
}

/// Whether a later value must be at least this one, as in `L[i] <= R[i]`.
fn starts_a_range(model: &Model, var: VarId) -> bool {
    (var + 1..model.sets_size.len()).any(|end| model.relates(var, end, Comparison::is_upper))
}

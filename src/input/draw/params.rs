//! The random choices behind one drawn input. They are few enough to be changed one at a time.

use super::distribution::{AT_MAX, AT_MIN, Distribution};
use super::structures::{GraphNeeds, Order, Style, Tree};
use crate::input::analysis::structure::Analysis;
use crate::input::language::ast::{Comparison, VarId};
use fastrand::Rng;

/// The choices of `reach` for an input with small values.
const SMALL_REACHES: [u64; 6] = [2, 3, 5, 10, 20, 100];
/// One input in so many has two index arrays drawn as a graph, though no constraint asks for it. A
/// validator may.
const GRAPH_ONE_IN: u8 = 4;
/// The first large inputs. Each gives all variables the same distribution.
const EXTREMES: [(Distribution, Order, Tree); 6] = [
    (AT_MAX, Order::Rising, Tree::Path),
    (Distribution::Uniform, Order::Shuffled, Tree::Random),
    (AT_MIN, Order::Rising, Tree::Star),
    (Distribution::Rising, Order::Rising, Tree::Caterpillar),
    (Distribution::Falling, Order::Falling, Tree::Path),
    (Distribution::Middle(2), Order::Shuffled, Tree::Binary),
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
    pub(super) distributions: Vec<Distribution>,
    pub(super) style: Style,
    /// The graph to make of two index arrays that need not be one.
    pub(super) optional_graph: Option<GraphNeeds>,
    /// Whether the first values may use up a bounded sum, instead of sharing it evenly.
    pub(super) is_greedy: bool,
    pub(super) seed: u64,
}

fn optional_graph(rng: &mut Rng) -> Option<GraphNeeds> {
    (rng.u8(..GRAPH_ONE_IN) == 0).then(|| GraphNeeds {
        connected: rng.bool(),
        simple: rng.u8(..4) > 0,
        acyclic: rng.bool(),
    })
}

/// Chooses the distribution of a count in a large input. It is mostly the max, but a smaller count
/// leaves room for another.
fn count_distribution(rng: &mut Rng) -> Distribution {
    match rng.usize(..7) {
        0..4 => AT_MAX,
        4 => Distribution::Uniform,
        5 => Distribution::Magnitudes,
        _ => AT_MIN,
    }
}

impl DrawParams {
    pub(super) fn small(
        analysis: &Analysis,
        rng: &mut Rng,
        size: u64,
        has_small_values: bool,
    ) -> DrawParams {
        DrawParams {
            size,
            is_large: false,
            reach: if has_small_values {
                SMALL_REACHES[rng.usize(..SMALL_REACHES.len())]
            } else {
                u64::MAX
            },
            distributions: analysis
                .sets_size
                .iter()
                .map(|_| Distribution::choose(rng, size, false))
                .collect(),
            style: Style::choose(rng),
            optional_graph: optional_graph(rng),
            is_greedy: rng.bool(),
            seed: rng.u64(..),
        }
    }

    /// Chooses for the `nth` large input: one of `EXTREMES`, and after those a random mix.
    pub(super) fn large(analysis: &Analysis, rng: &mut Rng, size: u64, nth: usize) -> DrawParams {
        let mut params = DrawParams {
            is_large: true,
            ..DrawParams::small(analysis, rng, size, false)
        };
        let Some(&(distribution, order, tree)) = EXTREMES.get(nth) else {
            (0..params.distributions.len()).for_each(|var| params.choose_again(analysis, rng, var));
            return params;
        };
        params.style = Style {
            order,
            tree,
            is_mixed: nth == UNIFORM,
        };
        params.is_greedy = false;
        params.optional_graph = (nth != UNIFORM).then_some(GraphNeeds {
            connected: true,
            simple: true,
            acyclic: true,
        });
        for (var, own) in params.distributions.iter_mut().enumerate() {
            *own = match distribution {
                _ if analysis.counts_cases(var) && nth % 3 != UNIFORM => AT_MIN,
                _ if is_count(analysis, var) => AT_MAX,
                _ if chooses_kind(analysis, var) => Distribution::Uniform,
                // This makes the ranges of queries as long as they can be.
                AT_MAX if starts_a_range(analysis, var) => AT_MIN,
                _ => distribution,
            };
        }
        params
    }

    /// Returns a copy with a new seed, and one or two other choices made again.
    pub(super) fn changed(&self, analysis: &Analysis, rng: &mut Rng) -> DrawParams {
        let mut params = DrawParams {
            seed: rng.u64(..),
            ..self.clone()
        };
        for _ in 0..rng.u8(1..=2) {
            match rng.usize(..=params.distributions.len()) {
                var if var < params.distributions.len() => params.choose_again(analysis, rng, var),
                _ => {
                    (params.style, params.optional_graph) =
                        (Style::choose(rng), optional_graph(rng));
                    params.is_greedy = rng.bool();
                }
            }
        }
        params
    }

    fn choose_again(&mut self, analysis: &Analysis, rng: &mut Rng, var: VarId) {
        self.distributions[var] = match is_count(analysis, var) {
            true if analysis.counts_cases(var) && rng.bool() => AT_MIN,
            true => count_distribution(rng),
            false => Distribution::choose(rng, self.size, true),
        };
    }
}

/// Whether a value is a *count*: the length of something, or an extent.
pub fn is_count(analysis: &Analysis, var: VarId) -> bool {
    (analysis.sets_size[var] || !analysis.index_arrays[var].is_empty())
        && !chooses_kind(analysis, var)
}

/// Whether a value says what kind of line it starts, as the type of a query does.
fn chooses_kind(analysis: &Analysis, var: VarId) -> bool {
    let guards = || analysis.bounds.iter().flat_map(|bound| &bound.guard);
    analysis.variable(var).is_repeated
        && (analysis.choices[var].len() > 1 || guards().any(|guard| guard.variables() == [var]))
}

/// Whether a later value must be at least this one, as in `L[i] <= R[i]`.
fn starts_a_range(analysis: &Analysis, var: VarId) -> bool {
    (var + 1..analysis.sets_size.len()).any(|end| analysis.relates(var, end, Comparison::is_upper))
}

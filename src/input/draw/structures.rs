//! Making permutations, trees and graphs, which values drawn one by one would hardly ever form.

use fastrand::Rng;
use std::collections::HashSet;

/// The order of a permutation, and of the labels of vertices.
#[derive(Clone, Copy)]
pub enum Order {
    Rising,
    Falling,
    Shuffled,
}

/// The shape of a tree.
#[derive(Clone, Copy)]
pub enum Tree {
    Star,
    Binary,
    Path,
    Long,
    Caterpillar,
    Broom,
    Random,
}

/// The choices to draw from. A repeated entry is that much likelier.
const ORDERS: [Order; 6] = {
    use Order::*;
    [Rising, Rising, Falling, Shuffled, Shuffled, Shuffled]
};
const TREES: [Tree; 9] = {
    use Tree::*;
    [
        Star,
        Binary,
        Path,
        Long,
        Caterpillar,
        Broom,
        Random,
        Random,
        Random,
    ]
};
/// In a long tree or graph an edge spans at most so many vertices.
const LONG_REACH: usize = 3;

/// The shape of all permutations and graphs in one input.
#[derive(Clone, Copy)]
pub struct Style {
    pub order: Order,
    pub tree: Tree,
    /// Whether edges come in any order, and either way round.
    pub is_mixed: bool,
}

/// What a graph must be.
#[derive(Clone, Copy, Default)]
pub struct GraphNeeds {
    pub connected: bool,
    pub simple: bool,
    pub acyclic: bool,
}

impl Style {
    pub fn choose(rng: &mut Rng) -> Style {
        Style {
            order: ORDERS[rng.usize(..ORDERS.len())],
            tree: TREES[rng.usize(..TREES.len())],
            is_mixed: rng.bool(),
        }
    }

    pub fn permutation(self, rng: &mut Rng, first: i64, count: usize) -> Vec<i64> {
        let mut labels: Vec<i64> = (first..).take(count).collect();
        match self.order {
            Order::Rising => {}
            Order::Falling => labels.reverse(),
            Order::Shuffled => rng.shuffle(&mut labels),
        }
        labels
    }

    /// Makes a tree as (parent, child) pairs. The root is 0, and each parent is less than its
    /// child.
    pub fn tree(self, rng: &mut Rng, vertices: usize) -> Vec<(usize, usize)> {
        let spine = vertices.div_ceil(2);
        let parent = |child: usize| match self.tree {
            Tree::Star => 0,
            Tree::Binary => (child - 1) / 2,
            Tree::Caterpillar if child >= spine => child - spine,
            Tree::Broom if child >= spine => spine - 1,
            Tree::Path | Tree::Caterpillar | Tree::Broom => child - 1,
            Tree::Long => rng.usize(child.saturating_sub(LONG_REACH)..child),
            Tree::Random => rng.usize(..child),
        };
        (1..vertices).map(parent).zip(1..).collect()
    }

    /// Makes a graph from a tree, by adding or dropping edges. It has `count` edges if so many fit.
    pub fn graph(
        self,
        rng: &mut Rng,
        vertices: usize,
        count: usize,
        needs: GraphNeeds,
    ) -> Vec<(usize, usize)> {
        let spanned = match needs.connected {
            true => vertices,
            false => vertices.min(2 * count + 1),
        };
        let mut edges = self.tree(rng, spanned);
        if edges.len() > count {
            rng.shuffle(&mut edges[count / 2..]);
            edges.truncate(count);
        }
        let spanning = edges.len();
        self.add_edges(rng, vertices, count, needs, &mut edges);
        for (at, edge) in edges.iter_mut().enumerate() {
            if !needs.acyclic && (self.is_mixed || at >= spanning) && rng.bool() {
                *edge = (edge.1, edge.0);
            }
        }
        if self.is_mixed {
            rng.shuffle(&mut edges);
        }
        edges
    }

    /// Adds random edges up to `count`, each from the smaller vertex to the larger.
    fn add_edges(
        self,
        rng: &mut Rng,
        vertices: usize,
        count: usize,
        needs: GraphNeeds,
        edges: &mut Vec<(usize, usize)>,
    ) {
        if edges.len() >= count || vertices < 2 {
            return;
        }
        let mut known: HashSet<(usize, usize)> =
            edges.iter().copied().filter(|_| needs.simple).collect();
        if needs.simple && count > vertices.saturating_mul(vertices) / 4 {
            let pairs = (0..vertices).flat_map(|v| (0..v).map(move |u| (u, v)));
            let mut others: Vec<_> = pairs.filter(|pair| !known.contains(pair)).collect();
            rng.shuffle(&mut others);
            others.truncate(count - edges.len());
            return edges.extend(others);
        }
        // Short edges keep a long graph long.
        let mut reach = if matches!(self.tree, Tree::Path | Tree::Long) {
            LONG_REACH
        } else {
            vertices
        };
        let mut misses = 0;
        while edges.len() < count {
            let from = rng.usize(..vertices - 1);
            let edge = (from, rng.usize(from + 1..vertices.min(from + 1 + reach)));
            if !needs.simple || known.insert(edge) {
                edges.push(edge);
                misses = 0;
            } else {
                misses += 1;
                reach += misses / 8;
            }
        }
    }
}

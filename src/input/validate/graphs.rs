//! Checking that edges make a tree or a forest, or a graph that is connected, simple or acyclic.

use super::value::Counterexample;
use crate::input::language::ast::Fold;

type Edge = [i128; 2];

fn at(edge: usize, problem: impl Into<String>) -> Counterexample {
    Counterexample::new(Some(edge), None, problem)
}

/// Finds the first thing that keeps a graph from having a property.
pub fn counterexample(
    property: Fold,
    edges: &[Edge],
    vertices: Option<i128>,
) -> Option<Counterexample> {
    let outside = |first: i64, count: i128| {
        let labels = i128::from(first)..count.saturating_add(first.into());
        let edge = edges
            .iter()
            .position(|edge| !edge.iter().all(|end| labels.contains(end)))?;
        let last = labels.end.saturating_sub(1);
        Some(at(edge, format!("is not in {first}..={last}")))
    };
    match property {
        Fold::Tree { first } => {
            let found = [outside(first, edges.len() as i128 + 1), cycle(edges)];
            found.into_iter().flatten().min_by_key(|each| each.at)
        }
        Fold::Connected { first } => {
            outside(first, vertices?).or_else(|| unreached_vertex(edges, first, vertices?))
        }
        Fold::Simple => loop_or_parallel_edge(edges),
        Fold::Acyclic => directed_cycle(edges),
        _ => cycle(edges),
    }
}

/// Renumbers the vertices from 0. Returns the edges, and a number above every vertex.
fn numbered(edges: &[Edge]) -> (Vec<[usize; 2]>, usize) {
    let mut labels = edges.concat();
    let max = 4 * labels.len() + 2;
    if labels.iter().all(|label| (0..max as i128).contains(label)) {
        let numbered = edges.iter().map(|edge| edge.map(|end| end as usize));
        return (numbered.collect(), max);
    }
    labels.sort_unstable();
    labels.dedup();
    let number = |end: i128| labels.partition_point(|&label| label < end);
    let numbered = edges.iter().map(|edge| edge.map(number));
    (numbered.collect(), labels.len())
}

fn cycle(edges: &[Edge]) -> Option<Counterexample> {
    let (edges, vertices) = numbered(edges);
    let mut components = Components::new(vertices);
    let edge = edges.iter().position(|&[u, v]| !components.join(u, v))?;
    Some(at(edge, "closes a cycle"))
}

/// Finds a vertex that no path joins to the first.
fn unreached_vertex(edges: &[Edge], first: i64, vertices: i128) -> Option<Counterexample> {
    if vertices > edges.len() as i128 + 1 {
        let problem = format!("there are too few edges for {vertices} vertices");
        return Some(Counterexample::new(None, None, problem));
    }
    let count = usize::try_from(vertices).ok()?;
    let mut components = Components::new(count);
    for edge in edges {
        let [u, v] = edge.map(|end| (end - i128::from(first)) as usize);
        components.join(u, v);
    }
    let other = first + (0..count).find(|&vertex| components.find(vertex) != 0)? as i64;
    let problem = format!("no path joins vertex {other} to vertex {first}");
    Some(Counterexample::new(None, None, problem))
}

/// Finds the first self-loop or parallel edge.
fn loop_or_parallel_edge(edges: &[Edge]) -> Option<Counterexample> {
    let (edges, _) = numbered(edges);
    let to_itself = edges.iter().position(|[u, v]| u == v);
    let mut sorted: Vec<_> = edges
        .iter()
        .zip(0..)
        .map(|(&[u, v], at)| (u.min(v), u.max(v), at))
        .collect();
    sorted.sort_unstable();
    let twins = sorted
        .windows(2)
        .filter(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1));
    let twin = twins.map(|pair| (pair[1].2, pair[0].2)).min();
    let twin =
        twin.map(|(edge, earlier)| Counterexample::new(Some(edge), Some(earlier), "repeats"));
    let to_itself = to_itself.map(|edge| at(edge, "joins a vertex to itself"));
    to_itself.into_iter().chain(twin).min_by_key(|each| each.at)
}

fn directed_cycle(edges: &[Edge]) -> Option<Counterexample> {
    let (edges, vertices) = numbered(edges);
    // Each vertex's edges that the search has yet to follow, as a linked list.
    let (mut head, mut next) = (vec![None; vertices], vec![None; edges.len()]);
    for (edge, [from, _]) in edges.iter().enumerate().rev() {
        next[edge] = head[*from].replace(edge);
    }
    let (mut is_on_path, mut path) = (vec![false; vertices], Vec::new());
    for start in 0..vertices {
        path.push(start);
        while let Some(&vertex) = path.last() {
            is_on_path[vertex] = head[vertex].is_some();
            let Some(edge) = head[vertex] else {
                path.pop();
                continue;
            };
            head[vertex] = next[edge];
            if is_on_path[edges[edge][1]] {
                return Some(at(edge, "closes a cycle"));
            }
            path.push(edges[edge][1]);
        }
    }
    None
}

/// A union-find over vertices. The root of each set is its smallest vertex.
pub struct Components(Vec<usize>);

impl Components {
    pub fn new(vertices: usize) -> Components {
        Components((0..vertices).collect())
    }

    pub fn find(&mut self, mut vertex: usize) -> usize {
        while self.0[vertex] != vertex {
            self.0[vertex] = self.0[self.0[vertex]];
            vertex = self.0[vertex];
        }
        vertex
    }

    /// Merges the sets of two vertices. Returns false if they were in one already.
    pub fn join(&mut self, u: usize, v: usize) -> bool {
        let (u, v) = (self.find(u), self.find(v));
        self.0[u.max(v)] = u.min(v);
        u != v
    }
}

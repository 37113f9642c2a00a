//! The structure that constraints give an input: its sizes, indices, graphs and alphabets.

use super::bounds::{self, Bound, CellUse};
use crate::input::Space;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;

/// What the constraints of a space imply, worked out once for drawing and shrinking.
///
/// An *extent* is a single value that bounds the values of arrays, as `N` does in `X[i] < N`. Those
/// arrays hold indices or vertices, and are its *index arrays*.
pub struct Analysis<'a> {
    pub space: &'a Space<'a>,
    /// The bounds that the constraints state, and then those that follow from them.
    pub bounds: Vec<Bound>,
    /// The properties that whole arrays must have, such as `tree(U, V)`.
    pub properties: Vec<(Fold, Vec<VarId>)>,
    /// The properties that each row of a matrix must have, such as `distinct(B[i])`.
    pub row_properties: Vec<(Fold, VarId)>,
    /// The arrays that give each vertex's parent in a tree, with the label of the root.
    pub parents: Vec<(VarId, i64)>,
    /// Sets of arrays, each with the most times that a tuple of theirs may occur.
    pub repeats: Vec<(Vec<VarId>, usize)>,
    /// For each variable, whether the length of an array or a string depends on it.
    pub sets_size: Vec<bool>,
    /// For each variable, the index arrays of which it is the extent.
    pub index_arrays: Vec<Vec<VarId>>,
    /// For each string variable, the characters allowed in it other than the space.
    alphabets: Vec<Vec<u8>>,
    /// For each variable, whether its strings may have spaces.
    pub takes_spaces: Vec<bool>,
    /// For each variable, the values that it may take if they are listed.
    pub choices: Vec<Vec<Tag>>,
    /// The numbers and strings that the constraints mention.
    pub constants: Vec<&'a Expr>,
}

impl<'a> Analysis<'a> {
    pub fn new(space: &'a Space<'a>) -> Analysis<'a> {
        let description = space.description;
        let (variables, count) = (&description.variables, description.variables.len());
        let mut bounds = space.bounds();
        bounds.extend(bounds::transitive(&bounds));
        let mut analysis = Analysis {
            space,
            bounds: Vec::new(),
            properties: Vec::new(),
            row_properties: Vec::new(),
            parents: Vec::new(),
            repeats: Vec::new(),
            sets_size: vec![false; count],
            index_arrays: vec![Vec::new(); count],
            alphabets: vec![Vec::new(); count],
            takes_spaces: variables.iter().map(|each| each.has_spaces).collect(),
            choices: vec![Vec::new(); count],
            constants: Vec::new(),
        };
        let exact_lengths = bounds
            .iter()
            .filter(|bound| bound.of_length && bound.comparison == Comparison::Equal)
            .map(|bound| &bound.limit);
        let dimensions = variables.iter().flat_map(|variable| &variable.dimensions);
        let runs = dimensions.chain(description.cases.iter().map(|cases| &cases.count));
        let lengths = runs.map(|run| &run.end).chain(exact_lengths);
        for var in lengths.flat_map(Expr::variables) {
            analysis.sets_size[var] = true;
        }
        for bound in bounds.iter().filter(|bound| bound.is_upper()) {
            let mut extents = bound.limit.variables();
            // In `P[i] < i` the values are indices of the array itself.
            if extents.is_empty() && !bound.limit.free_slots().is_empty() {
                extents = analysis.length_variables(bound.var);
            }
            extents
                .into_iter()
                .filter(|&extent| extent < bound.var)
                .for_each(|extent| analysis.add_index_array(extent, bound.var));
        }
        for line in &description.lines {
            for tag in line.tags() {
                analysis.choices[line.items[0]].push(tag.clone());
            }
        }
        analysis.bounds = bounds;
        for (constraint, whole) in space.constraints.iter().enumerate() {
            // A constraint with a range of its own may be about only a part of an array.
            let is_whole = |part: &&Expr| !whole.has_own_range || alternatives(part).is_none();
            for part in whole.parts.iter().filter(is_whole) {
                analysis.record(part, constraint);
            }
        }
        analysis
    }

    /// The variables on which an array's length depends.
    fn length_variables(&self, var: VarId) -> Vec<VarId> {
        let first = self.variable(var).dimensions.first();
        first
            .map(|dimension| dimension.end.variables())
            .unwrap_or_default()
    }

    fn add_index_array(&mut self, extent: VarId, var: VarId) {
        if self.variable(extent).dimensions.is_empty()
            && self.variable(extent).kind == Kind::Integer
            && self.variable(var).kind == Kind::Integer
            && !self.sets_size[var]
            && !self.index_arrays[extent].contains(&var)
        {
            self.index_arrays[extent].push(var);
        }
    }

    /// Records what one part of a constraint implies.
    fn record(&mut self, part: &'a Expr, constraint: usize) {
        self.constants.extend(part.literals());
        match part {
            Expr::Aggregate(aggregate) if aggregate.fold == Fold::All => {
                self.record(&aggregate.terms[0], constraint)
            }
            Expr::Aggregate(aggregate) => match &aggregate.columns {
                Some(columns) => self.record_array_property(aggregate, columns, constraint),
                None => self.record_term_property(aggregate),
            },
            Expr::Compare(comparison @ (Comparison::AtMost | Comparison::Less), left, right) => {
                if let (Expr::Aggregate(aggregate), Expr::Int(max @ 1..1_000_000)) =
                    (&**left, &**right)
                    && let (Fold::MaxCount, Some(columns)) = (aggregate.fold, &aggregate.columns)
                {
                    let max = *max as usize - usize::from(*comparison == Comparison::Less);
                    self.repeats.push((columns.clone(), max));
                }
            }
            Expr::Apply(Operator::OnlyChars, sides) => {
                if let (Expr::Cell(var, _), Expr::Text(set)) = (&sides[0], &sides[1]) {
                    let alphabet = &mut self.alphabets[*var];
                    let is_kept = |c: &u8| {
                        !c.is_ascii_whitespace() && (alphabet.is_empty() || alphabet.contains(c))
                    };
                    *alphabet = set.iter().copied().filter(is_kept).collect();
                    self.takes_spaces[*var] &= set.contains(&b' ');
                }
            }
            Expr::Apply(Operator::Or, _) | Expr::Compare(Comparison::Equal, ..) => {
                if let Some((var, tags)) =
                    alternatives(part).filter(|(var, _)| self.variable(*var).kind != Kind::Real)
                {
                    self.choices[var] = tags;
                }
            }
            _ => {}
        }
    }

    /// Records a property of whole arrays, such as `tree(U, V)`.
    fn record_array_property(
        &mut self,
        aggregate: &Aggregate,
        columns: &[VarId],
        constraint: usize,
    ) {
        self.properties.push((aggregate.fold, columns.to_vec()));
        let extents = match aggregate.fold {
            Fold::Distinct | Fold::Ordered(Comparison::Less | Comparison::Greater) => {
                return self.repeats.push((columns.to_vec(), 1));
            }
            Fold::Tree { .. } | Fold::Permutation { .. } => self.length_variables(columns[0]),
            _ => aggregate
                .vertices
                .iter()
                .flat_map(Expr::variables)
                .collect(),
        };
        for extent in extents {
            columns
                .iter()
                .for_each(|&var| self.add_index_array(extent, var));
        }
        self.bound_edges(aggregate, columns[0], constraint);
    }

    /// Adds the bound that a graph's property puts on its number of edges.
    fn bound_edges(&mut self, aggregate: &Aggregate, ends: VarId, constraint: usize) -> Option<()> {
        use Operator::{Divide, Multiply};
        let (edges, offset) = self.variable(ends).dimensions[0].counter()?;
        let extent = self.extent_of(ends).filter(|&extent| extent < edges);
        let vertices = aggregate
            .vertices
            .clone()
            .or(Some(Expr::Cell(extent?, Vec::new())))?;
        let fewer = vertices.clone().plus(-1);
        let (comparison, limit) = match aggregate.fold {
            Fold::Connected { .. } => (Comparison::AtLeast, fewer),
            Fold::Forest => (Comparison::AtMost, fewer),
            Fold::Simple => {
                let pairs = Expr::Apply(Multiply, vec![vertices, fewer]);
                (
                    Comparison::AtMost,
                    Expr::Apply(Divide, vec![pairs, Expr::Int(2)]),
                )
            }
            _ => return None,
        };
        self.bounds.push(Bound {
            var: edges,
            of_length: false,
            used: CellUse::default(),
            comparison,
            limit: limit.plus(-offset),
            guard: None,
            constraint,
        });
        Some(())
    }

    /// Records a tree of parents, such as `tree(P[i], i)`, or a property of each row.
    fn record_term_property(&mut self, aggregate: &Aggregate) {
        let terms = &aggregate.terms;
        let cells: Vec<_> = terms.iter().filter_map(Expr::as_plain_cell).collect();
        let has_index = terms.iter().any(|term| term.as_shifted_index().is_some());
        match (aggregate.fold, &cells[..], &aggregate.loops[..]) {
            (Fold::Tree { first }, [(var, at)], _) if has_index && at.len() == 1 => {
                self.parents.push((*var, first));
                self.length_variables(*var)
                    .into_iter()
                    .for_each(|extent| self.add_index_array(extent, *var));
            }
            (fold, [(var, at)], [only])
                if terms.len() == 1 && at.len() == 2 && at[1].0 == only.slot =>
            {
                self.row_properties.push((fold, *var))
            }
            _ => {}
        }
    }

    pub fn variable(&self, var: VarId) -> &'a Variable {
        &self.space.description.variables[var]
    }

    pub fn bounds_of(&self, var: VarId) -> impl Iterator<Item = &Bound> {
        self.bounds.iter().filter(move |bound| bound.var == var)
    }

    /// The properties that each row of a matrix must have.
    pub fn row_folds(&self, var: VarId) -> impl Iterator<Item = Fold> {
        let own = self.row_properties.iter().filter(move |own| own.1 == var);
        own.map(|(fold, _)| *fold)
    }

    /// Whether a constraint limits how often a variable's values repeat.
    pub fn limits_repeats(&self, var: VarId) -> bool {
        self.repeats.iter().any(|(vars, _)| vars.contains(&var))
    }

    /// The extent of an index array.
    pub fn extent_of(&self, var: VarId) -> Option<VarId> {
        self.index_arrays
            .iter()
            .position(|vars| vars.contains(&var))
    }

    pub fn counts_cases(&self, var: VarId) -> bool {
        let cases = self.space.description.cases.as_ref();
        cases.is_some_and(|cases| cases.count.end.variables().contains(&var))
    }

    /// Whether a bound compares `first` with `second` on every line, by a comparison that passes
    /// `test`.
    pub fn relates(&self, first: VarId, second: VarId, test: impl Fn(Comparison) -> bool) -> bool {
        self.bounds_of(first).any(|bound| {
            !bound.is_partial()
                && test(bound.comparison)
                && bound.limit.as_cell() == Some((second, bound.used.subscripts.clone()))
        })
    }

    /// The characters to make a string of: `a-z`, unless a constraint says otherwise.
    pub fn alphabet(&self, var: VarId) -> &[u8] {
        if self.alphabets[var].is_empty() {
            b"abcdefghijklmnopqrstuvwxyz"
        } else {
            &self.alphabets[var]
        }
    }

    /// Writes an input and validates it. Returns the text, and the values as read back.
    pub fn validated(&self, data: &Data) -> Option<(Vec<u8>, Data)> {
        let text = self.space.description.write(data);
        self.space.admit(&text).ok().map(|data| (text, data))
    }
}

/// The variable and the values in `X[i] == 'a' or X[i] == 'b'`.
fn alternatives(part: &Expr) -> Option<(VarId, Vec<Tag>)> {
    match part {
        Expr::Apply(Operator::Or, sides) => {
            let ((var, first), (same, second)) =
                (alternatives(&sides[0])?, alternatives(&sides[1])?);
            (var == same).then(|| (var, [first, second].concat()))
        }
        Expr::Apply(Operator::And, only) if only.len() == 1 => alternatives(&only[0]),
        Expr::Compare(Comparison::Equal, left, right) => {
            let tag = match &**right {
                Expr::Int(value) => Tag::Int(i64::try_from(*value).ok()?),
                Expr::Text(word) => Tag::Text(word.clone()),
                _ => return None,
            };
            Some((left.as_plain_cell()?.0, vec![tag]))
        }
        _ => None,
    }
}

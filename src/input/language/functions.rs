//! Parsing the functions of a description, such as `sum(A)` and `tree(U, V)`.

use super::ast::*;
use super::parser::{Parser, Type, Typed};
use super::tokens::Parsed;
use crate::text::suggestion;

/// Each function and how it is called.
const FUNCTIONS: [(&str, &str); 19] = [
    ("abs", "abs(X)"),
    ("min", "min(A) or min(X, Y)"),
    ("max", "max(A) or max(X, Y)"),
    ("len", "len(S)"),
    ("sum", "sum(A) or sum(A[i] * B[i])"),
    ("count", "count(A[i] > 0) or count(S, 'ab')"),
    ("chars", "chars(S, 'a-z')"),
    ("distinct", "distinct(A) or distinct(X, Y)"),
    ("max_count", "max_count(A)"),
    ("sorted", "sorted(A)"),
    ("increasing", "increasing(A)"),
    ("decreasing", "decreasing(A)"),
    ("nonincreasing", "nonincreasing(A)"),
    (
        "permutation",
        "permutation(P), or permutation(P, 0) if it counts from 0",
    ),
    (
        "tree",
        "tree(U, V), or tree(U, V, 0) if its vertices count from 0",
    ),
    (
        "connected",
        "connected(U, V, N), or connected(U, V, N, 0) if its N vertices count from 0",
    ),
    ("simple", "simple(U, V)"),
    ("acyclic", "acyclic(U, V)"),
    ("forest", "forest(U, V)"),
];

/// Returns how a function is called, or the error message if there is no such function.
pub fn usage(name: &str) -> Result<&'static str, String> {
    let found = FUNCTIONS.iter().find(|(known, _)| *known == name);
    found.map(|(_, usage)| *usage).ok_or_else(|| {
        let known = suggestion(name, FUNCTIONS.iter().map(|(name, _)| *name));
        format!("there is no function `{name}`{known}")
    })
}

/// What an aggregate runs over.
struct Sequence {
    terms: Vec<Typed>,
    loops: Vec<Loop>,
    columns: Option<Vec<VarId>>,
    vertices: Option<Expr>,
}

impl Parser<'_> {
    /// Builds a call from its parsed arguments. None if they do not fit the function.
    pub fn function(
        &mut self,
        name: &str,
        mut arguments: Vec<Typed>,
        outer_slots: usize,
        from: usize,
    ) -> Parsed<Option<(Expr, Type)>> {
        let mut first = 1;
        if let ("permutation", 2) | ("tree", 3) | ("connected", 4) = (name, arguments.len()) {
            let Some(Expr::Int(label @ 0..=1_000_000)) = arguments.pop().map(|last| last.expr)
            else {
                return Ok(None);
            };
            first = label as i64;
        }
        let mut vertices = None;
        if let ("connected", 3) = (name, arguments.len()) {
            vertices = Some(self.require(arguments.remove(2), Type::Number)?);
        }
        let plain = |typed: Parsed<Typed>| typed.map(|typed| Some((typed.expr, typed.of)));
        let (fold, term_type) = match (name, arguments.len()) {
            ("abs", 1) => return plain(self.apply(Operator::Abs, arguments, Type::Number)),
            ("min", 2..) => return plain(self.apply(Operator::Min, arguments, Type::Number)),
            ("max", 2..) => return plain(self.apply(Operator::Max, arguments, Type::Number)),
            ("len", 1) => {
                let length = self.length_of(arguments.remove(0));
                return Ok(length.map(|length| (length, Type::Number)));
            }
            ("chars" | "count", 2) => return self.characters(name == "chars", arguments, from),
            ("sum", 1) => (Fold::Sum, Some(Type::Number)),
            ("count", 1) => (Fold::Sum, Some(Type::Truth)),
            ("min", 1) => (Fold::Min, Some(Type::Number)),
            ("max", 1) => (Fold::Max, Some(Type::Number)),
            ("distinct", _) => (Fold::Distinct, None),
            ("max_count", _) => (Fold::MaxCount, None),
            ("sorted", _) => (Fold::Ordered(Comparison::AtMost), None),
            ("increasing", _) => (Fold::Ordered(Comparison::Less), None),
            ("decreasing", _) => (Fold::Ordered(Comparison::Greater), None),
            ("nonincreasing", _) => (Fold::Ordered(Comparison::AtLeast), None),
            ("permutation", 1) => (Fold::Permutation { first }, Some(Type::Number)),
            ("tree", 2) => (Fold::Tree { first }, Some(Type::Number)),
            ("connected", 2) if vertices.is_some() => {
                (Fold::Connected { first }, Some(Type::Number))
            }
            ("simple", 2) => (Fold::Simple, Some(Type::Number)),
            ("acyclic", 2) => (Fold::Acyclic, Some(Type::Number)),
            ("forest", 2) => (Fold::Forest, Some(Type::Number)),
            _ => return Ok(None),
        };
        let mut sequence = Sequence {
            vertices,
            ..self.sequence(arguments, outer_slots, from)?
        };
        let is_wrong = |term: &Typed| term_type.is_some_and(|wanted| term.of != wanted);
        Ok(if sequence.terms.iter().any(is_wrong) {
            None
        } else if sequence.loops.is_empty() {
            let term = sequence.terms.remove(0).expr;
            self.total(term, from).filter(|_| fold == Fold::Sum)
        } else {
            Some(self.aggregate(fold, sequence, from))
        })
    }

    /// Builds the sum of `term` over the cases, if each case has one value of it.
    fn total(&self, term: Expr, from: usize) -> Option<(Expr, Type)> {
        let is_nested = term.contains(|expr| matches!(expr, Expr::Total(..)));
        let text = self.tokens.text_since(from);
        (self.is_of_one_case(&term) && term.free_slots().is_empty() && !is_nested)
            .then(|| (Expr::Total(Box::new(term), text), Type::Number))
    }

    fn length_of(&self, argument: Typed) -> Option<Expr> {
        match (argument.of, argument.expr) {
            (Type::Array, Expr::Cell(var, subscripts)) => {
                // As a variable, the length can be bounded, drawn and shrunk.
                let open = &self.variables[var].dimensions[subscripts.len()].open;
                Some(match open {
                    Some(open) => Expr::Cell(open.count, subscripts),
                    None => Expr::ArrayLen(var, subscripts),
                })
            }
            (Type::Text, text) => Some(Expr::Apply(Operator::TextLen, vec![text])),
            _ => None,
        }
    }

    fn aggregate(&self, fold: Fold, sequence: Sequence, from: usize) -> (Expr, Type) {
        let of = if matches!(fold, Fold::Sum | Fold::Min | Fold::Max | Fold::MaxCount) {
            Type::Number
        } else {
            Type::Truth
        };
        let aggregate = Aggregate {
            fold,
            terms: sequence.terms.into_iter().map(|term| term.expr).collect(),
            loops: sequence.loops,
            columns: sequence.columns,
            vertices: sequence.vertices,
            text: self.tokens.text_since(from),
        };
        (Expr::Aggregate(Box::new(aggregate)), of)
    }

    /// Works out what an aggregate loops over: its array arguments from end to end, or without any,
    /// the indices in its arguments.
    fn sequence(
        &mut self,
        mut terms: Vec<Typed>,
        outer_slots: usize,
        from: usize,
    ) -> Parsed<Sequence> {
        let mut slots = Vec::new();
        for term in terms.iter_mut().filter(|term| term.of == Type::Array) {
            let Expr::Cell(var, subscripts) = &mut term.expr else {
                continue;
            };
            for missing in 0..self.variables[*var].dimensions.len() - subscripts.len() {
                if missing == slots.len() {
                    slots.push(self.new_slot("")?);
                }
                subscripts.push(Expr::Index(slots[missing]));
            }
            term.of = self.type_of(*var);
        }
        let exprs: Vec<Expr> = terms.iter().map(|term| term.expr.clone()).collect();
        let runs_over_indices = slots.is_empty();
        if runs_over_indices {
            slots = exprs.iter().flat_map(Expr::free_slots).collect();
        }
        let loops = self.implied_loops(&exprs, slots, from)?;
        if runs_over_indices {
            self.indices[outer_slots..].fill("");
        }
        let whole: Vec<(Slot, i64)> = loops.iter().map(|each| (each.slot, 0)).collect();
        let column = |expr: &Expr| {
            let (var, subscripts) = expr.as_plain_cell()?;
            (subscripts == whole && self.variables[var].presence.is_none()).then_some(var)
        };
        let mut columns: Option<Vec<VarId>> = exprs.iter().map(column).collect();
        // Side by side, arrays must line up index for index.
        let start = |var: &VarId| Some(self.variables[*var].dimensions.first()?.start);
        columns.take_if(|vars| {
            vars.len() > 1
                && (whole.len() > 1 || vars.iter().any(|var| start(var) != start(&vars[0])))
        });
        Ok(Sequence {
            terms,
            loops,
            columns,
            vertices: None,
        })
    }

    /// Builds `chars(S, set)` if `only` is set, and otherwise `count(S, set)`.
    fn characters(
        &mut self,
        only: bool,
        mut arguments: Vec<Typed>,
        from: usize,
    ) -> Parsed<Option<(Expr, Type)>> {
        let Some(Expr::Text(written)) = arguments.pop().map(|last| last.expr) else {
            return Ok(None);
        };
        let (operator, fold, of) = if only {
            (Operator::OnlyChars, Fold::All, Type::Truth)
        } else {
            (Operator::CountChars, Fold::Sum, Type::Number)
        };
        let apply =
            |text: Expr| Expr::Apply(operator, vec![text, Expr::Text(character_set(&written))]);
        if arguments[0].of == Type::Text {
            return Ok(Some((apply(arguments.remove(0).expr), of)));
        }
        let mut sequence = self.sequence(arguments, self.indices.len(), from)?;
        let text = sequence.terms.remove(0);
        if text.of != Type::Text {
            return Ok(None);
        }
        let expr = apply(text.expr);
        (sequence.terms, sequence.columns) = (vec![Typed { expr, of, from }], None);
        Ok(Some(self.aggregate(fold, sequence, from)))
    }
}

/// Spells out ranges of letters or digits, as in `a-z0-9`. Any other `-` is itself.
fn character_set(mut written: &[u8]) -> Vec<u8> {
    let mut set = Vec::new();
    while let [first, rest @ ..] = written {
        written = match rest {
            [b'-', last, after @ ..]
                if first.is_ascii_alphanumeric()
                    && last.is_ascii_alphanumeric()
                    && first < last =>
            {
                set.extend(*first..=*last);
                after
            }
            _ => {
                set.push(*first);
                rest
            }
        };
    }
    set
}

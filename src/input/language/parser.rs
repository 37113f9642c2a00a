//! The parser's state, with its checks of types and its rules for indices.

use super::ast::*;
use super::tokens::{Parsed, Tokens};
use crate::text::suggestion;

/// The type of an expression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Number,
    Text,
    Truth,
    /// An array that still lacks subscripts. Only functions take these.
    Array,
}

/// A parsed expression with its type.
pub struct Typed {
    pub expr: Expr,
    pub of: Type,
    /// The token at which it starts.
    pub from: usize,
}

/// Parses one entry of a description, given the variables declared so far.
pub struct Parser<'a> {
    pub tokens: Tokens<'a>,
    pub variables: &'a [Variable],
    /// The name of the index in each slot. It is empty for one that an aggregate has bound.
    pub indices: Vec<&'a str>,
    /// How many of the first slots a `for` has named.
    pub named_by_for: usize,
    /// Whether an unknown lower-case letter is a new index, as it is in constraints.
    pub may_imply_indices: bool,
    /// How deeply the current expression is nested.
    pub depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, variables: &'a [Variable]) -> Parsed<Parser<'a>> {
        Ok(Parser {
            tokens: Tokens::new(text)?,
            variables,
            indices: Vec::new(),
            named_by_for: 0,
            may_imply_indices: false,
            depth: 0,
        })
    }

    /// Whether `expr` names a value of a case, outside any sum over the cases.
    pub fn is_of_one_case(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Total(..) => false,
            Expr::Cell(var, _) | Expr::ArrayLen(var, _) if self.variables[*var].is_in_case => true,
            _ => expr
                .children()
                .into_iter()
                .any(|child| self.is_of_one_case(child)),
        }
    }

    /// Decides what a constraint made of `exprs` is checked on.
    pub fn level<'e>(&self, exprs: impl Iterator<Item = &'e Expr> + Clone) -> Parsed<Level> {
        let is_total = |expr: &Expr| matches!(expr, Expr::Total(..));
        let has_total = exprs.clone().any(|expr| expr.contains(is_total));
        let is_of_case = exprs.into_iter().any(|expr| self.is_of_one_case(expr));
        match (is_of_case, has_total) {
            (false, false) => Ok(Level::Head),
            (true, false) => Ok(Level::EachCase),
            (false, true) => Ok(Level::AllCases),
            (true, true) => self.tokens.fail(
                0,
                "this is about each case and about a sum over all cases; split it in two",
            ),
        }
    }

    /// Takes the name of a new index.
    pub fn index_name(&mut self) -> Parsed<&'a str> {
        let from = self.tokens.position;
        let name = self.tokens.name("an index such as `i`")?;
        if self.variables.iter().any(|variable| variable.name == name) {
            let message = format!("`{name}` is a variable; give the index another name");
            return self.tokens.fail(from, message);
        }
        Ok(name)
    }

    pub fn new_slot(&mut self, name: &'a str) -> Parsed<Slot> {
        if self.indices.len() == SLOTS {
            let message = format!("this has more than the limit of {SLOTS} indices; split it up");
            return self.tokens.fail(0, message);
        }
        self.indices.push(name);
        Ok(self.indices.len() - 1)
    }

    /// Gives each of `slots` the range in which its subscripts within `terms` are all valid.
    pub fn implied_loops(
        &self,
        terms: &[Expr],
        mut slots: Vec<Slot>,
        from: usize,
    ) -> Parsed<Vec<Loop>> {
        slots.retain(|&slot| slot >= self.named_by_for);
        slots.sort_unstable();
        slots.dedup();
        let uses: Vec<_> = terms
            .iter()
            .flat_map(Expr::descendants)
            .flat_map(|expr| self.subscript_ranges(expr))
            .collect();
        let mut loops = Vec::new();
        while !slots.is_empty() {
            // A row's length depends on the row, so the index of the row must come first.
            let is_known = |end: &Expr| end.free_slots().iter().all(|slot| !slots.contains(slot));
            let ranges_of = |slot| {
                uses.iter()
                    .filter(|(used, _, end)| *used == slot && is_known(end))
                    .map(|(_, start, end)| (start.clone(), end.clone()))
                    .collect()
            };
            let mut candidates = slots.iter().map(|&slot| Loop {
                slot,
                ranges: ranges_of(slot),
            });
            let Some(next) = candidates.find(|next| !next.ranges.is_empty()) else {
                let name = self.indices[slots[0]];
                let known = self.suggest_variable(name);
                let message = format!(
                    "`{name}` is not a variable, nor an index with a range such as `for \
                         {name} in 0..N`{known}"
                );
                return self.tokens.fail(from, message);
            };
            slots.retain(|&slot| slot != next.slot);
            loops.push(next);
        }
        Ok(loops)
    }

    /// For each index that subscripts `expr`, the range in which that subscript is valid.
    fn subscript_ranges(&self, expr: &Expr) -> Vec<(Slot, Expr, Expr)> {
        let range = |subscript: &Expr, start: i64, length: Expr| {
            let (slot, offset) = subscript.as_shifted_index()?;
            let first = start - offset;
            Some((slot, Expr::Int(first.into()), length.plus(first)))
        };
        match expr {
            Expr::Cell(var, subscripts) | Expr::ArrayLen(var, subscripts) => (0..subscripts.len())
                .filter_map(|d| {
                    let length = Expr::ArrayLen(*var, subscripts[..d].to_vec());
                    let start = self.variables[*var].dimensions[d].start;
                    range(&subscripts[d], start, length)
                })
                .collect(),
            Expr::Apply(Operator::CharAt, sides) => {
                let length = Expr::Apply(Operator::TextLen, vec![sides[0].clone()]);
                Vec::from_iter(range(&sides[1], 0, length))
            }
            _ => Vec::new(),
        }
    }

    /// Returns the expression if it has the wanted type, and otherwise says what to write.
    pub fn require(&self, typed: Typed, wanted: Type) -> Parsed<Expr> {
        let message = match (typed.of, wanted, &typed.expr) {
            (found, wanted, _) if found == wanted => return Ok(typed.expr),
            (Type::Array, _, Expr::Cell(var, _)) => {
                let variable = &self.variables[*var];
                format!(
                    "`{0}` is an array; write `{0}{1}` for each of its values",
                    variable.name,
                    &"[i][j]"[..3 * variable.dimensions.len()]
                )
            }
            (_, Type::Truth, _) => "expected a condition, such as `N <= 100`".into(),
            (_, Type::Text, _) => "expected a string here".into(),
            _ => "expected a number here".into(),
        };
        self.tokens.fail(typed.from, message)
    }

    /// Applies an operator whose operands and result all have the type `of`.
    pub fn apply(&self, operator: Operator, operands: Vec<Typed>, of: Type) -> Parsed<Typed> {
        let from = operands[0].from;
        let operands = operands
            .into_iter()
            .map(|operand| self.require(operand, of))
            .collect::<Parsed<_>>()?;
        Ok(Typed {
            expr: Expr::Apply(operator, operands),
            of,
            from,
        })
    }

    /// "; did you mean ...?" if a variable's name is close to `name`.
    pub fn suggest_variable(&self, name: &str) -> String {
        suggestion(name, self.variables.iter().map(|known| &*known.name))
    }

    pub fn type_of(&self, var: VarId) -> Type {
        if self.variables[var].kind == Kind::String {
            Type::Text
        } else {
            Type::Number
        }
    }
}

//! Parsing expressions, with their types checked and their indices given ranges.

use super::ast::*;
use super::tokens::{Parsed, Token, Tokens};
use crate::text::suggestion;
use std::cmp::Ordering;

pub const MAX_NESTING: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Number,
    Text,
    Truth,
    /// An array that still lacks subscripts. Only functions take these.
    Array,
}

pub struct Typed {
    pub expr: Expr,
    pub of: Type,
    /// The token at which it starts.
    pub from: usize,
}

pub struct Parser<'a> {
    pub tokens: Tokens<'a>,
    pub variables: &'a [Variable],
    /// The name of each slot in use. Those that a function has made or closed have none.
    pub indices: Vec<&'a str>,
    /// How many of the first slots a `for` has named.
    pub named_by_for: usize,
    pub may_imply_indices: bool,
    depth: usize,
}

const COMPARISONS: [(&str, Comparison); 6] = [
    ("<", Comparison::Less),
    ("<=", Comparison::AtMost),
    ("==", Comparison::Equal),
    ("!=", Comparison::Unequal),
    (">=", Comparison::AtLeast),
    (">", Comparison::Greater),
];

type Rule<'a> = fn(&mut Parser<'a>) -> Parsed<Typed>;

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

    pub fn constraint(mut self) -> Parsed<Constraint> {
        // The ranges come last in the text, but the condition needs their names.
        let body_end = self.tokens.position_of_for();
        self.tokens.position = body_end;
        let mut loops = Vec::new();
        while self.tokens.eat("for") {
            let (name, start, end) = self.for_clause()?;
            loops.push(Loop {
                slot: self.new_slot(name)?,
                ranges: vec![(start, end)],
            });
        }
        if *self.tokens.peek() != Token::End {
            return Err(self.tokens.expected("`for` or the end"));
        }
        self.named_by_for = loops.len();
        self.may_imply_indices = true;
        self.tokens.position = 0;
        let body = self.expression()?;
        if self.tokens.position != body_end {
            return Err(self.tokens.expected("an operator"));
        }
        let body = self.require(body, Type::Truth)?;
        let has_own_range = !loops.is_empty();
        loops.extend(self.implied_loops(std::slice::from_ref(&body), body.free_slots(), 0)?);
        let ranges = loops.iter().flat_map(|each| &each.ranges);
        let level = self.level(ranges.flat_map(|(start, end)| [start, end]).chain([&body]))?;
        let mut parts = Vec::new();
        split_conjunction(body, &mut parts);
        Ok(Constraint {
            text: self.tokens.source.trim().to_owned(),
            loops,
            has_own_range,
            parts,
            level,
        })
    }

    /// Whether it names a value of a case, outside any sum over the cases.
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

    fn level<'e>(&self, exprs: impl Iterator<Item = &'e Expr> + Clone) -> Parsed<Level> {
        let has_total = exprs
            .clone()
            .flat_map(Expr::descendants)
            .any(|expr| matches!(expr, Expr::Total(..)));
        match (
            exprs.into_iter().any(|expr| self.is_of_one_case(expr)),
            has_total,
        ) {
            (false, false) => Ok(Level::Head),
            (true, false) => Ok(Level::EachCase),
            (false, true) => Ok(Level::AllCases),
            (true, true) => Err(self.tokens.error_since(
                0,
                "this is about each case and about a sum over all cases; split it in two",
            )),
        }
    }

    /// `i in A..B`, after the `for`.
    pub fn for_clause(&mut self) -> Parsed<(&'a str, Expr, Expr)> {
        let name = self.index_name()?;
        self.tokens.expect("in")?;
        let (start, end) = self.range()?;
        Ok((name, start, end))
    }

    pub fn index_name(&mut self) -> Parsed<&'a str> {
        let from = self.tokens.position;
        let name = self.tokens.name("an index such as `i`")?;
        if self.variables.iter().any(|variable| variable.name == name) {
            return Err(self.tokens.error_since(
                from,
                format!("`{name}` is a variable; give the index another name"),
            ));
        }
        Ok(name)
    }

    /// `A..B` or `A..=B`, as a half-open range.
    pub fn range(&mut self) -> Parsed<(Expr, Expr)> {
        let start = self.number()?;
        let includes_end = self.tokens.eat("..=");
        if !includes_end && !self.tokens.eat("..") {
            return Err(self.tokens.expected("a range such as `0..N` or `1..=N`"));
        }
        Ok((start, self.number()?.plus(includes_end.into())))
    }

    pub fn new_slot(&mut self, name: &'a str) -> Parsed<Slot> {
        if self.indices.len() == SLOTS {
            return Err(self.tokens.error_since(
                0,
                format!("this has more than the limit of {SLOTS} indices; split it up"),
            ));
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
            let Some(next) = slots
                .iter()
                .map(|&slot| Loop {
                    slot,
                    ranges: ranges_of(slot),
                })
                .find(|next| !next.ranges.is_empty())
            else {
                let name = self.indices[slots[0]];
                let known = suggestion(
                    name,
                    self.variables.iter().map(|variable| variable.name.as_str()),
                );
                return Err(self.tokens.error_since(
                    from,
                    format!(
                        "`{name}` is not a variable, nor an index with a range such as `for \
                         {name} in 0..N`{known}"
                    ),
                ));
            };
            slots.retain(|&slot| slot != next.slot);
            loops.push(next);
        }
        Ok(loops)
    }

    fn subscript_ranges(&self, expr: &Expr) -> Vec<(Slot, Expr, Expr)> {
        let range = |subscript: &Expr, start: i64, length: Expr| {
            let (slot, offset) = subscript.as_shifted_index()?;
            Some((
                slot,
                Expr::Int((start - offset).into()),
                length.plus(start - offset),
            ))
        };
        match expr {
            Expr::Cell(var, subscripts) | Expr::ArrayLen(var, subscripts) => (0..subscripts.len())
                .filter_map(|d| {
                    range(
                        &subscripts[d],
                        self.variables[*var].dimensions[d].start,
                        Expr::ArrayLen(*var, subscripts[..d].to_vec()),
                    )
                })
                .collect(),
            Expr::Apply(Operator::CharAt, sides) => range(
                &sides[1],
                0,
                Expr::Apply(Operator::TextLen, vec![sides[0].clone()]),
            )
            .into_iter()
            .collect(),
            _ => Vec::new(),
        }
    }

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
        Err(self.tokens.error_since(typed.from, message))
    }

    pub fn number(&mut self) -> Parsed<Expr> {
        let typed = self.nested(Self::sum)?;
        self.require(typed, Type::Number)
    }

    fn nested(&mut self, rule: Rule<'a>) -> Parsed<Typed> {
        if self.depth == MAX_NESTING {
            return Err(self.tokens.error_since(
                self.tokens.position,
                format!("this nests deeper than the limit of {MAX_NESTING} levels"),
            ));
        }
        self.depth += 1;
        let typed = rule(self);
        self.depth -= 1;
        typed
    }

    pub fn expression(&mut self) -> Parsed<Typed> {
        self.nested(|parser| {
            let condition = parser.chain(&[("or", Operator::Or)], Type::Truth, |parser| {
                parser.chain(&[("and", Operator::And)], Type::Truth, Self::negation)
            })?;
            if !parser.tokens.eat("=>") {
                return Ok(condition);
            }
            let consequence = parser.expression()?;
            parser.apply(Operator::Implies, vec![condition, consequence], Type::Truth)
        })
    }

    /// An operator whose result has the type of its operands.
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

    fn chain(
        &mut self,
        operators: &[(&'static str, Operator)],
        of: Type,
        operand: Rule<'a>,
    ) -> Parsed<Typed> {
        let mut left = operand(self)?;
        while let Some((_, operator)) = operators.iter().find(|(symbol, _)| self.tokens.eat(symbol))
        {
            let right = operand(self)?;
            left = self.apply(*operator, vec![left, right], of)?;
        }
        Ok(left)
    }

    fn negation(&mut self) -> Parsed<Typed> {
        if !self.tokens.eat("not") {
            return self.comparison();
        }
        let operand = self.nested(Self::negation)?;
        self.apply(Operator::Not, vec![operand], Type::Truth)
    }

    fn comparison(&mut self) -> Parsed<Typed> {
        let first = self.sum()?;
        if !COMPARISONS
            .iter()
            .any(|(symbol, _)| *self.tokens.peek() == Token::Symbol(symbol))
        {
            return Ok(first);
        }
        let from = first.from;
        let of = if first.of == Type::Text {
            Type::Text
        } else {
            Type::Number
        };
        let mut left = self.require(first, of)?;
        let mut links = Vec::new();
        while let Some((_, comparison)) = COMPARISONS
            .iter()
            .find(|(symbol, _)| self.tokens.eat(symbol))
        {
            let right = self.sum()?;
            let right = self.require(right, of)?;
            // A middle term is used twice, so chains within chains would double at each level.
            if !links.is_empty() && left.descendants().len() > 500 {
                return Err(self
                    .tokens
                    .error_since(from, "this chain is too involved; write it with `and`"));
            }
            links.extend(self.bridge(links.last(), *comparison, &right));
            links.push(Expr::Compare(
                *comparison,
                Box::new(left),
                Box::new(right.clone()),
            ));
            left = right;
        }
        Ok(Typed {
            expr: Expr::Apply(Operator::And, links),
            of: Type::Truth,
            from,
        })
    }

    /// In `L[j] <= R[j] <= N`, N still bounds L on a line whose form has no R.
    fn bridge(&self, last: Option<&Expr>, comparison: Comparison, right: &Expr) -> Option<Expr> {
        let Some(Expr::Compare(before, left, middle)) = last else {
            return None;
        };
        let rises = |comparison: Comparison| {
            (
                comparison.accepts(Ordering::Less),
                comparison.accepts(Ordering::Greater),
            )
        };
        let may_lack = |var: &VarId| self.variables[*var].presence.is_some();
        let is_of_line = !(left.free_slots().is_empty() && right.free_slots().is_empty());
        (rises(*before) == rises(comparison)
            && comparison != Comparison::Unequal
            && is_of_line
            && middle.variables().iter().any(may_lack))
        .then(|| Expr::Compare(comparison, left.clone(), Box::new(right.clone())))
    }

    fn sum(&mut self) -> Parsed<Typed> {
        self.chain(
            &[("+", Operator::Add), ("-", Operator::Subtract)],
            Type::Number,
            |parser| {
                parser.chain(
                    &[
                        ("*", Operator::Multiply),
                        ("/", Operator::Divide),
                        ("%", Operator::Remainder),
                    ],
                    Type::Number,
                    Self::power,
                )
            },
        )
    }

    fn power(&mut self) -> Parsed<Typed> {
        let from = self.tokens.position;
        let (operator, left) = if self.tokens.eat("-") {
            (
                Operator::Subtract,
                Typed {
                    expr: Expr::Int(0),
                    of: Type::Number,
                    from,
                },
            )
        } else {
            let base = self.atom()?;
            if !self.tokens.eat("^") {
                return Ok(base);
            }
            (Operator::Power, base)
        };
        let right = self.nested(Self::power)?;
        self.apply(operator, vec![left, right], Type::Number)
    }

    fn atom(&mut self) -> Parsed<Typed> {
        let from = self.tokens.position;
        let token = self.tokens.peek().clone();
        if matches!(token, Token::End | Token::Symbol(_)) && token != Token::Symbol("(") {
            return Err(self.tokens.expected("a number, a name or `(`"));
        }
        self.tokens.advance();
        let (expr, of) = match token {
            Token::Int(value) => (Expr::Int(value), Type::Number),
            Token::Real(value) => (Expr::Real(value), Type::Number),
            Token::Text(text) => (Expr::Text(text.into()), Type::Text),
            Token::Name(name) if self.tokens.eat("(") => self.call(name, from)?,
            Token::Name(name) => self.name(name, from)?,
            _ => {
                let inner = self.expression()?;
                self.tokens.expect(")")?;
                (inner.expr, inner.of)
            }
        };
        Ok(Typed { expr, of, from })
    }

    fn name(&mut self, name: &'a str, from: usize) -> Parsed<(Expr, Type)> {
        let Some(var) = self
            .variables
            .iter()
            .position(|variable| variable.name == name)
        else {
            let could_be_index = self.may_imply_indices
                && name.len() == 1
                && name.as_bytes()[0].is_ascii_lowercase();
            return match self.indices.iter().position(|index| *index == name) {
                Some(slot) => Ok((Expr::Index(slot), Type::Number)),
                None if could_be_index && *self.tokens.peek() != Token::Symbol("[") => {
                    Ok((Expr::Index(self.new_slot(name)?), Type::Number))
                }
                None => {
                    let known = suggestion(
                        name,
                        self.variables.iter().map(|variable| variable.name.as_str()),
                    );
                    Err(self.tokens.error_since(
                        from,
                        format!("`{name}` is not a variable of the input's lines so far{known}"),
                    ))
                }
            };
        };
        let variable = &self.variables[var];
        let mut subscripts = Vec::new();
        while self.tokens.eat("[") {
            subscripts.push(self.number()?);
            self.tokens.expect("]")?;
        }
        let needed = variable.dimensions.len();
        if subscripts.len() == needed + 1 && variable.kind == Kind::String {
            let position = subscripts.remove(needed);
            return Ok((
                Expr::Apply(
                    Operator::CharAt,
                    vec![Expr::Cell(var, subscripts), position],
                ),
                Type::Text,
            ));
        }
        if subscripts.len() > needed {
            return Err(self.tokens.error_since(
                from,
                format!(
                    "`{name}` takes {}",
                    crate::text::counted(needed, "subscript")
                ),
            ));
        }
        let of = if subscripts.len() < needed {
            Type::Array
        } else {
            self.type_of(var)
        };
        Ok((Expr::Cell(var, subscripts), of))
    }

    pub fn type_of(&self, var: VarId) -> Type {
        if self.variables[var].kind == Kind::String {
            Type::Text
        } else {
            Type::Number
        }
    }
}

pub fn split_conjunction(expr: Expr, parts: &mut Vec<Expr>) {
    match expr {
        Expr::Apply(Operator::And, sides) => sides
            .into_iter()
            .for_each(|side| split_conjunction(side, parts)),
        other => parts.push(other),
    }
}

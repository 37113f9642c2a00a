//! The grammar of constraints and expressions, by recursive descent from the loosest operator.

use super::ast::*;
use super::functions;
use super::parser::{Parser, Type, Typed};
use super::tokens::{Parsed, Token};
use crate::text::counted;
use std::cmp::Ordering;

const MAX_NESTING: usize = 32;

type Rule<'a> = fn(&mut Parser<'a>) -> Parsed<Typed>;

impl<'a> Parser<'a> {
    /// Parses the whole text as a condition with any `for` clauses.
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

    /// Parses `i in A..B`, after the `for`.
    pub fn for_clause(&mut self) -> Parsed<(&'a str, Expr, Expr)> {
        let name = self.index_name()?;
        self.tokens.expect("in")?;
        let (start, end) = self.range()?;
        Ok((name, start, end))
    }

    /// Parses `A..B` or `A..=B`, as a half-open range.
    pub fn range(&mut self) -> Parsed<(Expr, Expr)> {
        let start = self.number()?;
        let includes_end = self.tokens.eat("..=");
        if !includes_end && !self.tokens.eat("..") {
            return Err(self.tokens.expected("a range such as `0..N` or `1..=N`"));
        }
        Ok((start, self.number()?.plus(includes_end.into())))
    }

    pub fn number(&mut self) -> Parsed<Expr> {
        let typed = self.nested(Self::sum)?;
        self.require(typed, Type::Number)
    }

    /// Applies a rule one level deeper. The limit keeps the stack from overflowing.
    fn nested(&mut self, rule: Rule<'a>) -> Parsed<Typed> {
        if self.depth == MAX_NESTING {
            let message = format!("this nests deeper than the limit of {MAX_NESTING} levels");
            return self.tokens.fail(self.tokens.position, message);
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

    /// Parses operands joined by left-associative operators of one precedence.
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

    fn peek_comparison(&self) -> Option<Comparison> {
        use Comparison::*;
        let mut all = [Less, AtMost, Equal, Unequal, AtLeast, Greater].into_iter();
        all.find(|each| *self.tokens.peek() == Token::Symbol(each.symbol()))
    }

    fn comparison(&mut self) -> Parsed<Typed> {
        let first = self.sum()?;
        if self.peek_comparison().is_none() {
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
        while let Some(comparison) = self.peek_comparison() {
            self.tokens.advance();
            let right = self.sum()?;
            let right = self.require(right, of)?;
            // A middle term is used twice, so chains within chains would double at each level.
            if !links.is_empty() && left.descendants().len() > 500 {
                let message = "this chain is too involved; write it with `and`";
                return self.tokens.fail(from, message);
            }
            links.extend(self.bridge(links.last(), comparison, &right));
            links.push(Expr::Compare(comparison, left.into(), right.clone().into()));
            left = right;
        }
        Ok(Typed {
            expr: Expr::Apply(Operator::And, links),
            of: Type::Truth,
            from,
        })
    }

    /// Makes the extra link `L[j] <= N` for a chain `L[j] <= R[j] <= N`, if some forms lack R. N
    /// must still bound L on those lines.
    fn bridge(&self, last: Option<&Expr>, comparison: Comparison, right: &Expr) -> Option<Expr> {
        let Some(Expr::Compare(before, left, middle)) = last else {
            return None;
        };
        let direction =
            |each: Comparison| [Ordering::Less, Ordering::Greater].map(|order| each.accepts(order));
        let may_lack = |var: &VarId| self.variables[*var].presence.is_some();
        let is_of_line = !(left.free_slots().is_empty() && right.free_slots().is_empty());
        (direction(*before) == direction(comparison)
            && comparison != Comparison::Unequal
            && is_of_line
            && middle.variables().iter().any(may_lack))
        .then(|| Expr::Compare(comparison, left.clone(), Box::new(right.clone())))
    }

    fn sum(&mut self) -> Parsed<Typed> {
        let operators = [("+", Operator::Add), ("-", Operator::Subtract)];
        self.chain(&operators, Type::Number, Self::product)
    }

    fn product(&mut self) -> Parsed<Typed> {
        use Operator::{Divide, Multiply, Remainder};
        let operators = [("*", Multiply), ("/", Divide), ("%", Remainder)];
        self.chain(&operators, Type::Number, Self::power)
    }

    fn power(&mut self) -> Parsed<Typed> {
        let from = self.tokens.position;
        let (operator, left) = if self.tokens.eat("-") {
            let (expr, of) = (Expr::Int(0), Type::Number);
            (Operator::Subtract, Typed { expr, of, from })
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

    /// Parses an index, or a variable with its subscripts, after its name.
    fn name(&mut self, name: &'a str, from: usize) -> Parsed<(Expr, Type)> {
        let Some(var) = self.variables.iter().position(|known| known.name == name) else {
            let could_be_index = self.may_imply_indices
                && name.len() == 1
                && name.as_bytes()[0].is_ascii_lowercase();
            return match self.indices.iter().position(|index| *index == name) {
                Some(slot) => Ok((Expr::Index(slot), Type::Number)),
                None if could_be_index && *self.tokens.peek() != Token::Symbol("[") => {
                    Ok((Expr::Index(self.new_slot(name)?), Type::Number))
                }
                None => {
                    let known = self.suggest_variable(name);
                    self.tokens.fail(
                        from,
                        format!("`{name}` is not a variable of the input's lines so far{known}"),
                    )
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
            let operands = vec![Expr::Cell(var, subscripts), position];
            return Ok((Expr::Apply(Operator::CharAt, operands), Type::Text));
        }
        if subscripts.len() > needed {
            let message = format!("`{name}` takes {}", counted(needed, "subscript"));
            return self.tokens.fail(from, message);
        }
        let of = if subscripts.len() < needed {
            Type::Array
        } else {
            self.type_of(var)
        };
        Ok((Expr::Cell(var, subscripts), of))
    }

    /// Parses a call of `name`, after its `(`.
    fn call(&mut self, name: &str, from: usize) -> Parsed<(Expr, Type)> {
        let usage = functions::usage(name).or_else(|message| self.tokens.fail(from, message))?;
        let outer_slots = self.indices.len();
        let mut arguments = vec![self.expression()?];
        while self.tokens.eat(",") {
            arguments.push(self.expression()?);
        }
        self.tokens.expect(")")?;
        match self.function(name, arguments, outer_slots, from)? {
            Some(call) => Ok(call),
            None => self.tokens.fail(from, format!("write this as {usage}")),
        }
    }
}

fn split_conjunction(expr: Expr, parts: &mut Vec<Expr>) {
    match expr {
        Expr::Apply(Operator::And, sides) => sides
            .into_iter()
            .for_each(|side| split_conjunction(side, parts)),
        other => parts.push(other),
    }
}

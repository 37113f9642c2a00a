//! Parsing the parts of one entry of `lines`: a value with its type, a range, a repeat.

use super::ast::*;
use super::parser::Parser;
use super::tokens::{Parsed, Token};

/// The index of a line that repeats, and its range.
pub type Repeat = (String, Dimension);

/// One variable as a line declares it, such as `N`, `A[0..N]:real` or `T=1`.
pub struct Item {
    pub name: String,
    pub across: Option<Across>,
    pub kind: Kind,
    pub has_spaces: bool,
    pub tag: Option<Tag>,
}

/// The range of an array within one line.
pub enum Across {
    Counted(Dimension),
    /// The array starts at this index, and runs to the end of the line.
    Open(i64),
}

pub fn words(text: &str) -> Vec<Vec<u8>> {
    text.split_ascii_whitespace().map(Into::into).collect()
}

/// Parses `i in 0..N` or `i until end`, after the `for`.
pub fn repeat(parser: &mut Parser) -> Parsed<Repeat> {
    let from = parser.tokens.position;
    if parser.tokens.rest().get(1) == Some(&&Token::Name("until")) {
        let index = parser.index_name()?;
        parser.tokens.advance();
        return Ok((index.to_owned(), until(parser)?));
    }
    let (index, start, end) = parser.for_clause()?;
    Ok((index.to_owned(), dimension(parser, start, end, from)?))
}

/// Parses `end` or `'0 0'`, after the `until`. The caller declares the implied count as the next
/// variable.
pub fn until(parser: &mut Parser) -> Parsed<Dimension> {
    let sentinel = match *parser.tokens.peek() {
        Token::Name("end") => None,
        Token::Text(line) if !words(line).is_empty() => Some(words(line)),
        _ => {
            let wanted = "`end`, or the last line in quotes, such as '0 0'";
            return Err(parser.tokens.expected(wanted));
        }
    };
    parser.tokens.advance();
    let count = parser.variables.len();
    Ok(Dimension {
        start: 0,
        end: Expr::Cell(count, Vec::new()),
        open: Some(Open { count, sentinel }),
    })
}

/// Parses one variable. On a line that repeats, it must have that line's index.
pub fn item(parser: &mut Parser, repeat: Option<&Repeat>) -> Parsed<Item> {
    let from = parser.tokens.position;
    let name = parser.tokens.name("the name of a variable")?;
    if parser.indices.contains(&name) {
        let message = format!("the name `{name}` is taken; choose another");
        return parser.tokens.fail(from, message);
    }
    if let Some((index, _)) = repeat
        && !(parser.tokens.eat("[") && parser.tokens.eat_word(index) && parser.tokens.eat("]"))
    {
        let message = format!("this line repeats, so write `{name}[{index}]`");
        return parser.tokens.fail(from, message);
    }
    let is_array = parser.tokens.eat("[");
    let across = is_array.then(|| across(parser, name, from)).transpose()?;
    let (mut kind, mut has_spaces) = (Kind::Integer, false);
    if parser.tokens.eat(":") {
        (kind, has_spaces) = match parser.tokens.name("`int`, `real`, `string` or `line`")? {
            "int" => (Kind::Integer, false),
            "real" => (Kind::Real, false),
            "string" => (Kind::String, false),
            "line" => (Kind::String, true),
            _ => {
                let message = "the types are `int`, `real`, `string` and `line`";
                return parser.tokens.fail(parser.tokens.position - 1, message);
            }
        };
    }
    let tag = parser.tokens.eat("==").then(|| tag(parser)).transpose()?;
    match tag {
        Some(Tag::Int(_)) => (kind, has_spaces) = (Kind::Integer, false),
        Some(Tag::Text(_)) => (kind, has_spaces) = (Kind::String, false),
        None => {}
    }
    Ok(Item {
        name: name.to_owned(),
        across,
        kind,
        has_spaces,
        tag,
    })
}

/// Parses `0..N]` or `0..]`.
fn across(parser: &mut Parser, name: &str, from: usize) -> Parsed<Across> {
    if let [
        Token::Int(start @ 0..=1_000_000),
        Token::Symbol(".."),
        Token::Symbol("]"),
        ..,
    ] = parser.tokens.rest()[..]
    {
        let start = *start as i64;
        parser.tokens.position += 3;
        return Ok(Across::Open(start));
    }
    let (start, end) = parser.range().map_err(|mut error| {
        error.message += &format!(
            "; write `{name}[0..N]` for an array on one line, or `{name}[i] for i in 0..N` for \
             one a line"
        );
        error
    })?;
    parser.tokens.expect("]")?;
    dimension(parser, start, end, from).map(Across::Counted)
}

fn tag(parser: &mut Parser) -> Parsed<Tag> {
    let sign = if parser.tokens.eat("-") { -1 } else { 1 };
    let tag = match *parser.tokens.peek() {
        Token::Int(value) => i64::try_from(value * sign).ok().map(Tag::Int),
        Token::Text(word) if sign > 0 && words(word) == [word.as_bytes()] => {
            Some(Tag::Text(word.into()))
        }
        _ => None,
    };
    let wanted = "a whole number, or one word in quotes";
    let tag = tag.ok_or_else(|| parser.tokens.expected(wanted))?;
    parser.tokens.advance();
    Ok(tag)
}

fn dimension(parser: &Parser, start: Expr, end: Expr, from: usize) -> Parsed<Dimension> {
    match start {
        Expr::Int(start @ 0..=1_000_000) => Ok(Dimension {
            start: start as i64,
            end,
            open: None,
        }),
        _ => parser.tokens.fail(
            from,
            "the indices of an array start at a plain number, such as 0 or 1",
        ),
    }
}

//! Splitting one line or constraint of a description into tokens, and stepping through them.

use std::ops::Range;

pub const MAX_CHARS: usize = 1000;

/// Why an entry of a description does not parse.
#[derive(Debug)]
pub struct SyntaxError {
    /// The bytes of the entry to point at.
    pub span: Range<usize>,
    pub message: String,
}

impl SyntaxError {
    pub(super) fn new(span: Range<usize>, message: impl Into<String>) -> SyntaxError {
        let message = message.into();
        SyntaxError { span, message }
    }
}

/// The result of any step of parsing.
pub type Parsed<T> = Result<T, SyntaxError>;

/// A word or a symbol. Keywords such as `and` are symbols.
#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    Name(&'a str),
    Int(i128),
    Real(f64),
    Text(&'a str),
    Symbol(&'static str),
    End,
}

/// Each spelling and what it stands for, longest first.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("..=", "..="), ("..", ".."), ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="), ("=>", "=>"),
    ("&&", "and"), ("||", "or"), ("**", "^"), ("≤", "<="), ("≥", ">="), ("≠", "!="), ("−", "-"), ("·", "*"),
    ("×", "*"), ("<", "<"), (">", ">"), ("=", "=="), ("!", "not"), ("+", "+"), ("-", "-"), ("*", "*"),
    ("/", "/"), ("%", "%"), ("^", "^"), ("(", "("), (")", ")"), ("[", "["), ("]", "]"), (",", ","), (":", ":"),
    ("|", "|"),
];
const KEYWORDS: [&str; 5] = ["and", "or", "not", "for", "in"];

/// The tokens of one entry, and the position of the next one to take.
pub struct Tokens<'a> {
    pub source: &'a str,
    tokens: Vec<(Token<'a>, Range<usize>)>,
    pub position: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str) -> Parsed<Tokens<'a>> {
        if source.len() > MAX_CHARS {
            let message =
                format!("this is longer than the limit of {MAX_CHARS} characters; split it up");
            return Err(SyntaxError::new(0..0, message));
        }
        let mut tokens = Vec::new();
        let mut rest = source.trim_start();
        while !rest.is_empty() {
            let start = source.len() - rest.len();
            let (token, length) =
                first_token(rest).map_err(|message| SyntaxError::new(start..start, message))?;
            tokens.push((token, start..start + length));
            rest = rest[length..].trim_start();
        }
        tokens.push((Token::End, source.len()..source.len()));
        Ok(Tokens {
            source,
            tokens,
            position: 0,
        })
    }

    pub fn peek(&self) -> &Token<'a> {
        &self.tokens[self.position].0
    }

    /// The tokens that are left, without the end.
    pub fn rest(&self) -> Vec<&Token<'a>> {
        let rest = &self.tokens[self.position..self.tokens.len() - 1];
        rest.iter().map(|(token, _)| token).collect()
    }

    /// Takes a word that has a meaning only here, so that variables may still have its name.
    pub fn eat_word(&mut self, word: &str) -> bool {
        self.eat_token(Token::Name(word))
    }

    fn eat_token(&mut self, token: Token) -> bool {
        let found = *self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn advance(&mut self) {
        self.position = (self.position + 1).min(self.tokens.len() - 1);
    }

    /// Takes the next token if it is `symbol`, and returns whether it was.
    pub fn eat(&mut self, symbol: &'static str) -> bool {
        self.eat_token(Token::Symbol(symbol))
    }

    pub fn expect(&mut self, symbol: &'static str) -> Parsed<()> {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{symbol}`")))
        }
    }

    /// Takes a name. `what` says what was expected, if there is none.
    pub fn name(&mut self, what: &str) -> Parsed<&'a str> {
        let Token::Name(name) = *self.peek() else {
            return Err(self.expected(what));
        };
        self.advance();
        Ok(name)
    }

    /// The position of the first `for`, or of the end.
    pub fn position_of_for(&self) -> usize {
        self.tokens
            .iter()
            .position(|(token, _)| *token == Token::Symbol("for"))
            .unwrap_or(self.tokens.len() - 1)
    }

    /// The bytes from the token at `from` to the last one taken.
    pub fn span_since(&self, from: usize) -> Range<usize> {
        self.tokens[from].1.start..self.tokens[self.position.saturating_sub(1).max(from)].1.end
    }

    /// The source text of `span_since`.
    pub fn text_since(&self, from: usize) -> String {
        self.source[self.span_since(from)].to_owned()
    }

    /// Fails with an error that points at the tokens since `from`.
    pub fn fail<T>(&self, from: usize, message: impl Into<String>) -> Parsed<T> {
        Err(SyntaxError::new(self.span_since(from), message))
    }

    /// Makes the error "expected `what`, found ..." at the next token.
    pub fn expected(&self, what: &str) -> SyntaxError {
        let span = self.tokens[self.position].1.clone();
        let found = if span.is_empty() {
            "the end".into()
        } else {
            format!("`{}`", &self.source[span.clone()])
        };
        let hint = match self.peek() {
            Token::Int(_) | Token::Symbol(",")
                if self.position > 0
                    && matches!(self.tokens[self.position - 1].0, Token::Int(_)) =>
            {
                "; write numbers as 100_000 or 0.5"
            }
            _ => "",
        };
        SyntaxError::new(span, format!("expected {what}, found {found}{hint}"))
    }
}

/// Returns the token at the start of `text`, and its length in bytes.
fn first_token(text: &str) -> Result<(Token<'_>, usize), String> {
    let first = text.chars().next().unwrap_or(' ');
    if first.is_ascii_digit() {
        return number(text);
    }
    if first.is_alphabetic() || first == '_' {
        let end = text.find(|c: char| !c.is_alphanumeric() && c != '_');
        let name = &text[..end.unwrap_or(text.len())];
        let keyword = KEYWORDS.into_iter().find(|keyword| *keyword == name);
        return Ok((keyword.map_or(Token::Name(name), Token::Symbol), name.len()));
    }
    if first == '"' || first == '\'' {
        let length = text[1..].find(first).ok_or("this quote is never closed")?;
        return Ok((Token::Text(&text[1..1 + length]), length + 2));
    }
    let symbol = SYMBOLS
        .iter()
        .find(|(spelling, _)| text.starts_with(spelling));
    symbol
        .map(|(spelling, symbol)| (Token::Symbol(symbol), spelling.len()))
        .ok_or(format!("`{first}` has no meaning here"))
}

/// Reads a number such as `100_000`, `0.5` or `1e9`. The last is an integer.
fn number(text: &str) -> Result<(Token<'_>, usize), String> {
    let bytes = text.as_bytes();
    let is_digit = |byte: &&u8| byte.is_ascii_digit() || **byte == b'_';
    let digits_from = |start: usize| start + bytes[start..].iter().take_while(is_digit).count();
    let followed_by = |at: usize, mark: &str| {
        text[at..]
            .strip_prefix(mark)
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    let whole = digits_from(0);
    let fraction = if followed_by(whole, ".") {
        digits_from(whole + 1)
    } else {
        whole
    };
    let end = ["e", "e-"]
        .into_iter()
        .find(|mark| followed_by(fraction, mark))
        .map_or(fraction, |mark| digits_from(fraction + mark.len()));
    let written = text[..end].replace('_', "");
    let too_large = || format!("{written} is too large");
    let (mantissa, exponent) = written.split_once('e').unwrap_or((&written, "0"));
    let token = match (fraction == whole, exponent.parse::<u32>()) {
        (true, Ok(exponent)) => {
            let scale = |mantissa: i128| mantissa.checked_mul(10i128.checked_pow(exponent)?);
            mantissa.parse().ok().and_then(scale).map(Token::Int)
        }
        _ => {
            let value = written.parse::<f64>().ok();
            value.filter(|value| value.is_finite()).map(Token::Real)
        }
    };
    Ok((token.ok_or_else(too_large)?, end))
}

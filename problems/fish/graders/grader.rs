//! Reads a pond, calls `max_weights` once and prints the result.

// The solution is only placed beside this file at build time.
#[rustfmt::skip]
mod fish;

use std::io::{self, Read};

fn main() -> io::Result<()> {
    let mut text = Vec::new();
    io::stdin().read_to_end(&mut text)?;
    let mut numbers = text.split(|byte| !byte.is_ascii_digit()).filter(|digits| !digits.is_empty()).map(parse_number);
    let mut next = || numbers.next().expect("the input ends too early");

    let (n, m) = (next(), next());
    let mut x = Vec::with_capacity(m);
    let mut y = Vec::with_capacity(m);
    let mut w = Vec::with_capacity(m);
    for _ in 0..m {
        x.push(next());
        y.push(next());
        w.push(next() as i64);
    }
    println!("{}", fish::max_weights(n, m, &x, &y, &w));
    Ok(())
}

fn parse_number(digits: &[u8]) -> usize {
    digits.iter().fold(0, |value, digit| value * 10 + usize::from(digit - b'0'))
}

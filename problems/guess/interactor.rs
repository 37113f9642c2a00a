//! Plays the judge's side, in testlib's convention: the first argument is the input, the solution
//! is on standard input and output, and the exit code is the verdict.

use std::cmp::Ordering;
use std::{env, fs, io, process};

const MOST_GUESSES: u32 = 30;

fn wrong_answer(message: &str) -> ! {
    eprintln!("{message}");
    process::exit(1)
}

fn main() {
    let input = fs::read_to_string(env::args().nth(1).unwrap()).unwrap();
    let numbers: Vec<u32> = input.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let (n, secret) = (numbers[0], numbers[1]);

    // Rust flushes standard output at the end of each line.
    println!("{n}");
    let mut lines = io::stdin().lines();
    for count in 1..=MOST_GUESSES {
        // Whatever the solution sends must end in a verdict. A panic here would be a judge error.
        let Some(Ok(line)) = lines.next() else { wrong_answer(&format!("guess {count} is missing, or is not text")) };
        let Some(guess) = line.trim().parse().ok().filter(|guess| (1..=n).contains(guess)) else {
            wrong_answer(&format!("guess {count} is not a number from 1 to {n}"))
        };
        match secret.cmp(&guess) {
            Ordering::Greater => println!("higher"),
            Ordering::Less => println!("lower"),
            Ordering::Equal => {
                println!("correct");
                eprintln!("found by guess {count}");
                return;
            }
        }
    }
    wrong_answer(&format!("{secret} was not found in {MOST_GUESSES} guesses"))
}

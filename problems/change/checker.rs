//! Scores an output, in CMS's convention: the arguments are the input, the answer and the output.
//! The outcome goes to standard output, a message to standard error, and the exit code is 0.

use std::{env, fs};

/// None unless the file holds only numbers. They are read as 32 bits, so that no sum overflows.
fn numbers(path: &str) -> Option<Vec<u64>> {
    fs::read_to_string(path).ok()?.split_whitespace().map(|word| word.parse::<u32>().ok().map(u64::from)).collect()
}

/// How many coins the file pays with, or what is wrong with it.
fn coins_paid(path: &str, values: &[u64], sum: u64) -> Result<u64, String> {
    let counts = numbers(path).filter(|counts| counts.len() == values.len());
    let counts = counts.ok_or(format!("expected {} counts of coins", values.len()))?;
    let paid: u64 = counts.iter().zip(values).map(|(count, value)| count * value).sum();
    if paid != sum {
        return Err(format!("the coins add up to {paid}, not {sum}"));
    }
    Ok(counts.iter().sum())
}

fn main() {
    let paths: Vec<String> = env::args().skip(1).collect();
    let input = numbers(&paths[0]).expect("the input is valid");
    let (sum, values) = (input[1], &input[2..]);
    // A panic is a judge error, which is right only when the jury's own answer is at fault.
    let best = coins_paid(&paths[1], values, sum).expect("the jury's answer is valid");
    let (outcome, message) = match coins_paid(&paths[2], values, sum) {
        Err(fault) => (0.0, fault),
        Ok(used) if used < best => panic!("the output has {used} coins, and beats the jury's {best}"),
        Ok(used) if used == best => (1.0, "the fewest coins".to_owned()),
        Ok(used) => (best as f64 / (2 * used) as f64, format!("{used} coins, where the fewest is {best}")),
    };
    println!("{outcome}");
    eprintln!("{message}");
}

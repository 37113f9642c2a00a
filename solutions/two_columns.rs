//! Subtask 2, in O(N + M): try every length for the pier in column 1.
//!
//! It catches the fish of column 0 below its end, and a full pier in column 2 catches
//! those of column 1 past its end. When N = 2 there is no column 2, so only one of the
//! two columns can be caught.

pub fn max_weights(n: usize, m: usize, x: &[usize], y: &[usize], w: &[i64]) -> i64 {
    let mut first = vec![0; n];
    let mut second = vec![0; n];
    for i in 0..m {
        let column = if x[i] == 0 { &mut first } else { &mut second };
        column[y[i]] = w[i];
    }

    let mut total: i64 = second.iter().sum();
    if n == 2 {
        return total.max(first.iter().sum());
    }
    let mut best = total;
    for (gained, covered) in first.iter().zip(&second) {
        total += gained - covered;
        best = best.max(total);
    }
    best
}

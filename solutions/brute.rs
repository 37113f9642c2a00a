//! No subtask: tries all (N + 1)^N choices of piers, straight from the statement.
//!
//! It assumes nothing about the best choice, so the other solutions are checked against it.

const LARGEST_POND: usize = 7;

pub fn max_weights(n: usize, m: usize, x: &[usize], y: &[usize], w: &[i64]) -> i64 {
    assert!(n <= LARGEST_POND, "too many choices of piers to try");
    let mut lengths = vec![0; n];
    let mut best = 0;
    loop {
        let caught = (0..m).filter(|&i| is_caught(&lengths, x[i], y[i]));
        best = best.max(caught.map(|i| w[i]).sum());

        // Count in base N + 1.
        let Some(column) = lengths.iter().position(|&length| length < n) else {
            return best;
        };
        lengths[..column].fill(0);
        lengths[column] += 1;
    }
}

fn is_caught(lengths: &[usize], column: usize, row: usize) -> bool {
    let covered = |column: usize| lengths.get(column).is_some_and(|&length| row < length);
    !covered(column) && ((column > 0 && covered(column - 1)) || covered(column + 1))
}

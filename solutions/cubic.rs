//! Subtasks 4 and 5, in O(N³): try every pair of lengths for neighbouring piers.
//!
//! A column's fish are credited to one neighbour only. For each length of the last
//! pier, `open` is the best total that leaves its column's fish to the next pier, and
//! `best` is the best total of all.

pub fn max_weights(n: usize, m: usize, x: &[usize], y: &[usize], w: &[i64]) -> i64 {
    let mut pond = vec![0; n * n];
    for i in 0..m {
        pond[x[i] * n + y[i]] = w[i];
    }

    let mut open = vec![0; n + 1];
    let mut best = vec![0; n + 1];
    let mut west_below = prefix_sums(&pond[..n]);
    for column in pond.chunks(n).skip(1) {
        let east_below = prefix_sums(column);
        let mut next_open = vec![0; n + 1];
        let mut next_best = vec![0; n + 1];
        for east in 0..=n {
            for west in 0..=n {
                let western_catch = (west_below[east] - west_below[west]).max(0);
                let eastern_catch = (east_below[west] - east_below[east]).max(0);
                let still_open = best[west].max(open[west] + western_catch);
                next_open[east] = still_open.max(next_open[east]);
                next_best[east] = (still_open + eastern_catch).max(next_best[east]);
            }
        }
        (open, best, west_below) = (next_open, next_best, east_below);
    }
    best.into_iter().max().unwrap_or(0)
}

fn prefix_sums(column: &[i64]) -> Vec<i64> {
    let mut sums = vec![0; column.len() + 1];
    for (row, weight) in column.iter().enumerate() {
        sums[row + 1] = sums[row] + weight;
    }
    sums
}

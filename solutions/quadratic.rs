//! Subtasks 4 to 6, in O(N²): the DP of cubic.rs with running maxima.
//!
//! One sweep north finds the best shorter western pier for every length, and one sweep
//! south the best longer one. The table of the whole pond is 80 GB at N = 100 000.

pub fn max_weights(n: usize, m: usize, x: &[usize], y: &[usize], w: &[i64]) -> i64 {
    let mut pond = vec![0; n * n];
    for i in 0..m {
        pond[x[i] * n + y[i]] = w[i];
    }

    // By the last pier's length; `open` counts no fish of that pier's column.
    let mut open = vec![0; n + 1];
    let mut best = vec![0; n + 1];
    let mut overall = 0;
    for (west, east) in pond.chunks(n).zip(pond.chunks(n).skip(1)) {
        let mut next_open = vec![overall; n + 1];
        let mut total = 0;
        for row in 0..n {
            total = open[row].max(total) + west[row];
            next_open[row + 1] = total.max(overall);
        }

        let mut next_best = next_open.clone();
        let mut total = 0;
        for row in (0..n).rev() {
            total = best[row + 1].max(total) + east[row];
            next_best[row] = total.max(next_open[row]);
        }

        overall = next_best.iter().copied().max().unwrap_or(0);
        (open, best) = (next_open, next_best);
    }
    overall
}

//! Wrong: builds only piers of full length, so each column is caught whole or not at all.
//!
//! That is enough for subtasks 1 and 3. Elsewhere a shorter pier can catch low fish
//! beside it while the high fish of its own column are caught too.

pub fn max_weights(n: usize, m: usize, x: &[usize], _y: &[usize], w: &[i64]) -> i64 {
    let mut columns = vec![0; n];
    for i in 0..m {
        columns[x[i]] += w[i];
    }

    // The last column has a pier, or is left for the next pier, or is in any state.
    let (mut pier, mut open, mut best) = (0, 0, 0);
    for pair in columns.windows(2) {
        let caught_from_west = pier + pair[1];
        (pier, open) = (best.max(open + pair[0]), best);
        best = pier.max(caught_from_west);
    }
    best
}

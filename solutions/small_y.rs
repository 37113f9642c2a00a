//! Subtasks 3 and 4, in O(N Y³ + M): a DP over the lengths of the last two piers.
//!
//! No pier needs to pass the highest fish, so there are at most ten lengths. Choosing
//! the next pier settles what is caught in the column before it.

const ROWS: usize = 9;
const IMPOSSIBLE: i64 = i64::MIN / 2;

pub fn max_weights(n: usize, m: usize, x: &[usize], y: &[usize], w: &[i64]) -> i64 {
    // below[column][length] is the weight that a pier of this length would cover.
    let mut below = vec![[0; ROWS + 1]; n];
    let mut longest = 0;
    for i in (0..m).filter(|&i| y[i] < ROWS) {
        for covered in &mut below[x[i]][y[i] + 1..] {
            *covered += w[i];
        }
        longest = longest.max(y[i] + 1);
    }

    // best[west][own]; there is no pier west of the pond.
    let mut best = [[IMPOSSIBLE; ROWS + 1]; ROWS + 1];
    best[0].fill(0);
    for column in &below {
        let mut next = [[IMPOSSIBLE; ROWS + 1]; ROWS + 1];
        for (west, totals) in best[..=longest].iter().enumerate() {
            for own in 0..=longest {
                for (east, total) in next[own][..=longest].iter_mut().enumerate() {
                    let caught = column[west.max(east).max(own)] - column[own];
                    *total = (*total).max(totals[own] + caught);
                }
            }
        }
        best = next;
    }
    // Nor is there one east of it.
    best.iter().map(|totals| totals[0]).max().unwrap_or(0)
}

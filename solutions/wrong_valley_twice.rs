//! Wrong: adds up what each pier catches on both sides, with one total a length.
//!
//! A fish in a valley has a pier to its west and to its east, and is counted twice.

pub fn max_weights(n: usize, m: usize, x: &[usize], y: &[usize], w: &[i64]) -> i64 {
    // Candidate piers, as a length and the weight of the fish just past the end.
    let mut columns = vec![vec![(n, 0)]; n];
    for i in 0..m {
        columns[x[i]].push((y[i], w[i]));
    }
    for piers in &mut columns {
        piers.sort_unstable();
    }

    let mut best = vec![0; columns[0].len()];
    for pair in columns.windows(2) {
        let (west, east) = (&pair[0], &pair[1]);
        let mut next = vec![best.iter().copied().max().unwrap_or(0); east.len()];

        let (mut other, mut total) = (0, 0);
        for (pier, &(length, _)) in east.iter().enumerate() {
            while west[other].0 < length {
                total = best[other].max(total) + west[other].1;
                other += 1;
            }
            next[pier] = total.max(next[pier]);
        }

        let (mut other, mut total) = (west.len(), 0);
        for (pier, &(length, weight)) in east.iter().enumerate().rev() {
            while other > 0 && west[other - 1].0 > length {
                other -= 1;
                total = best[other].max(total);
            }
            total += weight;
            next[pier] = total.max(next[pier]);
        }
        best = next;
    }
    best.into_iter().max().unwrap_or(0)
}

//! Subtasks 3 and 7, in O(N + M): a DP over the last two piers, with three lengths each.
//!
//! A pier stops just below one of its column's two fish or has full length. Choosing
//! the next pier settles what is caught in the column before it.

#[derive(Clone, Copy)]
struct Fish {
    row: usize,
    weight: i64,
}

const NO_PIER: [usize; 3] = [0; 3];

pub fn max_weights(n: usize, m: usize, x: &[usize], y: &[usize], w: &[i64]) -> i64 {
    let mut columns = vec![[Fish { row: 0, weight: 0 }; 2]; n];
    for i in 0..m {
        let (row, weight) = (y[i], w[i]);
        columns[x[i]] = [Fish { row, weight }, columns[x[i]][0]];
    }
    let lengths = |fish: &[Fish; 2]| [fish[0].row, fish[1].row, n];

    // best[west][own], by position among each column's three lengths.
    let mut best = [[0; 3]; 3];
    let mut west_lengths = NO_PIER;
    for (column, fish) in columns.iter().enumerate() {
        let own_lengths = lengths(fish);
        let east_lengths = columns.get(column + 1).map_or(NO_PIER, lengths);
        let mut next = [[0; 3]; 3];
        for (totals, west_length) in best.iter().zip(west_lengths) {
            for (own, &own_length) in own_lengths.iter().enumerate() {
                for (total, east_length) in next[own].iter_mut().zip(east_lengths) {
                    let reached = own_length..west_length.max(east_length);
                    let caught = fish.iter().filter(|one| reached.contains(&one.row));
                    let weight: i64 = caught.map(|one| one.weight).sum();
                    *total = (totals[own] + weight).max(*total);
                }
            }
        }
        (best, west_lengths) = (next, own_lengths);
    }
    best.iter().flatten().copied().max().unwrap_or(0)
}

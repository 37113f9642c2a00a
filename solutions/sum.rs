//! Subtask 1, in O(M): full piers in the odd columns catch every fish.

pub fn max_weights(_n: usize, _m: usize, _x: &[usize], _y: &[usize], w: &[i64]) -> i64 {
    w.iter().sum()
}

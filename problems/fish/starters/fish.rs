/// The greatest total weight that piers can catch in an `n` by `n` pond.
/// Fish `i` of the `m` is in column `x[i]` and row `y[i]`, and weighs `w[i]`.
#[allow(unused_variables)]
pub fn max_weights(n: usize, m: usize, x: &[usize], y: &[usize], w: &[i64]) -> i64 {
    0
}

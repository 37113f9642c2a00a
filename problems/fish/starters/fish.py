def max_weights(n: int, m: int, x: list[int], y: list[int], w: list[int]) -> int:
    """The greatest total weight that piers can catch in an n by n pond.

    Fish i of the m is in column x[i] and row y[i], and weighs w[i].
    """
    return 0

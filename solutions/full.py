"""All subtasks, in O(N + M log M): the longest path in a DAG over fish.

A path lists the caught fish from west to east. Each fish has a rising node (caught
from the east) and a falling node (caught from the west), both worth its weight.
Weights are positive, so a path never gains by skipping a fish, and a node needs only
three edges in: from the fish before it in its column, from the nearest fish behind
it in the column to the west, and from a hub where a new run starts.
"""

from bisect import bisect_left, bisect_right


def max_weights(n: int, m: int, x: list[int], y: list[int], w: list[int]) -> int:
    rows: list[list[int]] = [[] for _ in range(n)]
    weights: list[list[int]] = [[] for _ in range(n)]
    for i in sorted(range(m), key=y.__getitem__):
        rows[x[i]].append(y[i])
        weights[x[i]].append(w[i])

    # hub[c] is the longest path that leaves column c - 1 free for a full pier.
    hub = [0] * (n + 2)
    west_rows: list[int] = []
    west_rising, west_falling = [0], [0]
    for column in range(n):
        here = list(zip(rows[column], weights[column]))
        # Each list starts with the hub's value, then has one entry for each fish.
        rising = [max(hub[column], west_falling[-1])]
        falling = [hub[column]]
        if column < n - 1:
            for row, weight in here:
                below = bisect_left(west_rows, row)
                rising.append(max(rising[-1], west_rising[below]) + weight)
        if column > 0:
            for row, weight in reversed(here):
                above = len(west_rows) - bisect_right(west_rows, row)
                # The first column has no falling nodes to come from.
                from_west = west_falling[above] if column > 1 else 0
                falling.append(max(falling[-1], from_west) + weight)
        hub[column + 2] = max(hub[column + 1], rising[-1], falling[-1])
        west_rows, west_rising, west_falling = rows[column], rising, falling
    return hub[-1]

"""Reads a pond, calls max_weights once and prints the result."""

import sys

from fish import max_weights


def main() -> None:
    numbers = list(map(int, sys.stdin.buffer.read().split()))
    n, m = numbers[:2]
    x, y, w = (numbers[start : start + 3 * m : 3] for start in (2, 3, 4))
    print(max_weights(n, m, x, y, w))


if __name__ == "__main__":
    main()

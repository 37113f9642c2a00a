"""Prints a test of N values from LOW to HIGH. Further arguments only vary the seed."""

import os
import random
import sys

count, low, high = map(int, sys.argv[1:4])
# judge derives the seed from the text of the line, so a test never changes by itself.
random.seed(int(os.environ["JUDGE_SEED"]))
print(count)
print(*(random.randint(low, high) for _ in range(count)))

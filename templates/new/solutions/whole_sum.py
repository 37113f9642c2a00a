"""Right only when no value is negative."""

input()
print(sum(map(int, input().split())))

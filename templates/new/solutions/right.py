"""The best run that ends at a value either starts there or extends the one before."""

input()
values = list(map(int, input().split()))
best = ending_here = values[0]
for value in values[1:]:
    ending_here = max(value, ending_here + value)
    best = max(best, ending_here)
print(best)

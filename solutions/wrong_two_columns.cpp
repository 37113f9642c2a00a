// Wrong: the idea for subtask 2, but it relies on a pier in column 2 even when N = 2.
#include "fish.h"

#include <algorithm>
#include <vector>

long long max_weights(int N, int M, std::vector<int> X, std::vector<int> Y,
                      std::vector<int> W) {
  // What the total gains when the pier in column 1 grows over each row.
  std::vector<long long> gain(N);
  long long total = 0;
  for (int i = 0; i < M; ++i) {
    if (X[i] == 0) {
      gain[Y[i]] += W[i];
    } else {
      gain[Y[i]] -= W[i];
      total += W[i];
    }
  }

  long long best = total;
  for (long long change : gain) {
    total += change;
    best = std::max(best, total);
  }
  return best;
}

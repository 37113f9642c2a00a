#include <bits/stdc++.h>
#include "fish.h"

// All subtasks, in O(N + M log N): a DP over fish, with Fenwick trees over rows.
//
// From west to east the caught fish form runs. A rising run goes strictly north and
// is caught from the east; a falling run goes strictly south and is caught from the
// west. A rising run may start right after a falling one. Any other two runs need a
// column between them, for a pier of full length.

namespace {

// A Fenwick tree of maxima.
class PrefixMax {
 public:
  explicit PrefixMax(int size) : tree(size + 1) {}

  void raise(int position, long long value) {
    for (size_t i = position + 1; i < tree.size(); i += i & -i) {
      tree[i] = std::max(tree[i], value);
    }
  }

  long long before(int position) const {
    long long best = 0;
    for (int i = position; i > 0; i -= i & -i) best = std::max(best, tree[i]);
    return best;
  }

 private:
  std::vector<long long> tree;
};

}  // namespace

long long max_weights(int N, int M, std::vector<int> X, std::vector<int> Y,
                      std::vector<int> W) {
  std::vector<std::vector<std::pair<int, int>>> columns(N);
  for (int i = 0; i < M; ++i) columns[X[i]].emplace_back(Y[i], W[i]);

  // Best totals by the row of the last fish, which `falling` counts from the north.
  PrefixMax rising(N), falling(N);
  long long best = 0, best_falling = 0, best_two_columns_back = 0;
  for (int column = 0; column < N; ++column) {
    const long long best_one_column_back = best;
    std::ranges::sort(columns[column]);

    if (column + 1 < N) {
      const long long new_run = std::max(best_falling, best_two_columns_back);
      for (auto [row, weight] : columns[column]) {
        const long long total = std::max(new_run, rising.before(row)) + weight;
        rising.raise(row, total);
        best = std::max(best, total);
      }
    }
    if (column > 0) {
      for (auto [row, weight] : columns[column] | std::views::reverse) {
        const int depth = N - 1 - row;
        const long long total = std::max(best_two_columns_back, falling.before(depth)) + weight;
        falling.raise(depth, total);
        best_falling = std::max(best_falling, total);
      }
    }
    best = std::max(best, best_falling);
    best_two_columns_back = best_one_column_back;
  }
  return best;
}

#include <algorithm>
#include <vector>

#include "fish.h"

// All subtasks, in O(N + M log M): a DP over pier heights, with prefix sums of weights.
//
// A pier ends just past a fish of a neighbouring column, or is absent. Piers rise and then fall,
// and a valley is worth having only as a column with no pier.

using namespace std;

namespace {

struct Column {
  vector<int> rows;
  vector<long long> sums{0};
  vector<int> heights{0};
  // For each height: the best total that counts no fish of this column, and the best of all.
  vector<long long> rising, any;
  long long best = 0;

  long long weight_below(int height) const {
    return sums[lower_bound(rows.begin(), rows.end(), height) - rows.begin()];
  }
};

}  // namespace

long long max_weights(int N, int M, vector<int> X, vector<int> Y, vector<int> W) {
  vector<pair<int, int>> by_row;
  for (int i = 0; i < M; i++) by_row.emplace_back(Y[i], i);
  sort(by_row.begin(), by_row.end());
  vector<Column> pond(N);
  for (auto [row, i] : by_row) {
    Column& own = pond[X[i]];
    own.rows.push_back(row);
    own.sums.push_back(own.sums.back() + W[i]);
    if (X[i] > 0) pond[X[i] - 1].heights.push_back(row + 1);
    if (X[i] + 1 < N) pond[X[i] + 1].heights.push_back(row + 1);
  }
  for (int c = 0; c < N; c++) {
    Column& here = pond[c];
    const int count = here.heights.size();
    here.rising.assign(count, 0);
    here.any.assign(count, 0);
    if (c == 0) continue;
    const Column& west = pond[c - 1];
    const int west_count = west.heights.size();

    long long from_lower = c >= 2 ? pond[c - 2].best : 0;
    for (int j = 0, k = 0; j < count; j++) {
      for (; k < west_count && west.heights[k] <= here.heights[j]; k++) {
        from_lower = max(from_lower, west.rising[k] - west.weight_below(west.heights[k]));
      }
      here.rising[j] = max(west.best, from_lower + west.weight_below(here.heights[j]));
    }
    long long from_higher = 0;
    for (int j = count - 1, k = west_count - 1; j >= 0; j--) {
      for (; k >= 0 && west.heights[k] >= here.heights[j]; k--) {
        from_higher = max(from_higher, west.any[k] + here.weight_below(west.heights[k]));
      }
      here.any[j] = max(here.rising[j], from_higher - here.weight_below(here.heights[j]));
      here.best = max(here.best, here.any[j]);
    }
  }
  return pond[N - 1].best;
}

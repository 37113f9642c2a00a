#include "fish.h"

#include <vector>

// The greatest total weight that piers can catch in an N by N pond.
// Fish i of the M is in column X[i] and row Y[i], and weighs W[i].
long long max_weights(int N, int M, std::vector<int> X, std::vector<int> Y,
                      std::vector<int> W) {
  (void)N, (void)M, (void)X, (void)Y, (void)W;  // Not used yet.
  return 0;
}

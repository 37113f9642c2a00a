// Wrong: the idea for subtask 1, but five heavy fish overflow the 32-bit sum.
#include "fish.h"

#include <cstdint>
#include <vector>

long long max_weights(int, int, std::vector<int>, std::vector<int>, std::vector<int> W) {
  std::uint32_t total = 0;
  for (int weight : W) total += weight;
  return total;
}

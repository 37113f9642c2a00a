// Reads a pond, calls max_weights once and prints the result.
// Names carry a prefix because some solutions #include this file.
#include "fish.h"

#include <cstdio>
#include <string>
#include <utility>
#include <vector>

static std::string fish_grader_read_stdin() {
  std::string text;
  char chunk[1 << 16];
  while (std::size_t size = std::fread(chunk, 1, sizeof chunk, stdin)) {
    text.append(chunk, size);
  }
  return text;
}

static int fish_grader_next_number(const char *&cursor) {
  while (*cursor != '\0' && (*cursor < '0' || *cursor > '9')) ++cursor;
  int value = 0;
  while (*cursor >= '0' && *cursor <= '9') value = value * 10 + (*cursor++ - '0');
  return value;
}

int main() {
  const std::string text = fish_grader_read_stdin();
  const char *cursor = text.c_str();
  const int N = fish_grader_next_number(cursor);
  const int M = fish_grader_next_number(cursor);
  std::vector<int> X(M), Y(M), W(M);
  for (int i = 0; i < M; ++i) {
    X[i] = fish_grader_next_number(cursor);
    Y[i] = fish_grader_next_number(cursor);
    W[i] = fish_grader_next_number(cursor);
  }
  std::printf("%lld\n", max_weights(N, M, std::move(X), std::move(Y), std::move(W)));
  return 0;
}

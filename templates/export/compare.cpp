// A checker that compares an output with the answer, word by word.
#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <string>

// settings
const bool IS_KATTIS = true, MINDS_LINES = true, MINDS_SPACES = false, IGNORES_CASE = false;
const bool HAS_TOLERANCE = false, EXACT_INTEGERS = false;
const double ABSOLUTE_TOLERANCE = 0, RELATIVE_TOLERANCE = 0;
// end of settings

struct Words {
  std::streambuf *file;
  // The word is empty at the end. The gap is the white space before it.
  std::string word, gap;
  long long line;

  void advance() {
    word.clear();
    gap.clear();
    int next = file->sgetc();
    for (; next != EOF && isspace(next); next = file->snextc()) {
      line += next == '\n';
      if (MINDS_SPACES) gap += char(next);
    }
    for (; next != EOF && !isspace(next); next = file->snextc()) word += char(IGNORES_CASE ? tolower(next) : next);
  }
};

bool has_only(const std::string &word, const char *letters, size_t from = 0) {
  return from < word.size() && word.find_first_not_of(letters, from) == std::string::npos;
}

bool is_number(const std::string &word, double &value) {
  char *end;
  value = strtod(word.c_str(), &end);
  return has_only(word, "+-.0123456789eE") && !*end && std::isfinite(value);
}

// Returns an integer without its plus sign and leading zeros, or "" for any other word.
std::string plain_integer(const std::string &word) {
  size_t sign = word[0] == '-' || word[0] == '+';
  if (!has_only(word, "0123456789", sign)) return "";
  size_t first = word.find_first_not_of('0', sign);
  return first == std::string::npos ? "0" : (word[0] == '-' ? "-" : "") + word.substr(first);
}

// Past 2^53 a float cannot tell neighbours apart.
bool is_long(const std::string &word) { return word.size() > 15 && word[0] != '0' && has_only(word, "-0123456789"); }

bool is_same(const std::string &expected, const std::string &got) {
  if (expected == got || !HAS_TOLERANCE) return expected == got;
  if (EXACT_INTEGERS && plain_integer(expected) != "" && plain_integer(got) != "")
    return plain_integer(expected) == plain_integer(got);
  if (RELATIVE_TOLERANCE == 0 && ABSOLUTE_TOLERANCE < 1 && is_long(expected) && is_long(got)) return false;
  double right, given;
  if (!is_number(expected, right) || !is_number(got, given)) return false;
  return std::fabs(right - given) <= std::max(ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE * std::fabs(right)) * (1 + 1e-9);
}

int main(int argc, char **argv) {
  if (argc < 4) return 2;
  std::ios::sync_with_stdio(false);
  std::ifstream answer(argv[2], std::ios::binary), output;
  if (!IS_KATTIS) output.open(argv[3], std::ios::binary);
  if (!answer || !output) return 2;
  Words expected{answer.rdbuf(), "", "", 1}, got{IS_KATTIS ? std::cin.rdbuf() : output.rdbuf(), "", "", 1};
  bool is_right;
  do {
    expected.advance();
    got.advance();
    bool is_on_its_line = !MINDS_LINES || got.word.empty() || expected.line == got.line;
    is_right = is_on_its_line && expected.gap == got.gap && is_same(expected.word, got.word);
  } while (is_right && !got.word.empty());
  if (!IS_KATTIS) {
    std::cout << is_right << '\n';
    std::cerr << (is_right ? "translate:success\n" : "translate:wrong\n");
    return 0;
  }
  if (is_right) return 42;
  std::ofstream(std::string(argv[3]) + "/judgemessage.txt")
      << "line " << got.line << ": `" << got.word.substr(0, 24) << "`, where line " << expected.line
      << " of the answer has `" << expected.word.substr(0, 24) << "`\n";
  return 43;
}

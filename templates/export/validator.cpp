// An input validator. The part that is about this problem is at the end.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <map>
#include <string>
#include <vector>

// settings
const int VALID = 42, INVALID = 43;
const bool READS_FILE = false, TIDIES = true;
// end of settings

typedef __int128 Int;
const Int MOST_LONG = 9223372036854775807LL, LEAST_LONG = -MOST_LONG - 1;

// A value is ABSENT where the form of its line lacks it. Constraints on it then hold.
enum Kind { INTEGER, REAL, TEXT, ABSENT };
enum Fault { MISSING, ARITHMETIC, TOO_COSTLY, IS_ABSENT };

struct Value {
  Kind kind;
  Int number;
  double real;
  const char *text;
  size_t size;
};
typedef std::vector<Value> Values;
struct Pair { Value left, right; };

Value integer(Int number) { return {INTEGER, number, 0, "", 0}; }
Value wide(long long high, unsigned long long low) { return integer(high * (Int(1) << 64) + low); }
Value real(double number) { return {REAL, 0, number, "", 0}; }
Value text(const char *start, size_t size) { return {TEXT, 0, 0, start, size}; }
double as_real(Value value) { return value.kind == INTEGER ? double(value.number) : value.real; }
Int as_integer(Value value) { return value.kind == INTEGER ? value.number : throw ARITHMETIC; }
Value as_text(Value value) { return value.kind == TEXT ? value : throw ARITHMETIC; }
bool holds(Value value) { return as_integer(value) != 0; }

template <class T> int sign(T a, T b) { return (b < a) - (a < b); }

int order(Pair pair) {
  const Value &a = pair.left, &b = pair.right;
  if (a.kind == INTEGER && b.kind == INTEGER) return sign(a.number, b.number);
  if (a.kind != TEXT || b.kind != TEXT) return sign(as_real(a), as_real(b));
  int first = memcmp(a.text, b.text, std::min(a.size, b.size));
  return first ? sign(first, 0) : sign(a.size, b.size);
}

// Arithmetic

bool are_integers(Pair pair) { return pair.left.kind == INTEGER && pair.right.kind == INTEGER; }
Value finite_real(double number) { return std::isfinite(number) ? real(number) : throw ARITHMETIC; }

#define CHECKED(name, overflows, symbol)                                                      \
  Value name(Pair pair) {                                                                     \
    if (!are_integers(pair)) return finite_real(as_real(pair.left) symbol as_real(pair.right)); \
    Int result;                                                                               \
    if (overflows(pair.left.number, pair.right.number, &result)) throw ARITHMETIC;            \
    return integer(result);                                                                   \
  }
CHECKED(add, __builtin_add_overflow, +)
CHECKED(subtract, __builtin_sub_overflow, -)
CHECKED(multiply, __builtin_mul_overflow, *)

// A remainder is never negative.
Value divide(Pair pair) {
  if (!are_integers(pair)) return finite_real(as_real(pair.left) / as_real(pair.right));
  Int a = pair.left.number, b = pair.right.number;
  if (b == 0) throw ARITHMETIC;
  if (b == -1) return subtract({integer(0), pair.left});
  return integer(a / b - (a % b < 0 ? sign(b, Int(0)) : 0));
}

Value modulo(Pair pair) {
  if (!are_integers(pair)) {
    double b = as_real(pair.right), rest = std::fmod(as_real(pair.left), b);
    return finite_real(rest < 0 ? rest + std::fabs(b) : rest);
  }
  divide(pair);
  Int b = pair.right.number, rest = pair.left.number % b;
  return integer(rest >= 0 ? rest : b < 0 ? rest - b : rest + b);
}

Value power(Pair pair) {
  if (!are_integers(pair) || pair.right.number < 0)
    return finite_real(std::pow(as_real(pair.left), as_real(pair.right)));
  if (pair.right.number >> 32) throw ARITHMETIC;
  Value result = integer(1), base = pair.left;
  for (Int left = pair.right.number; left; left >>= 1) {
    if (left & 1) result = multiply({result, base});
    if (left > 1) base = multiply({base, base});
  }
  return result;
}

Value least(Pair pair) { return order(pair) <= 0 ? pair.left : pair.right; }
Value greatest(Pair pair) { return order(pair) > 0 ? pair.left : pair.right; }
Value absolute(Value value) { return greatest({value, subtract({integer(0), value})}); }
Value text_length(Value value) { return integer(as_text(value).size); }

Value char_at(Pair pair) {
  Int size = as_text(pair.left).size, at = as_integer(pair.right);
  return 0 <= at && at < size ? text(pair.left.text + at, 1) : throw MISSING;
}

Value count_chars(Pair pair) {
  Value word = as_text(pair.left), set = as_text(pair.right);
  auto is_in_set = [&](char letter) { return memchr(set.text, letter, set.size) != nullptr; };
  return integer(std::count_if(word.text, word.text + word.size, is_in_set));
}

Value only_chars(Pair pair) { return integer(count_chars(pair).number == Int(pair.left.size)); }

// Variables

struct Column {
  Values cells;
  std::vector<size_t> row_starts;
  std::vector<bool> row_is_absent;
};

struct Variable {
  const char *name;
  Kind kind;
  // The first index of each dimension.
  std::vector<long long> starts;
  Column now;
  std::vector<Column> cases;

  Variable(const char *name, Kind kind, std::vector<long long> starts) : name(name), kind(kind), starts(starts) {}

  size_t offset(int dimension, Value index, size_t size) const {
    Int at = as_integer(index), first = starts[dimension];
    return first <= at && at < first + Int(size) ? size_t(at - first) : throw MISSING;
  }
  size_t row_size(size_t row) const {
    return (row + 1 < now.row_starts.size() ? now.row_starts[row + 1] : now.cells.size()) - now.row_starts[row];
  }
  Value cell(size_t at) const {
    if (at >= now.cells.size()) throw MISSING;
    return now.cells[at].kind != ABSENT ? now.cells[at] : throw IS_ABSENT;
  }
  Value operator()() const { return cell(0); }
  Value operator()(Value index) const { return cell(offset(0, index, now.cells.size())); }
  template <class Index> Value operator()(Value index, Index across) const {
    size_t row = offset(0, index, now.row_starts.size());
    if (now.row_is_absent[row]) throw IS_ABSENT;
    return cell(now.row_starts[row] + offset(1, across(), row_size(row)));
  }
  Value length() const { return integer(starts.size() == 2 ? now.row_starts.size() : now.cells.size()); }
  Value length(Value index) const { return integer(row_size(offset(0, index, now.row_starts.size()))); }
  void start_row(bool is_absent) {
    now.row_starts.push_back(now.cells.size());
    now.row_is_absent.push_back(is_absent);
  }
  void leave_out() { now.cells.push_back({ABSENT, 0, 0, "", 0}); }
};

std::vector<Variable *> case_variables;
size_t case_count;
bool is_in_case;

void keep_case() {
  for (Variable *variable : case_variables) {
    variable->cases.emplace_back();
    std::swap(variable->cases.back(), variable->now);
  }
  case_count++;
}

struct OpenCase {
  size_t number;
  explicit OpenCase(size_t number) : number(number) { exchange(); }
  ~OpenCase() { exchange(); }
  void exchange() {
    is_in_case = !is_in_case;
    for (Variable *variable : case_variables) std::swap(variable->cases[number], variable->now);
  }
};

// Indices

struct Scope {
  std::vector<long long> slots = std::vector<long long>(16);
  long long steps = 0;
  // The functions of whole arrays that use no index from outside.
  std::map<int, Value> constants;
} scope;

Value slot(int number) { return integer(scope.slots[number]); }

// Runs `work`, and returns false if it meets an absent value.
template <class Work> bool unless_absent(Work work) {
  try {
    work();
    return true;
  } catch (Fault fault) {
    if (fault != IS_ABSENT) throw;
    return false;
  }
}

// `ranges` gives pairs of a first index and one past the last. The index lies in all of them.
template <class Ranges, class Test> bool for_all(int number, Ranges ranges, Test test) {
  Int first = LEAST_LONG, end = MOST_LONG;
  bool is_there = unless_absent([&] {
    Values ends = ranges();
    for (size_t at = 0; at < ends.size(); at += 2)
      first = std::max(first, as_integer(ends[at])), end = std::min(end, as_integer(ends[at + 1]));
  });
  for (Int index = first; is_there && index < end; index++) {
    if (++scope.steps > 300000000) throw TOO_COSTLY;
    scope.slots[number] = index;
    if (!test()) return false;
  }
  return true;
}

template <class Part> bool part(Part condition) {
  bool result = true;
  unless_absent([&] { result = holds(condition()); });
  return result;
}

template <class Term> Value over_cases(Term term) {
  Value total = integer(0);
  Scope outer = scope;
  for (size_t number = 0; number < (is_in_case ? 0 : case_count); number++) {
    OpenCase open(number);
    scope = Scope();
    unless_absent([&] { total = add({total, term()}); });
  }
  scope = outer;
  return total;
}

// Functions of whole arrays

struct Tuples {
  size_t width;
  Values values;
  bool lacks_some;

  size_t size() const { return values.size() / width; }
  int compare(size_t a, size_t b) const {
    for (size_t at = 0; at < width; at++)
      if (int result = order({values[a * width + at], values[b * width + at]})) return result;
    return 0;
  }
  template <class Terms> bool take(Terms terms) {
    lacks_some |= !unless_absent([&] {
      Values tuple = terms();
      values.insert(values.end(), tuple.begin(), tuple.end());
    });
    return true;
  }
};

// Computes a function of an array. With a `key` from 0 up, the result is cached.
template <class Gather, class Fold> Value aggregate(int key, size_t width, Gather gather, Fold fold) {
  if (scope.constants.count(key)) return scope.constants[key];
  struct Outer {
    std::vector<long long> slots;
    ~Outer() { scope.slots = slots; }
  } outer{scope.slots};
  Tuples tuples{width, {}, false};
  gather(tuples);
  return key < 0 ? fold(tuples) : scope.constants[key] = fold(tuples);
}

Value folded(const Tuples &tuples, Value total, Value (*step)(Pair)) {
  for (const Value &value : tuples.values) total = step({total, value});
  return total;
}

Value extreme(const Tuples &tuples, Value (*step)(Pair)) {
  if (tuples.values.empty()) throw tuples.lacks_some ? IS_ABSENT : MISSING;
  return folded(tuples, tuples.values[0], step);
}

size_t max_count(const Tuples &tuples) {
  std::vector<size_t> sorted(tuples.size());
  for (size_t at = 0; at < sorted.size(); at++) sorted[at] = at;
  std::sort(sorted.begin(), sorted.end(), [&](size_t a, size_t b) { return tuples.compare(a, b) < 0; });
  size_t most = 0, run = 0;
  for (size_t at = 0; at < sorted.size(); at++)
    most = std::max(most, run = at && !tuples.compare(sorted[at - 1], sorted[at]) ? run + 1 : 1);
  return most;
}

template <class Accepts> bool is_ordered(const Tuples &tuples, Accepts accepts) {
  for (size_t at = 1; at < tuples.size(); at++)
    if (!accepts(tuples.compare(at - 1, at))) return false;
  return true;
}

bool are_labels(const Tuples &tuples, Int first, Int count) {
  for (const Value &value : tuples.values)
    if (value.kind != INTEGER || value.number < first || value.number - count >= first) return false;
  return true;
}

bool is_permutation(const Tuples &tuples, Int first) {
  return are_labels(tuples, first, tuples.size()) && max_count(tuples) <= 1;
}

// The ends of the edges, one after another, with the vertices numbered from 0.
std::vector<size_t> numbered(const Tuples &edges) {
  std::vector<Int> labels;
  for (const Value &end : edges.values) labels.push_back(as_integer(end));
  std::sort(labels.begin(), labels.end());
  std::vector<size_t> ends;
  for (const Value &end : edges.values)
    ends.push_back(std::lower_bound(labels.begin(), labels.end(), end.number) - labels.begin());
  return ends;
}

// How many edges join two vertices that were apart.
size_t joins(const Tuples &edges) {
  std::vector<size_t> ends = numbered(edges), parent(ends.size());
  for (size_t at = 0; at < parent.size(); at++) parent[at] = at;
  auto find = [&](size_t vertex) {
    while (parent[vertex] != vertex) vertex = parent[vertex] = parent[parent[vertex]];
    return vertex;
  };
  size_t count = 0;
  for (size_t at = 0; at < ends.size(); at += 2) {
    size_t u = find(ends[at]), v = find(ends[at + 1]);
    count += u != v;
    parent[u] = v;
  }
  return count;
}

bool is_forest(const Tuples &edges) { return joins(edges) == edges.size(); }
bool is_tree(const Tuples &edges, Int first) { return is_forest(edges) && are_labels(edges, first, edges.size() + 1); }

bool is_connected(const Tuples &edges, Int first, Value vertices) {
  Int count = as_integer(vertices);
  return Int(joins(edges)) + 1 >= count && are_labels(edges, first, count);
}

bool is_simple(Tuples edges) {
  for (size_t at = 0; at < edges.values.size(); at += 2) {
    Int u = as_integer(edges.values[at]), v = as_integer(edges.values[at + 1]);
    if (u == v) return false;
    if (u > v) std::swap(edges.values[at], edges.values[at + 1]);
  }
  return max_count(edges) <= 1;
}

bool is_acyclic(const Tuples &edges) {
  std::vector<size_t> ends = numbered(edges), incoming(ends.size()), ready;
  std::vector<std::vector<size_t>> outgoing(ends.size());
  for (size_t at = 0; at < ends.size(); at += 2) outgoing[ends[at]].push_back(ends[at + 1]), incoming[ends[at + 1]]++;
  for (size_t vertex = 0; vertex < ends.size(); vertex++)
    if (!incoming[vertex]) ready.push_back(vertex);
  for (size_t at = 0; at < ready.size(); at++)
    for (size_t next : outgoing[ready[at]])
      if (!--incoming[next]) ready.push_back(next);
  return ready.size() == ends.size();
}

// Reading

std::string input;
// From `content_end` on there is only white space.
size_t cursor, content_end;

[[noreturn]] void reject(const std::string &message) {
  fprintf(stderr, "%s\n", message.c_str());
  exit(INVALID);
}

[[noreturn]] void reject_here(const std::string &message) {
  reject("line " + std::to_string(std::count(input.begin(), input.begin() + cursor, '\n') + 1) + ": " + message);
}

bool is_blank(char letter) { return letter == ' ' || letter == '\t' || letter == '\r'; }

// Returns the next word of this line, or an empty one at its end.
Value token() {
  while (cursor < input.size() && is_blank(input[cursor])) cursor++;
  size_t start = cursor;
  while (cursor < input.size() && !is_blank(input[cursor]) && input[cursor] != '\n') cursor++;
  return text(input.data() + start, cursor - start);
}

Value rest_of_line() {
  bool is_first = cursor == 0 || input[cursor - 1] == '\n';
  size_t start = cursor, end = cursor = std::min(input.find('\n', cursor), input.size());
  if (end > start && input[end - 1] == '\r') end--;
  if (!is_first && end > start) start++;
  return text(input.data() + start, end - start);
}

// Parses a number. Returns ABSENT if the word is not one.
Value parsed(Value word, Kind kind) {
  std::string letters(word.text, word.size);
  Value none = {ABSENT, 0, 0, "", 0};
  if (kind == REAL) {
    char *end;
    double number = strtod(letters.c_str(), &end);
    bool is_plain = word.size && letters.find_first_not_of("+-.0123456789eE") == std::string::npos;
    return is_plain && !*end && std::isfinite(number) ? real(number) : none;
  }
  size_t minus = letters[0] == '-', digits = word.size - minus;
  if (digits == 0 || digits > 19 || letters.find_first_not_of("0123456789", minus) != std::string::npos) return none;
  Int number = strtoull(letters.c_str() + minus, nullptr, 10);
  if (minus) number = -number;
  return LEAST_LONG <= number && number <= MOST_LONG ? integer(number) : none;
}

bool next_is(Value tag) {
  size_t before = cursor;
  Value word = tag.kind == TEXT ? token() : parsed(token(), INTEGER);
  cursor = before;
  return word.kind == tag.kind && order({word, tag}) == 0;
}

void read_fixed(Value word) {
  if (order({token(), word})) reject_here("expected `" + std::string(word.text, word.size) + "`");
}

void read_value(Variable &variable, bool has_spaces = false) {
  bool may_be_empty = has_spaces && cursor < input.size();
  Value word = has_spaces ? rest_of_line() : token();
  if (!word.size && !may_be_empty) reject_here(std::string("the line ends before ") + variable.name);
  variable.now.cells.push_back(variable.kind == TEXT ? word : parsed(word, variable.kind));
  if (variable.now.cells.back().kind == ABSENT) reject_here(std::string(variable.name) + " is not a number of its type");
}

// The length of an array that is followed by `after` single words.
void count_words(Variable &count, long long after) {
  size_t before = cursor;
  long long words = 0;
  while (token().size) words++;
  cursor = before;
  count.now.cells.push_back(integer(std::max(words - after, 0LL)));
}

bool ends_line() {
  if (token().size) return false;
  cursor = std::min(cursor + 1, input.size());
  return true;
}

void end_line() {
  if (!ends_line()) reject_here("the line should have ended");
}

void skip_empty_lines() {
  size_t before;
  while ((before = cursor) < input.size() && ends_line()) {}
  cursor = before;
}

template <class End> Int length_of(long long row, long long first, End end) {
  scope = Scope();
  scope.slots[0] = row;
  try {
    Int last = as_integer(end());
    return last > first ? std::min(last, MOST_LONG) - first : 0;
  } catch (Fault) {
    reject_here("a length cannot be worked out");
  }
}

typedef std::function<void(long long)> Reading;

void repeat(long long first, Int count, Reading read) {
  for (Int row = 0; row < count; row++) {
    if (row > Int(input.size())) reject_here("the file ends too early");
    read(first + row);
  }
}

// Whether a run with no count ends here. If so, the line that says so is taken.
bool ends_run(const Values &sentinel, bool is_text) {
  if (sentinel.empty()) return cursor >= content_end;
  if (cursor >= content_end) reject_here("the file ends before its closing line");
  size_t before = cursor;
  if (!is_text) skip_empty_lines();
  auto is_next = [](Value word) { return order({token(), word}) == 0; };
  if (std::all_of(sentinel.begin(), sentinel.end(), is_next) && ends_line()) return true;
  cursor = before;
  return false;
}

void repeat_until(Variable &count, Values sentinel, bool is_text, Reading read) {
  long long row = 0;
  for (; !ends_run(sentinel, is_text); row++) {
    size_t before = cursor;
    read(row);
    if (cursor == before) reject_here("the input should have ended");
  }
  count.now.cells.push_back(integer(row));
}

// Removes a byte-order mark, CRs and blanks at the ends of lines, and adds a final newline.
void tidy() {
  if (input.find('\0') != std::string::npos) return;
  char line_end = input.find('\n') == std::string::npos ? '\r' : '\n';
  std::string result;
  for (size_t start = input.compare(0, 3, "\xEF\xBB\xBF") ? 0 : 3, end; start < input.size(); start = end + 1) {
    size_t last = end = std::min(input.find(line_end, start), input.size());
    while (last > start && is_blank(input[last - 1])) last--;
    result.append(input, start, last - start) += '\n';
  }
  input.swap(result);
}

// Constraints

template <class Test> void require(const char *constraint, Test test) {
  scope = Scope();
  try {
    if (test()) return;
  } catch (Fault) {
  }
  reject(std::string("the input breaks `") + constraint + "`");
}

template <class Test> void require_in_each_case(const char *constraint, Test test) {
  for (size_t number = 0; number < case_count; number++) {
    OpenCase open(number);
    require(constraint, test);
  }
}

void read_input();
void check_input();
bool check_subtask(int number);

// An argument such as `subtask3` adds the constraints of that subtask.
int main(int argc, char **argv) {
  FILE *file = READS_FILE && argc > 1 ? fopen(argv[1], "rb") : stdin;
  if (!file) return perror(argv[1]), 2;
  char piece[1 << 16];
  while (size_t size = fread(piece, 1, sizeof piece, file)) input.append(piece, size);
  if (TIDIES) tidy();
  content_end = input.find_last_not_of(" \t\r\n\f") + 1;
  read_input();
  while (cursor < input.size())
    if (!ends_line()) reject_here("the input should have ended");
  check_input();
  for (int at = 1 + READS_FILE; at < argc; at++)
    if (!strncmp(argv[at], "subtask", 7) && !check_subtask(atoi(argv[at] + 7)))
      return fprintf(stderr, "there is no %s\n", argv[at]), 2;
  return VALID;
}

// This problem

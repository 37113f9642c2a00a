/* The adapter. It gives the program below the arguments and streams of its own protocol, and
 * translates its verdict for the host: the contest system that runs it. It starts no process,
 * since some hosts forbid that. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
#ifdef __cplusplus
#include <iostream>
#endif

/* A call is a key, which one of the host's arguments picks, and then the program's arguments. */
struct adapter_program {
  const char *role, *own;
  double full_score;
  const char *const *const *calls;
};

/* CMS gives a manager no answer, so those for its checker are found by the input's FNV-1a hash. */
struct adapter_answer {
  unsigned long long hash;
  const char *bytes;
  size_t size;
};

// settings
static const char ADAPTER_HOST[] = "kattis", ADAPTER_SCORE[] = "none", ADAPTER_POINTS[] = "scale";
static const char *const ADAPTER_CALL[] = {"", "{input}", "{output}", "{answer}", 0};
static const char *const *const ADAPTER_CALLS[] = {ADAPTER_CALL, 0};
/* A second program is a checker of what the first, an interactor, has left. */
static const struct adapter_program ADAPTER_PROGRAMS[] = {{"checker", "testlib", 1, ADAPTER_CALLS}, {0, 0, 0, 0}};
static const struct adapter_answer ADAPTER_ANSWERS[] = {{0, 0, 0}};
// end of settings

static struct {
  const struct adapter_program *program;
  const char *input, *answer, *output, *folder, *from, *to;
  double worth;
  int has_own_folder, host_out, host_err, said_out, said_err;
  char **argv;
} adapter;

static int adapter_is(const char *one, const char *other) { return !strcmp(one, other); }

static char *adapter_join(const char *start, const char *end) {
  char *joined = (char *)malloc(strlen(start) + strlen(end) + 1);
  return strcat(strcpy(joined, start), end);
}

static const char *adapter_file(const char *name) { return adapter_join(adapter_join(adapter.folder, "/"), name); }

static const char *adapter_absolute(const char *path) {
  return path[0] == '/' ? path : adapter_join(adapter_join(getcwd(0, 0), "/"), path);
}

static int adapter_checked(int result, const char *what) {
  if (result < 0) perror(what), _exit(3);
  return result;
}

static void adapter_move(int from, int to) {
  if (from != to) dup2(from, to), close(from);
}

static const char *adapter_copy(int from, const char *name) {
  static char piece[1 << 16];
  const char *path = adapter_file(name);
  int to = adapter_checked(open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600), path);
  for (ssize_t size; (size = read(from, piece, sizeof piece)) > 0;) adapter_checked(write(to, piece, size) == size ? 0 : -1, path);
  close(to);
  return path;
}

/* Sends a stream to a temporary file: in memory or on disk, since a host may allow only one. */
static int adapter_capture(int stream) {
  char here[] = "adapter-XXXXXX", elsewhere[] = "/tmp/adapter-XXXXXX";
  int file = (int)syscall(SYS_memfd_create, "said", 0);
  if (file < 0 && (file = mkstemp(elsewhere)) >= 0) unlink(elsewhere);
  if (file < 0 && (file = mkstemp(here)) >= 0) unlink(here);
  dup2(adapter_checked(file, "a temporary file"), stream);
  return file;
}

static char *adapter_text(int file) {
  ssize_t size = file < 0 ? 0 : lseek(file, 0, SEEK_END);
  char *text = (char *)calloc(size + 1, 1);
  if (size > 0 && pread(file, text, size, 0) == size)
    for (ssize_t at = 0; at < size; at++) text[at] = text[at] ? text[at] : ' ';
  return text;
}

static void adapter_write(const char *name, const char *format, const char *text, double number) {
  FILE *file = fopen(adapter_file(name), "w");
  if (file) text ? fprintf(file, format, text) : fprintf(file, format, number), fclose(file);
}

/* Reads a file and removes it. Returns null if it is not there. */
static char *adapter_take(const char *name) {
  int file = adapter.folder ? open(adapter_file(name), O_RDONLY) : -1;
  return file < 0 ? 0 : (unlink(adapter_file(name)), adapter_text(file));
}

static int adapter_number(const char *text, double *number) {
  char *end;
  *number = strtod(text, &end);
  return end != text && *number - *number == 0;
}

/* Reads the score after testlib's mark. A mark inside another verdict's message is ignored. */
static int adapter_marked(const char *said, const char *mark, double *number) {
  int is_found = 0;
  for (const char *at = said; (at = strstr(at, mark)); at++) {
    const char *start = at;
    while (start > said && start[-1] != '\n') start--;
    char *before = strndup(start, at - start), *accepted = strstr(before, "ok ");
    int is_quoted = strstr(before, "wrong answer ") || strstr(before, "wrong output format ") ||
                    strstr(before, "unexpected eof ") || (accepted && strpbrk(accepted, "\"'")) ||
                    (is_found && !strncmp(before, mark, strlen(mark)));
    double found;
    if (!is_quoted && adapter_number(at + strlen(mark), &found)) *number = found, is_found = 1;
  }
  return is_found;
}

enum adapter_ruling { ADAPTER_FAULT, ADAPTER_SHARE, ADAPTER_ACCEPTED, ADAPTER_HAS_POINTS };

static enum adapter_ruling adapter_read(int code, const char *out, const char *err, double *value) {
  const char *own = adapter.program->own, *found;
  double full = adapter.program->full_score;
  *value = 1;
  if (adapter_is(own, "testlib")) {
    double part;
    if (adapter_marked(err, "partially correct (", &part) && ((int)part % 256 == code || ((int)part + 50) % 256 == code))
      return *value = part / (full == 1 ? 100 : full), ADAPTER_SHARE;
    if (code == 7) return adapter_marked(err, "points ", value) ? ADAPTER_HAS_POINTS : ADAPTER_FAULT;
    *value = code == 0;
    return code <= 2 || code == 4 || code == 8 ? ADAPTER_SHARE : ADAPTER_FAULT;
  }
  if (adapter_is(own, "kattis")) {
    const char *share = adapter_take("score_multiplier.txt"), *points = adapter_take("score.txt");
    if (code != 42) return *value = 0, code == 43 ? ADAPTER_SHARE : ADAPTER_FAULT;
    if (!share && !points) return ADAPTER_SHARE;
    return !adapter_number(share ? share : points, value) ? ADAPTER_FAULT : share ? ADAPTER_ACCEPTED : ADAPTER_HAS_POINTS;
  }
  if (code != 0) return ADAPTER_FAULT;
  if (adapter_is(own, "tcframe")) {
    char verdict[8] = "", amount[64] = "";
    if (sscanf(out, "%7s %63s", verdict, amount) < 1) sscanf(err, "%7s %63s", verdict, amount);
    if (adapter_is(verdict, "AC") || adapter_is(verdict, "WA")) return *value = verdict[0] == 'A', ADAPTER_SHARE;
    if (!adapter_is(verdict, "OK") || !adapter_number(amount, value)) return ADAPTER_FAULT;
    return strchr(amount, '%') ? (*value /= 100, ADAPTER_ACCEPTED) : ADAPTER_HAS_POINTS;
  }
  if (adapter_is(own, "terry")) out = (found = strstr(out, "\"score\"")) && (found = strchr(found, ':')) ? found + 1 : "";
  return adapter_number(out, value) ? ADAPTER_SHARE : ADAPTER_FAULT;
}

/* Starts this file again, for the checker. */
static void adapter_go_on(void) {
  const char *state[] = {adapter.argv[0], "second-program", adapter.input, adapter.answer, adapter.folder};
  size_t count = 0;
  while (adapter.argv[count]) count++;
  char **argv = (char **)calloc(count + 5, sizeof(char *));
  memcpy(argv, state, sizeof state);
  memcpy(argv + 5, adapter.argv + 1, (count - 1) * sizeof(char *));
  dup2(adapter.host_out, 1), dup2(adapter.host_err, 2);
  execv("/proc/self/exe", argv), execv(argv[0], argv);
  adapter_checked(-1, argv[0]);
}

static void adapter_finish(int code, void *unused) {
  (void)unused;
#ifdef __cplusplus
  std::cout.flush(), std::cerr.flush(), std::clog.flush();
#endif
  fflush(0);
  const struct adapter_program *program = adapter.program;
  int is_cms = adapter_is(ADAPTER_HOST, "cms"), has_second = program[1].role != 0;
  code &= 255;
  if (adapter_is(program->role, "validator"))
    _exit(code == (adapter_is(program->own, "kattis") ? 42 : 0) ? (is_cms ? 0 : 42) : (is_cms ? 1 : 43));
  if (has_second && adapter_is(program->own, "cms") && code == 0)
    lseek(adapter.said_out, 0, SEEK_SET), adapter_copy(adapter.said_out, "adapter-left"), adapter_go_on();
  char *message = adapter_text(adapter.said_err), *left;
  double share, points;
  enum adapter_ruling ruling = adapter_read(code, adapter_text(adapter.said_out), message, &share);
  int keeps_points = ruling == ADAPTER_HAS_POINTS && !adapter_is(ADAPTER_POINTS, "scale");
  points = adapter_is(ADAPTER_POINTS, "cap") && share > adapter.worth ? adapter.worth : share;
  if (ruling == ADAPTER_HAS_POINTS) share = keeps_points ? 1 : share / program->full_score;
  if (share < 0 || (share > 1 + 1e-9 && !adapter_is(ADAPTER_SCORE, "unbounded"))) ruling = ADAPTER_FAULT;
  if (has_second && ruling != ADAPTER_FAULT && share >= 1) adapter_go_on();
  if ((left = adapter_take("judgemessage.txt"))) message = left;
  if (adapter.folder) {
    const char *made[] = {"adapter-output", "adapter-left", "adapter-answer", is_cms ? "teammessage.txt" : "input.txt"};
    for (int at = 0; at < 4; at++) unlink(adapter_file(made[at]));
    if (adapter.has_own_folder) rmdir(adapter.folder);
  }
  if (!is_cms) adapter_write("judgemessage.txt", "%s", message, 0);
  if (ruling == ADAPTER_FAULT) dprintf(adapter.host_err, "exit code %d, and no verdict: %s\n", code, message), _exit(3);
  if (is_cms) {
    dprintf(adapter.host_out, "%.17g\n", share);
    dprintf(adapter.host_err, "translate:%s\n", share <= 0 ? "wrong" : share < 1 ? "partial" : "success");
    if (*message) dprintf(adapter.host_err, "ADMIN_MESSAGE: %.*s\n", (int)strcspn(message, "\n"), message);
    _exit(0);
  }
  if ((ruling == ADAPTER_SHARE && share == 0) || (adapter_is(ADAPTER_SCORE, "none") && share < 1)) _exit(43);
  if (share > 1) share = 1;
  if (keeps_points || adapter_is(ADAPTER_SCORE, "points"))
    adapter_write("score.txt", "%.17g\n", 0, keeps_points ? points : share * adapter.worth);
  else if (share < 1)
    adapter_write("score_multiplier.txt", "%.17g\n", 0, share);
  _exit(42);
}

static const char *adapter_folder(void) {
  if (!adapter.folder && !(adapter.folder = mkdtemp(strdup("/tmp/adapter-XXXXXX"))))
    adapter.folder = mkdtemp(strdup("adapter-XXXXXX"));
  adapter.has_own_folder = adapter.folder && adapter_is(ADAPTER_HOST, "cms");
  return adapter.folder = adapter.folder ? adapter.folder : ".";
}

static const char *adapter_descriptor(int stream) {
  char number[16];
  sprintf(number, "%d", dup(stream));
  return adapter_join("/dev/fd/", number);
}

static const char *adapter_filled(const char *word) {
  if (adapter_is(word, "{input}")) return adapter.input;
  if (adapter_is(word, "{answer}")) return adapter.answer;
  if (adapter_is(word, "{output}")) return adapter.output;
  if (adapter_is(word, "{from}")) return adapter.from;
  if (adapter_is(word, "{to}")) return adapter.to;
  if (adapter_is(word, "{folder}")) return adapter_join(adapter_folder(), "/");
  if (!adapter_is(word, "{left}")) return word;
  return adapter.program[1].role ? (adapter_folder(), adapter_file("adapter-left")) : "/dev/null";
}

static const char *adapter_find_answer(void) {
  if (!ADAPTER_ANSWERS[0].bytes) return "/dev/null";
  unsigned long long hash = 14695981039346656037ULL;
  FILE *file = fopen("input.txt", "rb");
  for (int byte; file && (byte = getc(file)) != EOF;) hash = (hash ^ byte) * 1099511628211ULL;
  const struct adapter_answer *answer = ADAPTER_ANSWERS;
  while (answer->bytes && answer->hash != hash) answer++;
  adapter_folder();
  const char *path = adapter_file("adapter-answer");
  int copy = adapter_checked(open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600), path);
  adapter_checked((int)write(copy, answer->bytes, answer->size), path);
  return close(copy), path;
}

/* Finds the files that the host has given, and joins the streams as the program expects them. */
static void adapter_connect(int argc, char **argv) {
  int is_cms = adapter_is(ADAPTER_HOST, "cms"), is_checker = adapter_is(adapter.program->role, "checker");
  if (adapter_is(adapter.program->role, "validator")) {
    adapter.input = is_cms && argc > 1 ? argv[1] : "/dev/stdin";
    if (!adapter_is(adapter.input, "/dev/stdin")) adapter_move(adapter_checked(open(argv[1], O_RDONLY), argv[1]), 0);
    return;
  }
  if (argc < (is_cms && !is_checker ? 3 : 4)) fputs("too few arguments\n", stderr), _exit(3);
  adapter.host_out = dup(1), adapter.host_err = dup(2), adapter.said_out = -1;
  if (adapter.program != ADAPTER_PROGRAMS) {
    adapter.input = argv[2], adapter.answer = argv[3], adapter.folder = argv[4];
    adapter_folder(), close(open(adapter.output = adapter_file("adapter-left"), O_WRONLY | O_CREAT, 0600));
  } else if (!is_cms) {
    adapter.input = adapter_absolute(argv[1]), adapter.answer = adapter_absolute(argv[2]);
    adapter.folder = adapter_absolute(argv[3]);
    if (is_checker) adapter.output = adapter_copy(0, "adapter-output");
  } else if (is_checker) {
    adapter.input = argv[1], adapter.answer = argv[2], adapter.output = argv[3];
  } else {
    adapter.input = "input.txt", adapter.answer = adapter_find_answer(), adapter.from = argv[1], adapter.to = argv[2];
  }
  if (is_checker) {
    adapter_move(adapter_checked(open(adapter.output, O_RDONLY), adapter.output), 0);
  } else if (adapter_is(adapter.program->own, "cms")) {
    if (!is_cms) {
      adapter.from = adapter_descriptor(0), adapter.to = adapter_descriptor(1);
      adapter_copy(adapter_checked(open(adapter.input, O_RDONLY), adapter.input), "input.txt");
      adapter_checked(chdir(adapter.folder), adapter.folder);
    }
    adapter_move(adapter_checked(open("input.txt", O_RDONLY), "input.txt"), 0);
    if (adapter.program[1].role) adapter_folder();
  } else if (is_cms) {
    /* Opens the FIFOs in the order that the solution does, or both would block. */
    adapter_move(adapter_checked(open(adapter.to, O_WRONLY), adapter.to), 1);
    adapter_move(adapter_checked(open(adapter.from, O_RDONLY), adapter.from), 0);
  }
  if (is_checker || adapter_is(adapter.program->own, "cms")) adapter.said_out = adapter_capture(1);
  adapter.said_err = adapter_capture(2);
}

/* Returns the program's arguments, and sets `*argc` to their number. */
static char **adapter_start(int *argc, char **argv) {
  adapter.program = ADAPTER_PROGRAMS + (ADAPTER_PROGRAMS[1].role && *argc > 4 && adapter_is(argv[1], "second-program"));
  adapter.argv = argv, adapter.worth = 1;
  signal(SIGPIPE, SIG_IGN);
  /* The first of two programs may have closed a standard stream, whose number must not be reused. */
  for (int stream = 0; stream < 3; stream++)
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
  adapter_connect(*argc, argv);
  const char *const *call = adapter.program->calls[0];
  for (int at = 1; at < *argc; at++) {
    if (!strncmp(argv[at], "points=", 7)) adapter.worth = atof(argv[at] + 7);
    for (const char *const *const *other = adapter.program->calls; *other; other++)
      if (adapter_is(strndup(argv[at], strcspn(argv[at], "-.")), (*other)[0])) call = *other;
  }
  for (*argc = 1; call[*argc];) ++*argc;
  char **own = (char **)calloc(*argc + 1, sizeof(char *));
  for (int at = 0; at < *argc; at++) own[at] = strdup(at ? adapter_filled(call[at]) : argv[0]);
  return own;
}

static void adapter_on_exit(int code, void *unused) {
  if (adapter.program) adapter_finish(code, unused);
}

/* Reports the verdict. Being registered first, it runs after the program's own exit handlers. */
__attribute__((constructor(101))) static void adapter_register(void) { on_exit(adapter_on_exit, 0); }

typedef void (*adapter_entry)(void);

static int adapter_run(int argc, char **argv, adapter_entry first, adapter_entry second) {
  argv = adapter_start(&argc, argv);
  return ((int (*)(int, char **))(adapter.program == ADAPTER_PROGRAMS ? first : second))(argc, argv);
}

/* Redirects the ways to exit that would bypass the adapter. */
#define _Exit(code) exit(code)
#define _exit(code) exit(code)
#define quick_exit(code) exit(code)

/* The program, as its author wrote it but for the name of `main`. */

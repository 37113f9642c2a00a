//! `judge stress`.

use crate::harness::{Site, has};
use crate::support::{SUM, SUM_IN_32_BITS, fixture};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

fn input_of(site: &Site, arguments: &str) -> String {
    let has_budget = arguments.contains("--time") || arguments.contains("--inputs");
    let budget = if has_budget { "" } else { "--inputs 1500" };
    site.judge(&format!("stress --json --seed 1 {budget} {arguments}"))
        .exits(1)
        .json()["input"]
        .as_str()
        .unwrap()
        .to_owned()
}

/// A problem with a description and a model, whose answer is the sum of an array.
fn array_sum(site: &Site) -> &Site {
    let file = "# Kept.\ntime_limit = 0.5\nmemory_limit = 64\nmodel = \"right.c\"\n[input]\nlines = [\"N\", \"A[0..N]\"]\n\
                constraints = [\"1 <= N <= 10000\", \"0 <= A[i] <= 1000\"]\n\
                [[subtask]]\npoints = 50\nconstraints = [\"A[i] % 2 == 0\"]\ntests = [\"one.in\"]\n[[subtask]]\npoints = 50\n";
    site.write("problem.toml", file)
        .write("one.in", "1\n2\n")
        .write("right.c", summing(""))
}

fn summing(bug: &str) -> String {
    format!(
        "#include <stdio.h>\nint main() {{ int n, a, s = 0; scanf(\"%d\", &n); for \
             (int i = 0; i < n; i++) {{ scanf(\"%d\", &a);\n{bug}\ns += a; }} \
             printf(\"%d\\n\", s); }}\n"
    )
}

#[test]
fn a_wrong_catfish_solution_gets_a_tiny_pond_a_picture_and_a_command_that_replays_it() {
    if !has(&["rustc"]) {
        return;
    }
    let site = Site::new();
    let ran = site
        .catfish()
        .judge("stress solutions/wrong_valley_twice.rs")
        .exits(1)
        .prints("    3 1\n    1 0 1\n")
        .prints("Caught weight: 1 of 1")
        .prints("- 1\n    + 2");
    let replay = ran
        .out
        .split("  judge ")
        .last()
        .unwrap()
        .replace("\\\n", "");
    site.judge(&replay)
        .exits(1)
        .prints("expected `1`, got `2`")
        .prints("Caught weight");
}

// Tests run by name. This long one comes last here, so that none that runs alone waits for it.
#[test]
fn when_a_bug_needs_2001_fish_it_comes_down_from_300000() {
    if !has(&["rustc"]) {
        return;
    }
    let site = Site::new();
    site.catfish().write(
        "mine.rs",
        site.read("solutions/full.rs").replace(
            "    best_total(&west)\n",
            "    best_total(&west) + i64::from(m > 2000)\n",
        ),
    );
    let file = site.read("problems/fish/problem.toml");
    let only_large = "[[subtask]]\npoints = 100\ngenerate = [\"random n=100000 m=300000\"]\n";
    site.write(
        "problems/fish/problem.toml",
        format!("{}{only_large}", file.split("[[subtask]]").next().unwrap()),
    );
    let fish = input_of(&site, "mine.rs --time 100").lines().count() - 1;
    assert!((2001..=2100).contains(&fish), "{fish}");
}

#[test]
fn arrays_trees_and_grids_shrink_and_right_solutions_raise_no_alarm() {
    if !has(&["g++", "python3"]) {
        return;
    }
    for (name, wrong, most_words) in [
        ("array", "wrong_overflow", 7),
        ("tree", "wrong_second_branch", 11),
        ("grid", "wrong_wraps_around", 5),
    ] {
        let site = fixture(name);
        let input = input_of(&site, &format!("solutions/{wrong}.cpp"));
        assert!(input.split_whitespace().count() <= most_words, "{input}");
        site.write("found.in", input)
            .judge("validate found.in")
            .exits(0);
        assert_eq!(
            site.judge("stress solutions/right.cpp --inputs 40 --json")
                .exits(0)
                .says("random input")
                .json()["found"],
            false
        );
    }
}

#[test]
fn a_search_stays_in_its_subtask_and_repeats_by_its_seed() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    array_sum(&site)
        .write("odd.c", summing("if (a % 2) a--;"))
        .write("late.c", summing("if (i == 3 && a > 100) a = 0;"));
    site.judge("stress odd.c --subtask 1 --inputs 100")
        .exits(0)
        .prints("No failing input")
        .prints("Tried 1 of the problem's 1 test");
    assert_eq!(input_of(&site, "odd.c"), "1\n1\n");
    assert_eq!(input_of(&site, "late.c --subtask 1"), "4\n0 0 0 102\n");
    let tried = |jobs: u8| {
        site.judge(&format!(
            "stress late.c --inputs 1500 --seed 5 --json -j{jobs}"
        ))
        .json()["input"]
            .clone()
    };
    assert_eq!([tried(1), tried(4)], ["4\n0 0 0 101\n", "4\n0 0 0 101\n"]);
    // Against itself it is never wrong, and against it the right one is.
    site.judge("stress odd.c --against odd.c --inputs 50")
        .exits(0);
    assert_eq!(
        site.judge("stress right.c --against odd.c --json")
            .exits(1)
            .json()["expected"],
        "0\n"
    );
}

#[test]
fn a_crash_is_shrunk_and_its_line_is_shown_in_each_language() {
    if !has(&["gcc", "g++", "rustc", "python3", "javac"]) {
        return;
    }
    let site = Site::new();
    array_sum(&site);
    site.write(
        "cpp.cpp",
        format!(
            "#include <vector>\n{}",
            summing("if (a > 5) a += std::vector<int>()[n];")
        ),
    );
    site.write(
        "py.py",
        "input()\na = list(map(int, input().split()))\nprint(sum(a) + 0 // (len(a) - 2))\n",
    );
    site.write(
        "rs.rs",
        "fn main() {\n    let a: Vec<i32> = \
         std::io::stdin().lines().nth(1).unwrap().unwrap().split(' ').map(|a| \
         a.parse().unwrap()).collect();\n    println!(\"{}\", a.iter().sum::<i32>() + \
         [0][a.len() - 1]);\n}\n",
    );
    site.write(
        "J.java",
        "public class J { public static void main(String[] x) { var in = new \
         java.util.Scanner(System.in); int n = \
         in.nextInt();\nSystem.out.println(in.nextInt() + (new int[1])[n - 1]); } }\n",
    );
    site.write("c.c", summing("if (n > 2) a += *(volatile int *)0;"));
    for (file, line) in [
        ("c.c", 3),
        ("cpp.cpp", 4),
        ("py.py", 3),
        ("rs.rs", 3),
        ("J.java", 2),
    ] {
        let found = site
            .judge(&format!("stress {file} --json --seed 1"))
            .exits(1)
            .json();
        assert_eq!(found["verdict"], "RE", "{found}");
        assert!(
            found["debug"]
                .as_str()
                .unwrap()
                .contains(&format!("at {file}:{line}\n")),
            "{found}"
        );
        assert!(found["input"].as_str().unwrap().len() <= 8, "{found}");
    }
    site.write("six.in", "1\n6\n")
        .judge("run cpp.cpp --test six.in")
        .exits(1)
        .prints("--debug");
    site.judge("run cpp.cpp --test six.in --debug")
        .exits(1)
        .prints("at cpp.cpp:4")
        .prints("4 | if (a > 5)");
}

#[test]
fn a_hang_is_shrunk_as_far_as_it_stays_one() {
    if has(&["gcc"]) {
        let site = Site::new();
        array_sum(&site)
            .write("slow.c", summing("for (volatile int spin = n > 1; spin;);"))
            .write("two.in", "2\n8 8\n");
        site.edit("problem.toml", "one.in", "*.in")
            .edit("problem.toml", "0.5", "0.1");
        site.judge("stress slow.c")
            .exits(1)
            .prints("TLE")
            .prints("    2\n    0 0\n")
            .words("clearly over the time limit");
    }
}

#[test]
fn save_makes_it_a_test_and_keeps_the_file_as_it_was() {
    if has(&["gcc"]) {
        let site = Site::new();
        let before = array_sum(&site)
            .write("odd.c", summing("if (a % 2) a--;"))
            .read("problem.toml")
            .replace('\n', "\r\n");
        site.write("problem.toml", format!("\u{feff}{before}"))
            .judge("run odd.c")
            .exits(0);
        site.judge("stress odd.c --save").exits(1);
        site.judge("stress odd.c --save")
            .exits(1)
            .words("already, so no test was added");
        assert_eq!(site.grade("odd.c")["score"], 50);
        assert_eq!(
            site.read("problem.toml")
                .replace("tests = [\"saved/*.in\"]\r\n", ""),
            format!("\u{feff}{before}")
        );
    }
}

#[test]
fn ctrl_c_prints_the_best_input_so_far() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    array_sum(&site).write(
        "slow.c",
        format!(
            "#include <unistd.h>\n{}",
            summing("if (!i) usleep(200000); if (n > 900) a++;")
        ),
    );
    site.write("one.in", format!("1000\n{}\n", ["2"; 1000].join(" ")));
    let mut child = site
        .command("stress slow.c --json")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    assert!(
        BufReader::new(child.stderr.take().unwrap())
            .lines()
            .any(|line| line.unwrap() == "shrinking")
    );
    rustix::process::kill_process(
        rustix::process::Pid::from_child(&child),
        rustix::process::Signal::INT,
    )
    .unwrap();
    let output = child.wait_with_output().unwrap();
    let found: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (output.status.code(), &found["found"]),
        (Some(1), &true.into())
    );
    assert!(found["notes"][0].as_str().unwrap().contains("interrupted"));
}

#[test]
fn with_no_description_the_generators_are_used() {
    if has(&["gcc"]) {
        let site = Site::new();
        let generator = "#include <stdio.h>\n#include <stdlib.h>\nint main() { \
             srand(atoll(getenv(\"JUDGE_SEED\"))); printf(\"%d 2100000000\\n\", rand() % \
             40 ? rand() % 999 : 2000000000); }";
        site.write("gen.c", generator)
            .write("right.c", SUM)
            .write("narrow.c", SUM_IN_32_BITS);
        site.write(
            "problem.toml",
            "time_limit = 1\nmemory_limit = 64\nmodel = \"right.c\"\ngenerator = \
             \"gen.c\"\n[[subtask]]\npoints = 100\ngenerate = [\"b\"]\n",
        );
        site.judge("run narrow.c").exits(0);
        site.judge("stress narrow.c --save")
            .exits(1)
            .prints(" 2100000000")
            .words("valid only by a guess");
        site.judge("run narrow.c").exits(1);
    }
}

#[test]
fn a_slow_solution_is_found_on_a_chain_and_shrunk_while_it_stays_slow() {
    if has(&["gcc"]) {
        let site = Site::alone();
        let depths = |depth: &str| {
            format!(
                "#include <stdio.h>\nint n, p[200001], d[200001]; long long s;\nint \
                     main() {{ scanf(\"%d\", &n); for (int i = 2; i <= n; i++) {{ \
                     scanf(\"%d\", p + i); {depth} s += d[i]; }} printf(\"%lld\\n\", s); }}"
            )
        };
        site.write("right.c", depths("d[i] = d[p[i]] + 1;")).write(
            "climbs.c",
            depths("for (int v = i; v > 1; v = p[v]) d[i]++;"),
        );
        site.write(
            "problem.toml",
            "time_limit = 0.2\nmemory_limit = 64\nmodel = \"right.c\"\n[input]\nlines = \
             [\"N\", \"P[2..=N]\"]\nconstraints = [\"2 <= N <= 200000\", \"1 <= P[i] < \
             i\"]\n[[subtask]]\npoints = 100\n",
        );
        let input = input_of(&site, "climbs.c --inputs 150");
        assert!((3000..=100_000).contains(&input.split_whitespace().count()));
        site.write("found.in", input).edit(
            "problem.toml",
            "points = 100",
            "points = 100\ntests = [\"found.in\"]",
        );
        assert_eq!(site.grade("climbs.c")["verdict"], "TLE");
    }
}

#[test]
fn the_time_is_shared_and_no_program_outlasts_it() {
    if has(&["gcc"]) {
        let site = Site::alone();
        array_sum(&site).write(
            "slow.c",
            format!(
                "#include <unistd.h>\n{}",
                summing("if (n == 7 && !i) usleep(300000);")
            ),
        );
        for test in 0..99 {
            site.write(
                &format!("{test}.in"),
                format!("7\n{}\n", vec![(2 * test).to_string(); 7].join(" ")),
            );
        }
        site.edit("problem.toml", "one.in", "*.in");
        let tried = site
            .judge("stress slow.c --time 3 --json -j2")
            .exits(0)
            .json()["tried"]
            .take();
        assert!(
            tried["random"].as_u64() > Some(0)
                && (1..99).contains(&tried["tests"].as_u64().unwrap()),
            "{tried}"
        );
        // If the validator were not stopped, it would pass its own limit, and that is an error.
        site.write(
            "valid.c",
            "#include <stdio.h>\n#include <unistd.h>\nint main() { int n; scanf(\"%d\", \
             &n); if (n != 1 && n != 7) pause(); }",
        );
        site.edit("problem.toml", "model", "validator = \"valid.c\"\nmodel");
        site.judge("stress right.c --time 3").exits(0);
    }
}

#[test]
fn a_slow_validator_with_a_rule_of_its_own_starves_nothing() {
    if has(&["gcc"]) {
        let site = Site::new();
        let valid = "#include <stdio.h>\n#include <unistd.h>\nint main() { int n, a, b = 0; \
             usleep(60000); scanf(\"%d\", &n); while (n--) { scanf(\"%d\", &a); if (a < \
             b) return 1; b = a; } }";
        array_sum(&site)
            .write("valid.c", valid)
            .write("one.in", "3\n2 2 4\n")
            .write("rare.c", summing("if (i == 6 && a == 3) a++;"));
        site.edit("problem.toml", "model", "validator = \"valid.c\"\nmodel");
        assert_eq!(input_of(&site, "rare.c --time 20"), "7\n0 0 0 0 0 0 3\n");
    }
}

#[test]
fn a_brute_force_is_trusted_only_where_it_is_sound() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    let short = "#include <stdio.h>\nint a[14], n;\nint main() { int s = 0; scanf(\"%d\", &n); \
         for (int i = 0; i < n; i++) scanf(\"%d\", a + i); for (int i = 0; i < n && i < \
         14; i++) s += a[i]; printf(\"%d\\n\", s); }";
    array_sum(&site)
        .write("short.c", short)
        .write(
            "slow.c",
            summing("for (volatile int spin = n > 20; spin;);"),
        )
        .write("off.c", summing("a++;"));
    site.judge("stress right.c --against short.c --inputs 100 --seed 1")
        .exits(0)
        .words("short.c is trusted only on")
        .words("short.c:3");
    site.judge("stress right.c --against slow.c --inputs 60 --seed 1")
        .exits(0)
        .words("the search stayed small");
    site.judge("stress right.c --against off.c")
        .exits(2)
        .says("off.c prints `3` on test one, whose answer is `2`");
}

#[test]
fn a_failure_on_a_large_test_suggests_stress() {
    if has(&["gcc"]) {
        let site = Site::new();
        array_sum(&site)
            .write("big.c", summing("if (i == 900) a++;"))
            .write("one.in", format!("1000\n{}\n", ["2"; 1000].join(" ")));
        site.judge("run big.c")
            .exits(1)
            .prints("judge stress big.c --subtask 1");
    }
}

#[test]
fn shrinking_keeps_to_the_kind_of_failure() {
    if has(&["gcc"]) {
        let site = Site::new();
        array_sum(&site)
            .write("both.c", summing("if (n > 4) return 3; if (n < 4) a++;"))
            .write("one.in", "9\n2 2 2 2 2 2 2 2 2\n");
        assert_eq!(input_of(&site, "both.c"), "5\n0 0 0 0 0\n");
    }
}

#[test]
fn a_hang_is_not_excused_by_the_end_of_the_search() {
    if has(&["gcc"]) {
        let site = Site::new();
        array_sum(&site).write("hang.c", "#include <unistd.h>\nint main() { pause(); }");
        site.judge("stress hang.c --time 3.8 -j2")
            .exits(1)
            .prints("TLE");
        site.judge("stress hang.c --time 0.1")
            .exits(2)
            .says("a longer --time");
    }
}

#[test]
fn the_search_reaches_the_largest_size_and_stays_within_the_subtasks() {
    if has(&["gcc"]) {
        let site = Site::new();
        array_sum(&site)
            .write("tight.c", summing("if (n == 10000) return 1;"))
            .write("odd.c", summing("if (a % 2) a--;"));
        assert!(input_of(&site, "tight.c --inputs 100").starts_with("10000\n"));
        site.write(
            "problem.toml",
            site.read("problem.toml") + "constraints = [\"A[i] == 2\"]\n",
        );
        site.judge("stress odd.c --inputs 50").exits(0);
    }
}

#[test]
fn inputs_bounds_the_search_exactly_and_every_source_gets_a_share() {
    if has(&["gcc"]) {
        let site = Site::new();
        array_sum(&site).edit("problem.toml", "one.in", "*.in");
        for test in 0..60 {
            site.write(&format!("{test}.in"), format!("1\n{}\n", 4 + 2 * test));
        }
        for jobs in [1, 4] {
            let line = format!("stress right.c --inputs 50 --json --seed 1 -j{jobs}");
            let tried = site.judge(&line).exits(0).json()["tried"].take();
            let [tests, random, bytes] =
                ["tests", "random", "largest_bytes"].map(|key| tried[key].as_u64().unwrap());
            assert!(
                tests + random == 50 && tests.min(random) > 9 && bytes > 10_000,
                "{tried}"
            );
        }
        site.judge("stress right.c --inputs 1")
            .exits(0)
            .words("a larger --inputs");
        site.judge("stress right.c --inputs 0").exits(2);
        site.judge("stress right.c --inputs 5 --time 5").exits(2);
    }
}

#[test]
fn an_input_that_cannot_be_saved_is_printed_whole() {
    if has(&["gcc"]) {
        let site = Site::new();
        array_sum(&site)
            .write("long.c", summing("a += n > 49;"))
            .write("one.in", format!("50\n{}\n", ["2"; 50].join(" ")));
        let line = "stress long.c --inputs 5 --seed 1";
        // Files in the way stop root too, which a folder's mode does not.
        site.write(".judge", "").write("saved", "");
        let found = site.judge(&format!("{line} --json")).exits(1).json();
        let (input, file) = (
            found["input"].as_str().unwrap(),
            found["file"].as_str().unwrap(),
        );
        site.write(file, "mine");
        for options in ["", "--save"] {
            site.judge(&format!("{line} {options}"))
                .exits(1)
                .prints(input)
                .omits("judge run")
                .says("was not saved: cannot write");
            let unsaved = site
                .judge(&format!("{line} {options} --json"))
                .exits(1)
                .says("was not saved")
                .json();
            assert!(unsaved["input"] == input && unsaved["file"].is_null());
        }
        assert_eq!(site.read(file), "mine");
    }
}

#[test]
fn a_model_that_was_too_slow_once_is_tried_again() {
    if has(&["gcc"]) {
        let site = Site::new().with_own_cache();
        let keys =
            "official_tests = true\nsolution = [{ path = \"other.c\", passes = [1, 2] }]\nmodel";
        let slow = summing("while (clock() < 150000);");
        array_sum(&site)
            .edit("problem.toml", "model", keys)
            .write("one.ans", "2\n")
            .write("right.c", format!("#include <time.h>\n{slow}"))
            .write("other.c", summing(""))
            .write("mine.c", summing(""));
        site.judge("stress mine.c --inputs 2 --time-limit 0.1")
            .exits(0)
            .words("so other.c answered");
        site.judge("stress mine.c --inputs 2 --time-limit 5")
            .exits(0)
            .omits("other.c");
    }
}

#[test]
fn a_killed_generator_or_reference_is_a_machine_fault() {
    if has(&["gcc"]) {
        let site = Site::new();
        let with_kill = |source: &str| format!("#include <signal.h>\n{source}");
        array_sum(&site).write("dies.c", with_kill(&summing("if (n > 1) raise(SIGKILL);")));
        site.judge("stress right.c --against dies.c --inputs 50 --seed 1")
            .exits(2)
            .says("SIGKILL");
        // It ignores its seed, so the search gives it one more argument.
        let generator = "#include <stdio.h>\nint main(int count, char **words) { \
                         if (count > 2) raise(SIGKILL); puts(\"1\\n4\"); }";
        site.write("gen.c", with_kill(generator))
            .edit("problem.toml", "model", "generator = \"gen.c\"\nmodel")
            .edit("problem.toml", "tests =", "generate = [\"four\"]\ntests =");
        site.judge("stress right.c --inputs 50")
            .exits(2)
            .says("SIGKILL");
    }
}

//! `judge stress` with no `[input]`, and with no `problem.toml`.

use crate::harness::{Site, has};
use serde_json::Value;

/// Prints the largest value of each case, starting from `start`. `each` may spoil that.
fn largest(start: &str, each: &str) -> String {
    format!(
        "#include <stdio.h>\nint main() {{ int t, n, a, best = 0; scanf(\"%d\", &t); while (t--) {{ {start}; scanf(\"%d\", &n);\n\
         for (int i = 0; i < n; i++) {{ scanf(\"%d\", &a); {each}; if (a > best) best = a; }} printf(\"%d\\n\", best); }} }}\n"
    )
}

const AT_LEAST_TWO: &str = "#include <stdio.h>\nint main() { int t, n, a; scanf(\"%d\", &t); if (t < 1) return 1; while (t--) { if (scanf(\"%d\", &n) < 1 || n < 2) return 1;\n\
    while (n--) if (scanf(\"%d\", &a) < 1 || a < 1 || a > 1000000) return 1; } return scanf(\"%d\", &a) == 1; }";

fn with_sample(site: &Site) -> &Site {
    site.write("1.in", "2\n3\n4 1 4\n4\n9 7 9 8\n")
        .write("1.ans", "4\n9\n")
        .write("right.c", largest("best = 0", ""))
}

fn problem<'a>(site: &'a Site, keys: &str) -> &'a Site {
    let file = format!(
        "time_limit = 1\nmemory_limit = 64\nmodel = \
             \"right.c\"\n{keys}\n[[subtask]]\npoints = 100\ntests = [\"*.in\"]\n"
    );
    with_sample(site).write("problem.toml", file)
}

fn found(site: &Site, arguments: &str) -> Value {
    site.judge(&format!("stress --json --seed 1 --inputs 1500 {arguments}"))
        .exits(1)
        .json()
}

#[test]
fn the_validator_has_the_last_word_on_what_is_inferred() {
    if has(&["gcc"]) {
        let site = Site::new();
        problem(&site, "validator = \"valid.c\"").write("valid.c", AT_LEAST_TWO);
        site.write("leaks.c", largest("", ""))
            .write("narrow.c", largest("best = 0", "a = (short)a"))
            .write("lone.c", largest("best = 0", "a += n < 2"));
        let leak = found(&site, "leaks.c");
        assert_eq!(
            (
                leak["input"].as_str().unwrap().split_whitespace().count(),
                &leak["guessed"]
            ),
            (7, &false.into()),
            "{leak}"
        );
        // The sample shows no value above 9.
        assert!(
            found(&site, "narrow.c")["input"]
                .as_str()
                .unwrap()
                .contains("32768")
        );
        site.judge("stress lone.c --inputs 100")
            .exits(0)
            .words("`judge describe` shows it");
        found(&site, "leaks.c --save");
        site.judge("run leaks.c").exits(1);
    }
}

#[test]
fn with_no_validator_the_jury_must_agree_and_the_input_is_called_a_guess() {
    if has(&["gcc"]) {
        let site = Site::new();
        problem(&site, "solution = [{ path = \"other.c\", passes = [1] }]");
        site.write("other.c", largest("best = 0", "a += n < 3"))
            .write("last.c", largest("best = 0", "if (i == n - 1) a = 0"));
        let result = found(&site, "last.c");
        assert_eq!(
            (&result["input"], &result["guessed"]),
            (&"1\n3\n1 1 2\n".into(), &true.into())
        );
        assert!(
            result["notes"]
                .to_string()
                .contains("valid only by a guess"),
            "{result}"
        );
        assert!(
            result["notes"]
                .to_string()
                .contains("right.c and other.c agree"),
            "{result}"
        );
    }
}

#[test]
fn a_promise_that_the_validator_leaves_unchecked_raises_no_alarm() {
    if has(&["gcc"]) {
        let site = Site::new();
        // Every test's number is a square.
        let root = |otherwise: &str| {
            format!(
                "#include <stdio.h>\nint main() {{ int n, r = 0; scanf(\"%d\", &n); \
                     while (r * r < n) r++; printf(\"%d\\n\", r * r == n ? r : \
                     {otherwise}); }}"
            )
        };
        site.write("right.c", root("-1"))
            .write("up.c", root("r"))
            .write("down.c", root("r - 1"))
            .write("any.c", "int main() {}");
        for r in 1..=10 {
            site.write(&format!("{r}.in"), format!("{}\n", r * r));
        }
        site.write(
            "problem.toml",
            "time_limit = 1\nmemory_limit = 64\nmodel = \"right.c\"\nvalidator = \
             \"any.c\"\n[[subtask]]\npoints = 100\ntests = [\"*.in\"]\n",
        );
        site.judge("stress up.c --inputs 100").exits(0);
        site.write("right.c", root("0"))
            .judge("stress up.c")
            .exits(1);
        site.edit(
            "problem.toml",
            "model",
            "solution = [{ path = \"down.c\", passes = [1] }]\nmodel",
        );
        site.write("down.c", root("r + 1"))
            .judge("stress up.c --inputs 100")
            .exits(0);
        for r in 1..=10 {
            site.write(&format!("{r}.ans"), format!("{r}\n"));
        }
        site.edit("problem.toml", "model = \"right.c\"", "");
        site.judge("stress up.c")
            .exits(1)
            .words("so down.c answered new inputs");
        site.write("right.c", root("0").replace("? r :", "? r % 7 :"));
        site.edit(
            "problem.toml",
            "time_limit",
            "model = \"right.c\"\nofficial_tests = true\ntime_limit",
        );
        site.judge("stress up.c")
            .exits(1)
            .words("fails one of its tests, so down.c answered");
    }
}

#[test]
fn where_no_layout_fits_it_shrinks_under_the_validator() {
    if has(&["gcc"]) {
        let site = Site::new();
        // It reads words, and the tests break their lines anywhere.
        let read = "#include <stdio.h>\nint main() { int m, n, a, s = 0; if (scanf(\"%d %d\", \
             &m, &n) < 2 || n < 1) return 1; while (n--) { if (scanf(\"%d\", &a) < 1) \
             return 1; @; s += a; } if (scanf(\"%d\", &a) > 0) return 1; \
             printf(\"%d\\n\", s); }";
        problem(&site, "validator = \"right.c\"")
            .write("right.c", read.replace('@', ""))
            .write("wrong.c", read.replace('@', "if (a > 700) a--"));
        site.write("1.in", "1 2 5\n6\n")
            .write("1.ans", "11\n")
            .write("2.in", "1\n3\n1\n2 3\n");
        site.write("3.in", format!("7 40\n{} 900\n", ["12"; 39].join(" ")));
        site.judge("describe").exits(1).words("No layout");
        assert_eq!(found(&site, "wrong.c")["input"], "0 1\n701\n");
    }
}

#[test]
fn a_bare_folder_needs_only_a_sample_or_a_generator() {
    if !has(&["gcc", "python3"]) {
        return;
    }
    let site = Site::new();
    site.write("a.c", largest("", ""));
    let missing = site
        .judge("stress a.c")
        .exits(2)
        .says("--against")
        .says("--gen")
        .says("a sample beside");
    assert_eq!(missing.err.matches("error:").count(), 1);
    site.write("right.c", largest("best = 0", ""));
    site.write(
        "g.py",
        "import random, sys\nrandom.seed(int(sys.argv[1]))\nprint(5)\nfor _ in \
         range(5):\n    print(20)\n    print(*[random.randint(1, 999) for _ in \
         range(20)])\n",
    );
    let result = found(&site, "a.c --against right.c --gen g.py");
    assert_eq!(
        (&result["input"], &result["origin"]),
        (&"2\n1\n2\n1\n1\n".into(), &"the input of `g.py 1`".into())
    );
    site.write("bad.py", "raise SystemExit('no seed')")
        .judge("stress a.c --against right.c --gen bad.py")
        .exits(2)
        .says("no seed");

    // A program called a.out is no answer, and b's sample is not a's.
    with_sample(&site)
        .write("a.in", site.read("1.in"))
        .write("a.out", "\x7fELF")
        .write("b.c", "")
        .write("b.in", "x\n")
        .write("b.ans", "y\n");
    let files = || std::fs::read_dir(site.path("")).unwrap().count();
    let before = files();
    site.judge("stress a.c --against right.c")
        .exits(1)
        .prints("    2\n    1\n    2\n    1\n    1\n")
        .words("Samples: 1.in, a.in.");
    site.judge("stress right.c --against right.c --inputs 100")
        .exits(0)
        .words("Samples: 1.in.");
    assert_eq!(files(), before);
    site.judge("stress a.c --against right.c --save").exits(1);
    site.judge("stress a.c --against right.c")
        .exits(1)
        .words("Found on test 1-stress-");
    site.write("problem.toml", "title = \"A\"")
        .judge("stress a.c")
        .exits(2)
        .says("time_limit")
        .says("memory_limit")
        .says("[[subtask]]");
}

#[test]
fn with_no_answers_whole_numbers_must_be_equal_and_decimals_near() {
    if has(&["gcc"]) {
        let site = Site::new();
        let printing =
            |text: &str| format!("#include <stdio.h>\nint main() {{ puts(\"{text}\"); }}");
        site.write("1.in", "1\n")
            .write("b.c", printing("1000000000000000001 0.5"));
        site.write("a.c", printing("1000000000000000001 0.5000001"))
            .judge("stress a.c --against b.c --inputs 100")
            .exits(0);
        site.write("a.c", printing("1000000000000000000 0.5"))
            .judge("stress a.c --against b.c")
            .exits(1);
    }
}

#[test]
fn new_inputs_are_compared_as_their_subtask_says() {
    if has(&["gcc"]) {
        let site = Site::new();
        let third = |digits: u8| {
            format!(
                "#include <stdio.h>\nint main() {{ int n; scanf(\"%d\", &n); \
                     printf(\"%.{digits}f\\n\", n / 3.0); }}"
            )
        };
        site.write("right.c", third(9))
            .write("short.c", third(5))
            .write("1.in", "7\n");
        site.write(
            "problem.toml",
            "time_limit = 1\nmemory_limit = 64\nmodel = \"right.c\"\n[checker]\ncompare = \
             \"kattis\"\n[[subtask]]\npoints = 100\ntests = [\"1.in\"]\nchecker_args = \
             [\"float_tolerance\", \"1e-4\"]\n",
        );
        assert!(
            site.judge("stress short.c --json --inputs 100")
                .exits(0)
                .json()["tried"]["random"]
                .as_u64()
                > Some(0)
        );
    }
}

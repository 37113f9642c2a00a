//! New inputs where a checker compares what an interactor wrote with the answer.

use crate::harness::{Site, has};
use crate::support::items;

/// Each sends the input's number to the solution, and passes its reply on to the checker.
const INTERACTORS: [(&str, &str); 2] = [
    (
        "cms",
        r#"#include <stdio.h>
        int main(int argc, char **argv) { int n, reply = -1; fscanf(fopen("input.txt", "r"), "%d", &n);
        FILE *from = fopen(argv[1], "r"), *to = fopen(argv[2], "w");
        fprintf(to, "%d\n", n); fflush(to); fscanf(from, "%d", &reply); printf("%d\n", reply); }"#,
    ),
    (
        "testlib",
        r#"#include <stdio.h>
        int main(int argc, char **argv) { int n, reply = -1; fscanf(fopen(argv[1], "r"), "%d", &n);
        printf("%d\n", n); fflush(stdout); scanf("%d", &reply); fprintf(fopen(argv[2], "w"), "%d\n", reply); }"#,
    ),
];
const COMPARES: &str = r#"#include <stdio.h>
    int number(char *path) { int n = -7; fscanf(fopen(path, "r"), "%d", &n); return n; }
    int main(int argc, char **argv) { return number(argv[2]) != number(argv[3]); }"#;

fn replying(reply: &str) -> String {
    format!(
        "#include <stdio.h>\nint main() {{ int n; scanf(\"%d\", &n); printf(\"%d\\n\", {reply}); }}\n"
    )
}

/// Runs `test` with each interactor, on a problem whose right reply is twice the number.
fn with_each_interactor(test: impl Fn(&Site)) {
    for (protocol, interactor) in INTERACTORS.iter().filter(|_| has(&["gcc"])) {
        let site = Site::new();
        let file = format!(
            "time_limit = 5\nmemory_limit = 64\nmodel = \"right.c\"\n\
             interactor = {{ program = \"talk.c\", protocol = \"{protocol}\" }}\n\
             checker = {{ program = \"check.c\", protocol = \"testlib\" }}\n\
             input = {{ lines = [\"N\"], constraints = [\"1 <= N <= 20\"] }}\n\
             [[subtask]]\npoints = 100\ntests = [\"1.in\"]\n"
        );
        site.write("problem.toml", file)
            .write("talk.c", interactor)
            .write("check.c", COMPARES)
            .write("right.c", replying("2 * n"))
            .write("wrong.c", replying("2 * n + (n > 4)"))
            .write("1.in", "2\n");
        test(&site);
    }
}

#[test]
fn the_model_passes_new_inputs_and_generated_tests() {
    with_each_interactor(|site| {
        site.write("new.in", "9\n");
        site.judge("run right.c --test new.in").exits(0);
        site.judge("run wrong.c --test new.in").exits(1);
        site.judge("stress right.c --inputs 10")
            .exits(0)
            .words("9 random inputs");
        site.write("gen.c", "#include <stdio.h>\nint main() { puts(\"7\"); }")
            .edit("problem.toml", "model", "generator = \"gen.c\"\nmodel")
            .edit("problem.toml", "tests =", "generate = [\"seven\"]\ntests =");
        site.judge("run right.c").exits(0);
        site.judge("run wrong.c").exits(1);
    });
}

#[test]
fn a_failure_is_shrunk_and_kept_with_its_answer() {
    with_each_interactor(|site| {
        site.write("1.in", "19\n");
        for options in ["", "--against right.c", "--save"] {
            let line = format!("stress wrong.c --inputs 20 --seed 1 --json {options}");
            let found = site.judge(&line).exits(1).json();
            assert_eq!([&found["input"], &found["expected"]], ["5\n", "10\n"]);
            let file = found["file"].as_str().unwrap();
            site.judge(&format!("run right.c --test {file}")).exits(0);
            site.judge(&format!("run wrong.c --test {file}")).exits(1);
        }
        site.judge("run right.c").exits(0);
        site.judge("stress right.c --against wrong.c --inputs 20")
            .exits(2)
            .says("wrong.c makes the interactor write");
    });
}

#[test]
fn with_no_reference_new_inputs_are_judged_only_if_no_test_has_an_answer() {
    with_each_interactor(|site| {
        site.edit("problem.toml", "model = \"right.c\"", "");
        site.judge("stress right.c --against right.c --inputs 5")
            .exits(0);
        site.write("1.ans", "4\n");
        site.judge("stress right.c --inputs 10")
            .exits(0)
            .words("Only the problem's own tests can be tried");
        site.write("unseen.in", "3\n")
            .judge("run right.c --test unseen.in")
            .exits(2)
            .says("has no answer");
        let by_input = COMPARES.replace("number(argv[3])", "2 * number(argv[1])");
        site.write("1.ans", "").write("check.c", by_input);
        site.judge("stress right.c --inputs 10")
            .exits(0)
            .words("9 random inputs");
        site.judge("stress wrong.c --inputs 20 --seed 1")
            .exits(1)
            .prints("    5\n");
    });
}

#[test]
fn mutants_are_judged_by_the_models_answer() {
    with_each_interactor(|site| {
        site.write("twice.c", replying("n + n * (n < 100)"));
        let report = site
            .judge("check --mutants twice.c --limit 5 --time 60 --fix --json")
            .exits(0)
            .json();
        // Only a changed bound keeps every reply right, and no such mutant has a hole.
        assert!(
            report["mutants"]["solutions"][0]["unproven"].as_u64() > Some(0),
            "{report}"
        );
        for hole in items(&report["mutants"]["holes"]) {
            assert!(hole["expected"] != "" && hole["expected"] != hole["got"]);
        }
        site.judge("run right.c").exits(0);
    });
}

#[test]
fn results_are_not_reused_once_the_model_gives_other_answers() {
    with_each_interactor(|site| {
        site.write("class/ada/a.c", replying("2 * n"))
            .write("class/bob/a.c", replying("3 * n"));
        site.judge("run class/ada/a.c").exits(0);
        let best = || {
            let mut class = site.judge("contest class --problem . --json").json();
            class["students"][0]["name"].take()
        };
        assert_eq!(best(), "ada");
        site.write("right.c", replying("3 * n"));
        assert_eq!(best(), "bob");
        site.judge("run class/ada/a.c").exits(1);
        assert_eq!(site.judge("report --json").json()["contest_total"], 0);
    });
}

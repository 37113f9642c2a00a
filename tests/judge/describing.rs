//! `judge describe`.

use crate::harness::{Site, has};
use crate::support::{column, items};
use serde_json::json;

#[test]
fn write_keeps_the_comments_the_subtasks_and_the_stored_runs() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    let file = "# Kept.\ntime_limit = 1 # This too.\nmemory_limit = 64\nsamples = \
         [\"sample.in\"]\n\n[[subtask]]\npoints = 30\ntests = [\"small*.in\"] # And \
         this.\n\n[[subtask]]\npoints = 70\ntests = [\"large*.in\"]\n";
    site.write("problem.toml", file).write(
        "first.c",
        "#include <stdio.h>\nint main() { int n; scanf(\"%*s %d\", &n); printf(\"%d\\n\", \
         n % 50); }",
    );
    for (name, n) in [
        ("sample", 3),
        ("small1", 4),
        ("small2", 9),
        ("small3", 10),
        ("large1", 70),
        ("large2", 100),
        ("large3", 93),
    ] {
        let values = Vec::from_iter((0..n).map(|i| (i * i / n).to_string())).join(" ");
        site.write(
            &format!("{name}.in"),
            format!("c0ffee15900dc0ffee\n{n}\n{values}\n"),
        )
        .write(&format!("{name}.ans"), format!("{n}\n"));
    }
    let tests = || column(&site.grade("first.c --all")["subtasks"], "tests");
    let (before, total) = (tests(), site.judge("report").out);
    let described = site.judge("describe --json").exits(0).json();
    assert_eq!(
        described["lines"],
        json!(["'c0ffee15900dc0ffee'", "N", "A[0..N]"])
    );
    assert!(
        ["3 <= N <= 100", "0 <= A[i] < N", "sorted(A)"]
            .iter()
            .all(|text| items(&described["constraints"]).contains(&json!(text))),
        "{described}"
    );
    assert_eq!(
        described["subtasks"][0],
        json!({"id": 1, "constraints": ["N <= 10"]})
    );
    assert_eq!(site.read("problem.toml"), file);

    site.judge("describe --write").exits(0).prints("sorted(A)");
    let written = site.read("problem.toml");
    assert!(
        file.lines()
            .all(|line| written.lines().any(|own| own == line)),
        "{written}"
    );
    assert_eq!(site.judge("report").out, total);
    assert_eq!(tests(), before);
    site.write("my.in", "c0ffee15900dc0ffee\n3\n2 1 0\n")
        .judge("validate my.in")
        .exits(1)
        .prints("sorted(A)");
    site.judge("describe --write")
        .exits(2)
        .says("has an [input] already");
    assert_eq!(site.read("problem.toml"), written);
}

#[test]
fn samples_alone_are_described_as_a_guess() {
    let site = Site::new();
    site.judge("describe").exits(2).says("no sample");
    site.write("test/sample-1.in", "4\n1 5 7 9\n");
    site.judge("describe")
        .exits(0)
        .prints("\"increasing(A)\",  # maybe by chance")
        .prints("So few tests");
    site.judge("describe --write")
        .exits(2)
        .says("no problem.toml");
}

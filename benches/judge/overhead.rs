//! The cost of grading and of generating tests.

use crate::rig::{COMPILE, Rig, figure, medians, row, seconds, side_by_side};
use crate::rivals;
use std::fs::{self, File};
use std::process::{Command, Stdio};

pub const SUM: &str = "#include <cstdio>\nint main() { long long a, b; scanf(\"%lld %lld\", &a, &b); printf(\"%lld\\n\", a + b); }\n";

pub fn sum_problem(rig: &Rig, name: &str, tests: usize) {
    rig.write(
        format!("{name}/problem.toml"),
        "time_limit = 10\nmemory_limit = 256\n[[subtask]]\npoints = 100\ntests = [\"data/*.in\"]\n",
    );
    rig.write(format!("{name}/sum.cpp"), SUM);
    for test in 0..tests {
        rig.write(format!("{name}/data/{test}.in"), format!("{test} 7\n"));
        rig.write(format!("{name}/data/{test}.ans"), format!("{}\n", test + 7));
    }
}

pub fn tiny_tests(rig: &Rig) {
    sum_problem(rig, "tiny", 1000);
    rig.time(&format!("{COMPILE} tiny/sum.cpp -o tiny/sum"), 0);
    rig.time("judge run tiny/sum.cpp", 0);
    let inputs = rig.inputs("tiny/data");
    let [judge, floor] = medians(11, |_| {
        [
            rig.time("judge run tiny/sum.cpp --no-cache", 0),
            rig.bare_loop("tiny/sum", &inputs),
        ]
    });
    row("1,000 tiny tests", judge, floor, "1.35");
    rivals::compare(rig, "tiny/data", "tiny/sum.cpp", Some("tiny/sum"), floor);
}

pub fn edit_and_grade(rig: &Rig) {
    let whole = (rig.read("solutions/full.cpp") + &rig.read("problems/fish/graders/grader.cpp"))
        .replace("#include \"fish.h\"", "");
    let edit = |round: usize| rig.write("mine.cpp", format!("{whole}\nint edit = {round};\n"));
    edit(99);
    rig.time("judge gen", 0);
    rig.time("judge run mine.cpp", 0);
    let tests = "problems/fish/tests/subtask8";
    let inputs = rig.inputs(tests);
    let [edited, again, compile, floor, wrong] = medians(5, |round| {
        edit(round);
        let (edited, again) = (
            rig.time("judge run mine.cpp", 0),
            rig.time("judge run mine.cpp", 0),
        );
        let compile = rig.time(&format!("{COMPILE} mine.cpp -o mine"), 0);
        rig.write(
            "wrong.cpp",
            format!("{whole}\nint edit = printf(\"{round}\\n\");\n"),
        );
        [
            edited,
            again,
            compile,
            compile + rig.bare_loop("mine", &inputs),
            rig.time("judge run wrong.cpp", 1),
        ]
    });
    row(
        "edit a C++ Catfish solution, then grade it",
        edited,
        floor,
        "0.9",
    );
    rivals::compare(rig, tests, "mine.cpp", None, floor);
    row("grade it again with nothing changed", again, floor, "0.02");
    row(
        "wrong on a small test, against a bare compile",
        wrong,
        compile,
        "~1",
    );
}

pub fn cold_gen(rig: &Rig) {
    rig.write("bare/fish.rs", rig.read("solutions/full.rs"));
    rig.write(
        "bare/grader.rs",
        rig.read("problems/fish/graders/grader.rs"),
    );
    let compiles = [
        "problems/fish/gen/main.rs -o bare/gen",
        "bare/grader.rs -o bare/model",
    ];
    let listing: serde_json::Value =
        serde_json::from_slice(&rig.output("judge gen --json", 0)).expect("JSON");
    let calls: Vec<(usize, &serde_json::Value)> = listing["generated"]
        .as_array()
        .expect("the generated tests")
        .iter()
        .enumerate()
        .collect();
    let [cold, bare, built, bare_runs] = medians(3, |_| {
        rig.remove(&["bare/tests"]);
        rig.write("bare/tests/.keep", "");
        let compile = side_by_side(&compiles, |arguments| {
            drop(rig.output(&format!("rustc --edition 2021 -O {arguments}"), 0))
        });
        let runs = side_by_side(&calls, |(number, call)| {
            let path = |ending: &str| rig.path(format!("bare/tests/{number}.{ending}"));
            let arguments = call["arguments"]
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(|word| word.as_str());
            let run = |command: &mut Command, output| {
                assert!(
                    command
                        .stdout(File::create(path(output)).expect("room"))
                        .status()
                        .is_ok_and(|status| status.success())
                )
            };
            run(
                Command::new(rig.path("bare/gen"))
                    .args(arguments)
                    .env("JUDGE_SEED", call["seed"].as_str().unwrap_or("")),
                "in",
            );
            run(
                Command::new(rig.path("bare/model"))
                    .stdin(File::open(path("in")).expect("the input")),
                "ans",
            );
        });
        rig.remove(&["cache", "problems/fish/tests"]);
        let cold = rig.time("judge gen", 0);
        rig.remove(&[
            "cache/judge-cache-1/files",
            "cache/judge-cache-1/tables",
            "problems/fish/tests",
        ]);
        [cold, compile + runs, rig.time("judge gen", 0), runs]
    });
    row("cold judge gen", cold, bare, "1.5");
    row(
        "  with the compiles left out of both sides",
        built,
        bare_runs,
        "1.5",
    );
}

pub fn scaling(rig: &Rig) {
    for (name, tests) in [("few", 1000), ("many", 10_000), ("class", 20)] {
        sum_problem(rig, name, tests);
        rig.time(&format!("judge run {name}/sum.cpp"), 0);
    }
    let [many, few] = medians(3, |_| {
        ["many", "few"].map(|name| rig.time(&format!("judge run {name}/sum.cpp --no-cache"), 0))
    });
    row("10,000 tests, against 1,000", many, few, "11");
    let [large, small] = medians(3, |round| {
        [100, 10].map(|students| {
            (0..students).for_each(|student| {
                rig.write(
                    format!("class/{students}/{student}.cpp"),
                    format!("{SUM}// {round} {students}\n"),
                )
            });
            rig.time(&format!("judge run class/{students}"), 0)
        })
    });
    row("100 new solutions, against 10", large, small, "11");
}

/// The seconds that `judge` takes, and the KiB of its own peak resident memory, read while it runs.
pub fn peak(rig: &Rig, line: &str) -> (f64, u64) {
    let mut child = rig
        .command(line)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .expect("judge to start");
    let mut peak_kib = 0;
    let took = seconds(|| {
        while child.try_wait().is_ok_and(|status| status.is_none()) {
            let status =
                fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let kib = status.lines().find_map(|line| {
                line.strip_prefix("VmHWM:")?
                    .split_whitespace()
                    .next()?
                    .parse()
                    .ok()
            });
            peak_kib = peak_kib.max(kib.unwrap_or(0u64));
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
    });
    assert!(child.wait().is_ok_and(|status| status.success()), "{line}");
    (took, peak_kib)
}

fn peak_memory(rig: &Rig, line: &str) -> String {
    let (took, kib) = peak(rig, line);
    format!("{} MiB, in {took:.1} s", kib.div_ceil(1024))
}

pub fn memory(rig: &Rig) {
    sum_problem(rig, "wide", 10_000);
    figure(
        "memory with 10,000 tests",
        &peak_memory(rig, "judge run wide/sum.cpp --no-cache"),
        "100",
    );
    sum_problem(rig, "long", 1);
    rig.write("long/data/0.ans", "123456789\n".repeat(50_000_000));
    // A trailing blank keeps it from being the answer byte for byte, so every word is compared.
    rig.write(
        "long/print.c",
        "#include <stdio.h>\nint main() { for (int i = 0; i < 50000000; i++) fputs(\"123456789 \\n\", stdout); }\n",
    );
    figure(
        "memory comparing a 500 MB output",
        &peak_memory(rig, "judge run long/print.c --no-cache"),
        "100",
    );
}

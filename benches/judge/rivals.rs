//! The same work done by `oj`, BAPCtools and task-maker, where they are installed.

use crate::rig::{JOBS, Rig, figure, row, seconds};
use crate::source_package::SourcePackage;
use std::fs;
use std::path::Path;

fn is_installed(rig: &Rig, tool: &str) -> bool {
    let found = rig.command(&format!("{tool} --version")).output().is_ok();
    if !found {
        figure(&format!("  {tool}"), "not installed", "");
    }
    found
}

/// With `built`, the compile is left out, as it is from the floor.
pub fn compare(rig: &Rig, tests: &str, source: &str, built: Option<&str>, floor: f64) {
    let _ = fs::remove_dir_all(rig.path("rival"));
    fs::create_dir_all(rig.path("rival/data/secret"))
        .and_then(|()| fs::create_dir(rig.path("rival/oj")))
        .expect("room");
    for (number, input) in rig.inputs(tests).iter().enumerate() {
        let link = |from: &Path, to: String| fs::hard_link(from, rig.path(to)).expect("a link");
        for (folder, answer) in [("oj", "out"), ("data/secret", "ans")] {
            link(input, format!("rival/{folder}/{number}.in"));
            link(
                &input.with_extension("ans"),
                format!("rival/{folder}/{number}.{answer}"),
            );
        }
    }
    if is_installed(rig, "oj") {
        let compile = if built.is_some() {
            0.0
        } else {
            rig.time(
                &format!("g++ -std=gnu++20 -O2 -static {source} -o rival/program"),
                0,
            )
        };
        let run = rig.time(
            &format!(
                "oj test -j {JOBS} -d rival/oj -c ./{}",
                built.unwrap_or("rival/program")
            ),
            0,
        );
        row("  oj", compile + run, floor, "");
    }
    if is_installed(rig, "bt") {
        let settings = "problem_format_version: 2025-09\nname: Rival\nuuid: 8ee7605a-0000-4000-8000-000000000000\nlimits:\n  time_limit: 2.0\n";
        rig.write("rival/problem.yaml", settings);
        rig.write("rival/statement/problem.en.tex", "\\problemname{Rival}\n");
        let run = |edit: &str| {
            rig.write(
                "rival/submissions/accepted/mine.cpp",
                rig.read(source) + edit,
            );
            // It exits with 1 where it misses a language, even one that is not used.
            seconds(|| {
                let mut command = rig.command(&format!(
                    "bt run -j {JOBS} --no-bar --no-generate --problem rival"
                ));
                let output = command.output().expect("bt to start");
                let said =
                    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
                assert!(said.contains(" AC "), "{said}");
            })
        };
        // The first run builds its output validator.
        run("");
        row(
            "  bt",
            run(if built.is_some() { "" } else { "int edited;\n" }),
            floor,
            "",
        );
    }
}

/// From an empty cache to a solution's score, with the package's programs and lines in its format.
pub fn task_maker(rig: &Rig, package: &SourcePackage, solution: &str, floor: f64) {
    if !is_installed(rig, "task-maker") {
        return;
    }
    rig.remove(&["rival", "rival-cache"]);
    let place = |source: &str, name: &str, more: &str| {
        let (path, library) = (
            Path::new("rival").join(name),
            Path::new(source).with_file_name("testlib.h"),
        );
        rig.write(&path, rig.read(source) + more);
        if rig.path(&library).exists() {
            rig.write(path.with_file_name("testlib.h"), rig.read(library));
        }
    };
    let header = format!(
        "\nint header = (fputs({:?}, stdout), fflush(stdout));\n",
        package.header
    );
    let mut cases = ":VAL default gen/validator.cpp $ST_NAME\n".to_owned();
    for generator in &package.generators {
        let name = file_name(generator);
        place(generator, &format!("gen/{name}"), &header);
        cases += &format!(":GEN {} gen/{name}\n", name.replace('.', "_"));
    }
    let from_file = "\nFILE *opened = freopen(\"tm_validation_file\", \"r\", stdin);\n";
    place(&package.validator, "gen/validator.cpp", from_file);
    place(&package.checker, "check/checker.cpp", "");
    place(&package.model, "sol/solution.cpp", "");
    place(solution, "sol/mine.cpp", "");
    for file in &package.grader {
        place(file, &format!("sol/{}", file_name(file)), "");
    }
    for lines in package
        .lines
        .chunk_by(|one, other| one.subtask == other.subtask)
    {
        // A validator's argument can only be the subtask's name.
        let name = lines[0].validator_args.first().cloned();
        let name = name.unwrap_or(format!("s{}", lines[0].subtask));
        cases += &format!(":SUBTASK 1 {name}\n");
        for line in lines {
            let generator = file_name(&line.generator).replace('.', "_");
            cases += &format!(":RUN {generator} {}\n", line.arguments.join(" "));
        }
    }
    rig.write("rival/gen/cases.gen", cases);
    let settings =
        "name: rival\ntitle: Rival\ntime_limit: 2\nmemory_limit: 2048\ninfile: ''\noutfile: ''\n";
    rig.write("rival/task.yaml", settings);
    let line = format!(
        "task-maker --task-dir rival --store-dir rival-cache --num-cores {JOBS} --no-statement --ui print mine.cpp"
    );
    let mut said = Vec::new();
    let time = seconds(|| said = rig.output(&line, 0));
    let said = String::from_utf8_lossy(&said);
    let has_score = ["m0 / 1", "m1 / 1"].map(|score| said.contains(score));
    let is_right = solution == "right.cpp";
    assert_eq!(has_score, [!is_right, is_right], "{said}");
    row("  task-maker", time, floor, "");
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

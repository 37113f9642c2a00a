//! A TPS source package with a generator, a validator and a checker, and the bare work that it takes.
//!
//! `JUDGE_BENCH_PACKAGE` names a batch task to use. Otherwise one is written here, around a header
//! that stands in for testlib: as large, and as little used by each program.

use crate::rig::{COMPILE, Rig, seconds};
use std::collections::HashSet;
use std::fs::{self, File};
use std::path::Path;
use std::process::Stdio;

/// Where the package is imported to.
pub const FOLDER: &str = "problems/source";

const MAKER: &str = r#"#include "testlib.h"
int main(int, char **argv) {
  std::mt19937 random(atoi(argv[2]));
  int count = atoi(argv[1]);
  std::cout << count << std::endl;
  while (count--) std::cout << random() % 1000000000 << std::endl;
}
"#;
const VALIDATOR: &str = r#"#include "testlib.h"
int main() {
  std::multiset<int> seen;
  int count, value;
  for (std::cin >> count; std::cin >> value;) seen.insert(value);
  if (int(seen.size()) != count) return std::cerr << describe0(count, "values"), 1;
}
"#;
const CHECKER: &str = r#"#include "testlib.h"
int main(int, char **argv) {
  std::string expected, got;
  std::ifstream(argv[2]) >> expected, std::ifstream(argv[3]) >> got;
  std::cout << (expected == got) << '\n', std::cerr << describe1(got.size(), "digits");
}
"#;
const MODEL: &str = r#"#include <bits/stdc++.h>
int main() {
  int count;
  std::cin >> count;
  std::vector<int> values(count);
  for (int &value : values) std::cin >> value;
  std::ranges::sort(values);
  std::cout << values[count / 2] << '\n';
}
"#;

fn stand_in_library() -> String {
    let headers = "algorithm fstream iostream map random set sstream string vector".split(' ');
    let includes = headers.map(|name| format!("#include <{name}>\n"));
    let functions = (0..120).map(|number| {
        format!(
            "{}\nstd::string describe{number}(long long count, std::string unit) {{\n  \
             std::ostringstream text;\n  text << count << ' ' << unit;\n  \
             return \"({number}) \" + text.str() + \" of \" + unit.substr(count % 2);\n}}\n",
            "// What it does. ".repeat(40)
        )
    });
    includes.chain(functions).collect()
}

fn write_package(rig: &Rig) {
    let library = stand_in_library();
    for (folder, source) in [
        ("gen", MAKER),
        ("validator", VALIDATOR),
        ("checker", CHECKER),
    ] {
        rig.write(format!("median/{folder}/{folder}.cpp"), source);
        rig.write(format!("median/{folder}/testlib.h"), &library);
    }
    let mut data = "@subtask samples\nmanual one.in\n".to_owned();
    let mut subtasks = serde_json::json!({"samples": {"index": 0, "score": 0}});
    for (index, size) in (1..).zip([10, 1000, 100_000, 300_000]) {
        data += &format!("@subtask n{size}\n");
        data.extend((0..15).map(|seed| format!("gen {size} {seed}\n")));
        subtasks[format!("n{size}")] = serde_json::json!({"index": index, "score": 25});
    }
    let subtasks =
        serde_json::json!({"global_validators": ["validator.cpp"], "subtasks": subtasks});
    let settings = r#"{"name": "median", "type": "Batch", "time_limit": 2, "memory_limit": 256, "has_grader": false}"#;
    for (name, text) in [
        ("problem.json", settings),
        ("subtasks.json", &subtasks.to_string()),
        (
            "solutions.json",
            r#"{"model.cpp": {"verdict": "model_solution"}}"#,
        ),
        ("solution/model.cpp", MODEL),
        ("gen/data", &data),
        ("gen/manual/one.in", "3\n1 5 2\n"),
    ] {
        rig.write(format!("median/{name}"), text);
    }
}

pub struct Line {
    pub generator: String,
    pub arguments: Vec<String>,
    pub subtask: usize,
    pub validator_args: Vec<String>,
}

/// What its `problem.toml` says. Paths are from the workspace.
pub struct SourcePackage {
    pub import: String,
    pub generators: Vec<String>,
    pub validator: String,
    pub checker: String,
    pub model: String,
    /// The grader's source, then its headers.
    pub grader: Vec<String>,
    pub header: String,
    /// Each only once.
    pub lines: Vec<Line>,
}

fn texts(list: Option<&toml::Value>) -> Vec<String> {
    let items = list.and_then(toml::Value::as_array).into_iter().flatten();
    items
        .filter_map(|item| Some(item.as_str()?.into()))
        .collect()
}

impl SourcePackage {
    pub fn open(rig: &Rig) -> SourcePackage {
        let given = std::env::var_os("JUDGE_BENCH_PACKAGE").map(fs::canonicalize);
        let path = given.map(|path| path.expect("JUDGE_BENCH_PACKAGE to be a folder"));
        let path = path.unwrap_or_else(|| {
            write_package(rig);
            rig.path("median")
        });
        let around = path.parent().expect("a folder around the package");
        let [path, around] = [&path, around].map(|path| path.to_string_lossy());
        let words = [
            "judge",
            "import",
            &path,
            "--name",
            "source",
            "--allow-links",
            &around,
        ];
        let import = shlex::try_join(words).expect("a plain path");
        rig.remove(&[FOLDER]);
        rig.output(&import, 0);
        let file: toml::Value =
            toml::from_str(&rig.read(format!("{FOLDER}/problem.toml"))).expect("TOML");
        let inside = |path: &str| format!("{FOLDER}/{path}");
        let path_at = |value: &toml::Value| inside(value.as_str().expect("a path"));
        let (mut lines, mut seen) = (Vec::new(), HashSet::new());
        for (subtask, table) in file["subtask"].as_array().into_iter().flatten().enumerate() {
            for line in texts(table.get("generate")) {
                let mut arguments = shlex::split(&line).expect("words");
                lines.extend(seen.insert(line).then(|| Line {
                    generator: path_at(&file["generators"][arguments.remove(0)]),
                    arguments,
                    subtask,
                    validator_args: texts(table.get("validator_args")),
                }));
            }
        }
        let generators = file["generators"].as_table().into_iter().flatten();
        let grader = file
            .get("language")
            .and_then(|all| all.get("cpp")?.get("grader"));
        let header = file.get("generated_header");
        SourcePackage {
            import,
            generators: generators.map(|(_, path)| path_at(path)).collect(),
            validator: path_at(&file["validator"][0]),
            checker: path_at(&file["checker"]["program"]),
            model: path_at(&file["model"]),
            grader: texts(grader).iter().map(|path| inside(path)).collect(),
            header: header.map_or(String::new(), |path| rig.read(path_at(path))),
            lines,
        }
    }

    /// The generators, the validator, the checker and the model.
    pub fn programs(&self) -> Vec<&String> {
        let others = [&self.validator, &self.checker, &self.model];
        self.generators.iter().chain(others).collect()
    }

    /// Compiles a program bare, into a file beside it.
    pub fn compile(&self, rig: &Rig, source: &str) -> f64 {
        let is_helper = source != self.model && self.programs().iter().any(|own| *own == source);
        let grader = self.grader.first().filter(|_| !is_helper).map(|grader| {
            let folder = Path::new(grader).with_file_name("");
            format!("-I {} {grader}", folder.display())
        });
        let line = format!(
            "{COMPILE} -DEVAL {} {source} -o {source}.bare",
            grader.unwrap_or_default()
        );
        rig.time(&line, 0)
    }

    /// Runs each line's generator, validator and model, one after another.
    pub fn make_tests(&self, rig: &Rig) -> f64 {
        seconds(|| {
            for (number, line) in self.lines.iter().enumerate() {
                let [input, answer] = ["in", "ans"].map(|ending| format!("made/{number}.{ending}"));
                rig.write(&input, &self.header);
                run(rig, &line.generator, &line.arguments, None, &input);
                run(
                    rig,
                    &self.validator,
                    &line.validator_args,
                    Some(&input),
                    "made/said",
                );
                rig.write(&answer, "");
                run(rig, &self.model, &[], Some(&input), &answer);
            }
        })
    }

    /// Runs a solution and the checker on each test, one after another.
    pub fn check_runs(&self, rig: &Rig, solution: &str) -> f64 {
        seconds(|| {
            for number in 0..self.lines.len() {
                let files = ["in", "ans", "out"].map(|ending| format!("made/{number}.{ending}"));
                rig.write(&files[2], "");
                run(rig, solution, &[], Some(&files[0]), &files[2]);
                run(rig, &self.checker, &files, None, "made/said");
            }
        })
    }
}

/// What it prints is added to `output`.
fn run(rig: &Rig, source: &str, arguments: &[String], input: Option<&str>, output: &str) {
    let input = input.map(|name| File::open(rig.path(name)).expect("an input"));
    let output = File::options()
        .create(true)
        .append(true)
        .open(rig.path(output));
    let mut command = rig.command(&format!("./{source}.bare"));
    command
        .args(arguments)
        .stdin(input.map_or(Stdio::null(), Stdio::from));
    let status = command
        .stdout(output.expect("room"))
        .stderr(Stdio::null())
        .status();
    assert!(
        status.is_ok_and(|status| status.success()),
        "{source} {arguments:?}"
    );
}

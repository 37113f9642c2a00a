//! `judge import`, on small packages of one problem: the sum of two numbers.

mod bare;
mod cms;
mod contests;
mod differential;
mod kattis;
mod kattis_sources;
mod library_checker;
mod links;
mod machine;
mod polygon;
mod protocols;
mod safety;
mod task_maker;
mod tcframe;
mod terry;
mod tps;
mod unsaid;

use crate::harness::Site;
use crate::support::{SUM, SUM_IN_32_BITS, column, items};
use serde_json::{Value, json};

/// Inputs with their answers. Only the large one is too much for `SUM_IN_32_BITS`.
const SAMPLE: [&str; 2] = ["1 2\n", "3\n"];
const SMALL: [&str; 2] = ["20 30\n", "50\n"];
const LARGE: [&str; 2] = ["2000000000 2000000000\n", "4000000000\n"];

/// Given a subtask's name, it holds `small` to numbers below 100. `VALID` is its exit code for a
/// good input.
const VALIDATOR: &str = r#"#include <stdio.h>
#include <string.h>
int main(int argc, char **argv) {
    long long a, b;
    return scanf("%lld %lld", &a, &b) == 2 && (strcmp(argv[argc - 1], "small") || a < 100) ? VALID : 1;
}"#;

/// Gives half for a wrong sum.
const CMS_CHECKER: &str = r#"#include <stdio.h>
int main(int argc, char **argv) {
    long long answer, output;
    fscanf(fopen(argv[2], "r"), "%lld", &answer);
    puts(fscanf(fopen(argv[3], "r"), "%lld", &output) != 1 ? "0" : output == answer ? "1" : "0.5");
}"#;

/// Passes the input on, then prints `REPORT`.
const CMS_MANAGER: &str = r#"#include <stdio.h>
int main(int argc, char **argv) {
    long long a, b, sum = 0;
    scanf("%lld %lld", &a, &b);
    FILE *to = fopen(argv[2], "w"), *from = fopen(argv[1], "r");
    fprintf(to, "%lld %lld\n", a, b), fflush(to);
    fscanf(from, "%lld", &sum);
    printf("%lld\n", (long long)(REPORT));
}"#;

/// Prints its first two arguments.
const GENERATOR: &str = "#include <stdio.h>\nint main(int argc, char **argv) { printf(\"%s %s\\n\", argv[1], argv[2]); }\n";
/// Stands between a manager that names its FIFOs and `FUNCTION`.
const FIFO_STUB: &str = r#"#include <stdio.h>
#include "sum.h"
int main(int argc, char **argv) {
    long long a, b;
    FILE *from = fopen(argv[1], "r"), *to = fopen(argv[2], "w");
    fscanf(from, "%lld %lld", &a, &b);
    fprintf(to, "%lld\n", sum(a, b));
}"#;

const GRADER: &str = "#include <stdio.h>\n#include \"sum.h\"\nint main() { long long a, b; scanf(\"%lld %lld\", &a, &b); printf(\"%lld\\n\", sum(a, b)); }\n";
const HEADER: &str = "long long sum(long long a, long long b);\n";
const NARROW_FUNCTION: &str =
    "#include \"sum.h\"\nlong long sum(long long a, long long b) { return (int)(a + b); }\n";
const FUNCTION: &str =
    "#include \"sum.h\"\nlong long sum(long long a, long long b) { return a + b; }\n";

/// A workspace with a student's two solutions. The package goes in `pkg/`.
fn workspace() -> Site {
    let site = Site::new();
    site.write("judge.toml", "")
        .write("right.c", SUM)
        .write("narrow.c", SUM_IN_32_BITS);
    site
}

impl Site {
    fn pack(&self, name: &str, content: impl AsRef<[u8]>) -> &Site {
        self.write(&format!("pkg/{name}"), content)
    }

    fn pack_test(&self, input: &str, answer: &str, test: [&str; 2]) -> &Site {
        self.pack(input, test[0]).pack(answer, test[1])
    }

    fn pack_link(&self, name: &str, destination: &str) -> &Site {
        let path = self.path(&format!("pkg/{name}"));
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(destination, path).unwrap();
        self
    }

    /// Makes `pkg.zip`, with all of the package in the folder `wrapper/`.
    fn zip_package(&self) {
        let mut archive = zip::ZipWriter::new(std::fs::File::create(self.path("pkg.zip")).unwrap());
        let options = zip::write::SimpleFileOptions::default();
        for entry in walkdir::WalkDir::new(self.path("pkg"))
            .into_iter()
            .map(Result::unwrap)
        {
            let name = format!(
                "wrapper/{}",
                entry
                    .path()
                    .strip_prefix(self.path("pkg"))
                    .unwrap()
                    .display()
            );
            if let Ok(destination) = entry.path().read_link() {
                archive
                    .add_symlink(name, destination.display().to_string(), options)
                    .unwrap();
            } else if entry.file_type().is_file() {
                archive.start_file(name, options).unwrap();
                std::io::copy(
                    &mut std::fs::File::open(entry.path()).unwrap(),
                    &mut archive,
                )
                .unwrap();
            }
        }
        archive.finish().unwrap();
    }

    /// Imports the package as the problem `sum`, and holds its zip to the same result.
    #[track_caller]
    fn import(&self, flags: &str) -> Value {
        self.zip_package();
        let imported = self
            .judge(&format!("import pkg --name sum --json {flags}"))
            .exits(0)
            .json();
        let zipped = self
            .judge(&format!("import pkg.zip --name zipped --json {flags}"))
            .exits(0)
            .json();
        for field in [
            "package_format",
            "kind",
            "subtasks",
            "solutions",
            "left_out",
            "not_copied",
        ] {
            assert_eq!(imported[field], zipped[field], "{field}");
        }
        imported
    }

    /// Imports the package as it is now, in place of an earlier import.
    #[track_caller]
    fn import_anew(&self, flags: &str) -> Value {
        let _ = std::fs::remove_dir_all(self.path("problems/sum"));
        self.judge(&format!("import pkg --name sum --json {flags}"))
            .exits(0)
            .json()
    }

    /// Expects a refusal that leaves the workspace as it was.
    #[track_caller]
    fn refuses(&self, arguments: &str, cause: &str) {
        let listing = || {
            let entries = walkdir::WalkDir::new(self.path(""))
                .sort_by_file_name()
                .into_iter();
            entries
                .map(|entry| entry.unwrap().into_path())
                .collect::<Vec<_>>()
        };
        let before = listing();
        self.judge(&format!("import {arguments}"))
            .exits(2)
            .says(cause);
        assert_eq!(listing(), before);
    }

    fn score(&self, solution: &str) -> Value {
        self.grade(&format!("{solution} --problem sum"))["score"].take()
    }

    fn imported_file(&self) -> Value {
        toml::from_str(&self.read("problems/sum/problem.toml")).unwrap()
    }

    #[track_caller]
    fn agrees_with_the_jury(&self, solutions: &str) {
        self.judge("check --problem sum")
            .prints(&format!("The recorded results hold for {solutions}"));
    }
}

/// The number, points and count of tests of each subtask.
fn outline(imported: &Value) -> Value {
    let row = |subtask: &Value| {
        json!([
            subtask["id"],
            subtask["points"],
            items(&subtask["tests"]).len()
        ])
    };
    items(&imported["subtasks"]).iter().map(row).collect()
}

#[track_caller]
fn assert_notes(notes: &Value, words: &[&str]) {
    for word in words {
        assert!(
            items(notes)
                .iter()
                .any(|note| note.as_str().unwrap().contains(word)),
            "no `{word}` in {notes:#}"
        );
    }
}

/// One field of each `[[solution]]`.
fn expected(site: &Site, field: &str) -> Value {
    column(&site.imported_file()["solution"], field)
}

//! Classes as they arrive: `judge contest`, and the same folders under `judge run`.

mod grading;
mod layouts;
mod ownership;
mod page;
mod stored;

use crate::harness::Site;
use crate::reporting::{printing, two_halves};
use crate::support::items;
use serde_json::Value;

/// A workspace with the problems `sums` and `towers`.
fn workspace() -> Site {
    let site = Site::new();
    for name in ["sums", "towers"] {
        two_halves(&site, &format!("problems/{name}"));
    }
    site
}

/// Sources that pass the first subtask, and the second.
fn halves() -> [String; 2] {
    ["3", "10"].map(printing)
}

/// Each student's scores, by name.
fn scores(class: &Value) -> Value {
    let entry = |student: &Value| {
        (
            student["name"].as_str().unwrap().to_owned(),
            student["scores"].clone(),
        )
    };
    items(&class["students"]).iter().map(entry).collect()
}

fn file<'a>(class: &'a Value, path: &str) -> &'a Value {
    let found = items(&class["files"])
        .iter()
        .find(|file| file["path"] == path);
    found.unwrap_or_else(|| panic!("no {path} in {}", class["files"]))
}

/// Long enough to be pointed out as a copy.
const LONG_SUM: &str = "#include <stdio.h>
long long add(long long left, long long right) {
    long long total = 0;
    for (int bit = 0; bit < 40; bit++) total += (left & 1LL << bit) + (right & 1LL << bit);
    return total;
}
int main() { long long a, b; scanf(\"%lld %lld\", &a, &b); printf(\"%lld\\n\", add(a, b)); }
";

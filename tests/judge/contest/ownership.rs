//! In a class, a build reads only its own student's files and the problem's.

use super::{file, workspace};
use crate::harness::{Site, has};
use crate::support::items;
use crate::task_files::write_zip;
use serde_json::Value;
use std::os::unix::fs::symlink;

const HEADER: &str = "#define ADD(a, b) a + b\n";
const MODULE: &str = "def add(a, b): return a + b\n";
const CLASSMATES: &str = "withheld: it is another student's";
const UNOWNED: &str = "withheld: its path does not show that it is this student's";
const ALLOWED: &str = "";

fn including(header: &str) -> String {
    format!(
        "#include <stdio.h>\n#include {header}\n\
         int main() {{ int a, b; scanf(\"%d %d\", &a, &b); printf(\"%d\\n\", ADD(a, b)); }}"
    )
}

fn importing(module: &str) -> String {
    format!("from {module} import add\nprint(add(*map(int, input().split())))\n")
}

/// Expects each solution to pass if it is `ALLOWED`, and otherwise to score 0 with that message.
#[track_caller]
fn expect(report: &Value, expected: &[(&str, &str)]) {
    for (path, message) in expected {
        let mut solutions = items(&report["solutions"]).iter();
        let solution = solutions.find(|own| own["path"].as_str().unwrap().ends_with(path));
        let solution = solution.unwrap_or_else(|| panic!("no {path} in {report}"));
        let text = format!("{} {}", solution["message"], solution["tests"]).replace("\\n", " ");
        let score = if *message == ALLOWED { 100 } else { 0 };
        assert!(
            solution["score"] == score && text.contains(message),
            "{path}: {text}"
        );
    }
}

fn contest(site: &Site, arguments: &str) -> Value {
    site.judge(&format!("contest --json {arguments}")).json()["results"][0].take()
}

fn run(site: &Site, arguments: &str) -> Value {
    let command = format!("run -p sums --json {arguments}");
    site.judge(&command).json()
}

#[test]
fn no_path_or_link_reaches_a_classmates_header() {
    let Some(site) = has(&["gcc"]).then(workspace) else {
        return;
    };
    let solutions = [
        ("cem/sums.c", "\"mine.h\"", ALLOWED),
        ("ada_sums.c", "\"ada_lib.h\"", ALLOWED),
        ("bob/sums.c", "\"../cem/mine.h\"", CLASSMATES),
        ("dan_sums.c", "\"ada_lib.h\"", CLASSMATES),
        ("eve_sums.c", "\"cem/mine.h\"", CLASSMATES),
        ("fay_sums.c", "\"fay_sums.h\"", CLASSMATES),
        ("gus_sums.c", "<kit/add.h>", CLASSMATES),
        ("hal_sums.c", "\"cem/sums.c\"", CLASSMATES),
        ("ian_sums.c", "\"cem/.hidden.h\"", CLASSMATES),
        ("joe_sums.c", "\"cem/list.h\"", CLASSMATES),
        ("kim_sums.c", "\"stray.h\"", UNOWNED),
    ];
    for (path, header, _) in solutions {
        site.write(&format!("class/{path}"), including(header));
    }
    for header in "cem/mine.h cem/kit/add.h cem/.hidden.h ada_lib.h stray.h".split(' ') {
        site.write(&format!("class/{header}"), HEADER);
    }
    let list = "#include \"list.h\"\nint ADD(int a, int b) { return a + b; }";
    site.write("class/cem/list.h", "int ADD(int, int);")
        .write("class/cem/list.c", list);
    symlink("cem/mine.h", site.path("class/fay_sums.h")).unwrap();
    let expected = solutions.map(|(path, _, message)| (path, message));
    let class = site.judge("contest class --json").json();
    expect(&class["results"][0], &expected);
    assert_eq!(file(&class, "stray.h")["needs_attention"], true);
    expect(&run(&site, "class"), &expected);

    // An `include` folder shares what is no student's, and nothing more.
    let settings = format!("c.include = [{:?}]", site.path("class"));
    site.write(".config/judge/languages.toml", settings);
    let expected = [("kim_sums.c", ALLOWED), ("eve_sums.c", CLASSMATES)];
    expect(&contest(&site, "class"), &expected);
}

#[test]
fn modules_stay_with_their_student_in_every_layout() {
    let Some(site) = has(&["python3"]).then(workspace) else {
        return;
    };
    let files = [
        ("ivy/sums.py", &*importing("kit.lib")),
        ("ivy/kit/lib.py", MODULE),
        ("jon_sums.py", &importing("ivy.kit.lib")),
    ];
    for (path, text) in files {
        site.write(&format!("class/{path}"), text);
    }
    write_zip(&site, "class.zip", &files);
    let (ivy, jon) = (("ivy/sums.py", ALLOWED), ("jon_sums.py", CLASSMATES));
    // A result from outside a class is not reused within one.
    expect(&run(&site, "class/jon_sums.py"), &[(jon.0, ALLOWED)]);
    for class in ["class", "class.zip"] {
        expect(&contest(&site, class), &[ivy, jon]);
        expect(&run(&site, class), &[ivy, jon]);
    }
    expect(&contest(&site, "class --shard 2/2"), &[jon]);
    expect(&run(&site, "class --shard 2/2"), &[jon]);
    let layout = "class --layout '{student}/{problem}.*'";
    expect(&contest(&site, layout), &[ivy]);

    site.write(
        "canvas/ivy_41_880123_sums.py",
        importing("ivy_41_880124_lib"),
    )
    .write("canvas/ivy_41_880124_lib.py", MODULE)
    .write(
        "canvas/jon_42_880125_sums.py",
        importing("ivy_41_880124_lib"),
    );
    let expected = [("880123_sums.py", ALLOWED), ("880125_sums.py", CLASSMATES)];
    expect(&contest(&site, "canvas"), &expected);

    // Equal zips are unpacked into one folder of the cache.
    let own = [("sums.py", &*importing("lib")), ("lib.py", MODULE)];
    write_zip(&site, "ada.zip", &own);
    let zip = std::fs::read(site.path("ada.zip")).unwrap();
    site.write("zips/ada.zip", &zip).write("zips/bo.zip", &zip);
    let expected = [("ada.zip/sums.py", ALLOWED), ("bo.zip/sums.py", ALLOWED)];
    expect(&contest(&site, "zips"), &expected);
}

#[test]
fn a_stored_result_is_dropped_once_its_module_is_a_classmates() {
    let Some(site) = has(&["python3"]).then(workspace) else {
        return;
    };
    site.write("class/jon_sums.py", importing("src.lib"))
        .write("class/src/lib.py", MODULE);
    let layout = "class --layout '{student}_{problem}.*'";
    expect(&contest(&site, layout), &[("jon_sums.py", ALLOWED)]);
    site.write("class/ivy_sums.py", "");
    expect(&contest(&site, layout), &[("jon_sums.py", UNOWNED)]);
}

#[test]
fn rust_modules_and_java_classes_of_a_classmate_are_withheld() {
    let Some(site) = has(&["rustc", "javac"]).then(workspace) else {
        return;
    };
    let java = "class Main { public static void main(String[] a) { ivy.Lib.go(); } }";
    let solutions = [
        ("ada_sums.rs", "mod ivy; fn main() {}"),
        (
            "bob_sums.rs",
            "#[path = \"ivy/mod.rs\"] mod m; fn main() {}",
        ),
        ("cem_sums.rs", "include!(\"ivy/mod.rs\"); fn main() {}"),
        ("dan_sums.java", java),
    ];
    for (path, source) in solutions {
        site.write(&format!("class/{path}"), source);
    }
    let library = "package ivy; public class Lib { public static void go() {} }";
    site.write("class/ivy/mod.rs", "")
        .write("class/ivy/Lib.java", library);
    let expected = solutions.map(|(path, _)| (path, CLASSMATES));
    expect(&contest(&site, "class"), &expected);
}

#[test]
fn one_persons_attempts_share_their_headers() {
    let Some(site) = has(&["gcc"]).then(workspace) else {
        return;
    };
    let source = including("\"lib/add.h\"");
    for folder in ["mine", "problems/sums/solutions", "ada", "bo"] {
        site.write(&format!("{folder}/lib/add.h"), HEADER)
            .write(&format!("{folder}/kadane.c"), &source);
    }
    let expected = [("kadane.c", ALLOWED)];
    expect(&run(&site, "mine"), &expected);
    expect(&run(&site, "ada/kadane.c bo/kadane.c"), &expected);
    site.write("mine/old/first.c", "");
    expect(&run(&site, "mine"), &expected);
    site.write("problems/sums/solutions/ada_sums.c", &source)
        .write("problems/sums/solutions/bo_sums.c", &source);
    expect(&run(&site, ""), &[("bo_sums.c", ALLOWED)]);
}

#[test]
fn a_header_that_fits_two_names_is_the_one_that_it_starts_with() {
    if !has(&["gcc"]) {
        return;
    }
    let site = workspace();
    site.write("class/ada_max.h", HEADER);
    for student in ["ada", "max"] {
        site.write(
            &format!("class/{student}_sums.c"),
            including("\"ada_max.h\""),
        );
    }
    let expected = [("ada_sums.c", ALLOWED), ("max_sums.c", CLASSMATES)];
    expect(&contest(&site, "class"), &expected);
}

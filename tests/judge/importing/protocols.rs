//! Finding the protocol of a checker that lies beside bare tests.

use super::*;
use crate::harness::has;

/// Expects the import to find `protocol`, and both it and `judge run --checker` to grade rightly.
#[track_caller]
fn assert_found(name: &str, source: &str, protocol: &str) {
    let site = workspace();
    site.pack_test("1.in", "1.ans", SMALL).pack(name, source);
    site.write("right.py", "print(50)")
        .write("wrong.py", "print(12345)");
    site.import_anew("--time-limit 5");
    let found = &site.imported_file()["checker"]["protocol"];
    assert_eq!(found, protocol, "{source}");
    assert_eq!([site.score("right.py"), site.score("wrong.py")], [100, 0]);
    site.shell("rm -r problems judge.toml").exits(0);
    for (solution, verdict) in [("right.py", "AC"), ("wrong.py", "WA")] {
        let result = site.grade(&format!("{solution} --tests pkg --checker pkg/{name}"));
        assert_eq!(result["verdict"], verdict, "{source}");
    }
}

#[test]
fn a_cms_checker_that_fails_on_garbage_is_not_taken_for_testlib() {
    if !has(&["python3", "g++"]) {
        return;
    }
    for failure in ["int(output)", "exit(1)", "os.abort()", "assert False"] {
        let source = format!(
            "import os, sys\nanswer, output = (open(name).read() for name in sys.argv[2:4])\n\
             if not output.strip().isdigit(): {failure}\nprint(int(int(answer) == int(output)))\n"
        );
        assert_found("checker.py", &source, "cms");
    }
    for failure in ["throw 1", "return 1"] {
        let source = format!(
            "#include <cstdio>\nint main(int, char **argv) {{ int answer, output;\n\
             fscanf(fopen(argv[2], \"r\"), \"%d\", &answer);\n\
             if (fscanf(fopen(argv[3], \"r\"), \"%d\", &output) != 1) {failure};\n\
             puts(answer == output ? \"1.0\" : \"0.0\"); }}\n"
        );
        assert_found("checker.cpp", &source, "cms");
    }
}

#[test]
fn testlib_and_kattis_checkers_are_found_too() {
    if !has(&["python3"]) {
        return;
    }
    let testlib = "import sys\noutput, answer = (open(name).read().split() for name in sys.argv[2:4])\n\
                   print('ok' if output == answer else 'wrong answer', file=sys.stderr)\n\
                   exit(output != answer)\n";
    assert_found("checker.py", testlib, "testlib");
    let both = "import sys\nok = open(sys.argv[2]).read().split() == open(sys.argv[3]).read().split()\nprint(int(ok))\nexit(not ok)\n";
    assert_found("checker.py", both, "testlib");
    let kattis = "import sys\nexit(42 if int(input()) == int(open(sys.argv[2]).read()) else 43)\n";
    assert_found("checker.py", kattis, "kattis");
}

#[test]
fn a_checker_that_only_ever_crashes_or_accepts_is_not_used() {
    if !has(&["python3"]) {
        return;
    }
    let site = workspace();
    site.pack_test("1.in", "1.ans", SMALL);
    site.write("wrong.py", "print(12345)");
    for (source, reason) in [
        (
            "import sys\nint(open(sys.argv[2]).read())",
            "no known protocol",
        ),
        (
            "import sys\noutput, answer = (int(open(name).read()) for name in sys.argv[2:4])\nassert output <= 50\nprint('OK' if output == answer else 'WRONG')",
            "no known protocol",
        ),
        ("def", "cannot build checker.py"),
    ] {
        let imported = site
            .pack("checker.py", source)
            .import_anew("--time-limit 5");
        assert_notes(&imported["caveats"], &["is not used", reason]);
        assert_eq!(site.score("wrong.py"), 0);
    }
}

#[test]
fn a_cms_checker_that_exits_with_1_on_any_strange_word_is_never_testlib() {
    if !has(&["python3"]) {
        return;
    }
    let site = workspace();
    for (right, wrong, protocol) in [
        ("YES", "NO", json!("cms")),
        ("1", "0", json!("cms")),
        ("First", "Second", Value::Null),
    ] {
        let source = format!(
            "import sys\noutput = open(sys.argv[3]).read().strip()\n\
             others = open(sys.argv[2]).read().strip(), output\n\
             if not set(others) <= {{'{right}', '{wrong}'}}: exit(1)\n\
             print(float(others[0] == output))\n"
        );
        site.pack_test("1.in", "1.ans", ["5\n", right]);
        site.pack("checker.py", source)
            .import_anew("--time-limit 5");
        assert_eq!(site.imported_file()["checker"]["protocol"], protocol);
        site.write("wrong.py", format!("print('{wrong}')"));
        assert_eq!(site.score("wrong.py"), 0);
    }
}

#[test]
fn a_cms_checker_that_gives_the_answer_less_than_1_is_never_testlib() {
    if !has(&["python3"]) {
        return;
    }
    let site = workspace();
    let source = "import sys\nanswer, output = (open(name).read().strip() for name in sys.argv[2:4])\nassert output.isdigit()\nprint(0.9 * (answer == output))\n";
    site.pack_test("1.in", "1.ans", SMALL)
        .pack("checker.py", source)
        .import_anew("--time-limit 5");
    site.write("wrong.py", "print(12345)");
    assert_eq!(site.imported_file()["checker"]["protocol"], "cms");
    assert_eq!(site.score("wrong.py"), 0);
}

#[test]
fn a_checker_that_needs_a_missing_module_ends_the_import() {
    if !has(&["python3"]) {
        return;
    }
    let site = workspace();
    site.pack_test("1.in", "1.ans", SMALL)
        .pack("checker.py", "import not_installed_anywhere");
    site.judge("import pkg --time-limit 5")
        .exits(2)
        .says("No module named");
    assert!(!site.path("problems/pkg").exists());
}

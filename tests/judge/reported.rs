//! Programs that the users of other judges have had wrong or puzzling verdicts for.

use crate::harness::{Ran, Site, has};
use crate::support::*;

fn sums() -> Site {
    let site = Site::new();
    site.sum_problem(LIMITS);
    site
}

fn including(header: &str) -> String {
    format!("#include {header}\n{}", SUM.replace("a + b", "ADD(a, b)"))
}

const ADD: &str = "#define ADD(a, b) (a + b)\n";

#[test]
fn an_error_in_a_second_thread_is_shown() {
    if !has(&["python3", "java", "javac", "rustc"]) {
        return;
    }
    let site = sums();
    let chain: String = (0..30)
        .map(|at| format!("def f{at}():\n    f{}()\n", at + 1))
        .collect();
    let python = format!(
        "import sys, threading\n{chain}def f30():\n    [][1]\nt = threading.Thread(target=f0)\nt.start()\nt.join()\n"
    );
    let java = "class Main { static int f(int n) { return f(n + 1) + 1; }
        public static void main(String[] a) { new Thread(null, () -> f(0), \"\", 1 << 20).start(); } }";
    let rust = "fn main() { let _ = std::thread::spawn(|| Vec::<u8>::new()[1]).join(); }";
    for (name, source, error) in [
        ("a.py", &*python, "IndexError"),
        (
            "later.py",
            &format!("{python}sys.stderr.write('more\\n' * 50)"),
            "IndexError",
        ),
        ("a.java", java, "StackOverflowError"),
        ("a.rs", rust, "index out of bounds"),
    ] {
        site.write(name, source)
            .judge(&format!("run {name}"))
            .exits(1)
            .words("one of its threads died")
            .prints(error);
    }
    site.write(
        "a.java",
        java.replace("f(0)", "System.out.print(new long[500000000].length)"),
    );
    assert_eq!(site.grade("a.java")["verdict"], "MLE");
}

#[test]
fn a_file_in_place_of_a_standard_stream_is_pointed_out() {
    if !has(&["gcc", "python3"]) {
        return;
    }
    let site = sums();
    let local = "\n#ifndef ONLINE_JUDGE\nfreopen(\"input.txt\", \"r\", stdin); freopen(\"output.txt\", \"w\", stdout);\n#endif\nscanf";
    site.write("a.c", SUM.replace("scanf", local));
    site.judge("run a.c")
        .exits(1)
        .words("it wrote to the file `output.txt`")
        .words("#ifndef EVAL");
    site.judge("try a.c").says("output.txt");
    site.judge("run a.c --no-problem --tests data").exits(0);
    site.write(
        "in.c",
        SUM.replace(
            "scanf",
            "a = b = 0; freopen(\"sum.in\", \"r\", stdin); scanf",
        ),
    );
    site.judge("run in.c")
        .exits(1)
        .words("it names the file `sum.in`");
    site.write(
        "far.c",
        SUM.replace(
            "scanf",
            "freopen(\"/home/me/out.txt\", \"w\", stdout); scanf",
        ),
    );
    site.judge("run far.c")
        .exits(1)
        .words("the file `/home/me/out.txt`");
    site.write("a.py", "print(3, file=open('out.txt', 'w'))")
        .judge("run a.py")
        .words("the file `out.txt`");
    site.write("wrong.c", SUM.replace("a + b", "a + sizeof \"input.txt\""))
        .judge("run wrong.c")
        .exits(1)
        .omits("the file");
}

#[test]
fn online_judge_is_defined_in_each_language_only_where_it_is_asked_for() {
    if !has(&["g++", "python3", "java", "javac", "rustc"]) {
        return;
    }
    let site = Site::new();
    site.write("1.in", "").write("1.ans", "true");
    site.write(
        "a.cpp",
        "int main() {\n#ifdef ONLINE_JUDGE\n__builtin_puts(\"true\");\n#endif\n}",
    );
    site.write("b.rs", "fn main() { print!(\"{}\", cfg!(ONLINE_JUDGE)) }");
    site.write("c.java", "class C { public static void main(String[] a) { System.out.print(Boolean.getBoolean(\"ONLINE_JUDGE\")); } }");
    site.write(
        "d.py",
        "import os\nprint(str('ONLINE_JUDGE' in os.environ).lower())",
    );
    let verdicts = || column(&site.judge("run . --json").json()["solutions"], "verdict");
    assert_eq!(verdicts(), serde_json::json!(["AC", "AC", "AC", "AC"]));
    site.write(
        "problem.toml",
        format!("{LIMITS}\n[[subtask]]\npoints = 100\ntests = [\"1.in\"]"),
    );
    assert_eq!(verdicts(), serde_json::json!(["WA", "WA", "WA", "WA"]));
}

#[test]
fn a_library_beside_the_solution_is_found_and_a_test_is_not() {
    if !has(&["gcc"]) {
        return;
    }
    let site = sums();
    for (folder, library) in [
        ("a", "kit"),
        ("b", "kit-1.0/kit"),
        ("c", "kit-main/include/kit"),
    ] {
        site.write(
            &format!("{folder}/{library}/all"),
            "// All of it.\n#include <kit/part>\n",
        );
        site.write(
            &format!("{folder}/{library}/part"),
            "#include \"part.hpp.h\"\n",
        );
        site.write(&format!("{folder}/{library}/part.hpp.h"), ADD);
        for header in ["<kit/all>", "\"kit/all\""] {
            site.write(&format!("{folder}/a.c"), including(header))
                .judge(&format!("run {folder}/a.c"))
                .exits(0);
        }
    }
    site.write("b/kit-1.0/kit/part.hpp.h", ADD.replace('+', "-"))
        .judge("run b/a.c")
        .exits(1)
        .prints("WA");
    site.write("data/01", "#secret#\n")
        .write("data/02.txt", "secret");
    for test in ["data/01", "data/02.txt"] {
        site.write("a.c", including(&format!("\"{test}\"")));
        site.judge("run a.c")
            .exits(1)
            .words("exists, but is withheld")
            .omits("secret");
    }
}

#[test]
fn a_withheld_header_is_not_called_missing_and_the_advice_works() {
    if !has(&["gcc", "rustc", "python3"]) {
        return;
    }
    let site = sums();
    site.write("own/add.h", "#include \"more.h\"")
        .write("own/more.h", ADD)
        .write("own/lib/kit/add.h", ADD);
    site.write("own/add.rs", "pub fn add(a: i64, b: i64) -> i64 { a + b }");
    site.write("own/lib/more.py", "from operator import add")
        .write("own/notes.txt", "");
    let rust = "#[path = \"../add.rs\"] mod add;
        fn main() { let s = std::io::read_to_string(std::io::stdin()).unwrap();
        print!(\"{}\", s.split_whitespace().map(|n| n.parse().unwrap()).fold(0, add::add)) }";
    for (name, source) in [
        ("own/src/a.c", including("\"../add.h\"")),
        (
            "own/src/a.c",
            including(&format!("{:?}", site.path("own/add.h"))),
        ),
        ("own/src/a.c", including("<kit/add.h>")),
        ("own/src/a.rs", rust.into()),
        (
            "own/src/a.py",
            "from more import add\nprint(add(*map(int, input().split())))".into(),
        ),
        (
            "own/a.c",
            format!("#include \"add.h\"\n{}", including("\"notes.txt\"")),
        ),
    ] {
        site.write(name, source)
            .write(".config/judge/languages.toml", "");
        let page = site
            .judge(&format!("run {name}"))
            .exits(1)
            .words("exists, but is withheld")
            .omits("No such file")
            .omits("denied")
            .out;
        let advice = page.lines().filter(|line| {
            ["[", "include =", "headers ="]
                .iter()
                .any(|start| line.trim().starts_with(start))
        });
        site.write(
            ".config/judge/languages.toml",
            Vec::from_iter(advice).join("\n"),
        );
        site.judge(&format!("run {name}")).exits(0);
    }
    site.write("a.c", including("\"nowhere.h\""))
        .judge("run a.c")
        .prints("No such file")
        .omits("withheld");
}

#[test]
fn a_package_installed_for_the_user_is_found_from_then_on() {
    if !has(&["/usr/bin/python3"]) {
        return;
    }
    let site = sums();
    site.write(
        ".config/judge/languages.toml",
        "python.tool = \"/usr/bin/python3\"",
    );
    site.write(
        "own/a.py",
        "from adder import add\nprint(add(*map(int, input().split())))",
    );
    let run = || {
        Ran::of(
            site.command("run own/a.py")
                .env("PYTHONUSERBASE", site.path("user")),
        )
    };
    let folder = site
        .shell("PYTHONUSERBASE=user /usr/bin/python3 -m site --user-site")
        .out;
    site.write(&format!("{}/other.py", folder.trim()), "");
    run().exits(1).prints("ModuleNotFoundError");
    site.write(
        &format!("{}/adder/__init__.py", folder.trim()),
        "from operator import add",
    );
    run().exits(0);
}

#[test]
fn java_starts_at_main_and_python_may_raise_its_stack() {
    if !has(&["python3", "java", "javac"]) {
        return;
    }
    let site = sums();
    let main = "public static void main(String[] a) { var in = new java.util.Scanner(System.in);";
    let java = format!(
        "class H {{ {main} }} }} class Main {{ {main} System.out.println(in.nextLong() + in.nextLong()); }} }}"
    );
    site.write("mine.java", java)
        .judge("run mine.java")
        .exits(0);
    for limits in ["(1 << 28, -1)", "(-1, -1)", "(1 << 30, 1 << 31)"] {
        let python = format!(
            "import resource\nresource.setrlimit(resource.RLIMIT_STACK, {limits})\nprint(sum(map(int, input().split())))"
        );
        site.write("a.py", python).judge("run a.py").exits(0);
    }
    site.shell("ulimit -s 8192; judge run a.py")
        .exits(2)
        .words("ulimit -s");
}

#[test]
fn rust_builds_under_the_edition_that_it_needs() {
    if !has(&["rustc"]) {
        return;
    }
    let site = sums();
    let with = |body: &str| {
        format!(
            "fn main() {{ let mut s = String::new(); std::io::stdin().read_line(&mut s).unwrap();
        let n: Vec<i64> = s.split_whitespace().map(|n| n.parse().unwrap()).collect(); {body} }}"
        )
    };
    let chained = "if let [a, b] = n[..] && a > 0 { print!(\"{}\", a + b) }";
    site.write("new.rs", with(chained))
        .judge("run new.rs")
        .exits(0)
        .prints("only with --edition=2024");
    site.write(
        "old.rs",
        with("let async = n[0] + n[1]; print!(\"{}\", async)"),
    );
    site.judge("run old.rs")
        .exits(0)
        .prints("only with --edition=2015");
    site.write("typo.rs", with(&format!("{chained} oops();")))
        .judge("run typo.rs")
        .exits(1)
        .prints("oops")
        .omits("2024");
    for flags in ["\"--edition=2024\"", "\"--edition\", \"2024\""] {
        site.sum_problem(&format!("{LIMITS}\nlanguage.rust.flags = [{flags}]"));
        site.judge("run new.rs").exits(0).omits("only with");
    }
    assert_eq!(site.grade("old.rs")["verdict"], "CE");
}

#[test]
fn a_huge_initialised_array_is_named() {
    if has(&["gcc"]) {
        let site = sums();
        let source = format!(
            "int few[3] = {{1}}, zeros[9000] = {{0}};\nint table[70000000] = {{-1}};\n{SUM}"
        );
        let ran = site
            .write("a.c", source)
            .judge("run a.c")
            .exits(1)
            .words("256 MiB. A huge global array");
        ran.words("`table` at a.c:2").omits("bug report");
    }
}

#[test]
fn a_testlib_verdict_is_read_after_other_text_but_not_out_of_a_quotation() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    site.write("problem.toml", format!("{LIMITS}\nchecker = {{ program = \"check.c\", protocol = \"testlib\" }}\n[[subtask]]\npoints = 100\ntests = [\"*.in\"]"));
    let checker = "#include <stdio.h>\nint main(int n, char **files) { int code; char said[99]; fscanf(fopen(files[1], \"r\"), \"%d %[^$]\", &code, said); fputs(said, stderr); return code; }";
    site.write("check.c", checker).write("a.c", "int main() {}");
    let cases = [
        ("0 debug partially correct (0) no marks", 0.0),
        ("0 so far ok partially correct (0)", 0.0),
        ("30 case 1...partially correct (30)", 0.3),
        ("7 checked 3 points 9 times, points 0.25 fine", 0.25),
        ("7 points 0.5 of the points 1 would be all", 0.5),
        ("1 wrong answer found 'x partially correct (1)'", 0.0),
        ("0 ok found \"partially correct (0)\"", 1.0),
    ];
    for (at, (said, _)) in cases.iter().enumerate() {
        site.write(&format!("{at}.in"), said)
            .write(&format!("{at}.ans"), "");
    }
    for test in items(&site.grade("a.c --all")["tests"]) {
        let (said, outcome) = cases[test["name"].as_str().unwrap().parse::<usize>().unwrap()];
        assert!(
            test["outcome"] == outcome && test["verdict"] != "JE",
            "{said}: {test}"
        );
    }
}

#[test]
fn a_testlib_checker_with_no_protocol_gets_one_message() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    site.sum_problem(&format!(
        "{LIMITS}\nmodel = \"sum.c\"\nchecker.program = \"check.c\""
    ))
    .write("sum.c", SUM);
    let checker = r#"#include <stdio.h>
        int main(int n, char **files) {
            long long got = -1, wanted;
            fscanf(fopen(files[2], "r"), "%lld", &got), fscanf(fopen(files[3], "r"), "%lld", &wanted);
            return fputs(got == wanted ? "ok" : "wrong answer", stderr), got != wanted;
        }"#;
    let fix = "check.c is a testlib checker, but is called as a cms one; put `protocol = \"testlib\"` under [checker]";
    site.write("check.c", checker)
        .judge("check")
        .exits(1)
        .words(fix)
        .prints("1 fault,");
    site.judge("run sum.c").exits(2).words(fix);
    site.write("check.c", "int main() {}")
        .judge("run sum.c")
        .exits(2)
        .omits("testlib");
}

//! How sources are built, and whose fault it is when they are not.

use crate::harness::{Ran, Site, has};
use crate::system::write_script;
use crate::trials::{ROOMY, expect_sources, message, one_test, printing};
use std::os::unix::ffi::OsStrExt;

pub const LANGUAGES: &str = ".config/judge/languages.toml";
const ALONE: &str = "built alone";

/// A problem whose graders print `add(1, 2)`.
pub fn with_graders() -> Site {
    let site = one_test(&format!(
        "{ROOMY}\nsolution_name = \"sum\"\n[language]\ncpp.grader = [\"g/grader.cpp\", \"g/sum.h\"]\n\
         rust.grader = [\"g/grader.rs\"]\npython.grader = [\"g/grader.py\"]\njava.grader = [\"g/grader.java\"]"
    ));
    site.write("g/sum.h", "int add(int a, int b);\n");
    site.write(
        "g/grader.cpp",
        format!("#include \"sum.h\"\n{}", printing("add(1, 2)")),
    );
    site.write(
        "g/grader.rs",
        "mod sum;\nfn main() { println!(\"{}\", sum::add(1, 2)) }",
    );
    site.write("g/grader.py", "from sum import add\nprint(add(1, 2))");
    site.write(
        "g/grader.java",
        "class grader { public static void main(String[] a) { System.out.println(sum.add(1, 2)); } }",
    );
    site
}

/// `M0` is `text`, and each further macro is ten of the one before.
fn tenfold_macros(text: &str) -> String {
    let further = (0..8).map(|n| format!("#define M{} {}\n", n + 1, format!("M{n} ").repeat(10)));
    format!("#define M0 {text}\n{}", further.collect::<String>())
}

/// C that takes minutes to compile, in little memory.
pub fn slow_to_compile() -> String {
    tenfold_macros("+0") + &"#if 0 M5\n#endif\n".repeat(20_000)
}

#[test]
fn a_compile_error_has_the_compilers_words_and_the_users_path() {
    if !has(&["g++", "rustc", "python3", "javac"]) {
        return;
    }
    let (site, nested) = (
        with_graders(),
        format!(
            "pub fn add() {{ {}1{} }}",
            "(".repeat(99_999),
            ")".repeat(99_999)
        ),
    );
    site.write("my work/broken.h", "\nint broken = ;");
    #[rustfmt::skip]
    expect_sources(&site, &[
        ("my work/a.c", "int main() { return x; }", "CE", "my work/a.c:1:21: error"),
        ("my work/a.cpp", "#include \"broken.h\"", "CE", "my work/broken.h:2:14: error"),
        ("my work/a.rs", "pub fn add() { x }", "CE", "--> my work/a.rs:1:16"),
        ("my work/a.py", "def add(:", "CE", "File \"my work/a.py\", line 1"),
        ("my work/a.java", "class sum { int x = y; }", "CE", "my work/a.java:1: error"),
        ("unlinked.cpp", "int other() { return 0; }", "CE", "undefined reference to `add"),
        ("nul.py", "def add(a, b): return 3\0", "CE", "null bytes"),
        ("nested.rs", &nested, "CE", ""),
        ("excuse.cpp", "static_assert(false, \"No space left on device\");", "CE", "static assertion"),
    ]);
}

#[test]
fn a_solution_with_its_own_main_is_built_alone() {
    if !has(&["g++", "rustc", "python3", "javac"]) {
        return;
    }
    let site = with_graders();
    let main = "public static void main(String[] a) { System.out.println(3); }";
    #[rustfmt::skip]
    expect_sources(&site, &[
        ("own.cpp", &printing("3"), "AC", ALONE),
        ("own.rs", "fn main() { println!(\"3\") }", "AC", ALONE),
        ("own.py", "print(sum(map(int, input().split())))", "AC", ALONE),
        ("both.py", "def add(a, b): return a + b\ndef main(): print(add(*map(int, input().split())))\nmain()", "AC", ALONE),
        ("own.java", &format!("public class Main {{ {main} }}"), "AC", ALONE),
    ]);
    let template = "import sys\ninput = sys.stdin.readline\ndef add(a, b):\n    print(a, file=sys.stderr)\n    return a + b";
    #[rustfmt::skip]
    expect_sources(&site, &[
        ("part.cpp", "// int main() {}\nint add(int a, int b) { return a + b; }", "AC", "[]"),
        ("part.rs", "pub fn add(a: i32, b: i32) -> i32 { a + b }\n#[cfg(not(eval))]\nfn main() {}", "AC", "[]"),
        ("part.py", "def add(a, b): return a + b  # input()", "AC", "[]"),
        ("template.py", template, "AC", "[]"),
        ("part.java", "class sum { static int add(int a, int b) { return a + b; } /* void main( */ }", "AC", "[]"),
    ]);
}

#[test]
fn cpp_is_built_as_its_author_meant() {
    if !has(&["g++"]) {
        return;
    }
    let (site, add) = (with_graders(), "int add(int a, int b) { return a + b; }\n");
    site.write("stale/sum.h", "#error an old copy")
        .write("named/stdio.h", "#define MINE 3\n");
    #[rustfmt::skip]
    expect_sources(&site, &[
        ("eval.cpp", &format!("{add}#ifndef EVAL\nint main() {{ return 1; }}\n#endif"), "AC", "[]"),
        ("long.cpp", "#include \"sum.h\"\n#define int long long\nsigned add(signed a, signed b) { return sizeof(int) - 5; }", "AC", ""),
        ("pragma.cpp", &format!("#pragma GCC optimize(\"O3,unroll-loops\")\n{add}"), "AC", ""),
        ("whole.cpp", &format!("#include \"sum.h\"\n#include \"grader.cpp\"\n{add}"), "AC", ""),
        ("modern.cpp", "#include <bit>\nconsteval auto same(auto x) { return x; }\nint add(int, int) { return std::popcount(same(7u)); }", "AC", ""),
        ("angles.cpp", &format!("#include <sum.h>\n{add}"), "AC", ""),
        ("stale/a.cpp", &format!("#include \"sum.h\"\n{add}"), "AC", ""),
        ("stale/grader.cpp", add, "AC", ""),
        ("named/a.cpp", &format!("#include \"stdio.h\"\n{}", printing("MINE")), "AC", ""),
    ]);
}

#[test]
fn the_precompiled_header_never_changes_a_programs_meaning() {
    if !has(&["g++"]) {
        return;
    }
    // With -H the compiler lists the headers that it reads.
    let site = one_test(&format!("{ROOMY}\nlanguage.cpp.flags = [\"-H\"]"));
    let after = |start: &str, value: &str| {
        format!("{start}\n#include <bits/stdc++.h>\n{}", printing(value))
    };
    site.write("quiet.h", "#define NDEBUG\n")
        .write("plain.h", "#include <vector>\nint f(std::vector<int>);\n");
    site.write("lacking.h", "int f(std::string);\n")
        .write("clashing.h", "int f(int EOF);\n");
    site.write("own/bits/stdc++.h", "#define MINE 3\n");
    // No build waits for another to precompile it.
    expect_sources(
        &site,
        &[("usual.cpp", &after("// mine", "std::max(1, 3)"), "AC", "")],
    );
    #[rustfmt::skip]
    let solutions = expect_sources(&site, &[
        ("usual.cpp", &after("// mine", "std::max(1, 3)"), "AC", ""),
        ("declared.cpp", &after("#include \"plain.h\"", "3"), "AC", ""),
        ("macro.cpp", &after("#define _GLIBCXX_ASSERTIONS", "std::vector<int>(2)[2]"), "RE", "Assertion"),
        ("header.cpp", &after("#include \"quiet.h\"", "assert(false), 3"), "AC", ""),
        ("lacking.cpp", &after("#include \"lacking.h\"", "3"), "CE", "lacking.h:1"),
        ("clashing.cpp", &after("#include \"clashing.h\"", "3"), "AC", ""),
        ("without.cpp", &format!("/*\n#include <bits/stdc++.h>\n*/ int y1 = 3;\n{}", printing("y1")), "AC", ""),
        ("own/a.cpp", &format!("#include \"bits/stdc++.h\"\n{}", printing("MINE")), "AC", ""),
    ]);
    let used_it: Vec<bool> = solutions
        .iter()
        .map(|solution| message(solution).contains("first.h.gch"))
        .collect();
    assert_eq!(
        used_it,
        [true, true, false, false, false, false, false, false]
    );
}

#[test]
fn a_large_header_of_the_jurys_is_compiled_once_and_keeps_its_meaning() {
    if !has(&["g++"]) {
        return;
    }
    let site = Site::new().with_own_cache();
    // As in older testlibs, there is no guard against a second inclusion.
    let library = |number: u8| {
        let own = "#ifndef OWN\n#define OWN 0\n#endif\n#include <stdio.h>";
        format!(
            "{}{own}\nint number() {{ return {number} + OWN; }}\n",
            "// large\n".repeat(8000)
        )
    };
    site.write("lib.h", library(1))
        .write("copy/lib.h", library(1))
        .write("other/lib.h", library(2));
    site.write("again.h", "#pragma once\n#include \"once.h\"\n");
    site.write("once.h", format!("#pragma once\n{}", library(3)));
    let main = "int main() { printf(\"%d %d\\n\", number(), __LINE__); }";
    let cases = [
        ("a.cpp", "#include \"lib.h\"", "1 2\n"),
        (
            "copy/b.cpp",
            "/* mine */ #include \"lib.h\" // ours\n",
            "1 3\n",
        ),
        ("other/c.cpp", "#include \"lib.h\"", "2 2\n"),
        ("d.cpp", "#define OWN 10\n#include \"lib.h\"", "11 3\n"),
        (
            "e.cpp",
            "#include \"once.h\"\n#include \"again.h\"",
            "3 3\n",
        ),
        // Neither is a constant to the compiler, which would work them out in its own way.
        (
            "f.cpp",
            "#include \"lib.h\"\n#include <math.h>\nint cube = 3375; volatile int same = 3375;\n\
             #define number() (cbrt(cube) == cbrt(same))",
            "1 5\n",
        ),
        (
            "g.cpp",
            "#include \"lib.h\"\nint bits = 32; volatile int same = 32;\n\
             #define number() (1 << bits == 1 << same)",
            "1 4\n",
        ),
    ];
    let (mut generators, mut lines) = (String::new(), String::new());
    for (number, (name, start, _)) in cases.iter().enumerate() {
        site.write(name, format!("{start}\n{main}"));
        generators += &format!("generators.g{number} = \"{name}\"\n");
        lines += &format!("\"g{number}\", ");
    }
    site.write("model.cpp", "int main() {}");
    site.write(
        "problem.toml",
        format!("{ROOMY}\nmodel = \"model.cpp\"\n{generators}[[subtask]]\npoints = 100\ngenerate = [{lines}]"),
    );
    let ran = site.judge("gen -j1").exits(0);
    assert_eq!(
        ran.err.matches("precompiling lib.h").count(),
        2,
        "{}",
        ran.err
    );
    for (number, (name, _, input)) in cases.iter().enumerate() {
        assert_eq!(
            site.read(&format!("tests/subtask1/g{number}.in")),
            *input,
            "{name}"
        );
    }
    site.edit("a.cpp", "number()", "missing()");
    site.judge("gen").exits(2).says("a.cpp:2:");
}

#[test]
fn a_compiler_that_runs_or_grows_without_end_is_stopped() {
    if !has(&["g++", "rustc"]) {
        return;
    }
    let site = one_test(ROOMY);
    site.write(
        LANGUAGES,
        "cpp.compile_seconds = 1\nrust.compile_seconds = 1\nc.compile_mib = 64",
    );
    #[rustfmt::skip]
    expect_sources(&site, &[
        ("runs.cpp", &slow_to_compile(), "CE", "more than 1 s of CPU time"),
        ("runs.rs", "#![allow(long_running_const_eval)]\nconst X: () = loop {};\nfn main() { X }", "CE", "more than 1 s of CPU time"),
        ("grows.c", &(tenfold_macros("1,") + "int a[] = { M8 };"), "CE", "more than 64 MiB"),
    ]);
    assert_eq!(crate::system::programs(&site), [""; 0]);
}

#[test]
#[cfg(target_arch = "x86_64")]
fn global_arrays_too_large_to_link_are_named_as_the_cause() {
    if has(&["gcc"]) {
        let source = "char a[3L << 30], b[3L << 30];\n".to_owned() + &printing("a[1] + b[1] + 3");
        expect_sources(
            &one_test(ROOMY),
            &[("a.c", &source, "CE", "global arrays are larger than")],
        );
    }
}

#[test]
fn a_missing_or_broken_compiler_is_a_judge_error() {
    let site = one_test(ROOMY);
    site.write("a.c", printing("3"));
    let fails = |ran: Ran, says: &str| {
        let solution = ran.exits(2).json()["solutions"][0].take();
        assert!(
            solution["verdict"] == "JE" && message(&solution).contains(says),
            "{solution}"
        );
    };
    fails(
        Ran::of(
            site.command("run --json a.c")
                .env("PATH", site.path("empty")),
        ),
        "`gcc`, which is not on PATH",
    );
    site.write(LANGUAGES, format!("c.tool = {:?}", site.path("cc")));
    for (script, says) in [
        ("echo no version is set; exit 1", "no version is set"),
        (
            "[ $1 = --version ] || exec no-such-compiler",
            "no-such-compiler",
        ),
        ("[ $1 = --version ] || kill -9 $$", "SIGKILL"),
        (
            "[ $1 = --version ] || ! echo 'gcc: fatal error: Killed signal terminated program cc1'",
            "Killed signal",
        ),
    ] {
        write_script(&site, "cc", script);
        fails(site.judge("run --json a.c"), says);
    }
}

#[test]
fn a_checker_or_grader_that_fails_is_a_judge_error() {
    if !has(&["gcc"]) {
        return;
    }
    let site = one_test("time_limit = 1\nmemory_limit = 64\n[checker]\nprogram = \"check.c\"");
    site.write("a.c", printing("3"));
    for (checker, says) in [
        (
            printing("*(volatile int *)0"),
            "check.c was killed by SIGSEGV",
        ),
        ("int main() { return x; }".into(), "cannot build check.c"),
        (printing("7"), "not from 0 to 1"),
        (
            "int main() { for (;;); }".into(),
            "check.c used more than 10 s",
        ),
    ] {
        site.write("check.c", checker)
            .judge("run --json a.c")
            .exits(2)
            .prints("\"verdict\":\"JE\"")
            .prints(says);
    }
    site.edit(
        "problem.toml",
        "[checker]\nprogram = \"check.c\"",
        "language.c.grader = [\"grader.c\"]",
    );
    site.write("grader.c", "int main() { return x; }");
    expect_sources(
        &site,
        &[("a.c", "int add;", "JE", "grader does not compile")],
    );
}

#[test]
fn python_works_through_a_version_managers_shim() {
    if !has(&["python3"]) {
        return;
    }
    let site = one_test(ROOMY);
    let home = tempfile::tempdir().unwrap();
    for (version, value) in [("old", 2), ("new", 3)] {
        let prefix = home.path().join(version);
        Ran::of(
            std::process::Command::new("python3")
                .args(["-m", "venv", "--without-pip"])
                .arg(&prefix),
        )
        .exits(0);
        let library = prefix
            .join("lib")
            .read_dir()
            .unwrap()
            .next()
            .unwrap()
            .unwrap()
            .path();
        std::fs::write(
            library.join("site-packages/installed.py"),
            format!("value = {value}"),
        )
        .unwrap();
    }
    // Like pyenv's, it needs the user's environment and files, which the sandbox hides.
    write_script(
        &site,
        "shims/python3",
        "exec \"$MANAGER/$(cat \"$MANAGER/version\")/bin/python3\" \"$@\"",
    );
    site.write("a.py", "import installed\nprint(installed.value)");
    let path = format!("{}:/usr/bin:/bin", site.path("shims").display());
    for (version, code) in [("new", 0), ("old", 1)] {
        std::fs::write(home.path().join("version"), version).unwrap();
        let ran = Ran::of(
            site.command("run --json a.py")
                .env("PATH", &path)
                .env("MANAGER", home.path()),
        )
        .exits(code);
        assert_eq!(
            ran.json()["solutions"][0]["verdict"],
            ["AC", "WA"][code as usize]
        );
    }
}

#[test]
fn the_user_can_add_include_folders_and_languages() {
    if !has(&["gcc"]) {
        return;
    }
    let site = one_test(ROOMY);
    site.write("library/kit/all", "#include \"three.h\"\n")
        .write("library/kit/three.h", "#define THREE 3\n");
    let source = format!("#include <kit/all>\n{}", printing("THREE"));
    expect_sources(&site, &[("s/a.c", &source, "CE", "kit/all")]);
    let shell = "[shell]\nextensions = [\"sh\"]\ntool = \"sh\"\nrun = [\"{tool}\", \"{main}\"]";
    site.write(
        LANGUAGES,
        format!("c.include = [{:?}]\n{shell}", site.path("library")),
    );
    expect_sources(
        &site,
        &[
            ("s/a.c", &source, "AC", ""),
            ("s/a.sh", "read a b; echo $((a + b))", "AC", ""),
        ],
    );
    site.write("other.toml", "[c]\nflag = []");
    Ran::of(
        site.command("run s/a.c")
            .env("JUDGE_LANGUAGES", "other.toml"),
    )
    .exits(2)
    .says("other.toml:2")
    .says("`flags`");
}

#[test]
fn sources_build_however_they_were_saved_and_named() {
    if !has(&["g++", "rustc", "python3", "javac"]) {
        return;
    }
    let site = one_test(ROOMY);
    let java = "class Main { public static void main(String[] a) {\nSystem.out.println(3); } }\n";
    let programs = [
        ("CPP", "//", printing("3")),
        ("RS", "//", "fn main() {\nprintln!(\"3\") }\n".into()),
        ("PY", "#", "if True:\n    print(3)\n".into()),
        ("JAVA", "//", java.into()),
    ];
    for (ending, comment, code) in &programs {
        let text = format!("{comment} coding: utf-8, çözüm ğışİ\n{code}").replace('\n', "\r\n");
        let lower = ending.to_lowercase();
        site.write(
            &format!("class/Ayşe'nin \"işi\"/-ç ö$.{lower}"),
            format!("\u{feff}{text}"),
        );
        site.write(
            &format!("class/SOL.{ending}"),
            encoding_rs::WINDOWS_1254.encode(&text).0,
        );
    }
    site.write("class/wide.c", crate::files::utf16(&printing("3")));
    site.write(
        "class/declared.py",
        b"# coding: cp1252\nprint(3 if '\xfe' == '\\u00fe' else 0)",
    );
    std::fs::write(
        site.path("class")
            .join(std::ffi::OsStr::from_bytes(b"\xe7\xf6z.py")),
        "print(3)",
    )
    .unwrap();
    let report = site.judge("run --json class").exits(0).json();
    assert_eq!(report["solutions"].as_array().unwrap().len(), 11);
}

#[test]
fn a_compiler_that_the_machine_fails_gives_no_compile_error() {
    if !has(&["gcc"]) {
        return;
    }
    let site = one_test(ROOMY);
    site.write("a.c", printing("3"));
    for output in [
        "a.c: Too many open files",
        "vfork: Resource temporarily unavailable",
        "cc1: error while loading shared libraries: libisl.so",
        "ld: cannot find crt1.o",
        "ld: cannot find -lm",
    ] {
        let build = format!("c.build = ['sh', '-c', 'echo {output} >&2; exit 1']");
        let ran = site.write(LANGUAGES, build).judge("run a.c").exits(2);
        assert!(format!("{ran}").contains(output), "{ran}");
    }
    site.judge("report").exits(2).says("no results");
}

#[test]
fn a_header_that_took_too_long_to_precompile_is_tried_again() {
    if !has(&["gcc"]) {
        return;
    }
    let site = one_test(ROOMY).with_own_cache();
    let precompile = "{ header = 'stdio.h', command = ['sh', '-c', 'while :; do :; done'] }";
    site.write(
        LANGUAGES,
        format!("c.compile_seconds = 1\nc.precompile = {precompile}"),
    );
    for comment in ["first", "second"] {
        site.write(
            "a.c",
            format!("#include <stdio.h>\nint main() {{}} // {comment}"),
        );
        site.judge("run a.c --all").exits(1).says("precompiling");
    }
}

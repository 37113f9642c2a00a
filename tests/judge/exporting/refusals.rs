//! What an export leaves on the disk, and what it refuses or names.

use super::{FORMATS, scores};
use crate::harness::{Site, has};
use crate::support::{LIMITS, SUM, SUM_IN_32_BITS, column};
use serde_json::json;

fn site(keys: &str) -> Option<Site> {
    let site = has(&["gcc", "g++"]).then(Site::new)?;
    site.sum_problem(&format!("{LIMITS}\n{keys}"))
        .write("solutions/sum.c", SUM)
        .write("solutions/short.c", SUM_IN_32_BITS);
    Some(site)
}

fn names_in(site: &Site, folder: &str) -> Vec<String> {
    let entries = site.path(folder).read_dir().unwrap();
    let mut names =
        Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn nothing_is_overwritten_and_a_failure_leaves_nothing() {
    let Some(site) = site("") else { return };
    site.write("out/taken/mine.txt", "mine")
        .write("out/taken.zip", "mine");
    std::os::unix::fs::symlink("nowhere", site.path("out/link")).unwrap();
    for name in ["taken", "taken.zip", "link"] {
        site.judge(&format!("export --format cms out/{name}"))
            .exits(2)
            .says("exists already");
    }
    assert_eq!(site.read("out/taken.zip"), "mine");
    assert_eq!(names_in(&site, "out/taken"), ["mine.txt"]);

    std::fs::create_dir(site.path("out/empty")).unwrap();
    site.judge("export --format cms out/empty").exits(0);
    assert!(names_in(&site, "out/empty").contains(&"task.yaml".into()));
    assert!(
        names_in(&site, "out/empty")
            .iter()
            .all(|name| !name.starts_with('.'))
    );

    // It works here, and no longer does once it is wrapped.
    site.write("check.c", "#include <unistd.h>\nint main() { (_exit)(0); }");
    site.write(
        "problem.toml",
        site.read("problem.toml") + "[checker]\nprogram = \"check.c\"\nprotocol = \"testlib\"",
    );
    for name in ["deep/er/new", "new.zip"] {
        site.judge(&format!("export --format kattis out/{name}"))
            .exits(2)
            .says("would not grade as the problem does");
    }
    assert_eq!(
        names_in(&site, "out"),
        ["empty", "link", "taken", "taken.zip"]
    );
}

#[test]
fn a_zip_has_the_whole_package_and_the_users_text_as_text() {
    let title = "Sums: \"a\" & 'b' #1 \\ 100% {x} ≤ ğ";
    let Some(site) = site(&format!("title = {}", json!(title))) else {
        return;
    };
    site.write(
        "statement.md",
        "Add *a_1* & b, where a ≤ 10⁹.\n\n| In | Out |\n| - | - |\n| `1 2` | 50% |\n",
    );
    let ours = scores(&site, ".", "solutions");
    for format in FORMATS {
        let name = format.replace('-', "");
        let made = site
            .judge(&format!("export --format {format} out/{name}.zip --json"))
            .exits(0)
            .json();
        assert_eq!(
            column(&made["solutions"], "path"),
            json!(["solutions/short.c", "solutions/sum.c"])
        );
        let again = site
            .judge(&format!("import out/{name}.zip --name {name} --json"))
            .exits(0)
            .json();
        assert_eq!(again["title"], title);
        assert_eq!(
            scores(&site, &format!("problems/{name}"), "solutions"),
            ours
        );
    }
    let latex = site.read("problems/kattis/statement/problem.en.tex");
    for text in [
        "\\emph{a\\_1} \\& b, where a $\\le$ 10$^9$.",
        "\\texttt{1 2} & 50\\% \\\\",
        "100\\% \\{x\\}",
    ] {
        assert!(latex.contains(text), "{latex}");
    }
    let pdf = std::fs::read(site.path("problems/cms/statement/english.pdf")).unwrap();
    assert!(String::from_utf8_lossy(&pdf).contains("/lessequal"));
}

#[test]
fn what_a_format_cannot_say_is_refused() {
    let Some(site) = site("") else { return };
    site.write("check.sh", "echo 1");
    let plain = site.read("problem.toml");
    let interactor = "[interactor]\nprogram = \"solutions/sum.c\"\nprotocol = \"cms\"";
    for (keys, format, words) in [
        (
            "input_file = \"in.txt\"",
            "kattis",
            "standard input and output",
        ),
        ("output_only = true", "kattis-2025", "--format cms"),
        ("two_steps = true", "cms", "`two_steps`"),
        (
            &format!("{interactor}\nprocesses = 2"),
            "kattis",
            "one process",
        ),
        (
            "[checker]\nprogram = \"check.sh\"",
            "kattis",
            "C, C++, Python and Rust",
        ),
        (
            "[checker]\nprogram = \"check.sh\"",
            "cms",
            "C, C++, Python and Rust",
        ),
    ] {
        site.write(
            "problem.toml",
            plain.replacen("[[subtask]]", &format!("{keys}\n[[subtask]]"), 1),
        );
        site.judge(&format!("export --format {format} out"))
            .exits(2)
            .says(words);
        assert!(!site.path("out").exists());
    }
}

#[test]
fn what_is_left_out_is_named() {
    let Some(site) = site("[language.c]\ntime_limit = 9\nflags = [\"-DWIDE\"]") else {
        return;
    };
    site.write("solutions/broken.c", "no")
        .write("solutions/old.pas", "begin end.")
        .write("solutions/parts/wide.h", SUM)
        .write(
            "solutions/flagged.c",
            "#ifdef WIDE\n#include \"parts/wide.h\"\n#endif\n",
        );
    site.judge("export --format kattis Out-1")
        .exits(0)
        .words("solutions/broken.c is left out: it cannot be built here")
        .words("old.pas is left out")
        .words("These are not in force: c 9 s")
        .words("not with these: -DWIDE")
        .words("statement has only the title")
        .words("one that takes any input")
        .words("wants only a-z and 0-9");
    site.shell("gcc Out-1/submissions/accepted/flagged.c && echo 1 2 | ./a.out")
        .prints("3");
    // Its stand-in must not pass for a validator.
    site.judge("import Out-1 --name again").exits(0);
    site.judge("validate data/small.in -p problems/again")
        .exits(2)
        .says("does not say what a valid input is");
}

#[test]
fn the_model_decides_whether_solutions_get_the_grader() {
    let keys = "model = \"solutions/sum.c\"\n[language.c]\ngrader = [\"grader.c\"]";
    let Some(site) = site(keys) else { return };
    let grader = format!("long long add(long long, long long);\n{SUM}");
    site.write("grader.c", grader.replace("a + b", "add(a, b)"))
        .write(
            "solutions/add.c",
            "long long add(long long a, long long b) { return a + b; }",
        );
    site.judge("export --format cms alone")
        .exits(0)
        .words("the C grader is left out")
        .words("add.c is left out: it needs the grader");
    assert_eq!(names_in(&site, "alone/sol"), ["short.c", "sum.c"]);
    site.edit("problem.toml", "sum.c", "add.c");
    site.judge("export --format cms called")
        .exits(0)
        .words("sum.c is left out: it has its own main");
    assert_eq!(names_in(&site, "called/sol"), ["add.c", "grader.c"]);
}

#[test]
fn a_statement_takes_its_pictures_along_and_no_secrets() {
    let Some(site) = site("title = \"Sums\"") else {
        return;
    };
    let statement = "# Problem A\n\n<!-- the trick -->\n10<sup>9</sup> <!-- is a trick --> [here](http://a.b)\n\n\
        ![one](<img/my pic.png>) ![two](gone.png) <b>bold</b>\n\n| $|x|$ |\n| - |\n";
    site.write("statement.md", statement)
        .write("img/my pic.png", "")
        .write("editorial.pdf", "");
    site.judge("export --format kattis out")
        .exits(0)
        .words("the picture gone.png, which is not in the problem's folder, the HTML `<b>`")
        .words("the line `| $|x|$`");
    assert_eq!(
        names_in(&site, "out/problem_statement"),
        ["my_pic.png", "problem.en.tex"]
    );
    let latex = site.read("out/problem_statement/problem.en.tex");
    for text in [
        "\\problemname{Sums}",
        "10\\textsuperscript{9}",
        "{my_pic.png}",
        "http://a.b",
    ] {
        assert!(latex.contains(text), "{latex}");
    }
    site.shell("grep -r trick out").exits(1);
}

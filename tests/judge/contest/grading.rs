//! Scores, copies, late files and shards.

use super::{LONG_SUM, file, halves, scores, workspace};
use crate::harness::{Site, has};
use crate::support::{SUM, column, items};
use crate::task_files::write_zip;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

const SPIN: &str = "int main() { for (;;); }";

fn class() -> Option<Site> {
    let site = has(&["gcc"]).then(workspace)?;
    let [first, second] = halves();
    site.write("class/ada/sums.c", &first)
        .write("class/ada/later/sums.c.txt", &second);
    site.write("class/007/towers.c", SUM)
        .write("class/cy/sums.c", "oops");
    write_zip(
        &site,
        "class/bo.zip",
        &[("sums.c", &second), ("towers.c", "int main( {")],
    );
    Some(site)
}

#[test]
fn the_table_is_of_what_is_in_the_folder_now() {
    let Some(site) = class() else { return };
    site.write("class/cy/scratch-sums.c", SUM)
        .judge("run class/cy/scratch-sums.c -p sums")
        .exits(0);
    std::fs::remove_file(site.path("class/cy/scratch-sums.c")).unwrap();
    let class = site.judge("contest class --json").exits(0).json();
    let expected = json!({"007": {"towers": 100}, "ada": {"sums": 100}, "bo": {"sums": 59.5, "towers": 0}, "cy": {"sums": 0}});
    assert_eq!(
        scores(&class).to_string().replace(".0", ""),
        expected.to_string()
    );
    let message = &class["results"][1]["solutions"][1]["message"];
    assert!(
        message.as_str().unwrap().starts_with("bo.zip/towers.c:1"),
        "{message}"
    );
    site.judge("contest class")
        .exits(0)
        .words("1 007 100 - 100 1 ada 100 100 - 3 bo 59.5 59.5 0");
    let csv = site.judge("contest class --csv").exits(0).out;
    assert_eq!(
        csv,
        "\u{feff}student,total,sums,towers\r\n'007,100,,100\r\nada,100,100,\r\nbo,59.5,59.5,0\r\ncy,0,0,\r\n"
    );
    std::fs::remove_file(site.path("class/ada/sums.c")).unwrap();
    assert_eq!(
        scores(&site.judge("contest class --json").json())["ada"]["sums"],
        59.5
    );
}

#[test]
fn a_zip_of_zips_is_graded_as_a_folder_is() {
    let Some(site) = class() else { return };
    let mut archive = zip::ZipWriter::new(std::fs::File::create(site.path("all.zip")).unwrap());
    for name in ["bo.zip", "007/towers.c"] {
        archive
            .start_file(
                format!("Round 1/{name}"),
                zip::write::SimpleFileOptions::default(),
            )
            .unwrap();
        std::io::Write::write_all(
            &mut archive,
            &std::fs::read(site.path(&format!("class/{name}"))).unwrap(),
        )
        .unwrap();
    }
    archive.finish().unwrap();
    let class = site.judge("contest all.zip --json").exits(0).json();
    assert_eq!(column(&class["students"], "total"), json!([100, 59.5]));
    assert_eq!(file(&class, "Round 1/bo.zip/sums.c")["student"], "bo");
}

#[test]
fn an_interrupted_contest_resumes_and_a_late_file_costs_only_itself() {
    let Some(site) = has(&["gcc"]).then(workspace).map(Site::with_own_cache) else {
        return;
    };
    for student in 1..=4 {
        site.write(&format!("class/s{student}/sums.c"), SPIN);
    }
    let mut child = site
        .command("contest class -j1")
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    assert!(
        BufReader::new(child.stderr.take().unwrap())
            .lines()
            .any(|line| line.unwrap().starts_with("s2/sums.c"))
    );
    child.kill().and_then(|()| child.wait()).unwrap();
    let reused = |options: &str| -> Value {
        let class = site
            .judge(&format!("contest class --json {options}"))
            .exits(0)
            .json();
        items(&class["results"][0]["solutions"])
            .iter()
            .map(|solution| solution["tests"][0]["cached"].clone())
            .collect()
    };
    let resumed = reused("");
    assert!(resumed[1] == true && resumed[3] == false, "{resumed}");
    site.write("class/late/s5/sums.c", SPIN)
        .write("class/s1/sums.c", format!("{SPIN} // again"));
    assert_eq!(reused(""), json!([false, false, true, true, true]));
    assert_eq!(
        reused("--no-cache"),
        json!([false, false, false, false, false])
    );
    site.write("problems/sums/a.ans", "4");
    assert_eq!(reused("")[2], false);
}

#[test]
fn shards_merge_into_the_whole_contest() {
    let Some(site) = class() else { return };
    for index in 1..=3 {
        site.write(
            &format!("{index}.json"),
            site.judge(&format!("contest class --json --shard {index}/3"))
                .exits(0)
                .out,
        );
    }
    let whole = site.judge("contest class --json").json();
    let merged = site
        .judge("report 3.json 1.json 2.json 1.json --json --html-each pages")
        .exits(0)
        .json();
    assert_eq!(
        (&merged["students"], &merged["files"]),
        (&whole["students"], &whole["files"])
    );
    assert_eq!(site.path("pages").read_dir().unwrap().count(), 4);
    site.judge("report 1.json 3.json")
        .exits(1)
        .says("missing: shard 2/3")
        .prints("ada/sums.c");
    site.write("class/di/sums.c", SUM)
        .write("2.json", site.judge("contest class --json --shard 2/3").out);
    site.judge("report 1.json 2.json")
        .exits(2)
        .says("different lists");
}

#[test]
fn copies_are_pointed_out_but_not_starters_or_short_programs() {
    let site = workspace();
    let disguised = LONG_SUM
        .replace("total", "t")
        .replace("left", "x")
        .replace(";\n", "; // mine\n\n");
    let starter = LONG_SUM.replace("40", "0");
    site.write(
        "problems/sums/solutions/model.c",
        LONG_SUM.replace("40", "50"),
    )
    .write("problems/sums/starters/sums.c", &starter);
    for (path, source) in [
        ("ada/sums.c", LONG_SUM),
        ("bo/sums.c", &disguised),
        ("cy/sums.c", &LONG_SUM.replace("40", "50")),
        ("di/sums.c", &LONG_SUM.replace("+=", "-=")),
        ("di/sums2.c", &LONG_SUM.replace("+=", "-=")),
        ("eve/sums.c", &starter),
        ("flo/sums.c", &starter),
        ("eve/towers.c", SUM),
        ("flo/towers.c", SUM),
        ("ada/towers.c", &LONG_SUM.replace("add", "min")),
        ("bo/towers.c", &LONG_SUM.replace("add", "max")),
    ] {
        site.write(&format!("class/{path}"), source);
    }
    let copies = site.judge("contest class --dry-run --json").exits(0).json()["copies"].take();
    assert_eq!(
        copies,
        json!([
            ["ada/sums.c", "bo/sums.c"],
            ["cy/sums.c", "problems/sums/solutions/model.c"]
        ])
    );
}

#[test]
fn a_fault_of_one_problem_or_one_compiler_gives_no_zero_and_stops_no_other() {
    let Some(site) = class() else { return };
    site.write("problems/towers/problem.toml", "[")
        .write("class/di/sums.rs", "");
    site.write(
        ".config/judge/languages.toml",
        "rust.tool = \"no-such-compiler\"",
    );
    let class = site
        .judge("contest class --json")
        .exits(2)
        .says("towers cannot be graded")
        .json();
    assert_eq!(
        (&scores(&class)["di"], &scores(&class)["007"]),
        (&json!({}), &json!({}))
    );
    assert_eq!(scores(&class)["ada"]["sums"], 100.0);
    for path in ["di/sums.rs", "007/towers.c"] {
        assert!(
            file(&class, path)["graded"] == false && file(&class, path)["needs_attention"] == true
        );
    }
}

#[test]
fn outputs_are_graded_by_the_folder() {
    let site = workspace();
    site.edit(
        "problems/towers/problem.toml",
        "time_limit",
        "output_only = true\ntime_limit",
    );
    site.write("class/ada/towers/a.out", "3")
        .write("class/ada/towers/b.out", "10")
        .write("class/ada/towers/make.c", "");
    write_zip(&site, "class/bo_towers.zip", &[("a.out", "3")]);
    let class = site.judge("contest class --json").exits(0).json();
    assert_eq!(column(&class["students"], "total"), json!([100, 40.5]));
}

#[test]
fn a_program_in_several_files_is_one_submission() {
    let Some(site) = has(&["gcc"]).then(workspace) else {
        return;
    };
    let main = "#include <stdio.h>\n#include \"add.h\"\n\
        int main() { long a, b; scanf(\"%ld %ld\", &a, &b); printf(\"%ld\\n\", add(a, b)); }";
    let add = |body| format!("#include \"add.h\"\nlong add(long a, long b) {{ return {body}; }}");
    site.write("class/ada/sums/main.c", main)
        .write("class/ada/sums/add.h", "long add(long, long);")
        .write("class/bo/sums.c", SUM);
    for (body, score) in [("a + b", 100.0), ("3", 40.5)] {
        site.write("class/ada/sums/add.c", add(body));
        let class = site.judge("contest class --json").exits(0).json();
        assert_eq!(scores(&class)["ada"]["sums"], score);
        assert_eq!(
            file(&class, "ada/sums/add.c")["reason"],
            "it is a part of main.c"
        );
    }
}

#[test]
fn a_stack_trace_never_names_a_classmate_with_the_same_source() {
    let Some(site) = has(&["python3"]).then(workspace) else {
        return;
    };
    let source = "import threading\nthreading.Thread(target=lambda: 1 / 0).start()\n";
    site.write("class/ada/sums.py", source)
        .write("class/bo/sums.py", source);
    let class = site.judge("contest class --json -j1").exits(0).json();
    let said = class["results"][0]["solutions"][1]["tests"].to_string();
    assert!(
        said.contains("bo/sums.py") && !said.contains("ada/"),
        "{said}"
    );
}

#[test]
fn a_zip_that_the_cache_has_no_room_for_is_not_the_students_fault() {
    let site = workspace().with_own_cache();
    let large = "#".repeat(300_000);
    site.write("class/ada/sums.py", "");
    write_zip(&site, "class/bo.zip", &[("sums.py", &large)]);
    for command in ["contest class --dry-run", "run class -p sums"] {
        site.shell(&format!("trap '' XFSZ; ulimit -f 200; judge {command}"))
            .exits(2)
            .says("cannot unpack");
    }
    site.judge("contest class --dry-run").exits(0);
}

#[test]
fn a_models_missing_compiler_is_not_blamed_on_its_problem() {
    let site = workspace();
    site.edit(
        "problems/sums/problem.toml",
        "time_limit",
        "model = \"model.rs\"\ntime_limit",
    )
    .write("problems/sums/model.rs", "")
    .write(
        ".config/judge/languages.toml",
        "rust.tool = \"no-such-compiler\"",
    )
    .write("class/ada/sums.py", "");
    std::fs::remove_file(site.path("problems/sums/a.ans")).unwrap();
    site.judge("contest class")
        .exits(2)
        .words("this machine cannot grade its problem");
}

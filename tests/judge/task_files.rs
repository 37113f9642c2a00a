//! Output-only tasks, and tasks that read and write named files.

use crate::harness::{Site, has};
use crate::support::{LIMITS, SUM, column};
use serde_json::json;
use std::io::Write;

fn output_only() -> Site {
    let site = Site::new();
    site.sum_problem(&format!("{LIMITS}\noutput_only = true"));
    site
}

pub fn write_zip(site: &Site, name: &str, files: &[(&str, &str)]) {
    let mut archive = zip::ZipWriter::new(std::fs::File::create(site.path(name)).unwrap());
    for (name, text) in files {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap();
}

#[test]
fn a_folder_of_outputs_is_graded_by_their_names() {
    let site = output_only();
    site.write("mine/small.out", "3\n")
        .write("mine/lrage.out", "4000000000\n");
    assert_eq!(site.grade("mine")["score"], 40);
    site.judge("run mine")
        .exits(1)
        .prints("there is no output for this test")
        .prints("lrage.out is named after no test");
    site.write("mine/output_large.txt", "4000000000\r\n");
    site.judge("run mine").exits(0);
    site.write("mine/small.out", "4\n");
    assert_eq!(site.grade("mine")["score"], 0);
}

#[test]
fn a_link_among_the_outputs_is_not_followed() {
    let site = output_only();
    site.write("mine/small.out", "3\n");
    std::os::unix::fs::symlink(site.path("data/large.ans"), site.path("mine/large.out")).unwrap();
    assert_eq!(site.grade("mine")["score"], 40);
}

#[test]
fn zips_of_outputs_are_graded_and_bad_ones_refused() {
    let site = output_only();
    site.write("class/broken.zip", "not a zip");
    let right = [
        ("work/small.out", "3"),
        ("work/LARGE.txt", "4000000000"),
        ("__MACOSX/work/._small.out", "?"),
    ];
    write_zip(&site, "class/right.zip", &right);
    write_zip(&site, "class/some.zip", &right[..1]);
    write_zip(
        &site,
        "class/twice.zip",
        &[("small.out", "3"), ("old/small.out", "4")],
    );
    let solutions = &site.judge("run class --json").exits(1).json()["solutions"];
    assert_eq!(
        column(solutions, "verdict"),
        json!(["CE", "AC", "WA", "CE"])
    );
    assert_eq!(column(solutions, "score"), json!([0, 100, 40, 0]));
    assert!(
        solutions[3]["message"]
            .as_str()
            .unwrap()
            .contains("old/small.out is a second output")
    );
}

#[test]
fn a_solution_reads_and_writes_the_files_that_the_problem_names() {
    if !has(&["gcc"]) {
        return;
    }
    let (reads, writes) = (
        "freopen(\"sum.in\", \"r\", stdin);",
        "freopen(\"sum.out\", \"w\", stdout);",
    );
    let site = Site::new();
    for (name, opening) in [
        ("both", &*format!("{reads}{writes}")),
        ("reads", reads),
        ("writes", writes),
    ] {
        site.write(
            &format!("class/{name}.c"),
            SUM.replace(
                "long long a, b;",
                &format!("long long a = 0, b = 0; {opening}"),
            ),
        );
    }
    let (input, output) = ("input_file = \"sum.in\"", "output_file = \"sum.out\"");
    for (keys, scores) in [
        (input, [0, 100, 0]),
        (output, [0, 0, 100]),
        (&format!("{input}\n{output}"), [100, 0, 0]),
    ] {
        site.sum_problem(&format!("{LIMITS}\n{keys}"));
        assert_eq!(
            column(&site.judge("run class --json").json()["solutions"], "score"),
            json!(scores),
            "{keys}"
        );
    }
    site.judge("run class/reads.c")
        .exits(1)
        .prints("did not write the output file");

    site.sum_problem(&format!("{LIMITS}\n{output}\noutput_limit = 1"));
    site.write(
        "flood.c",
        format!("#include <stdio.h>\nint main() {{ {writes} printf(\"%2000000d\", 3); }}"),
    );
    assert_eq!(site.grade("flood.c")["verdict"], "OLE");
}

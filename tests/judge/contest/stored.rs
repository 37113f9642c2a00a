//! The same classes under `judge run` and `judge report --by-student`.

use super::{LONG_SUM, halves, scores, workspace};
use crate::harness::{Site, has};
use crate::support::{SUM, column};
use crate::task_files::write_zip;
use serde_json::{Value, json};

fn table(site: &Site) -> Value {
    scores(&site.judge("report --by-student --json").exits(0).json())
}

#[test]
fn no_student_of_a_mixed_folder_is_dropped() {
    let Some(site) = has(&["gcc"]).then(workspace) else {
        return;
    };
    let [first, second] = halves();
    site.write("class/all/ada/sums.c", &first)
        .write("class/all/ADA/sums.c.txt", &second);
    site.write("class/all/cy.c", &first)
        .write("class/all/di_sums.c", &second)
        .write("class/all/di_towers.c", SUM);
    site.write("class/all/eve/sums.pdf", "")
        .write("class/all/flo.zip", "PK")
        .write("class/all/sums.c", SUM);
    write_zip(&site, "class/all/bo.zip", &[("sums.c", &second)]);
    site.judge("run class -p sums")
        .exits(1)
        .prints("2 files need your attention")
        .words("it is named after another problem, towers");
    let expected = json!({"ADA": {"sums": 100.0}, "bo": {"sums": 59.5}, "cy": {"sums": 40.5}, "di": {"sums": 59.5}, "eve": {}, "flo": {}});
    assert_eq!(table(&site), expected);
    let ran = site
        .judge("report --by-student")
        .prints("class/all/eve/sums.pdf")
        .prints("class/all/flo.zip");
    ran.words("in no row: class/all/sums.c");
    site.judge("run class/all/bo.zip/sums.c -p sums --test b")
        .exits(0);

    write_zip(&site, "class/all/flo.zip", &[("sums.c", SUM)]);
    site.judge("run class/all/flo.zip -p sums").exits(0);
    site.judge("run class -p sums");
    site.judge("report --by-student")
        .words("flo 100")
        .omits("flo.zip");
}

#[test]
fn files_that_a_shell_lists_or_loops_over_keep_their_students() {
    if !has(&["gcc"]) {
        return;
    }
    let [first, second] = halves();
    for (names, line) in [
        (
            ["ada/sums.c", "bo/sums.c"],
            "judge run class/*/sums.c -p sums",
        ),
        (
            ["ada/sums.c", "bo/sums.c"],
            "for f in class/*/sums.c; do judge run $f -p sums; done",
        ),
        (["ada_sums.c", "bo_sums.c"], "judge run class/*.c -p sums"),
        (["ada_sums.c", "bo_sums.c"], "judge run class -p sums"),
        (["ada.c", "bo.c"], "judge run class -p sums"),
    ] {
        let site = workspace();
        site.write(&format!("class/{}", names[0]), &first)
            .write(&format!("class/{}", names[1]), &second);
        site.shell(line).exits(1);
        assert_eq!(
            table(&site),
            json!({"ada": {"sums": 40.5}, "bo": {"sums": 59.5}}),
            "{line}"
        );
    }
}

#[test]
fn one_student_is_one_row_over_assignments_and_spellings() {
    let Some(site) = has(&["gcc"]).then(workspace) else {
        return;
    };
    site.write("w1/Jos\u{e9} Li_11_assignsubmission_file/a.c", SUM)
        .write("w2/Jose\u{301} Li_57_assignsubmission_file/a.c", SUM);
    site.write("w1/Ali_12_assignsubmission_file/a.c", SUM)
        .write("w1/Ali_13_assignsubmission_file/a.c", &halves()[0]);
    site.judge("run w1 -p sums").exits(1);
    site.judge("run w2 -p towers").exits(0);
    let expected = json!({"Jos\u{e9} Li": {"sums": 100.0, "towers": 100.0}, "Ali (12)": {"sums": 100.0}, "Ali (13)": {"sums": 40.5}});
    assert_eq!(table(&site), expected);
}

#[test]
fn a_removed_file_and_a_copy_are_marked() {
    let Some(site) = has(&["gcc"]).then(workspace) else {
        return;
    };
    let [first, second] = halves();
    site.write("class/ada/a.c", first)
        .write("class/ada/b.c", second)
        .write("class/ada/useless.c", "int main() {}");
    site.write("class/bo/a.c", LONG_SUM)
        .write("problems/sums/solutions/model.c", LONG_SUM);
    let copy = "class/bo/a.c, problems/sums/solutions/model.c";
    site.judge("run class -p sums").prints(copy);
    std::fs::remove_file(site.path("class/ada/useless.c")).unwrap();
    site.judge("report --by-student").prints(copy).omits("*");
    std::fs::remove_file(site.path("class/ada/b.c")).unwrap();
    site.judge("report --by-student")
        .prints("100*")
        .words("removed: class/ada/b.c");
    site.judge("report --by-student --csv")
        .prints("ada,100,100,\"class/ada/b.c")
        .says("removed");
}

#[test]
fn a_name_that_a_spreadsheet_would_change_stays_text() {
    let Some(site) = has(&["gcc"]).then(workspace) else {
        return;
    };
    let names = [
        "'007",
        "'1-2",
        "'123456789012345678",
        "'1e5",
        "42",
        "'MAR1",
        "'TRUE",
        "mark1",
    ];
    for name in names {
        site.write(&format!("class/{}/a.c", name.trim_start_matches('\'')), SUM);
    }
    assert_eq!(
        column(
            &site.judge("run class -p sums --json").json()["solutions"],
            "student"
        )[0],
        "007"
    );
    let csv = site.judge("report --by-student --csv").out;
    assert_eq!(
        Vec::from_iter(
            csv.lines()
                .skip(1)
                .map(|line| line.split(',').next().unwrap())
        ),
        names
    );
}

//! Whose each file is taken for. Nothing is compiled.

use super::{file, workspace};
use crate::harness::Site;
use crate::reporting::two_halves;
use crate::support::{column, items};
use crate::task_files::write_zip;
use serde_json::json;

/// Each line is a path, its student and its problem. A `?` is one that cannot be told.
#[track_caller]
fn assert_layout_in(site: &Site, options: &str, lines: &str) {
    let rows = Vec::from_iter(
        lines
            .trim()
            .lines()
            .map(|line| Vec::from_iter(line.split('|').map(str::trim))),
    );
    for row in &rows {
        site.write(&format!("class/{}", row[0]), "");
    }
    let ran = site.judge(&format!("contest class --dry-run --json {options}"));
    let class = ran.json();
    let told = |row: &Vec<&str>| {
        let file = file(&class, row[0]);
        let [student, problem] =
            ["student", "problem"].map(|key| file[key].as_str().unwrap_or("?"));
        assert_eq!(file["graded"], student != "?" && problem != "?", "{file}");
        assert!(
            file["graded"] == true
                || file["reason"].as_str().unwrap().contains(';') && ran.code == Some(1),
            "{file}"
        );
        format!("{} | {student} | {problem}", row[0])
    };
    assert_eq!(
        Vec::from_iter(rows.iter().map(told)),
        Vec::from_iter(rows.iter().map(|row| row.join(" | ")))
    );
}

#[track_caller]
fn assert_layout_with(options: &str, lines: &str) {
    assert_layout_in(&workspace(), options, lines);
}

#[track_caller]
fn assert_layout(lines: &str) {
    assert_layout_with("", lines);
}

#[test]
fn a_folder_for_each_student() {
    assert_layout(
        "ada/sums.cpp | ada | sums
        ada/Towers_v2.PY | ada | towers
        ada/old/sums/main.cpp | ada | sums
        ADA/sums.cpp.txt | ADA | sums
        007/SumsSolution.java | 007 | sums
        bo/alpha/sums.c | bo | sums
        bo/beta/sums.c | bo | sums
        bo/main.c | bo | ?
        bo/sums/towers.c | bo | ?
        Sums Smith/towers.c | Sums Smith | towers
        towers/sums.c | towers | sums
        zoe_sums.cpp | zoe | sums
        sums.cpp | ? | sums
        late/cy/sums.c | cy | sums
        late/towers.c | ? | towers"
            .replace("| ada |", "| ADA |")
            .as_str(),
    );
    assert_layout(
        "ada/sums.c | ada | sums\nada/v2/sums.c | ada | sums\nada/towers/main.c | ada | towers",
    );
}

#[test]
fn wrappers_days_and_groups() {
    assert_layout(
        "Round 3/final files/ada/sums.c | ada | sums\nRound 3/final files/bo/towers.c | bo | towers",
    );
    assert_layout("export/1/sums.c | 1 | sums\nexport/2/sums.c | 2 | sums");
    assert_layout("sums-results/ada/main.c | ada | sums\nsums-results/bo/towers.c | bo | towers");
    assert_layout(
        "day1/ada/sums.c | ada | sums\nday2/ada/towers.c | ada | towers\nday2/bo/towers.c | bo | towers",
    );
    assert_layout(
        "7A/ali/sums.c | 7A/ali | sums\n7A/bo/sums.c | bo | sums\n7B/ali/sums.c | 7B/ali | sums",
    );
    assert_layout(
        "sums/7A/ali.c | ali | sums\nsums/7B/bo.c | bo | sums\ntowers/7A/ali.c | ali | towers",
    );
    assert_layout("team1/sums.c | team1 | sums\nteam2/sums.c | team2 | sums");
    let unclear = "red/ada/sums.c | ? | sums\nred/bo/sums.c | ? | sums\nblue/cy/sums.c | ? | sums\nblue/di/sums.c | ? | sums";
    assert_layout(unclear);
    assert_layout_with(
        "--layout '*/{student}/**'",
        "red/ada/sums.c | ada | sums\nblue/cy/x/towers.c | cy | towers\nsums.c | ? | sums",
    );
}

#[test]
fn a_folder_of_several_students_is_never_one_in_silence() {
    assert_layout("box/ada/sums.c | ada | sums\nbox/bo/sums.c | bo | sums\nbox/template.c | ? | ?");
    assert_layout_with(
        "-p sums",
        "Spring 2024/ada.c | ada | sums\nSpring 2024/bo.c | bo | sums",
    );
    let mixed = workspace();
    assert_layout_in(
        &mixed,
        "",
        "ada/sums.c | ada | sums
        lu/101/sums.c | ? | sums
        lu/102/sums.c | ? | sums
        lu/103/sums.c | ? | sums
        lu/104/sums.c | ? | sums
        red/cy/sums.c | ? | sums
        red/di/sums.c | ? | sums
        blue/eve_sums.c | ? | sums
        blue/flo_sums.c | ? | sums
        Group Green/gus/sums.c | gus | sums
        club/hal/sums.c | hal | sums
        club/ida/sums.c | ida | sums
        club/jo/sums.c | jo | sums
        club/kim/sums.c | kim | sums",
    );
    mixed
        .judge("contest class --dry-run")
        .words("a group of students: club.");
    drop(mixed);
    assert_layout(
        "ada/sums_even.c | ada | sums
        ada/sums_odd.c | ada | sums
        bo/sums_kadane.c | bo | sums
        bo/sums_prefix.c | bo | sums",
    );
    let site = workspace();
    assert_layout_in(
        &site,
        "-p sums",
        "box/ada.c | box | sums\nbox/bo.c | box | sums",
    );
    site.judge("contest class --dry-run -p sums")
        .words("may be several students': box");
}

#[test]
fn files_named_after_students_in_the_folders_of_groups() {
    assert_layout_with(
        "-p sums",
        "7A/ali.c | ali | sums
        Group B/can.c | can | sums
        Monday/ece.c | ece | sums
        python/di.py | di | sums
        emailed/flo.c | flo | sums
        team1/kadane.c | team1 | sums
        red/Ada Byron.c | ? | sums
        red/Bo Lin.c | ? | sums",
    );
    assert_layout(
        "ada/sums.c | ada | sums\nrest/bo_sums.c | ? | sums\nrest/cy_towers.c | ? | towers",
    );
}

#[test]
fn a_students_attempts_are_not_students() {
    assert_layout(
        "ada/sums/101.c | ada | sums
        ada/sums/102.c | ada | sums
        ada/sums/103.c | ada | sums
        ada/sums/104.c | ada | sums
        test/sums/105.c | test | sums
        bo/sums/kadane.c | bo | sums
        bo/sums/prefix.c | bo | sums
        cy/q1/sums.c | cy | sums
        cy/q2/towers.c | cy | towers
        di/even_sums.c | di | sums
        di/odd_sums.c | di | sums",
    );
    assert_layout(
        "sums (1) - Bo Lin.c | Bo Lin | sums
        sums2 - Bo Lin.c | Bo Lin | sums
        towers_segtree - Bo Lin.c | Bo Lin | towers
        Bo Lin - my towers.c | Bo Lin | towers
        sums_v2_cy.c | cy | sums
        cy_task2_towers.c | cy | towers
        cy_day_sums.c | cy_day | sums",
    );
    let site = workspace();
    assert_layout_in(
        &site,
        "-p sums",
        "ada/sums.c | ada | sums\nada 2/coins.c | ada 2 | sums",
    );
    site.judge("contest class --dry-run -p sums")
        .words("kept apart: ada, ada 2")
        .words("are taken for sums: ada 2/coins.c");
}

#[test]
fn an_initial_or_a_form_is_no_problems_letter() {
    let site = workspace();
    for name in ["a", "b"] {
        two_halves(&site, &format!("problems/{name}"));
    }
    assert_layout_in(
        &site,
        "",
        "Ali B/a.c | Ali B | a
        Ali B/Problem B.c | Ali B | b
        Ali B/this is a test.c | Ali B | ?
        Can B - a.c | Can B | a
        Sums Smith - b.c | Sums Smith | b
        7-B/di/a.c | di | a
        eve_b.c | eve | b
        towers_a.c | ? | ?",
    );
}

#[test]
fn a_folder_for_each_problem() {
    assert_layout(
        "sums/ada.cpp | ada | sums
        sums/ada_v2.cpp | ada | sums
        sums/Bo Lin/main.cpp | Bo Lin | sums
        sums/007.py | 007 | sums
        sums/main.cpp | ? | sums
        Task 2 - Towers/ada.c | ada | towers
        Task 2 - Towers/bo lin_towers.c | Bo Lin | towers",
    );
}

#[test]
fn flat_names() {
    assert_layout(
        "ada_byron_sums.cpp | ada_byron | sums
        ada_byron_towers_2.cpp | ada_byron | towers
        ada_byron_towers_segtree.cpp | ada_byron | towers
        ada_king_sums.cpp | ada_king | sums
        towers-bo.py | bo | towers
        hw1_sums_bo.py | bo | sums
        hw1_flo_attempt_2024-01-31-12-00-00_towers.c | flo | towers
        hw2_flo_attempt_2024-02-07-09-30-00_sums.c | flo | sums
        张伟sums.c | 张伟 | sums
        CyDunnSums.java | CyDunn | sums
        student1_sums.c | student1 | sums
        student_2_sums.c | student_2 | sums
        007_sums.c | 007 | sums
        sums (1).c | ? | sums
        sums_brute.c | ? | sums
        gus_sums_eve.c | ? | sums
        di_smus.c | ? | ?
        di_sums_towers.c | di | ?",
    );
    assert_layout_with(
        "--layout '{student}_{problem}*'",
        "a_b_sums_eve.c | a_b | sums\na_c_Towers.c | a_c | towers",
    );
    assert_layout_with("-p sums", "ada.c | ada | sums\nbo/x.c | bo | sums");
}

#[test]
fn moodle() {
    assert_layout(
        "CS1-Sums-44/Ada Byron_101_assignsubmission_file/main.cpp | Ada Byron | sums
        CS1-Sums-44/Bo Lin_102_assignsubmission_file_/a.cpp | Bo Lin | sums
        CS1-Towers-45/Ada Byron_230_assignsubmission_file_main.cpp | Ada Byron | towers
        CS1-Towers-45/Bo Lin_231_assignsubmission_file_x.cpp | Bo Lin | towers",
    );
    assert_layout(
        "Ada Byron_101_assignsubmission_file/sums.cpp | Ada Byron | sums
        Ada Byron_230_assignsubmission_file/towers.cpp | Ada Byron | towers
        Ali Kaya_102_assignsubmission_file/sums.cpp | Ali Kaya (102) | sums
        Ali Kaya_103_assignsubmission_file/sums.cpp | Ali Kaya (103) | sums",
    );
    assert_layout(
        "Ada Byron_101_assignsubmission_file/sums.cpp | Ada Byron | sums
        Ada Byron_101_assignsubmission_file/towers.cpp | Ada Byron | towers
        Ali Kaya_102_assignsubmission_file/sums.cpp | Ali Kaya (102) | sums
        Ali Kaya_103_assignsubmission_file/towers.cpp | Ali Kaya (103) | towers",
    );
}

#[test]
fn canvas_classroom_and_cms() {
    assert_layout(
        "submissions/byronada_4021_880123_sums.cpp | byronada | sums
        submissions/byronada_LATE_4021_880999_towers-1.cpp | byronada | towers
        submissions/kayaali_77_880124_sums.cpp | kayaali (77) | sums
        submissions/kayaali_78_880125_towers.cpp | kayaali (78) | towers
        submissions/_91_880127_sums.cpp | 91 | sums
        submissions/anon_x7Ab2_880126_sums.cpp | anon_x7Ab2 | sums",
    );
    assert_layout(
        "Sums/Ada Byron - solution.cpp | Ada Byron | sums
        Sums/kadane - Bo Lin.cpp | Bo Lin | sums
        Sums/Cy Dunn - sums(1).cpp | Cy Dunn | sums
        Sums/main(1).cpp | ? | sums
        towers - Ada Byron.cpp | Ada Byron | towers",
    );
    assert_layout(
        "Olympiad (File responses)/Yours (File responses)/sums - Ada Byron.c | Ada Byron | sums
        Olympiad (File responses)/Other (File responses)/towers - Bo Lin.c | Bo Lin | towers",
    );
    assert_layout(
        "12.sums.cpp | ? | sums\n13.ada.sums.cpp | ada | sums\nada.towers.14.cpp | ada | towers\n20240131T120000.bo.sums.c | bo | sums",
    );
    assert_layout(
        "ada/sums/12.cpp | ada | sums\nada/13.towers.cpp | ada | towers\nbo/sums/14.cpp | bo | sums",
    );
    let site = workspace();
    site.write(
        "class/12.sums.cpp",
        "/**\n* user:  ada\n* fname: Ada\n* lname: Byron\n*/\n",
    );
    assert_eq!(
        column(
            &site.judge("contest class --dry-run --json").exits(0).json()["students"],
            "name"
        ),
        json!(["ada"])
    );
}

#[test]
fn names_that_are_only_alike_stay_apart_and_that_is_said() {
    let site = workspace();
    for name in [
        "Jos\u{e9} Li",
        "jose\u{301} li",
        "Jose Li",
        "Li Jos\u{e9}",
        "s1",
        "s2",
    ] {
        site.write(&format!("class/{name}/sums.c"), "");
    }
    let ran = site
        .judge("contest class --dry-run")
        .exits(0)
        .prints("6 files of 5 students");
    ran.words("only the letter case differs: José Li = josé li")
        .words("kept apart: Jose Li, José Li")
        .omits("s1, s2");
}

#[test]
fn every_file_has_an_entry_and_only_a_likely_submission_needs_attention() {
    let site = workspace();
    let harmless = [
        "ada/.DS_Store",
        "ada/notes.txt",
        "ada/util.h",
        "ada/sums.exe",
        "__MACOSX/ada/._sums.c",
        "marks.csv",
        "ada/env/pyvenv.cfg",
        "ada/env/bin/activate_this.py",
    ];
    let urgent = ["ada/towers.pdf", "bo/sums.pas", "cy.rar", "di/answer.docx"];
    for name in harmless.iter().chain(&urgent) {
        site.write(&format!("class/{name}"), "");
    }
    site.write("class/ada/sums.c", "#include \"more.c\"")
        .write("class/ada/more.c", "");
    std::fs::create_dir(site.path("class/eve")).unwrap();
    let class = site.judge("contest class --dry-run --json").exits(1).json();
    assert_eq!(items(&class["files"]).len(), 15);
    for name in harmless.iter().chain(&urgent).chain(&["ada/more.c", "eve"]) {
        let file = file(&class, name);
        assert!(
            file["graded"] == false
                && file["reason"] != ""
                && file["needs_attention"] == urgent.contains(name),
            "{file}"
        );
    }
    assert_eq!(
        column(&class["students"], "name"),
        json!(["ada", "bo", "cy", "di", "eve"])
    );
}

fn zip_with_link(site: &Site, name: &str, target: &str) {
    let mut archive = zip::ZipWriter::new(std::fs::File::create(site.path(name)).unwrap());
    archive
        .add_symlink("sums.c", target, zip::write::SimpleFileOptions::default())
        .unwrap();
    archive.finish().unwrap();
}

#[test]
fn a_broken_or_hostile_archive_or_link_costs_only_itself() {
    let site = workspace();
    site.write("class/bad.zip", "PK")
        .write("class/zoe/sums.c", "")
        .write("secret.c", "");
    write_zip(
        &site,
        "class/ada.zip",
        &[("work/sums.c", ""), ("work/towers.c", "")],
    );
    write_zip(&site, "class/bo_towers.zip", &[("main.c", "")]);
    write_zip(&site, "class/climber.zip", &[("../../out.c", "")]);
    write_zip(&site, "class/bomb.zip", &[("sums.c", &" ".repeat(3 << 20))]);
    zip_with_link(
        &site,
        "class/linker.zip",
        site.path("secret.c").to_str().unwrap(),
    );
    site.write("class/copier/notes.txt", "");
    std::os::unix::fs::symlink("../zoe/sums.c", site.path("class/copier/sums.c")).unwrap();
    std::os::unix::fs::symlink(".", site.path("class/zoe/loop")).unwrap();
    std::os::unix::fs::symlink("sums.c", site.path("class/zoe/towers.c")).unwrap();
    let class = site
        .judge("contest class --dry-run --json --max-size 2MiB")
        .exits(1)
        .json();
    for (path, cause) in [
        ("bad.zip", "not a folder or a zip"),
        ("climber.zip", "leads outside"),
        ("bomb.zip", "--max-size"),
        ("linker.zip/sums.c", "link that leads out"),
        ("copier/sums.c", "link that leads out"),
        ("zoe/loop", "link that leads out"),
    ] {
        assert!(
            file(&class, path)["reason"]
                .as_str()
                .unwrap()
                .contains(cause),
            "{}",
            file(&class, path)
        );
    }
    let graded = items(&class["files"])
        .iter()
        .filter(|file| file["graded"] == true);
    let graded = Vec::from_iter(
        graded.map(|file| format!("{} {}", file["student"], file["problem"]).replace('"', "")),
    );
    assert_eq!(
        graded,
        [
            "ada sums",
            "ada towers",
            "bo towers",
            "zoe sums",
            "zoe towers"
        ]
    );
    assert_eq!(file(&class, "bad.zip")["student"], "bad");
    site.judge("contest class/bad.zip").exits(2).says("bad.zip");
}

/// Writes a zip whose names are these bytes, as the `zip` crate would not.
fn zip_with_raw_names(site: &Site, name: &str, names: &[&[u8]]) {
    let stand_in = |(index, name): (usize, &&[u8])| ["@", "~"][index].repeat(name.len());
    let stand_ins = Vec::from_iter(names.iter().enumerate().map(stand_in));
    write_zip(
        site,
        name,
        &Vec::from_iter(stand_ins.iter().map(|name| (name.as_str(), ""))),
    );
    let mut bytes = std::fs::read(site.path(name)).unwrap();
    for (stand_in, real) in stand_ins.iter().zip(names) {
        while let Some(at) = bytes
            .windows(real.len())
            .position(|part| part == stand_in.as_bytes())
        {
            bytes[at..at + real.len()].copy_from_slice(real);
        }
    }
    std::fs::write(site.path(name), bytes).unwrap();
}

#[test]
fn old_code_pages_and_repeated_names_in_a_zip_are_told() {
    let site = workspace();
    let cases: [(&[&[u8]], _, _); 4] = [
        (&[b"Jos\x82_sums.c"], json!(["José"]), "code page 437"),
        (
            &[
                b"\x88\xa2\xa0\xad\xae\xa2/sums.c",
                b"\x8f\xa5\xe2\xe0\xae\xa2/sums.c",
            ],
            json!(["Иванов", "Петров"]),
            "IBM866",
        ),
        (
            &[
                b"\xd5\xc5\xce\xb0/sums.c",
                b"\xcd\xf5\xd0\xa1\xc3\xf7/sums.c",
            ],
            json!(["张伟", "王小明"]),
            "GBK",
        ),
        (
            &[b"ada/sums.c", b"ada/sums.c"],
            json!(["ada"]),
            "only the last is taken: ada/sums.c",
        ),
    ];
    for (names, students, note) in cases {
        zip_with_raw_names(&site, "all.zip", names);
        let class = site.judge("contest all.zip --dry-run --json").json();
        assert_eq!(column(&class["students"], "name"), students);
        assert!(class["notes"].to_string().contains(note), "{class}");
    }
}

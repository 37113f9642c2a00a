//! The wait from a source package and an empty cache to a score.

use crate::rig::{Rig, medians, row, side_by_side};
use crate::rivals;
use crate::source_package::{FOLDER, SourcePackage};

pub fn from_import(rig: &Rig) {
    let package = &SourcePackage::open(rig);
    let model = rig.read(&package.model);
    rig.write("right.cpp", format!("{model}\nint an_edit;\n"));
    // It has the usual header, and says a word too much on every test.
    let spoiled = format!("#include <bits/stdc++.h>\n{model}\nint an_edit = puts(\"0\");\n");
    rig.write("wrong.cpp", spoiled);
    let cold = |solution: &str, code: i32| {
        rig.remove(&["cache", FOLDER]);
        rig.time(&package.import, 0) + rig.time(&format!("judge run {solution} -p source"), code)
    };
    let [wrong, right, making, checked] = medians(3, |_| {
        let (wrong, right) = (cold("wrong.cpp", 1), cold("right.cpp", 0));
        let compiles = package
            .programs()
            .into_iter()
            .map(|source| package.compile(rig, source));
        let making = compiles.sum::<f64>() + package.make_tests(rig);
        let runs = package.compile(rig, "right.cpp") + package.check_runs(rig, "right.cpp");
        [wrong, right, making, making + runs]
    });
    row(
        "from import to a wrong solution's score",
        wrong,
        making,
        "0.35",
    );
    rivals::task_maker(rig, package, "wrong.cpp", making);
    row(
        "from import to a right solution's score",
        right,
        checked,
        "0.65",
    );
    rivals::task_maker(rig, package, "right.cpp", checked);
}

pub fn second_problem(rig: &Rig) {
    let package = &SourcePackage::open(rig);
    let listing: serde_json::Value =
        serde_json::from_slice(&rig.output("judge gen -p source --json", 0)).expect("JSON");
    let generated = listing["generated"]
        .as_array()
        .expect("the generated tests");
    let folders = listing["subtasks"].as_array().into_iter().flatten();
    let inputs =
        folders.flat_map(|subtask| rig.inputs(subtask["folder"].as_str().expect("a path")));
    let mut inputs = Vec::from_iter(inputs);
    inputs.sort_by_key(|input| input.metadata().expect("a test").len());
    // The smallest test of each generator has every program built.
    let tests = package.generators.iter().filter_map(|generator| {
        let mut names = inputs
            .iter()
            .filter_map(|input| input.file_stem()?.to_str());
        let is_its = |name: &&str| {
            let mut all = generated.iter();
            all.any(|test| test["program"] == **generator && test["name"] == *name)
        };
        Some(format!(" --test {}", names.find(is_its)?))
    });
    let line = format!("judge run {}{}", package.model, String::from_iter(tests));
    let programs = package.programs();
    let [judge, bare] = medians(3, |round| {
        for source in &programs {
            rig.write(source, format!("{}\nint edit{round};\n", rig.read(source)));
        }
        [
            rig.time(&line, 0),
            side_by_side(&programs, |source| _ = package.compile(rig, source)),
        ]
    });
    row("compile a second problem's programs", judge, bare, "0.6");
}

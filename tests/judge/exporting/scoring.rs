//! Rules for scores that a format has in another form, or not at all.

use super::{FORMATS, round_trip, scores};
use crate::harness::{Site, has};
use crate::support::LIMITS;

/// The answer to each test is its number, from 1 to 4. `failsK.c` is wrong on test K.
fn site() -> Option<Site> {
    let site = has(&["gcc", "g++"]).then(Site::new)?;
    site.write("judge.toml", "");
    for test in 0..=4 {
        let source = format!(
            "#include <stdio.h>\nint main() {{ int n; scanf(\"%d\", &n); printf(\"%d\\n\", n + (n == {test})); }}"
        );
        site.write(&format!("p/solutions/fails{test}.c"), source);
        for ending in ["in", "ans"].iter().filter(|_| test > 0) {
            site.write(&format!("p/{test}.{ending}"), format!("{test}\n"));
        }
    }
    Some(site)
}

/// `refused` are the formats that cannot say it, with the words in which they say so.
fn hold(site: &Site, rest: &str, refused: &[(&str, &str)]) {
    site.write(
        "p/problem.toml",
        format!("{LIMITS}\n{}", rest.replace("; ", "\n")),
    );
    let ours = scores(site, "p", "p/solutions");
    for format in FORMATS {
        if let Some((_, words)) = refused.iter().find(|(own, _)| *own == format) {
            site.judge(&format!("export --format {format} refused -p p"))
                .exits(2)
                .says(words);
        } else {
            let again = round_trip(site, "p", format);
            assert_eq!(
                scores(site, &again, "p/solutions"),
                ours,
                "{format}: {rest}"
            );
        }
    }
    site.shell("rm -rf out problems");
}

#[test]
fn flat_rules_keep_their_scores() {
    let Some(site) = site() else { return };
    let first = "[[subtask]]; points = 40; tests = ['[12].in']";
    let then = |keys: &str| {
        format!(
            "samples = ['4.in']; {first}; [[subtask]]; points = 60; tests = ['[23].in']; {keys}"
        )
    };
    hold(&site, &then("requires = [1]"), &[]);
    hold(&site, &then("includes = [0]; scoring = 'product'"), &[]);
    hold(&site, &then("scoring = 'sum'; includes = [1]"), &[]);
    let refused = [
        ("kattis", "take out `requires`"),
        ("cms", "take out `requires`"),
    ];
    hold(&site, &then("scoring = 'sum'; requires = [1]"), &refused);
    hold(
        &site,
        "rounding = 'total'; score_precision = 0; [[subtask]]; points = 2.5; scoring = 'sum'; tests = ['*.in']",
        &[("kattis-2025", "whole points")],
    );
}

#[test]
fn one_subtask_of_100_points_is_pass_fail() {
    let Some(site) = site() else { return };
    let file = "samples = ['1.in']; [[subtask]]; points = 100; tests = ['*.in']";
    hold(&site, file, &[]);
    site.judge("export --format kattis icpc -p p")
        .exits(0)
        .words("fails1.c submissions/wrong_answer/fails1.c");
    assert!(site.read("icpc/problem.yaml").contains("pass-fail"));
}

#[test]
fn groups_stay_a_tree_or_become_flat() {
    let Some(site) = site() else { return };
    let file = |outer: &str, large: &str| {
        format!(
            "[[subtask]]; points = 30; group = 'small'; [[subtask]]; points = 70; group = 'large'; \
             [[group]]; name = 'all'; members = ['small', 'large']; verdict = 'always'; {outer}; \
             [[group]]; name = 'small'; members = ['[12].in']; combine = 'min'; stop = true; test_points = 30; \
             [[group]]; name = 'large'; members = ['[234].in']; test_points = 70; {large}"
        )
    };
    hold(
        &site,
        &file("", "combine = 'mean'; verdict = 'always'"),
        &[],
    );
    hold(
        &site,
        &file("", "combine = 'min'; requires = ['small']"),
        &[],
    );
    // A rejected group's score counts, where the one around it accepts anything.
    let top =
        "[[group]]; name = 'top'; members = ['all']; verdict = 'always'; [[group]]; name = 'all'";
    let nested = file("", "combine = 'min'").replace("verdict = 'always'", "");
    hold(&site, &nested.replace("[[group]]; name = 'all'", top), &[]);
    let refused = |words| [("kattis-2025", words), ("cms", words)];
    hold(
        &site,
        &file("", "combine = 'max'"),
        &refused("neither the minimum nor the sum"),
    );
    hold(
        &site,
        &file("stop = true", "combine = 'min'"),
        &refused("not the plain sum"),
    );
}

#[test]
fn a_required_group_is_the_subtasks_in_it_or_is_refused() {
    let Some(site) = site() else { return };
    let file = |groups: &str| {
        let subtask = |(name, points): (&str, u32)| {
            format!("[[subtask]]; points = {points}; group = '{name}'; ")
        };
        let subtasks = String::from_iter([("a", 10), ("b", 20), ("c", 70)].map(subtask));
        let group = |(name, test, points): (&str, u32, u32)| {
            format!(
                "[[group]]; name = '{name}'; members = ['{test}.in']; combine = 'min'; test_points = {points}; "
            )
        };
        let [a, b, c] = [("a", 1, 10), ("b", 2, 20), ("c", 3, 70)].map(group);
        let top = "[[group]]; name = 'all'; verdict = 'always'";
        format!(
            "{subtasks}{top}; {}",
            groups.replace("A; B; C;", &(a + &b + &c))
        )
    };
    let both = "[[group]]; name = 'both'; verdict = 'always'";
    let around_required = format!(
        "members = ['both', 'c']; {both}; members = ['a', 'b']; A; B; C; requires = ['both']"
    );
    hold(&site, &file(&around_required), &[]);
    let around_requiring = format!(
        "members = ['a', 'both']; {both}; members = ['b', 'c']; requires = ['a']; A; B; C;"
    );
    hold(&site, &file(&around_requiring), &[]);

    let refused = FORMATS.map(|format| (format, "the group `c` requires `x`"));
    let x = "[[group]]; name = 'x'; members = ['4.in']";
    let one_of_two_samples = format!(
        "members = ['x', 'y', 'a', 'b', 'c']; {x}; test_points = 0; [[group]]; name = 'y'; \
         members = ['1.in']; test_points = 0; A; B; C; requires = ['x']"
    );
    let inside_a_subtask =
        format!("members = ['a', 'b', 'c']; {x}; test_points = 10; A; B; C; requires = ['x']");
    for file in [
        file(&one_of_two_samples),
        file(&inside_a_subtask).replace("['1.in']", "['1.in', 'x']"),
    ] {
        hold(&site, &file, &refused);
    }
}

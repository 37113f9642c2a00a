//! Ten times the class.

use crate::overhead::{SUM, peak, sum_problem};
use crate::rig::{Rig, figure, row};

const PROBLEMS: usize = 6;
const TESTS: usize = 20;
const SIZES: [usize; 2] = [200, 20];

pub fn ten_times_the_class(rig: &Rig) {
    for problem in 0..PROBLEMS {
        sum_problem(rig, &format!("problems/task{problem}"), TESTS);
        for (students, student) in SIZES
            .into_iter()
            .flat_map(|students| (0..students).map(move |student| (students, student)))
        {
            let source = if student % 3 == 0 {
                SUM.replace("a + b", "a")
            } else {
                SUM.into()
            };
            rig.write(
                format!("class{students}/s{student}/task{problem}.cpp"),
                format!("{source}// {students} {student} {problem}\n"),
            );
        }
    }
    // The problems' tests are read before anything is timed.
    for problem in 0..PROBLEMS {
        rig.time(&format!("judge run problems/task{problem}/sum.cpp"), 0);
    }
    let grade = |students| {
        peak(
            rig,
            &format!("judge contest class{students} --html class.html --html-each pages"),
        )
    };
    let [(large, large_kib), (small, small_kib)] = SIZES.map(grade);
    row("a contest of 200 students, against 20", large, small, "11");
    let memory = format!(
        "{} MiB, against {} MiB",
        large_kib.div_ceil(1024),
        small_kib.div_ceil(1024)
    );
    figure("  its memory", &memory, "11 times");
    rig.write("class200/zoe/task0.cpp", format!("{SUM}// late\n"));
    row(
        "  again with one late file, against that",
        grade(200).0,
        large,
        "",
    );
}

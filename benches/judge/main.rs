//! `cargo bench` prints what `judge` costs, as ratios to bare work measured in the same run.
//!
//! `cargo bench -- tiny edit` runs only those parts.

mod contest;
mod first_verdict;
mod overhead;
mod rig;
mod rivals;
mod source_package;
mod stress;

use rig::Rig;

type Part = (&'static str, fn(&Rig));

const PARTS: &[Part] = &[
    ("tiny", overhead::tiny_tests),
    ("edit", overhead::edit_and_grade),
    ("gen", overhead::cold_gen),
    ("first", first_verdict::from_import),
    ("second", first_verdict::second_problem),
    ("scale", overhead::scaling),
    ("memory", overhead::memory),
    ("contest", contest::ten_times_the_class),
    ("search", stress::time_for_each_input),
    ("stress", stress::one_token_bugs),
];

fn main() {
    let chosen: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let rig = Rig::new();
    println!(
        "{:<46} {:>9} {:>9} {:>7} {:>7}",
        "Work", "Time", "Against", "Ratio", "Target"
    );
    for (_, part) in PARTS
        .iter()
        .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|word| word == name))
    {
        part(&rig);
    }
}

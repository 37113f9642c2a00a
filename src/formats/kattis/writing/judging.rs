//! The output validator of a Kattis package, and the arguments that it takes.

use super::{Version, programs};
use crate::export::PackageBuilder;
use crate::export::adapter::{self, Hosting, Points, ScoreScale};
use crate::export::checker::comparing;
use crate::export::parts::{Part, common_full_score};
use crate::import::groups::USUAL_POINTS;
use crate::problem::{Checker, Compare, Comparison};
use crate::protocol::kattis::PROTOCOL;
use crate::scoring::{Excess, Scoring};
use crate::text::shown;
use anyhow::{Context, Result, bail};

pub struct Judging {
    /// Otherwise the problem is pass-fail.
    pub is_scoring: bool,
    /// Otherwise the default validator compares.
    pub has_program: bool,
    /// Whether the validator says what an output is worth.
    pub writes_scores: bool,
    flags: Flags,
}

/// How a group's flags follow from the `checker_args` of its tests.
enum Flags {
    Fixed(Vec<String>),
    /// After these.
    Passed(Vec<String>),
    /// The adapter has them all, and is told which. It may be told what a test is worth too.
    Picked {
        choices: Vec<(String, Vec<String>)>,
        needs_worth: bool,
    },
}

impl Judging {
    pub fn flags(&self, checker_args: &[String], score: f64) -> Vec<String> {
        match &self.flags {
            Flags::Fixed(flags) => flags.clone(),
            Flags::Passed(first) => [first, checker_args].concat(),
            Flags::Picked {
                choices,
                needs_worth,
            } => {
                let picked = choices[1..].iter().find(|(_, words)| words == checker_args);
                let key = picked.map(|(key, _)| key.clone());
                key.into_iter()
                    .chain(needs_worth.then(|| format!("points={score}")))
                    .collect()
            }
        }
    }
}

/// The default validator's flags for a comparison, if it can make that.
fn default_flags(rule: &Comparison) -> Option<Vec<String>> {
    let mut flags = Vec::from_iter((!rule.ignore_case).then(|| "case_sensitive".to_owned()));
    match rule.compare {
        Compare::Tokens => {}
        Compare::Exact => flags.push("space_change_sensitive".into()),
        Compare::Floats if !rule.exact_integers => flags.extend([
            "float_absolute_tolerance".into(),
            rule.absolute_tolerance.to_string(),
            "float_relative_tolerance".into(),
            rule.relative_tolerance.to_string(),
        ]),
        _ => return None,
    }
    Some(flags)
}

/// `parts` are none where the problem's own groups are written.
pub fn write(builder: &mut PackageBuilder, version: Version, parts: &[Part]) -> Result<Judging> {
    let (problem, mut referees) = (builder.problem, builder.referees()?);
    let is_one_verdict = matches!(problem.scored_subtasks(), [only]
        if only.points == USUAL_POINTS && only.rule.scoring == Scoring::Min && only.group.is_none());
    let is_scoring = !is_one_verdict || builder.is_likely_to_give_parts(&referees);
    let folder = version.pick(["output_validator", "output_validators/checker"]);
    let plain = |has_program, flags| Judging {
        is_scoring,
        has_program,
        writes_scores: false,
        flags,
    };
    if let (Checker::BuiltIn(rule), true) = (&problem.checker, referees.is_empty()) {
        return Ok(match default_flags(rule) {
            _ if rule.compare == Compare::Kattis => plain(false, Flags::Passed(Vec::new())),
            Some(flags) => plain(false, Flags::Fixed(flags)),
            None => {
                programs::add(builder, version, folder, comparing(rule, PROTOCOL));
                plain(true, Flags::Fixed(Vec::new()))
            }
        });
    }

    let first = &referees[0];
    let is_native = first.helper.protocol == PROTOCOL;
    if is_native && (!is_scoring || problem.passes > 1 || !adapter::can_wrap(&first.source)) {
        // Its scores mean the same there only where the groups are written as they are.
        let keeps_meaning = parts.is_empty() && first.full_score == 1.0
            || version == Version::Modern && !builder.saw_points();
        if is_scoring && builder.saw_parts() && !keeps_meaning {
            bail!(
                "{} gives scores that must be scaled there, and cannot be wrapped; have it write \
                 score_multiplier.txt, and export with --format kattis-2025",
                shown(&first.helper.path)
            );
        }
        let (helper, source) = (first.helper, referees.remove(0).source);
        programs::add_own(builder, version, folder, &helper.path, source)?;
        return Ok(Judging {
            writes_scores: is_scoring && builder.saw_parts(),
            ..plain(true, Flags::Passed(helper.args.clone()))
        });
    }

    let mut choices: Vec<(String, Vec<String>)> = Vec::new();
    for test in &builder.set.tests {
        if choices.iter().all(|(_, words)| *words != test.checker_args) {
            choices.push((
                format!("arguments{}", choices.len()),
                test.checker_args.clone(),
            ));
        }
    }
    let is_as_given = |part: &Part| part.full_score.is_none_or(|own| own == part.score());
    if !parts.iter().all(is_as_given) {
        let full_score = common_full_score(parts).context(
            "the checker's points are averaged, on scales that differ; export it with --format kattis",
        )?;
        referees
            .iter_mut()
            .for_each(|guest| guest.full_score = full_score);
    }
    let is_capped = problem
        .groups
        .iter()
        .any(|group| group.rule.excess == Excess::Cap);
    let points = match referees[referees.len() - 1].full_score {
        full_score if problem.groups.is_empty() || full_score != 1.0 => Points::Scale,
        _ if is_capped => Points::Cap,
        _ => Points::Keep,
    };
    let score = if is_scoring {
        version.pick([ScoreScale::Share, ScoreScale::Points])
    } else {
        ScoreScale::None
    };
    let hosting = Hosting {
        host: PROTOCOL,
        score,
        points,
    };
    programs::add(
        builder,
        version,
        folder,
        adapter::wrapped(&referees, &choices, hosting)?,
    );
    if !is_scoring {
        builder.note(
            "The problem is pass-fail there, so an output with a partial score would be rejected.",
        );
    }
    let needs_worth = score == ScoreScale::Points || points == Points::Cap;
    Ok(Judging {
        writes_scores: is_scoring,
        ..plain(
            true,
            Flags::Picked {
                choices,
                needs_worth,
            },
        )
    })
}

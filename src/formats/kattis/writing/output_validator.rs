//! The output validator of a Kattis package, and the arguments that it takes.

use super::{Version, programs};
use crate::export::PackageBuilder;
use crate::export::adapter::{self, PointsRule, ScoreScale, TargetSystem};
use crate::export::helpers::comparison_checker;
use crate::export::parts::{Part, common_full_score};
use crate::import::groups::USUAL_POINTS;
use crate::problem::{Checker, Compare, Comparison};
use crate::protocol::kattis::PROTOCOL;
use crate::scoring::{Excess, Scoring};
use crate::text::shown;
use anyhow::{Context, Result, bail};

/// How the package judges an output.
pub struct OutputValidator {
    /// Whether the problem has scores. If not, it is pass-fail.
    pub is_scoring: bool,
    /// Whether the package has its own program. If not, Kattis's default validator compares.
    pub has_program: bool,
    /// Whether the validator says what an output is worth.
    pub writes_scores: bool,
    flags: Flags,
}

/// How a group's flags follow from the `checker_args` of its tests.
enum Flags {
    Fixed(Vec<String>),
    /// These flags, followed by the `checker_args`.
    Passed(Vec<String>),
    /// A key that selects one of the adapter's lists, and the test's points if it needs them.
    Picked {
        choices: Vec<(String, Vec<String>)>,
        needs_points: bool,
    },
}

impl OutputValidator {
    pub fn flags(&self, checker_args: &[String], score: f64) -> Vec<String> {
        match &self.flags {
            Flags::Fixed(flags) => flags.clone(),
            Flags::Passed(first) => [first, checker_args].concat(),
            Flags::Picked {
                choices,
                needs_points,
            } => {
                let picked = choices[1..].iter().find(|(_, words)| words == checker_args);
                let key = picked.map(|(key, _)| key.clone());
                key.into_iter()
                    .chain(needs_points.then(|| format!("points={score}")))
                    .collect()
            }
        }
    }
}

/// Returns the flags with which Kattis's default validator compares by `rule`, if it can.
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

/// Writes the output validator, if one is needed. `parts` is empty if the problem's own groups are
/// written.
pub fn write(
    builder: &mut PackageBuilder,
    version: Version,
    parts: &[Part],
) -> Result<OutputValidator> {
    let (problem, mut helpers) = (builder.problem, builder.judging_programs()?);
    let is_one_verdict = matches!(problem.scored_subtasks(), [only]
        if only.points == USUAL_POINTS && only.rule.scoring == Scoring::Min && only.group.is_none());
    let is_scoring = !is_one_verdict || builder.may_give_partial_scores(&helpers);
    let folder = version.pick(["output_validator", "output_validators/checker"]);
    let plain = |has_program, flags| OutputValidator {
        is_scoring,
        has_program,
        writes_scores: false,
        flags,
    };
    if let (Checker::BuiltIn(rule), true) = (&problem.checker, helpers.is_empty()) {
        return Ok(match default_flags(rule) {
            _ if rule.compare == Compare::Kattis => plain(false, Flags::Passed(Vec::new())),
            Some(flags) => plain(false, Flags::Fixed(flags)),
            None => {
                programs::add(builder, version, folder, comparison_checker(rule, PROTOCOL));
                plain(true, Flags::Fixed(Vec::new()))
            }
        });
    }

    let first = &helpers[0];
    let is_native = first.helper.protocol == PROTOCOL;
    if is_native && (!is_scoring || problem.passes > 1 || !adapter::can_wrap(&first.source)) {
        // Its scores mean the same there only where the groups are written as they are.
        let keeps_meaning = parts.is_empty() && first.full_score == 1.0
            || version == Version::Modern && !builder.saw_points();
        if is_scoring && builder.saw_partial_scores() && !keeps_meaning {
            bail!(
                "{} gives scores that must be scaled there, and cannot be wrapped; have it write \
                 score_multiplier.txt, and export with --format kattis-2025",
                shown(&first.helper.path)
            );
        }
        let (helper, source) = (first.helper, helpers.remove(0).source);
        programs::add_own(builder, version, folder, &helper.path, source)?;
        return Ok(OutputValidator {
            writes_scores: is_scoring && builder.saw_partial_scores(),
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
        helpers
            .iter_mut()
            .for_each(|program| program.full_score = full_score);
    }
    let is_capped = problem
        .groups
        .iter()
        .any(|group| group.rule.excess == Excess::Cap);
    let points = match helpers[helpers.len() - 1].full_score {
        full_score if problem.groups.is_empty() || full_score != 1.0 => PointsRule::Scale,
        _ if is_capped => PointsRule::Cap,
        _ => PointsRule::Keep,
    };
    let score = if is_scoring {
        version.pick([ScoreScale::Share, ScoreScale::Points])
    } else {
        ScoreScale::None
    };
    let target = TargetSystem {
        protocol: PROTOCOL,
        score,
        points,
    };
    programs::add(
        builder,
        version,
        folder,
        adapter::wrapped(&helpers, &choices, target)?,
    );
    if !is_scoring {
        builder.note(
            "The problem is pass-fail there, so an output with a partial score would be rejected.",
        );
    }
    let needs_points = score == ScoreScale::Points || points == PointsRule::Cap;
    Ok(OutputValidator {
        writes_scores: is_scoring,
        ..plain(
            true,
            Flags::Picked {
                choices,
                needs_points,
            },
        )
    })
}

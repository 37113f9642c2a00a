//! Notes on what a search guessed, left out or cut short.

use crate::commands::stress::StressReport;
use crate::scoring::Verdict;
use crate::stress::{Discovery, SMALL_BYTES, ShrinkStatus, is_subtask_guessed};
use crate::text::{clipped, counted, listed, shown};

const NO_REFERENCE: &str = "Only the problem's own tests can be tried, and none shrunk: it names \
                            no `model` to answer new inputs. Give one with --against.";

/// Returns the notes on a search, each a sentence or a few.
pub fn notes(report: &StressReport) -> Vec<String> {
    let (summary, reference) = (&report.summary, report.reference_name());
    let mut notes = Vec::new();
    if let Some(failing) = &report.failing {
        notes.extend(on_shrinking(report, &failing.discovery));
        notes.extend(on_validity(report, &failing.discovery));
        let input = &failing.discovery.example.input;
        if input.len() > SMALL_BYTES / 4 {
            let lines = input.split(|&c| c == b'\n').take(3);
            let lines = listed(lines.map(|line| format!("`{}`", clipped(line, 22))));
            notes.push(format!("Its first lines are {lines}."));
        }
        if let Some(test) = &failing.same_test {
            let note = format!("This input is test {test} already, so no test was added.");
            notes.push(note);
        }
    } else {
        notes.extend(on_sources(report));
        if summary.size_limits.iter().all(Option::is_none) {
            notes.extend(report.unanswered_in_words());
        }
    }
    let kinds = ["new inputs", "inputs with large values"];
    for (limit, inputs) in summary.size_limits.iter().zip(kinds) {
        let Some(limit) = limit else { continue };
        let (cause, words) = (
            limit.cause.trim_end_matches('.'),
            counted(limit.weight, "word"),
        );
        notes.push(match limit.weight {
            0 => format!("{reference} is not trusted on {inputs}: it {cause}."),
            _ => format!(
                "{reference} is trusted only on {inputs} of up to {words}, so the search stayed \
                 small. On a larger one it {cause}."
            ),
        });
    }
    let failures = &summary.generator_failures;
    if let Some(generator) = report.plan.generator.filter(|_| failures.count > 0) {
        let (runs, name, cause) = (
            counted(failures.count, "run"),
            shown(generator),
            &failures.first_cause,
        );
        notes.push(format!(
            "{runs} of {name} could not be tried. It first {cause}"
        ));
    }
    let model = report.problem.model.as_deref();
    if report.plan.against.is_none() && report.reference != model {
        let cause = match model {
            Some(_) => "has a `model` that fails one of its tests",
            None => "names no `model`",
        };
        let note = format!("The problem {cause}, so {reference} answered new inputs.");
        notes.push(note);
    }
    notes
}

/// Says why the input may not be the smallest.
fn on_shrinking(report: &StressReport, discovery: &Discovery) -> Option<String> {
    let how = match report.was_interrupted {
        true => "was interrupted",
        false => "ran out of time",
    };
    Some(match discovery.status {
        ShrinkStatus::BarelyTooSlow => {
            "It is only just over the time limit, so the input is not shrunk.".into()
        }
        ShrinkStatus::Unconfirmed => {
            format!("The search {how} before this could be run again alone, or shrunk.")
        }
        ShrinkStatus::Unshrinkable if !report.summary.could_answer => NO_REFERENCE.into(),
        ShrinkStatus::Unshrinkable => {
            "It is not shrunk: no layout fits the inputs, and there is no validator to tell which \
             smaller ones are valid. Describe them under [input]."
                .into()
        }
        ShrinkStatus::CutShort => format!("Shrinking {how}; this is the smallest so far."),
        _ if discovery.example.result.verdict == Verdict::Tle => {
            "It is shrunk only as far as it stays clearly over the time limit.".into()
        }
        _ => return None,
    })
}

/// Says what is only guessed about the input: that it is valid, or in the searched subtask.
fn on_validity(report: &StressReport, discovery: &Discovery) -> Vec<String> {
    let (mut notes, reference) = (Vec::new(), report.reference_name());
    if discovery.is_guessed {
        let agreeing = match &report.summary.cross_checks[..] {
            _ if report.reference.is_none() => "no solution has confirmed it".into(),
            [] => format!("{reference} answers it without failing"),
            others => format!("{reference} and {} agree on it", listed(others)),
        };
        notes.push(format!(
            "This input is valid only by a guess, since there is no validator: it looks like the \
             known inputs, and {agreeing}. Check it against the statement."
        ));
        let guess = report.summary.guess.as_ref();
        if let Some(inferred) = guess.and_then(|guess| guess.parsed(false))
            && let Err(violation) = inferred.space(None, None).admit(&discovery.example.input)
        {
            notes.push(format!(
                "The tests all meet a rule that it does not, maybe by chance: {}.",
                violation.message
            ));
        }
        if guess.is_some_and(|guess| guess.has_rival) {
            let note = "Another layout fits the tests too; `judge describe` shows the one in use.";
            notes.push(note.into());
        }
    }
    if let Some(id) = report.plan.subtask
        && is_subtask_guessed(report.problem, id)
        && discovery.subtasks.is_empty()
    {
        let note = format!("That it is in subtask {id} is a guess from that subtask's tests.");
        notes.push(note);
    }
    notes
}

/// Says how far new inputs could go, after a search that found nothing.
fn on_sources(report: &StressReport) -> Option<String> {
    let StressReport {
        problem,
        summary,
        plan,
        ..
    } = report;
    let made_one = summary.tried.generated == 1 && summary.generator_failures.count == 0;
    let had_room = plan.max_inputs != Some(summary.tried.total() as u64);
    Some(match (plan.generator, &summary.guess) {
        _ if !summary.could_answer => NO_REFERENCE.into(),
        (Some(generator), _) if made_one && had_room => format!(
            "{} made only one input; it must take its seed from its first argument.",
            shown(generator)
        ),
        _ if problem.input.is_some() || plan.generator.is_some() => return None,
        (_, Some(guess)) if guess.is_thin && problem.validators.is_empty() => {
            let kept = match &guess.assumptions()[..] {
                [] => String::new(),
                kept => format!(", and all had `{}`", kept.join("`, `")),
            };
            format!(
                "New inputs were modelled on few tests, so they were about as small as \
                 those{kept}. `judge describe` shows the guess; --gen or an [input] description \
                 goes further."
            )
        }
        (_, Some(_)) => "New inputs follow a description that was worked out from the tests; \
                         `judge describe` shows it."
            .into(),
        (_, None) => {
            let tried = match summary.could_draw {
                true => "new inputs were only changed tests or came from the problem's generators",
                false => "only they were tried",
            };
            format!(
                "No layout fits the tests, so {tried}. Give --gen, or describe the input under [input]."
            )
        }
    })
}

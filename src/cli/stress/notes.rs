//! What a search has guessed, left out or cut short, in words.

use crate::scoring::Verdict;
use crate::stress::{Ceiling, Conclusion, Discovery, SMALL_BYTES, Session, Standing};
use crate::testset::Test;
use crate::text::{clipped, counted, listed, shown};
use anyhow::{Result, bail};

pub fn of(session: &Session, conclusion: &Conclusion, was_interrupted: bool) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some((discovery, standing)) = &conclusion.failure {
        notes.extend(on_shrinking(
            session,
            conclusion,
            discovery,
            *standing,
            was_interrupted,
        ));
        notes.extend(on_validity(session, conclusion, discovery));
        let input = &discovery.found.input;
        let start = input
            .split(|&c| c == b'\n')
            .take(3)
            .map(|line| format!("`{}`", clipped(line, 22)));
        notes.extend(
            (input.len() > SMALL_BYTES / 4)
                .then(|| format!("Its first lines are {}.", listed(start))),
        );
    } else {
        notes.extend(on_sources(session, conclusion));
        notes.extend(
            on_unanswered(session, conclusion)
                .filter(|_| conclusion.ceilings.iter().all(Option::is_none)),
        );
    }
    notes.extend(on_trust(session, &conclusion.ceilings));
    let faults = &conclusion.generator_faults;
    notes.extend(
        session
            .generator
            .filter(|_| faults.count > 0)
            .map(|generator| {
                format!(
                    "{} of {} could not be tried. It first {}",
                    counted(faults.count, "run"),
                    shown(generator),
                    faults.first
                )
            }),
    );
    let model = session.problem.model.as_deref();
    notes.extend(
        session
            .jurys_reference
            .filter(|&path| model != Some(path))
            .map(|path| {
                let cause = model.map_or(
                    "names no `model`",
                    |_| "has a `model` that fails one of its tests",
                );
                format!(
                    "The problem {cause}, so {} answered new inputs.",
                    shown(path)
                )
            }),
    );
    notes
}

fn reference(session: &Session) -> String {
    session.reference().map_or("the reference".into(), shown)
}

fn on_shrinking(
    session: &Session,
    conclusion: &Conclusion,
    discovery: &Discovery,
    standing: Standing,
    was_interrupted: bool,
) -> Option<String> {
    let how = if was_interrupted {
        "was interrupted"
    } else {
        "ran out of time"
    };
    Some(match standing {
        Standing::Narrow => {
            "It is only just over the time limit, so the input is not shrunk.".into()
        }
        Standing::Unconfirmed => {
            format!("The search {how} before this could be run again alone, or shrunk.")
        }
        Standing::Unshrinkable
            if session.reference().is_none() && session.problem.needs_answers() =>
        {
            NO_REFERENCE.into()
        }
        Standing::Unshrinkable => "It is not shrunk: no layout fits the inputs, and there is no \
                                   validator to tell which smaller ones are valid. Describe them \
                                   under [input]."
            .into(),
        _ if conclusion.was_cut_short => format!("Shrinking {how}; this is the smallest so far."),
        _ if discovery.found.result.verdict == Verdict::Tle => {
            "It is shrunk only as far as it stays clearly over the time limit.".into()
        }
        _ => return None,
    })
}

const NO_REFERENCE: &str = "Only the problem's own tests can be tried, and none shrunk: it names \
                            no `model` to answer new inputs. Give one with --against.";

fn on_validity(session: &Session, conclusion: &Conclusion, discovery: &Discovery) -> Vec<String> {
    let (problem, input) = (session.problem, &discovery.found.input);
    let mut notes = Vec::new();
    if discovery.is_guessed {
        let agreeing = match &conclusion.witnesses[..] {
            [] => format!("{} answers it with no fault", reference(session)),
            others => format!("{} and {} agree on it", reference(session), listed(others)),
        };
        notes.push(format!(
            "This input is valid only by a guess, since there is no validator: it looks like the \
             known inputs, and {agreeing}. Check it against the statement."
        ));
        let inferred = conclusion
            .guess
            .as_ref()
            .and_then(|guess| guess.parsed(false));
        let unlike = inferred.and_then(|inferred| inferred.space(None, None).admit(input).err());
        notes.extend(unlike.map(|violation| {
            format!(
                "The tests all meet a rule that it does not, maybe by chance: {}.",
                violation.message
            )
        }));
        notes.extend(
            conclusion
                .guess
                .iter()
                .filter(|guess| guess.has_rival)
                .map(|_| {
                    "Another layout fits the tests too; `judge describe` shows the one that was \
                     taken."
                        .into()
                }),
        );
    }
    let is_unchecked = |id: &usize| {
        problem.input.is_none()
            && problem.subtasks[*id].validator_args.is_empty()
            && problem.subtasks.len() > 2
    };
    let subtask = session
        .subtask
        .filter(is_unchecked)
        .filter(|_| discovery.subtasks.is_empty());
    notes.extend(
        subtask
            .map(|id| format!("That it is in subtask {id} is a guess from that subtask's tests.")),
    );
    notes
}

fn on_sources(session: &Session, conclusion: &Conclusion) -> Option<String> {
    let problem = session.problem;
    if session.reference().is_none() && problem.needs_answers() {
        return Some(NO_REFERENCE.into());
    }
    if let Some(generator) = session
        .generator
        .filter(|_| conclusion.tried.generated == 1 && conclusion.generator_faults.count == 0)
    {
        return Some(format!(
            "{} made only one input; it must take its seed from its first argument.",
            shown(generator)
        ));
    }
    Some(match &conclusion.guess {
        _ if problem.input.is_some() || session.generator.is_some() => return None,
        Some(guess) if guess.is_thin && problem.validators.is_empty() => {
            let kept = guess.assumptions();
            let kept = if kept.is_empty() {
                String::new()
            } else {
                format!(", and all had `{}`", kept.join("`, `"))
            };
            format!(
                "New inputs were modelled on few tests, so they were about as small as \
                 those{kept}. `judge describe` shows the guess; --gen or an [input] description \
                 goes further."
            )
        }
        Some(_) => "New inputs follow a description that was worked out from the tests; `judge \
                    describe` shows it."
            .into(),
        None if conclusion.could_draw => "No layout fits the tests, so new inputs were only \
                                          changed tests or came from the problem's generators. \
                                          Give --gen, or describe the input under [input]."
            .into(),
        None => "No layout fits the tests, so only they were tried. Give --gen, or describe the \
                 input under [input]."
            .into(),
    })
}

fn on_unanswered(session: &Session, conclusion: &Conclusion) -> Option<String> {
    let unanswered = &conclusion.unanswered;
    (unanswered.count > 0 && session.reference().is_some()).then(|| {
        format!(
            "{} gave no answer on {}, which could not be tried. On the first it {}.",
            reference(session),
            counted(unanswered.count, "input"),
            unanswered.first.trim_end().trim_end_matches('.')
        )
    })
}

fn on_trust(session: &Session, [all, large]: &[Option<Ceiling>; 2]) -> Vec<String> {
    let name = reference(session);
    let said = |ceiling: &Ceiling, inputs: &str| match ceiling.weight {
        0 => format!(
            "{name} is not trusted on {inputs}: it {}.",
            ceiling.cause.trim_end_matches('.')
        ),
        weight => format!(
            "{name} is trusted only on {inputs} of up to {}, so the search stayed small. On a \
             larger one it {}.",
            counted(weight, "word"),
            ceiling.cause.trim_end_matches('.')
        ),
    };
    let all = all.iter().map(|ceiling| said(ceiling, "new inputs"));
    all.chain(
        large
            .iter()
            .map(|ceiling| said(ceiling, "inputs with large values")),
    )
    .collect()
}

/// To have found nothing means nothing if no input could be judged.
pub fn check_something_was_tried(
    session: &Session,
    conclusion: &Conclusion,
    tests: &[Test],
) -> Result<()> {
    let tried = conclusion.tried;
    let unanswered =
        on_unanswered(session, conclusion).filter(|_| conclusion.unanswered.count >= tried.total());
    if let [Some(Ceiling { weight: 0, cause }), _] = &conclusion.ceilings {
        bail!(
            "{} {cause}, so it cannot answer new inputs; mend it, or that answer. If several \
             answers are right, the problem needs a checker",
            reference(session)
        );
    } else if let Some(note) = unanswered.filter(|_| tried.random + tried.generated == 0) {
        bail!("{note}");
    } else if let Some(generator) = session
        .generator
        .filter(|_| tried.generated == 0 && conclusion.generator_faults.count > 0)
    {
        bail!("{} {}", shown(generator), conclusion.generator_faults.first);
    } else if tried.total() == 0
        && session.reference().is_none()
        && tests.iter().all(|test| !test.is_answered)
    {
        bail!(
            "the tests have no answers, and the problem names no `model`; give a solution that \
             you trust with --against"
        );
    } else if tried.total() == 0 {
        bail!(
            "time was up before {} had finished any input, or reached its limit; give it a longer \
             --time",
            shown(session.solution)
        );
    }
    Ok(())
}

//! tcframe: tests named `SLUG_GROUP_NUMBER`, a scorer or a communicator, and perhaps `spec.cpp`.

mod scoring;
mod spec;

use crate::archive::package::{Package, file_name, stem};
use crate::formats::Format;
use crate::import::Draft;
use crate::problem::file::InteractorTable;
use crate::problem::pairs;
use crate::protocol;
use anyhow::{Result, bail};
use scoring::Test;
use spec::Spec;

pub const FORMAT: Format = Format {
    id: "tcframe",
    in_words: "a tcframe problem",
    recognises,
    prepare: super::nothing_to_prepare,
    read,
};

const SPEC: &str = "spec.cpp";

fn recognises(package: &Package) -> bool {
    let is_helper = |name: &&str| ["scorer", "communicator"].contains(&stem(name));
    let has_layout = package.has_folder("data/secret") || package.has_folder("tc");
    !package.has("problem.yaml")
        && (package.has(SPEC) || has_layout && package.files_in("").iter().any(is_helper))
}

fn read(draft: &mut Draft) -> Result<()> {
    let package = draft.package;
    let text = if package.has(SPEC) {
        package
            .text(SPEC)?
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    } else {
        String::new()
    };
    let spec = Spec::new(&text);
    let limit = |name: &str| spec.numbers(name)?.first().copied();
    (draft.seconds, draft.memory_mib) = (limit("TimeLimit"), limit("MemoryLimit"));
    draft.file.verbatim_tests = true;
    let files = Vec::from_iter(
        package
            .below("")
            .filter(|name| draft.language_of(name).is_none()),
    );
    let (mut pairs, lone) = pairs::find(&files);
    let mut inputs = Vec::from_iter(pairs.drain(..).map(|pair| (pair.input, Some(pair.answer))));
    if let Some(source) = draft.source_named("", "communicator") {
        draft.file.interactor = Some(InteractorTable::new(
            draft.copy_helper(source)?,
            protocol::tcframe::PROTOCOL,
        ));
    } else if let Some(input) = lone.first().filter(|_| !spec.has("NoOutput")) {
        bail!("{input} has no answer; is the package complete?");
    } else if let Some(source) = draft.source_named("", "scorer") {
        draft.file.checker.program = Some(draft.copy_helper(source)?);
        draft.file.checker.protocol = Some(protocol::tcframe::PROTOCOL);
    } else if let Some(scorer) = package
        .files_in("")
        .into_iter()
        .find(|name| stem(name) == "scorer")
    {
        bail!(
            "{scorer} is not a source that judge can build; put its source beside it, as scorer.cpp"
        );
    }
    inputs.extend(lone.iter().map(|&input| (input, None)));
    if inputs.is_empty() {
        bail!(
            "it has no tests, and {SPEC} needs the tcframe library; make them first, with \
             `tcframe build && ./runner`"
        );
    }
    let mut tests = Vec::new();
    for (input, answer) in inputs {
        // ICPC exports number the samples and the secret tests apart.
        let name = input
            .strip_prefix("data/")
            .map_or(stem(input), |name| name.trim_end_matches(".in"));
        let path = draft.copy_test(name, input, answer)?;
        if answer.is_none() && draft.file.interactor.is_none() {
            draft.write(&format!("data/{name}.ans"), std::io::empty())?;
        }
        tests.push(Test {
            name: input,
            input: path,
        });
    }
    let mut judges = ["scorer", "communicator"]
        .into_iter()
        .filter_map(|name| draft.source_named("", name));
    let gives_points = judges.any(|source| {
        ["\"OK", "'OK"]
            .iter()
            .any(|sign| draft.mentions(source, sign))
    });
    scoring::add_subtasks(draft, &spec, &tests, gives_points)?;
    for source in package
        .files_in("")
        .into_iter()
        .filter(|name| stem(name) == "solution" && name.contains('.'))
    {
        let path = draft.copy_solution(source, file_name(source), draft.passing_all())?;
        draft.file.model = draft.file.model.take().or(path);
    }
    let validators = ["verifier", "validator"]
        .into_iter()
        .filter_map(|name| draft.source_named("", name));
    let validators = validators
        .map(|source| (source.to_owned(), Vec::new()))
        .collect();
    draft.copy_validators(protocol::testlib::PROTOCOL, &[(1, validators)])
}

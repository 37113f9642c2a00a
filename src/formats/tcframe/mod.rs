//! tcframe: tests named `SLUG_GROUP_NUMBER`, a scorer or a communicator, and perhaps `spec.cpp`.

mod scoring;
mod spec;

use crate::archive::package::{Package, stem};
use crate::formats::Format;
use crate::import::ProblemBuilder;
use crate::import::helpers::{copy_checker, copy_helper};
use crate::import::solutions::copy_solution;
use crate::import::validators::copy_validators;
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

fn read(builder: &mut ProblemBuilder) -> Result<()> {
    let package = builder.package;
    let text = package.text_or_empty(SPEC)?;
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let spec = Spec::new(&text);
    let limit = |name: &str| spec.numbers(name)?.first().copied();
    (builder.seconds, builder.memory_mib) = (limit("TimeLimit"), limit("MemoryLimit"));
    builder.file.verbatim_tests = true;
    let mut files = Vec::from_iter(package.below(""));
    files.retain(|name| builder.language_of(name).is_none());
    let top = package.files_in("");
    let (mut pairs, lone) = pairs::find(&files);
    let mut inputs = Vec::from_iter(pairs.drain(..).map(|pair| (pair.input, Some(pair.answer))));
    if let Some(source) = builder.source_named("", "communicator") {
        let program = copy_helper(builder, source)?;
        builder.file.interactor = Some(InteractorTable::new(program, protocol::tcframe::PROTOCOL));
    } else if let Some(input) = lone.first().filter(|_| !spec.has("NoOutput")) {
        bail!("{input} has no answer; is the package complete?");
    } else if let Some(source) = builder.source_named("", "scorer") {
        copy_checker(builder, source, protocol::tcframe::PROTOCOL)?;
    } else if let Some(scorer) = top.iter().find(|name| stem(name) == "scorer") {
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
        let path = builder.copy_test(name, input, answer)?;
        if answer.is_none() && builder.file.interactor.is_none() {
            builder.write(&format!("data/{name}.ans"), std::io::empty())?;
        }
        tests.push(Test {
            name: input,
            input: path,
        });
    }
    let helpers = ["scorer", "communicator"].map(|name| builder.source_named("", name));
    let says_ok = |source| builder.mentions(source, &["\"OK", "'OK"]);
    let gives_points = helpers.into_iter().flatten().any(says_ok);
    scoring::add_subtasks(builder, &spec, &tests, gives_points)?;
    for source in top {
        if stem(source) == "solution" && source.contains('.') {
            let expected = builder.expect_full(true);
            let path = copy_solution(builder, source, source, expected)?;
            builder.file.model = builder.file.model.take().or(path);
        }
    }
    let validators = ["verifier", "validator"].map(|name| builder.source_named("", name));
    let call = |source: &str| (source.to_owned(), Vec::new());
    let calls = validators.into_iter().flatten().map(call).collect();
    copy_validators(builder, protocol::testlib::PROTOCOL, &[(1, calls)])
}

//! Deciding whether the source or the machine made a build fail, and explaining unclear errors.

use super::language::Syntax;
use super::lexer::{Kind, tokens};
use super::plan::Plan;
use super::{scan, withheld};
use crate::fault::{Cause, MachineFault};

use crate::sandbox::{Ending, Limit, Limits, Outcome, Spec};
use crate::text::{byte_size, shown, wrapped};

/// What compilers print when the machine, and not the source, makes them fail.
const MACHINE_FAULTS: [(&str, Cause); 15] = [
    // The sandbox has found room in the cache, so this spoils only one build.
    ("No space left on device", Cause::Toolchain),
    ("Disk quota exceeded", Cause::Resources),
    ("Too many open files", Cause::Ulimit),
    ("Resource temporarily unavailable", Cause::Ulimit),
    ("error while loading shared libraries", Cause::Toolchain),
    ("cannot find crt1.o", Cause::Toolchain),
    ("cannot find Scrt1.o", Cause::Toolchain),
    ("cannot execute 'cc1", Cause::Toolchain),
    ("cannot execute ‘cc1", Cause::Toolchain),
    ("cannot execute 'as'", Cause::Toolchain),
    ("cannot execute ‘as’", Cause::Toolchain),
    ("cannot find 'ld'", Cause::Toolchain),
    ("linker `cc` not found", Cause::Toolchain),
    ("Killed signal terminated program", Cause::Killed),
    ("terminated with signal 9", Cause::Killed),
];
/// What a compiler prints when a file exceeds the size limit.
const TOO_LARGE: [&str; 4] = [
    "File size limit exceeded",
    "File too large",
    "SIGXFSZ",
    "terminated with signal 25",
];
/// An array with a written size of fewer digits is not a huge one.
const HUGE_DIGITS: usize = 4;
const COLUMNS: usize = 80;

/// A source that does not compile, with the message for its author.
#[derive(Debug)]
pub struct CompileError(pub String);

impl std::fmt::Display for CompileError {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for CompileError {}

/// Whether the compiler's `output` has one of these signs. A sign that a source has too is ignored,
/// since a compiler quotes its source.
pub fn has_sign(plan: &Plan, output: &str, signs: &[&str]) -> bool {
    let is_quoted = |sign| plan.sources.values().any(|file| file.text().contains(sign));
    signs
        .iter()
        .any(|sign| output.contains(sign) && !is_quoted(*sign))
}

/// Makes the fault for a compiler whose `output` shows that it cannot work on this machine.
pub fn cannot_build(plan: &Plan, cause: Cause, output: &str) -> MachineFault {
    let (tool, output) = (plan.toolchain.tool.display(), output.trim_end());
    cause.fault(format!("{tool} cannot build anything here:\n{output}"))
}

/// Fails if the machine, and not the source, made a compiler fail.
pub fn check_machine(
    plan: &Plan,
    spec: &Spec,
    outcome: &Outcome,
    output: &str,
) -> Result<(), MachineFault> {
    let fault = (MACHINE_FAULTS.iter()).find(|(sign, _)| has_sign(plan, output, &[sign]));
    if let (Some(&(_, cause)), None) = (fault, outcome.ulimit_hit) {
        return Err(cannot_build(plan, cause, output));
    }
    let cause = match outcome.ending {
        _ if outcome.ulimit_hit.is_some() => Cause::Ulimit,
        // A compiler that crashes has most likely overflowed its stack on the source.
        ending if ending.is_crash() => return Ok(()),
        Ending::Signaled(_) => Cause::Killed,
        Ending::Exceeded(Limit::Wall) if outcome.was_starved(&spec.limits) => Cause::Killed,
        Ending::Exited(126 | 127) => Cause::Toolchain,
        _ => return Ok(()),
    };
    let ending = outcome.describe(&spec.limits);
    let message = format!(
        "{} {ending}:\n{}",
        spec.argv[0].display(),
        output.trim_end()
    );
    Err(cause.fault(message.trim_end_matches([':', '\n'])))
}

/// Makes the error for a source that does not compile: the compiler's `output`, after the cause
/// where that output hides it.
pub fn compile_error(
    plan: &Plan,
    limits: &Limits,
    outcome: &Outcome,
    output: &str,
) -> CompileError {
    let (output, ending) = (output.trim_end(), outcome.describe(limits));
    let is_too_large =
        outcome.ending == Ending::Exceeded(Limit::Output) || has_sign(plan, output, &TOO_LARGE);
    let advice = "Declare it with no values, and fill it when the program starts.";
    let array = || initialised_array(plan).map(|array| format!(", such as {array},"));
    let cause = if has_sign(plan, output, &["relocation truncated to fit"]) {
        Some("its global arrays are larger than the 2 GiB that can be linked".into())
    } else if is_too_large {
        let (size, array) = (byte_size(limits.output), array().unwrap_or_default());
        Some(format!(
            "The program is larger than the limit of {size}. A huge global array with initial \
             values{array} is stored in it in full. {advice}"
        ))
    } else if let (Ending::Exceeded(_), Some(array)) = (outcome.ending, array()) {
        Some(format!(
            "The compiler {ending}. A huge global array with initial values{array} is the likely \
             cause. {advice}"
        ))
    } else {
        let is_explained = matches!(outcome.ending, Ending::Exited(_)) && !output.is_empty();
        (!is_explained).then(|| format!("the compiler {ending}"))
    };
    // A compiler reports a file that is too large as a bug of its own, which would mislead.
    let output = if is_too_large { "" } else { output };
    let (reasons, output) = withheld::explain_compile_error(plan, output);
    let mut lines = Vec::new();
    for line in cause.iter().chain(&reasons).flat_map(|text| text.lines()) {
        // An indented line is meant to be copied, so it is not wrapped.
        match line.starts_with(' ') {
            true => lines.push(line.into()),
            false => lines.extend(wrapped(line, COLUMNS)),
        }
    }
    lines.push(output);
    CompileError(lines.join("\n").trim_end().to_owned())
}

/// Describes the first global array that may be huge and has initial values, written out or from
/// its type's constructor.
fn initialised_array(plan: &Plan) -> Option<String> {
    let (file, syntax) = (plan.main_source(), plan.language.syntax);
    let source = file.text();
    let code = tokens(&source, syntax);
    let text = |at: usize| code.get(at).map_or("", |token| token.text);
    let plain_types = "int long ll char bool double short float unsigned";
    let is_plain = |word: &str| plain_types.split(' ').any(|plain| plain == word);
    let array = scan::with_depth(&code).find_map(|(at, depth)| {
        let opening = at + if syntax == Syntax::Rust { 2 } else { 1 };
        if depth != 0 || code[at].kind != Kind::Word || text(opening) != "[" {
            return None;
        }
        let end = (opening..code.len()).find(|&end| {
            text(end) == "]"
                && !["[", ";"][..1 + usize::from(syntax == Syntax::Rust)].contains(&text(end + 1))
        })?;
        let may_be_huge = code[opening..end].iter().any(|token| {
            token.kind == Kind::Word || token.text.len() >= HUGE_DIGITS || token.text == "<<"
        });
        let first_value = (end + 1..)
            .map(text)
            .find(|word| !["=", "{", "["].contains(word))?;
        let has_values = ["=", "{"].contains(&text(end + 1)) && !["0", "}"].contains(&first_value);
        let has_own_type = syntax == Syntax::C
            && at > 0
            && (text(at - 1) == "}" || code[at - 1].kind == Kind::Word && !is_plain(text(at - 1)));
        (may_be_huge && (has_values || has_own_type)).then_some(&code[at])
    })?;
    let line = source[..array.span.start].matches('\n').count() + 1;
    let path = shown(&file.original);
    Some(format!("`{}` at {path}:{line}", array.text))
}

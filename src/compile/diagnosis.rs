//! Whose fault a failed build is, and its cause where the compiler's own words hide that.

use super::language::Syntax;
use super::lexer::{Kind, tokens};
use super::plan::Plan;
use super::{scan, withheld};
use crate::fault::Cause;
use crate::sandbox::{Ending, Limit, Outcome, Spec};
use crate::text::{byte_size, shown, wrapped};
use anyhow::Error;

/// What compilers say when the machine, not the source, is at fault.
const MACHINE_FAULTS: [(&str, Cause); 10] = [
    ("No space left on device", Cause::Resources),
    ("Disk quota exceeded", Cause::Resources),
    ("cannot execute 'cc1", Cause::Toolchain),
    ("cannot execute ‘cc1", Cause::Toolchain),
    ("cannot execute 'as'", Cause::Toolchain),
    ("cannot execute ‘as’", Cause::Toolchain),
    ("cannot find 'ld'", Cause::Toolchain),
    ("linker `cc` not found", Cause::Toolchain),
    ("Killed signal terminated program", Cause::Killed),
    ("terminated with signal 9", Cause::Killed),
];
/// What the compiler's driver says when a file passes its bound.
const TOO_LARGE: [&str; 4] = [
    "File size limit exceeded",
    "File too large",
    "SIGXFSZ",
    "terminated with signal 25",
];
/// An array with a written size of fewer digits is not a huge one.
const HUGE_DIGITS: usize = 4;
const COLUMNS: usize = 80;

/// The source is at fault. Holds the compiler's message.
#[derive(Debug)]
pub struct CompileError(pub String);

impl std::fmt::Display for CompileError {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for CompileError {}

/// A `CompileError` if the source is at fault. `printed` has the user's own paths.
pub fn failure(plan: &Plan, spec: &Spec, outcome: &Outcome, printed: String) -> Error {
    // A source can make the compiler repeat any words of its own.
    let said_by_tool = |sign: &str| {
        printed.contains(sign) && !plan.sources.values().any(|file| file.text().contains(sign))
    };
    let (printed, ending) = (printed.trim_end(), outcome.describe(&spec.limits));
    let fault = MACHINE_FAULTS.iter().find(|(sign, _)| said_by_tool(sign));
    if let (Some((_, cause)), None) = (fault, outcome.ulimit_hit) {
        let tool = plan.toolchain.tool.display();
        let message = format!("{tool} cannot build anything here:\n{printed}");
        return cause.fault(message).into();
    }
    let is_too_large = outcome.ending == Ending::Exceeded(Limit::Output)
        || TOO_LARGE.into_iter().any(said_by_tool);
    // A compiler that crashes has most likely overflowed its stack on the source.
    let was_ended = matches!(
        outcome.ending,
        Ending::Exited(126 | 127) | Ending::Signaled(_)
    ) && !outcome.ending.is_crash();
    if outcome.ulimit_hit.is_some() || was_ended {
        let message = format!("{} {ending}:\n{printed}", spec.argv[0].display());
        let cause = match outcome.ending {
            _ if outcome.ulimit_hit.is_some() => Cause::Ulimit,
            Ending::Signaled(_) => Cause::Killed,
            _ => Cause::Toolchain,
        };
        return cause.fault(message.trim_end_matches([':', '\n'])).into();
    }
    let advice = "Declare it with no values, and fill it when the program starts.";
    let array = || initialised_array(plan).map(|array| format!(", such as {array},"));
    let cause = if said_by_tool("relocation truncated to fit") {
        Some("its global arrays are larger than the 2 GiB that can be linked".into())
    } else if is_too_large {
        Some(format!(
            "The program is larger than the limit of {}. A huge global array with initial \
             values{} is stored in it in full. {advice}",
            byte_size(spec.limits.output),
            array().unwrap_or_default()
        ))
    } else if let (Ending::Exceeded(_), Some(array)) = (outcome.ending, array()) {
        Some(format!(
            "The compiler {ending}. A huge global array with initial values{array} is the likely \
             cause. {advice}"
        ))
    } else {
        let has_spoken = matches!(outcome.ending, Ending::Exited(_)) && !printed.is_empty();
        (!has_spoken).then(|| format!("the compiler {ending}"))
    };
    // The compiler takes a file that passes its bound for a bug of its own.
    let (reasons, printed) =
        withheld::explain_compile_error(plan, if is_too_large { "" } else { printed });
    let own = Vec::from_iter(cause.into_iter().chain(reasons)).join("\n");
    // Only prose is wrapped, and not the lines that are to be copied.
    let lines = own.lines().flat_map(|line| {
        wrapped(
            line,
            if line.starts_with(' ') {
                usize::MAX
            } else {
                COLUMNS
            },
        )
    });
    let message = Vec::from_iter(lines.chain([printed]));
    CompileError(message.join("\n").trim_end().to_owned()).into()
}

/// The first global array that has values and may be large: in C, or of a type that gives it some.
fn initialised_array(plan: &Plan) -> Option<String> {
    let (file, syntax) = (plan.main_source(), plan.language.syntax);
    let source = file.text();
    let code = tokens(&source, syntax);
    let text = |at: usize| code.get(at).map_or("", |token| token.text);
    let is_plain = |word: &str| {
        [
            "int", "long", "ll", "char", "bool", "double", "short", "float", "unsigned",
        ]
        .contains(&word)
    };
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
    Some(format!(
        "`{}` at {}:{line}",
        array.text,
        shown(&file.original)
    ))
}

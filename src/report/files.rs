//! What became of a class's files, for the terminal.

use super::style::{BOLD, DIM, MIXED, PLAIN, Page};
use crate::class::ClassFile;
use crate::text::{counted, first_listed, listed};
use std::collections::BTreeMap;

const PATHS_SHOWN: usize = 4;

fn by_reason<'a>(files: impl Iterator<Item = &'a ClassFile>) -> BTreeMap<&'a str, Vec<&'a str>> {
    let mut groups = BTreeMap::<&str, Vec<&str>>::new();
    files.for_each(|file| groups.entry(&file.reason).or_default().push(&file.path));
    groups
}

fn sentence(reason: &str) -> String {
    let start = reason.strip_prefix("it").map(|rest| format!("It{rest}"));
    let end = if reason.ends_with('?') { "" } else { "." };
    start.unwrap_or(reason.into()) + end
}

/// Draws each file that needs attention, with the cause and the fix.
pub fn needing_attention(page: &mut Page, files: &[ClassFile]) {
    let files = Vec::from_iter(files.iter().filter(|file| file.needs_attention));
    if files.is_empty() {
        return;
    }
    page.blank();
    let verb = if files.len() == 1 { "needs" } else { "need" };
    let count = counted(files.len(), "file");
    page.line(MIXED.bold(), format!("{count} {verb} your attention"));
    for (reason, paths) in by_reason(files.into_iter()) {
        paths.iter().for_each(|path| page.text(2, BOLD, path));
        page.text(4, PLAIN, sentence(reason));
    }
}

/// Draws the files that are not solutions. Unless `in_full`, only the first few of each kind are
/// named.
pub fn passed_over(page: &mut Page, files: &[ClassFile], in_full: bool) {
    let files = Vec::from_iter(files.iter().filter(|it| !it.graded && !it.needs_attention));
    if files.is_empty() {
        return;
    }
    page.blank();
    page.line(
        DIM,
        format!("Not graded: {}", counted(files.len(), "other file")),
    );
    for (reason, paths) in by_reason(files.into_iter()) {
        let max = if in_full { usize::MAX } else { PATHS_SHOWN };
        page.text(2, DIM, format!("{}: {reason}", first_listed(&paths, max)));
    }
}

/// Draws the sets of files that are the same program.
pub fn copies(page: &mut Page, copies: &[Vec<String>]) {
    if !copies.is_empty() {
        page.blank();
        page.line(
            BOLD,
            "The same program, apart from comments, spacing and names",
        );
        copies
            .iter()
            .for_each(|paths| page.text(2, PLAIN, listed(paths)));
    }
}

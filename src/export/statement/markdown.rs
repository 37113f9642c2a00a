//! Preparing a Markdown statement for use outside its folder.

use crate::export::{free_name, plain_file_name};
use crate::text::{clipped, name_of};
use pulldown_cmark::{Event, Options, Parser, Tag};
use regex_lite::Regex;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

pub const OPTIONS: Options = Options::ENABLE_TABLES.union(Options::ENABLE_MATH);

static COMMENT: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?s)<!--.*?(-->|$)").expect("the pattern is valid"));
/// Matches a footnote, or a table row that a `|` in its maths would split.
static UNUSUAL: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?m)^\[\^.*|^\|[^$\n]*(\$[^$|\n]*\$[^$\n]*)*\$[^$\n]*\|[^$\n]*\$")
        .expect("the pattern is valid")
});

/// A Markdown statement that no longer depends on its folder.
#[derive(Default)]
pub struct Portable {
    /// The text without comments, and with bare file names for its pictures.
    pub text: String,
    /// The pictures, each with the name that `text` uses.
    pub pictures: Vec<(String, PathBuf)>,
    /// What may not show as its author meant.
    pub warnings: Vec<String>,
}

/// Makes `text` portable. Pictures are looked up from `folder`, and must lie inside `root`.
pub fn portable(text: &str, folder: &Path, root: &Path) -> Portable {
    let (mut result, mut done) = (Portable::default(), 0);
    for (event, span) in Parser::new_ext(text, OPTIONS).into_offset_iter() {
        let written = &text[span.clone()];
        let replacement = match event {
            _ if span.start < done => continue,
            Event::Start(Tag::HtmlBlock) | Event::InlineHtml(_) => {
                let rest = COMMENT.replace_all(written, "").into_owned();
                if !["", "<sup>", "</sup>", "<sub>", "</sub>"].contains(&rest.trim())
                    && !rest.starts_with("</")
                {
                    result
                        .warnings
                        .push(format!("the HTML `{}`", clipped(rest.trim(), 20)));
                }
                rest
            }
            Event::Start(Tag::Image { dest_url, .. }) => {
                let path = folder
                    .join(dest_url.replace("%20", " "))
                    .canonicalize()
                    .ok();
                let words = written[2..].split(']').next().unwrap_or_default();
                let Some(path) = path.filter(|path| path.is_file() && path.starts_with(root))
                else {
                    result.warnings.push(format!(
                        "the picture {dest_url}, which is not in the problem's folder"
                    ));
                    result.text.extend([&text[done..span.start], words]);
                    done = span.end;
                    continue;
                };
                let is_taken = |name: &str| {
                    result
                        .pictures
                        .iter()
                        .any(|(own, other)| own == name && *other != path)
                };
                let name = free_name(&plain_file_name(&name_of(&path)), is_taken);
                let link = format!("![{words}]({name})");
                result.pictures.push((name, path));
                link
            }
            _ => continue,
        };
        result.text.extend([&text[done..span.start], &replacement]);
        done = span.end;
    }
    result.text += &text[done..];
    let unusual = UNUSUAL.find_iter(&result.text);
    result
        .warnings
        .extend(unusual.map(|found| format!("the line `{}`", clipped(found.as_str(), 20))));
    result
}

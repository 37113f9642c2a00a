//! Converting Markdown to the LaTeX of a Kattis statement.

use super::markdown::OPTIONS;
use pulldown_cmark::{Event, HeadingLevel, LinkType, Parser, Tag, TagEnd};

/// Escapes text so that LaTeX shows it literally.
pub fn escaped(text: &str) -> String {
    let letter = |letter: char| match letter {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        // After a line break, a bracket would start an argument.
        '[' | ']' | '*' => format!("{{{letter}}}"),
        '<' | '>' | '|' => format!("${letter}$"),
        other => symbol(other).map_or(other.into(), |command| format!("${command}$")),
    };
    text.chars().map(letter).collect()
}

fn symbol(letter: char) -> Option<&'static str> {
    Some(match letter {
        '≤' => "\\le",
        '≥' => "\\ge",
        '≠' => "\\ne",
        '×' => "\\times",
        '·' | '⋅' => "\\cdot",
        '−' => "-",
        '→' => "\\to",
        '∞' => "\\infty",
        '∈' => "\\in",
        '⁰' => "^0",
        '⁴' => "^4",
        '⁵' => "^5",
        '⁶' => "^6",
        '⁷' => "^7",
        '⁸' => "^8",
        '⁹' => "^9",
        _ => return None,
    })
}

pub fn of_markdown(markdown: &str) -> String {
    let (mut latex, mut is_verbatim, mut is_first_cell) = (String::new(), false, true);
    let mut events = Parser::new_ext(markdown, OPTIONS);
    let (mut link, mut raised) = (None, 0);
    while let Some(event) = events.next() {
        latex += &match event {
            Event::Text(text) if is_verbatim => text.replace("\\end{verbatim}", "\\end {verbatim}"),
            Event::InlineHtml(tag) if ["<sup>", "<sub>"].contains(&&*tag) => {
                raised += 1;
                if &*tag == "<sup>" {
                    "\\textsuperscript{"
                } else {
                    "\\textsubscript{"
                }
                .into()
            }
            Event::InlineHtml(tag) if raised > 0 && ["</sup>", "</sub>"].contains(&&*tag) => {
                raised -= 1;
                "}".into()
            }
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => escaped(&text),
            Event::Code(text) => format!("\\texttt{{{}}}", escaped(&text)),
            Event::InlineMath(math) => format!("${math}$"),
            Event::DisplayMath(math) => format!("\\[{math}\\]"),
            Event::SoftBreak => "\n".into(),
            Event::HardBreak => "\\newline\n".into(),
            Event::Start(Tag::CodeBlock(_)) | Event::End(TagEnd::CodeBlock) => {
                is_verbatim = !is_verbatim;
                if is_verbatim {
                    "\\begin{verbatim}\n"
                } else {
                    "\\end{verbatim}\n\n"
                }
                .into()
            }
            Event::Start(Tag::Image { dest_url, .. }) => {
                events.find(|event| *event == Event::End(TagEnd::Image));
                match dest_url.ends_with(".svg") {
                    true => format!("(See {}.)", escaped(&dest_url)),
                    false => format!("\\includegraphics[width=0.6\\textwidth]{{{dest_url}}}"),
                }
            }
            Event::Start(Tag::Link {
                link_type,
                dest_url,
                ..
            }) => {
                link = (link_type != LinkType::Autolink).then_some(dest_url);
                String::new()
            }
            Event::End(TagEnd::Link) => link.take().map_or(String::new(), |url| {
                format!(" (\\texttt{{{}}})", escaped(&url))
            }),
            Event::Start(Tag::Table(columns)) => {
                let column = format!("p{{{:.2}\\textwidth}}|", 0.85 / columns.len() as f64);
                format!(
                    "\\noindent\n\\begin{{tabular}}{{|{}}}\n\\hline\n",
                    column.repeat(columns.len())
                )
            }
            Event::Start(Tag::TableCell) => if std::mem::take(&mut is_first_cell) {
                ""
            } else {
                " & "
            }
            .into(),
            Event::End(TagEnd::TableHead | TagEnd::TableRow) => {
                is_first_cell = true;
                " \\\\ \\hline\n".into()
            }
            Event::Start(tag) => opening(&tag).into(),
            Event::End(tag) => closing(tag).into(),
            _ => String::new(),
        };
    }
    latex.trim_end().to_owned() + "\n"
}

fn opening(tag: &Tag) -> &'static str {
    match tag {
        Tag::Heading { level, .. } if *level <= HeadingLevel::H2 => "\\section*{",
        Tag::Heading { .. } => "\\subsection*{",
        Tag::Emphasis => "\\emph{",
        Tag::Strong => "\\textbf{",
        Tag::BlockQuote(_) => "\\begin{quote}\n",
        Tag::List(None) => "\\begin{itemize}\n",
        Tag::List(Some(_)) => "\\begin{enumerate}\n",
        Tag::Item => "\\item ",
        _ => "",
    }
}

fn closing(tag: TagEnd) -> &'static str {
    match tag {
        TagEnd::Heading(_) => "}\n\n",
        TagEnd::Emphasis | TagEnd::Strong => "}",
        TagEnd::Paragraph => "\n\n",
        TagEnd::BlockQuote(_) => "\\end{quote}\n\n",
        TagEnd::List(false) => "\\end{itemize}\n\n",
        TagEnd::List(true) => "\\end{enumerate}\n\n",
        TagEnd::Item => "\n",
        TagEnd::Table => "\\end{tabular}\n\n",
        _ => "",
    }
}

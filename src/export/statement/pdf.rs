//! Setting Markdown as a plain-text PDF, for systems that show only PDF. It needs no tool or font.

use crate::text::wrapped;
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str};
use unicode_normalization::UnicodeNormalization;

const COLUMNS: usize = 88;
const LINES_ON_A_PAGE: usize = 58;
const FONTS: [&[u8]; 2] = [b"Courier", b"Courier-Bold"];
/// The codes from here on are given to the letters beyond ASCII that the text has.
const FIRST_FREE_CODE: u8 = 128;

/// Returns a letter's glyph name in the standard PDF fonts, if they have it.
fn glyph(letter: char) -> Option<String> {
    const NAMED: &str = "≤lessequal ≥greaterequal ≠notequal ×multiply ÷divide −minus ±plusminus \
        ·periodcentered ⋅periodcentered –endash —emdash …ellipsis ‘quoteleft ’quoteright “quotedblleft \
        ”quotedblright «guillemotleft »guillemotright •bullet °degree ¹onesuperior ²twosuperior \
        ³threesuperior ıdotlessi ßgermandbls æae ÆAE œoe ŒOE øoslash ØOslash łlslash ŁLslash \
        đdcroat ĐDcroat ðeth ÐEth þthorn ÞThorn ¿questiondown ¡exclamdown €Euro";
    const ACCENTS: &str = "\u{300}grave \u{301}acute \u{302}circumflex \u{303}tilde \u{304}macron \
        \u{306}breve \u{307}dotaccent \u{308}dieresis \u{30a}ring \u{30b}hungarumlaut \u{30c}caron \
        \u{326}commaaccent \u{327}cedilla \u{328}ogonek";
    let look_up = |list: &'static str, letter: char| {
        list.split(' ').find_map(|entry| entry.strip_prefix(letter))
    };
    match Vec::from_iter(letter.nfd())[..] {
        [base, accent] if base.is_ascii_alphabetic() => {
            Some(format!("{base}{}", look_up(ACCENTS, accent)?))
        }
        _ => look_up(NAMED, letter).map(String::from),
    }
}

/// Returns the lines to print, each with whether it is a heading. Only paragraphs are refilled.
fn lines(markdown: &str) -> Vec<(String, bool)> {
    let (mut blocks, mut is_code, mut is_open): (Vec<(String, bool)>, _, _) =
        (Vec::new(), false, false);
    for line in markdown.lines().map(|line| line.replace('\t', "    ")) {
        let starts_block = !line
            .trim_start()
            .starts_with(|c: char| c.is_alphabetic() || "(`$".contains(c));
        match blocks.last_mut() {
            _ if line.starts_with("```") => is_code = !is_code,
            _ if is_code => blocks.push((format!("    {line}"), false)),
            Some((text, _)) if is_open && !starts_block => *text += &format!(" {}", line.trim()),
            _ => blocks.push((
                line.trim_start_matches('#').to_owned(),
                line.starts_with('#'),
            )),
        }
        is_open = !is_code && !line.trim().is_empty() && !line.starts_with(['#', '|', '`']);
    }
    let filled = |(text, is_heading): (String, bool)| {
        let lines = wrapped(if is_heading { text.trim() } else { &text }, COLUMNS);
        lines.into_iter().map(move |line| (line, is_heading))
    };
    blocks.into_iter().flat_map(filled).collect()
}

/// Rewrites powers such as 10⁹ as 10^9, since the fonts lack most raised digits.
fn with_plain_powers(text: &str) -> String {
    let (mut plain, mut was_raised) = (String::new(), false);
    for letter in text.nfc() {
        let is_raised = "⁰¹²³⁴⁵⁶⁷⁸⁹".contains(letter);
        plain.extend((is_raised && !was_raised).then_some('^'));
        plain.extend(if is_raised {
            letter.nfkc().next()
        } else {
            Some(letter)
        });
        was_raised = is_raised;
    }
    plain
}

/// Returns the PDF, and whether some letters had to become `?`.
pub fn of_markdown(markdown: &str) -> (Vec<u8>, bool) {
    let (mut glyphs, mut lacks_letters) = (Vec::<String>::new(), false);
    let mut code = |letter: char| {
        let known = glyph(letter).and_then(|name| {
            let at = glyphs
                .iter()
                .position(|other| *other == name)
                .unwrap_or(glyphs.len());
            let code = u8::try_from(usize::from(FIRST_FREE_CODE) + at).ok()?;
            glyphs.extend((at == glyphs.len()).then_some(name));
            Some(code)
        });
        let code = known.or((' '..='~').contains(&letter).then_some(letter as u8));
        lacks_letters |= code.is_none() && !letter.is_whitespace();
        code.unwrap_or(if letter.is_whitespace() { b' ' } else { b'?' })
    };
    let (mut pdf, mut pages) = (Pdf::new(), Vec::new());
    let [catalog, tree, regular, bold] = [1, 2, 3, 4].map(Ref::new);
    let mut all = lines(&with_plain_powers(
        &markdown.replace("<sup>", "^").replace("</sup>", ""),
    ));
    all.resize(all.len().max(1), Default::default());
    for (lines, number) in all.chunks(LINES_ON_A_PAGE).zip((5..).step_by(2)) {
        let mut content = Content::new();
        content.begin_text().next_line(47.0, 790.0);
        for (line, is_heading) in lines {
            let codes = Vec::from_iter(line.chars().map(&mut code));
            content.set_font(Name(FONTS[usize::from(*is_heading)]), 9.5);
            content.next_line(0.0, -12.5).show(Str(&codes));
        }
        content.end_text();
        pdf.stream(Ref::new(number), &content.finish());
        pages.push(Ref::new(number + 1));
        let mut page = pdf.page(Ref::new(number + 1));
        page.parent(tree)
            .contents(Ref::new(number))
            .media_box(Rect::new(0.0, 0.0, 595.0, 842.0));
        page.resources()
            .fonts()
            .pairs(FONTS.map(Name).into_iter().zip([regular, bold]));
        page.finish();
    }
    for (id, name) in [regular, bold].into_iter().zip(FONTS) {
        let mut font = pdf.type1_font(id);
        let mut encoding = font.base_font(Name(name)).encoding_custom();
        encoding.base_encoding(Name(b"WinAnsiEncoding"));
        let names = glyphs.iter().map(|name| Name(name.as_bytes()));
        encoding.differences().consecutive(FIRST_FREE_CODE, names);
    }
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).count(pages.len() as i32).kids(pages);
    (pdf.finish(), lacks_letters)
}

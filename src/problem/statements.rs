//! The names that statements have, in a problem's folder and in packages.

use crate::text::extension_of;

/// Where a problem keeps its statements and their pictures, if not beside `problem.toml`.
pub const FOLDER: &str = "statement";
pub const FOLDERS_IN_PACKAGES: [&str; 3] = [FOLDER, "problem_statement", "testo"];

/// The languages that CMS knows, by the names of their files.
const LANGUAGES: &str = "afrikaans:af arabic:ar armenian:hy azerbaijani:az belarusian:be bengali:bn \
    bosnian:bs bulgarian:bg catalan:ca chinese:zh croatian:hr czech:cs danish:da dutch:nl english:en \
    estonian:et filipino:fil finnish:fi french:fr georgian:ka german:de greek:el hebrew:he hindi:hi \
    hungarian:hu icelandic:is indonesian:id irish:ga italian:it japanese:ja kazakh:kk korean:ko \
    kyrgyz:ky latvian:lv lithuanian:lt luxembourgish:lb macedonian:mk malay:ms mongolian:mn \
    norwegian:no persian:fa polish:pl portuguese:pt romanian:ro russian:ru serbian:sr sinhala:si \
    slovak:sk slovene:sl spanish:es swedish:sv tajik:tg tamil:ta thai:th turkish:tr turkmen:tk \
    ukrainian:uk urdu:ur uzbek:uz vietnamese:vi";

/// A statement's file format.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Markdown,
    Latex,
    Pdf,
}

fn languages() -> impl Iterator<Item = (&'static str, &'static str)> {
    LANGUAGES.split(' ').filter_map(|pair| pair.split_once(':'))
}

/// Returns a language's name, such as `english` for `en`.
pub fn language_name(code: &str) -> Option<&'static str> {
    languages()
        .find(|(_, own)| *own == code)
        .map(|(name, _)| name)
}

/// The code of a statement's language, and its kind.
pub fn recognised(file: &str) -> Option<(String, Kind)> {
    let (stem, ending) = file.rsplit_once('.')?;
    let kind = match ending {
        "md" => Kind::Markdown,
        "tex" => Kind::Latex,
        "pdf" => Kind::Pdf,
        _ => return None,
    };
    let is_code = |code: &str| {
        let (language, _) = code.split_once('-').unwrap_or((code, ""));
        (2..=3).contains(&language.len())
            && code.chars().all(|c| c.is_ascii_alphabetic() || c == '-')
    };
    let language = match stem.split_once('.') {
        Some(("statement" | "problem", code)) if is_code(code) => code,
        None if ["statement", "problem", "index"].contains(&stem) => "en",
        None if stem == "testo" => "it",
        _ => {
            languages()
                .find(|(name, code)| [*name, *code].contains(&stem))?
                .1
        }
    };
    Some((language.into(), kind))
}

pub fn is_picture(file: &str) -> bool {
    ["png", "jpg", "jpeg", "svg", "pdf"].contains(&extension_of(file.as_ref()).as_str())
}

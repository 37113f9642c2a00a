//! The names in a zip's directory. They may repeat, and may be in the code page of the machine that
//! made it, which the format does not record.

use super::package::MAX_FILES;
use crate::fault::SplitFault;
use crate::text::{first_listed, printable};
use anyhow::Result;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use std::collections::{BTreeSet, HashSet};
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;

const ENTRY_MARK: &[u8] = b"PK\x01\x02";
const ENTRY_BYTES: usize = 46;
const UPPER_HALF_OF_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡\
     «»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

/// The raw names in a zip, and the encoding that they seem to be in.
pub struct Names {
    all: Vec<Vec<u8>>,
    /// None for the zip format's default, code page 437.
    encoding: Option<&'static Encoding>,
}

impl Names {
    /// Reads the zip's directory, which begins at the offset `start`.
    pub fn read(path: &Path, start: u64) -> Result<Names> {
        let mut file = BufReader::new(File::open(path)?);
        let (mut all, mut entry) = (Vec::new(), [0; ENTRY_BYTES]);
        file.seek(SeekFrom::Start(start))?;
        while all.len() <= MAX_FILES
            && file.read_exact(&mut entry).ok_unless_fault()?.is_some()
            && entry.starts_with(ENTRY_MARK)
        {
            let [own, extra, comment] =
                [28, 30, 32].map(|at| u16::from_le_bytes([entry[at], entry[at + 1]]));
            let mut name = vec![0; own.into()];
            file.read_exact(&mut name)?;
            file.seek_relative(i64::from(extra) + i64::from(comment))?;
            all.push(name);
        }
        let old = Vec::from_iter(
            all.iter()
                .filter(|name| str::from_utf8(name).is_err())
                .cloned(),
        )
        .join(&b' ');
        // A Latin name has a letter here and there outside ASCII. Other scripts have runs of them.
        let runs = old.split(u8::is_ascii).filter(|run| !run.is_empty());
        let is_latin =
            old.iter().filter(|byte| !byte.is_ascii()).count() < 2 * runs.count() || old.is_empty();
        let guess = || {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(&old, true);
            detector.guess(None, Utf8Detection::Deny)
        };
        let is_oem = |encoding: &&'static Encoding| {
            !encoding.is_single_byte() || *encoding == encoding_rs::IBM866
        };
        Ok(Names {
            encoding: (!is_latin).then(guess).filter(is_oem),
            all,
        })
    }

    /// Decodes a name. Different names stay different, even if the encoding is guessed wrongly.
    pub fn decode(&self, name: &[u8]) -> String {
        let encoding = str::from_utf8(name).map_or(self.encoding, |_| Some(encoding_rs::UTF_8));
        let in_437 = |&byte: &u8| match byte.checked_sub(128) {
            Some(index) => UPPER_HALF_OF_437.chars().nth(index.into()),
            None => Some(byte.into()),
        };
        encoding
            .and_then(|encoding| encoding.decode_without_bom_handling_and_without_replacement(name))
            .map_or_else(|| name.iter().filter_map(in_437).collect(), String::from)
    }

    /// Returns notes on a guessed encoding and on repeated names.
    pub fn remarks(&self) -> Vec<String> {
        let mut seen = HashSet::new();
        let repeated = self
            .all
            .iter()
            .filter(|name| !seen.insert(*name) && !name.ends_with(b"/"));
        let repeated = Vec::from_iter(BTreeSet::from_iter(
            repeated.map(|name| printable(self.decode(name))),
        ));
        let mut remarks = Vec::new();
        if self.all.iter().any(|name| str::from_utf8(name).is_err()) {
            let guess = self.encoding.map_or("code page 437", Encoding::name);
            remarks.push(format!(
                "the names are not in Unicode, and are read as {guess}"
            ));
        }
        if !repeated.is_empty() {
            remarks.push(format!(
                "several files have one name, and only the last is taken: {}",
                first_listed(&repeated, 6)
            ));
        }
        remarks
    }
}

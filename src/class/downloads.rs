//! Reading the file names that Moodle, Canvas and CMS give to downloaded submissions.

use regex_lite::Regex;
use std::sync::LazyLock;

/// The number by which a system tells students of one name apart.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Id {
    None,
    /// A number that holds only for one assignment, whose download is this folder.
    Moodle {
        download: String,
        number: String,
    },
    /// A number that holds for all assignments.
    Canvas(String),
}

/// A system's name for a submission: the student's name, then perhaps the file's own name as
/// `rest`.
pub struct Download<'a> {
    pub student: &'a str,
    pub id: Id,
    pub rest: &'a str,
    /// Whether the name is too particular to have been written by chance.
    pub is_certain: bool,
}

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("a valid pattern")
}

/// `Name_NUMBER_assignsubmission_PLUGIN`, as a folder or before a file's own name.
static MOODLE: LazyLock<Regex> =
    LazyLock::new(|| regex(r"^(.+?)(?:_(\d+))?_assignsubmission_[a-z]+(?:_(.*))?$"));
/// `name_USER_FILE_own`, with `LATE` after a late student's name. A typed answer has no file.
static CANVAS: LazyLock<Regex> = LazyLock::new(|| {
    regex(
        r"^(?:(?:LATE_)?(anon_[0-9A-Za-z]+)|([^ A-Z.]*?)(?:_LATE|_late)?_(\d+))_(?:(\d+)_(.*)|text|link)$",
    )
});
static CMS: LazyLock<Regex> = LazyLock::new(|| regex(r"^[1-9]\d*\.[^.]+$"));
static CMS_HEADER: LazyLock<Regex> =
    LazyLock::new(|| regex(r"^[^\n]{2,9}\r?\n\* user:  ([^\r\n]+)\r?\n\* fname: "));

/// Parses a download's `name`, which has no extension and lies in `folder`.
pub fn read<'a>(folder: &[String], name: &'a str) -> Option<Download<'a>> {
    if !name.contains('_') {
        return None;
    } else if let Some(parts) = MOODLE.captures(name) {
        let part = |index| parts.get(index).map_or("", |part| part.as_str());
        let id = Id::Moodle {
            download: folder.join("/"),
            number: part(2).into(),
        };
        return Some(Download {
            student: part(1),
            id,
            rest: part(3),
            is_certain: true,
        });
    }
    let parts = CANVAS.captures(name)?;
    let part = |index| parts.get(index).map_or("", |part| part.as_str());
    Some(Download {
        // Canvas may leave nothing of a name in another script.
        student: [1, 2, 3]
            .map(part)
            .into_iter()
            .find(|name| !name.is_empty())?,
        id: Id::Canvas(part(3).into()),
        rest: part(5),
        // A date or a version has fewer digits than a file's number.
        is_certain: part(4).len() > 4,
    })
}

/// Returns the task in `SUBMISSION.TASK`, which is how CMS names a file by default.
pub fn cms_task(stem: &str) -> Option<&str> {
    Some(stem.split_once('.').filter(|_| CMS.is_match(stem))?.1)
}

/// Returns the user in the comment that `cmsExportSubmissions --add-info` puts first.
pub fn cms_user(start: &str) -> Option<&str> {
    Some(CMS_HEADER.captures(start)?.get(1)?.as_str())
}

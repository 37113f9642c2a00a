//! Users' files: splitting their names, showing them in messages, and reading them within a limit.

use super::words::byte_size;
use anyhow::{Context, Result, bail};
use std::io::Read;
use std::path::{Path, PathBuf};

/// The path as the user would type it from the current folder.
pub fn shown_path(path: &Path) -> PathBuf {
    match std::env::current_dir()
        .ok()
        .and_then(|here| Some(path.strip_prefix(here).ok()?.to_path_buf()))
    {
        Some(relative) if relative.as_os_str().is_empty() => ".".into(),
        Some(relative) => relative,
        None => path.to_path_buf(),
    }
}

/// As `shown_path`, for a message.
pub fn shown(path: &Path) -> String {
    shown_path(path).to_string_lossy().into_owned()
}

/// The deepest folder that all of these lie in.
pub fn common_folder<'a>(paths: impl IntoIterator<Item = &'a Path>) -> PathBuf {
    let folders = paths.into_iter().map(|path| path.parent().unwrap_or(path));
    let shared = folders.reduce(|one, other| {
        one.ancestors()
            .find(|folder| other.starts_with(folder))
            .unwrap_or(Path::new(""))
    });
    shared.map(Path::to_path_buf).unwrap_or_default()
}

pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", shown(path))
}

pub fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", shown(path))
}

/// The part of a name after its last slash.
pub fn file_name(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

/// The part of a name before its last slash.
pub fn parent(name: &str) -> &str {
    name.rsplit_once('/').map_or("", |(parent, _)| parent)
}

/// The last part of a path, or "problem" if it has none.
pub fn name_of(folder: &Path) -> String {
    folder
        .file_name()
        .map_or("problem".into(), |name| name.to_string_lossy().into_owned())
}

/// The extension in lower case. Empty if there is none.
pub fn extension_of(path: &Path) -> String {
    path.extension()
        .map(|extension| extension.to_string_lossy().to_lowercase())
        .unwrap_or_default()
}

/// Reads enough of a file to tell what kind it is. Empty if it cannot be read.
pub fn start_of(path: &Path) -> Vec<u8> {
    const START_BYTES: u64 = 8192;
    let mut start = Vec::new();
    let _ =
        std::fs::File::open(path).and_then(|file| file.take(START_BYTES).read_to_end(&mut start));
    start
}

/// Reads an ordinary file of at most `limit` bytes.
pub fn read_limited(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let shown = shown_path(path);
    if !path
        .metadata()
        .with_context(|| cannot_read(&shown))?
        .is_file()
    {
        bail!("{} is not an ordinary file", shown.display());
    }
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path);
    file.and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .with_context(|| cannot_read(&shown))?;
    if bytes.len() as u64 > limit {
        bail!(
            "{} is larger than the limit of {} for such a file",
            shown.display(),
            byte_size(limit)
        );
    }
    Ok(bytes)
}

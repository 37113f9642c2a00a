//! Unpacking a zip that a stranger made.

use super::package::{Bounds, MAX_FILES};
use super::zip_names::Names;
use crate::text::{cannot_read, cannot_write, printable, shown};
use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

const MAX_LINK_LEN: u64 = 4096;

/// What came of unpacking a zip.
#[derive(Serialize, Deserialize)]
pub struct Unpacked {
    pub bytes: u64,
    /// Notes on what was guessed or lost.
    pub remarks: Vec<String>,
}

/// Unpacks a zip into `folder`, which must be empty or new. Where its links lead is checked later,
/// as for any folder.
pub fn unpack(path: &Path, folder: &Path, bounds: &Bounds) -> Result<Unpacked> {
    let file = File::open(path).with_context(|| cannot_read(path))?;
    let mut archive = zip::ZipArchive::new(io::BufReader::new(file)).with_context(|| {
        format!(
            "{} is not a folder or a zip, or is damaged; get it again, or unpack it and use the \
             folder",
            shown(path)
        )
    })?;
    if archive.len() > MAX_FILES {
        bail!(
            "{} has more than the limit of {MAX_FILES} files",
            shown(path)
        );
    }
    if archive
        .decompressed_size()
        .is_some_and(|size| size > bounds.max_bytes.into())
    {
        return Err(bounds.too_large(path));
    }
    fs::create_dir_all(folder).with_context(|| cannot_write(folder))?;
    let names =
        Names::read(path, archive.central_directory_start()).with_context(|| cannot_read(path))?;
    let (mut room, mut links) = (bounds.max_bytes, Vec::new());
    for index in 0..archive.len() {
        bounds.check_interrupt()?;
        let mut entry = archive
            .by_index(index)
            .with_context(|| format!("cannot unpack {}", shown(path)))?;
        let name = names.decode(entry.name_raw()).replace('\\', "/");
        let failed = || format!("cannot unpack `{}` from {}", printable(&name), shown(path));
        let Some(inside) = enclosed(&name) else {
            bail!(
                "{} is refused: its entry `{}` leads outside the package",
                shown(path),
                printable(&name)
            );
        };
        let target = folder.join(inside);
        if name.ends_with('/') {
            fs::create_dir_all(&target).with_context(failed)?;
            continue;
        }
        fs::create_dir_all(target.parent().unwrap_or(folder)).with_context(failed)?;
        if entry.is_symlink() {
            let mut destination = String::new();
            entry
                .take(MAX_LINK_LEN)
                .read_to_string(&mut destination)
                .with_context(failed)?;
            links.push((destination, target, failed()));
            continue;
        }
        // The sizes that an archive declares may be false.
        let mut copy = File::create_new(&target).with_context(failed)?;
        let written = io::copy(&mut (&mut entry).take(room.saturating_add(1)), &mut copy)
            .with_context(failed)?;
        room = room
            .checked_sub(written)
            .ok_or_else(|| bounds.too_large(path))?;
    }
    // Links come after every file and folder, so that nothing is written through one.
    for (destination, target, failed) in links {
        std::os::unix::fs::symlink(destination, target).context(failed)?;
    }
    Ok(Unpacked {
        bytes: bounds.max_bytes - room,
        remarks: names.remarks(),
    })
}

/// Gives `visit` the name and the content of each wanted file in a zip, and writes nothing.
pub fn read_files(
    zip: File,
    is_wanted: impl Fn(&Path) -> bool,
    mut visit: impl FnMut(&Path, &mut dyn Read) -> Result<()>,
) -> Result<()> {
    let mut archive = zip::ZipArchive::new(io::BufReader::new(zip))?;
    for index in 0..archive.len() {
        // An entry that is not wanted is not opened, as it may be encrypted.
        let entry = archive.by_index_raw(index)?;
        let name = entry
            .enclosed_name()
            .filter(|name| entry.is_file() && is_wanted(name));
        drop(entry);
        if let Some(name) = name {
            visit(&name, &mut archive.by_index(index)?)?;
        }
    }
    Ok(())
}

fn enclosed(name: &str) -> Option<PathBuf> {
    let is_plain = |part| matches!(part, Component::Normal(_) | Component::CurDir);
    let has_drive = name.get(1..3) == Some(":/");
    (Path::new(name).components().all(is_plain) && !has_drive).then(|| name.into())
}

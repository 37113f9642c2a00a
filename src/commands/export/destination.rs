//! Checking that an export's destination is free, and moving the finished package there.

use crate::sandbox::machine;
use crate::store::files;
use crate::text::{cannot_write, extension_of, shown};
use anyhow::{Context, Result, bail};
use std::fs;
use std::path::{Path, PathBuf};

pub fn is_zip(destination: &Path) -> bool {
    ["zip", "kpp"].contains(&extension_of(destination).as_str())
}

/// Returns the absolute path of `destination`. Fails if writing there would replace anything.
pub fn free_place(destination: &Path) -> Result<PathBuf> {
    if ["tar", "gz", "tgz", "xz", "bz2", "zst", "7z", "rar"]
        .contains(&extension_of(destination).as_str())
    {
        bail!(
            "a package is a folder or a zip; end {} in .zip",
            shown(destination)
        );
    }
    // A killed export left its files in the destination, or in a folder above it.
    let whole_path = std::path::absolute(destination).with_context(|| cannot_write(destination))?;
    whole_path
        .ancestors()
        .filter(|folder| folder.is_dir())
        .take(2)
        .for_each(files::sweep);
    let is_empty = !is_zip(destination)
        && destination
            .read_dir()
            .is_ok_and(|mut entries| entries.next().is_none());
    match destination.symlink_metadata() {
        Ok(_) if is_empty => Ok(destination.canonicalize()?),
        Ok(_) => bail!(
            "{} exists already, and is left as it is; choose another name",
            shown(destination)
        ),
        Err(_) => Ok(whole_path),
    }
}

/// Moves the package to `place`. It replaces nothing, and fills a folder that is there.
pub fn put_in_place(made: &Path, place: &Path) -> std::io::Result<()> {
    if place.is_dir() {
        // The folder itself is kept, since it may be a shell's current folder.
        for entry in made.read_dir()?.collect::<Result<Vec<_>, _>>()? {
            put_in_place(&entry.path(), &place.join(entry.file_name()))?;
        }
        return Ok(());
    }
    fs::create_dir_all(place.with_file_name(""))?;
    machine::rename_new(made, place)
}

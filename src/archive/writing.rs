//! Writing a package's files to a folder, and that folder to a zip.

use super::package::Bounds;
use crate::text::{cannot_read, cannot_write};
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::fs::{self, File, OpenOptions};
use std::io::{BufWriter, Write};
use std::os::unix::fs::{OpenOptionsExt, symlink};
use std::path::{Path, PathBuf};
use zip::write::SimpleFileOptions;

/// The files to write, by their names in the package.
pub type Files = BTreeMap<String, Content>;

/// What a file to be written holds.
pub enum Content {
    Bytes(Vec<u8>),
    Executable(Vec<u8>),
    File(PathBuf),
    /// A link to the file of that name, which must not be a link itself.
    Link(String),
}

impl Content {
    fn mode(&self) -> u32 {
        match self {
            Content::Executable(_) => 0o755,
            _ => 0o644,
        }
    }

    fn write_to(&self, out: &mut impl Write) -> Result<()> {
        match self {
            Content::Bytes(bytes) | Content::Executable(bytes) => out.write_all(bytes)?,
            Content::File(path) => {
                let mut file = File::open(path).with_context(|| cannot_read(path))?;
                std::io::copy(&mut file, out)?;
            }
            Content::Link(_) => {}
        }
        Ok(())
    }
}

/// Returns the relative path from one name in a package to another.
fn relative(from: &str, to: &str) -> PathBuf {
    let (from, to) = (Path::new(from), Path::new(to));
    let mut around = from.ancestors().skip(1).enumerate();
    let shared = around.find_map(|(ups, folder)| Some((ups, to.strip_prefix(folder).ok()?)));
    let (ups, rest) = shared.unwrap_or((0, to));
    Path::new(&"../".repeat(ups)).join(rest)
}

pub fn write_folder(files: &Files, folder: &Path, bounds: &Bounds) -> Result<()> {
    for (name, content) in files {
        bounds.check_interrupt()?;
        let path = folder.join(name);
        let write = || -> Result<()> {
            fs::create_dir_all(path.with_file_name(""))?;
            if let Content::Link(target) = content
                && symlink(relative(name, target), &path).is_ok()
            {
                return Ok(());
            }
            // On a disk without links, write a copy.
            let content = match content {
                Content::Link(target) => &files[target],
                own => own,
            };
            let mut options = OpenOptions::new();
            options.write(true).create_new(true);
            content.write_to(&mut options.mode(content.mode() | 0o022).open(&path)?)
        };
        write().with_context(|| cannot_write(Path::new(name)))?;
    }
    Ok(())
}

/// Writes a zip, with `prefix` before each name. Links become copies, since not every system
/// unpacks them.
pub fn write_zip(files: &Files, prefix: &str, path: &Path, bounds: &Bounds) -> Result<()> {
    let file = File::options()
        .read(true)
        .write(true)
        .create_new(true)
        .open(path)?;
    let mut zip = zip::ZipWriter::new(file);
    let is_link = |(_, content): &(&String, &Content)| matches!(content, Content::Link(_));
    let (links, plain): (Vec<_>, Vec<_>) = files.iter().partition(is_link);
    for (name, content) in plain.into_iter().chain(links) {
        bounds.check_interrupt()?;
        let name = format!("{prefix}{name}");
        if let Content::Link(target) = content {
            zip.deep_copy_file(&format!("{prefix}{target}"), &name)?;
            continue;
        }
        let is_large = matches!(content, Content::File(path)
            if path.metadata().is_ok_and(|file| file.len() >= 1 << 31));
        let options = SimpleFileOptions::default()
            .compression_level(Some(3))
            .large_file(is_large)
            .unix_permissions(content.mode());
        zip.start_file(name, options)?;
        let mut out = BufWriter::with_capacity(1 << 16, &mut zip);
        content.write_to(&mut out)?;
        out.flush()?;
    }
    zip.finish()?;
    Ok(())
}

//! Finding the files that a source mentions, among those that a build may see.

use super::language::{Language, Syntax, expand_home};
use super::lexer::{Kind, tokens};
use super::scan;
use crate::text::{self, extension_of};
use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

/// Folders of the system's headers, which are not looked for among unpacked libraries.
const SYSTEM_FOLDERS: [&str; 5] = ["bits", "ext", "sys", "tr1", "tr2"];
const MAX_ENTRIES: usize = 2000;

pub struct Search<'a> {
    language: &'a Language,
    /// The source's own folder, then the include folders.
    roots: Vec<PathBuf>,
}

/// Libraries such as AtCoder's have headers with no ending, and so have some tests. A header starts
/// with a directive.
fn is_bare_header(path: &Path) -> bool {
    let start = text::decode(&text::start_of(path));
    tokens(&start, Syntax::C).first().is_some_and(|first| {
        let directive = first.text.trim_start_matches('#').trim_start();
        first.kind == Kind::Directive
            && ["include", "if", "pragma", "define"]
                .iter()
                .any(|name| directive.starts_with(name))
    })
}

/// The folders in `folder` that may be a library's own, as `ac-library/` and `kit/include/` are.
pub fn library_folders(folder: &Path) -> Vec<PathBuf> {
    let entries = folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .take(MAX_ENTRIES);
    let is_shown =
        |entry: &std::fs::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
    let folders = entries
        .filter(is_shown)
        .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
    let mut folders =
        Vec::from_iter(folders.flat_map(|entry| [entry.path(), entry.path().join("include")]));
    folders.sort();
    folders
}

impl<'a> Search<'a> {
    pub fn new(language: &'a Language, root: &Path) -> Search<'a> {
        let includes = language
            .include
            .iter()
            .filter_map(|folder| expand_home(folder).canonicalize().ok());
        Search {
            language,
            roots: [root.to_path_buf()].into_iter().chain(includes).collect(),
        }
    }

    /// What the source at `original`, whose copy is `name`, needs: each file's name, and its place.
    /// Where it reaches into an include folder by `..` or by a full path, `bytes` is changed to name
    /// the copy.
    pub fn mentioned_by(
        &self,
        name: &Path,
        original: &Path,
        bytes: &mut Vec<u8>,
    ) -> Vec<(PathBuf, PathBuf)> {
        let mentions = scan::mentions(&text::decode(bytes), self.language.syntax);
        let beside = name.parent().unwrap_or(Path::new(""));
        let mut found = Vec::new();
        for written in &mentions.paths {
            let inside = normalized(&beside.join(written));
            let real = original.with_file_name("").join(written);
            // Its includer may be of an unpacked library, whose files lie deeper than their names.
            let neighbour = inside
                .as_ref()
                .filter(|_| self.may_read(&real, 0))
                .map(|name| (name.clone(), real.clone()));
            found.extend(neighbour.or_else(|| self.find(inside.as_ref()?)));
            if inside.is_none()
                && let Some(name) = self.name_in_include_folder(&real)
            {
                let up = "../".repeat(beside.iter().count());
                replace_quoted(bytes, written, &format!("{up}{}", name.display()));
                found.push((name, real));
            }
        }
        for path in mentions
            .paths
            .union(&mentions.library_paths)
            .filter_map(|path| normalized(Path::new(path)))
        {
            found.extend(self.find(&path).or_else(|| self.find_unpacked(&path)));
        }

        let mut folders = vec![
            beside.to_path_buf(),
            name.with_extension(""),
            PathBuf::new(),
        ];
        let mut seen = BTreeSet::new();
        let is_folder = |folder: &Path| {
            self.roots.iter().any(|root| {
                root.join(folder)
                    .symlink_metadata()
                    .is_ok_and(|found| found.is_dir())
            })
        };
        while let Some(folder) = folders.pop() {
            if mentions.names.is_empty() || !seen.insert(folder.clone()) || !is_folder(&folder) {
                continue;
            }
            let is_package = folder != beside && folder != Path::new("");
            let package_files = ["mod", "__init__"].into_iter().filter(|_| is_package);
            for module in mentions
                .names
                .iter()
                .map(String::as_str)
                .chain(package_files)
            {
                let mut endings = self.language.extensions[..1]
                    .iter()
                    .chain(&self.language.headers);
                found.extend(
                    endings
                        .find_map(|ending| self.find(&folder.join(module).with_extension(ending))),
                );
                folders.push(folder.join(module));
            }
        }
        found
    }

    /// Whether it is a source in that root. Links must stay inside it.
    fn may_read(&self, path: &Path, root: usize) -> bool {
        let is_source = |path: &Path| {
            self.language.may_include(path)
                || extension_of(path).is_empty()
                    && (root > 0 || self.language.syntax == Syntax::C && is_bare_header(path))
        };
        path.is_file()
            && is_source(path)
            && path
                .canonicalize()
                .is_ok_and(|real| real.starts_with(&self.roots[root]) && is_source(&real))
    }

    /// In the first of the roots that has a source of this name.
    fn find(&self, name: &Path) -> Option<(PathBuf, PathBuf)> {
        let paths = self.roots.iter().map(|root| root.join(name));
        let (_, path) = paths
            .enumerate()
            .find(|(root, path)| self.may_read(path, *root))?;
        Some((name.to_path_buf(), path))
    }

    /// A header such as `atcoder/all`, in a library's folder beside the source.
    fn find_unpacked(&self, name: &Path) -> Option<(PathBuf, PathBuf)> {
        let is_librarys = self.language.syntax == Syntax::C
            && name.iter().count() > 1
            && !SYSTEM_FOLDERS.iter().any(|folder| name.starts_with(folder));
        let folders = is_librarys.then(|| library_folders(&self.roots[0]))?;
        let mut paths = folders.into_iter().map(|folder| folder.join(name));
        Some((
            name.to_path_buf(),
            paths.find(|path| self.may_read(path, 0))?,
        ))
    }

    /// Its name in the include folder that holds it, unless that name leads to another file.
    fn name_in_include_folder(&self, path: &Path) -> Option<PathBuf> {
        let can_name_paths =
            matches!(self.language.syntax, Syntax::C | Syntax::Rust) && self.roots.len() > 1;
        let real = can_name_paths.then(|| path.canonicalize().ok())??;
        let mut names = self.roots[1..]
            .iter()
            .filter_map(|root| real.strip_prefix(root).ok());
        let leads_there = |name: &&Path| {
            self.find(name)
                .is_some_and(|(_, found)| found.canonicalize().is_ok_and(|found| found == real))
        };
        names.find(leads_there).map(Path::to_path_buf)
    }
}

fn replace_quoted(bytes: &mut Vec<u8>, from: &str, to: &str) {
    let (from, to) = (format!("\"{from}\""), format!("\"{to}\""));
    let places = Vec::from_iter(memchr::memmem::find_iter(bytes, &from));
    for at in places.into_iter().rev() {
        bytes.splice(at..at + from.len(), to.bytes());
    }
}

/// A relative path without its `.` and `..`, unless it climbs out.
fn normalized(path: &Path) -> Option<PathBuf> {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => plain.push(name),
            Component::CurDir => {}
            Component::ParentDir if plain.pop() => {}
            _ => return None,
        }
    }
    Some(plain)
}

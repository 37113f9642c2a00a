//! Gathering a program's sources, by following its includes and imports.
//!
//! The compiler gets copies of these files, and can read no other file of the user's. Their hash
//! is the build's key, so nothing that it read can change unnoticed.

use super::allow_list::{AllowList, Refusal};
use super::language::{Language, Syntax};
use super::lexer::{Kind, tokens};
use super::scan::{self, Mentions};
use super::sources::{SourceFile, Sources, read_text};
use crate::fault::SplitFault;
use crate::text::{self, extension_of};
use anyhow::{Result, bail};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

/// Folders of the system's headers, which are not looked for among unpacked libraries.
const SYSTEM_FOLDERS: [&str; 5] = ["bits", "ext", "sys", "tr1", "tr2"];
/// This many of a folder's entries are looked at for libraries.
const MAX_ENTRIES: usize = 2000;
const MAX_TOTAL_BYTES: usize = 32 << 20;
const MAX_FILES: usize = 2000;

/// The files of one program.
pub struct Gathered {
    pub sources: Sources,
    /// The sources that are named to the compiler, the main one first.
    pub units: Vec<PathBuf>,
    /// The files that the allow-list refused, by the name that each copy would have had.
    pub withheld: BTreeMap<PathBuf, Refusal>,
}

struct Search<'a> {
    language: &'a Language,
    allow_list: Option<&'a AllowList>,
    /// The source's own folder, then the include folders.
    roots: Vec<PathBuf>,
    /// The files still to read: the name of each copy, and the path of its original.
    pending: Vec<(PathBuf, PathBuf)>,
    withheld: BTreeMap<PathBuf, Refusal>,
}

/// Reads `units`, which lie in `root`, and all that they mention there and in the user's include
/// folders. `text` replaces the content of the first unit.
pub fn gather(
    language: &Language,
    root: &Path,
    units: Vec<PathBuf>,
    mut text: Option<&str>,
    allow_list: Option<&AllowList>,
) -> Result<Gathered> {
    let pending = units.iter().map(|unit| (unit.clone(), root.join(unit)));
    let mut search = Search {
        language,
        allow_list,
        roots: [vec![root.into()], language.include_folders()].concat(),
        pending: pending.rev().collect(),
        withheld: BTreeMap::new(),
    };
    let (mut sources, mut total) = (Sources::new(), 0);
    while let Some((name, original)) = search.pending.pop() {
        if sources.contains_key(&name) {
            continue;
        }
        let mut file = match text.take().map(Vec::from) {
            Some(bytes) => SourceFile { original, bytes },
            None => SourceFile::read(&original, language.syntax)?,
        };
        total += file.bytes.len();
        if total > MAX_TOTAL_BYTES || sources.len() == MAX_FILES {
            let size = text::byte_size(MAX_TOTAL_BYTES as u64);
            bail!("it needs more than the limit of {MAX_FILES} files or {size} of source");
        }
        let mentions = scan::mentions(&file.text(), language.syntax);
        search.follow_paths(&name, &mut file, &mentions)?;
        search.follow_modules(&name, &mentions)?;
        sources.insert(name, file);
    }
    Ok(Gathered {
        sources,
        units,
        withheld: search.withheld,
    })
}

/// Whether a file starts with a directive, as a header does. Libraries such as AtCoder's have
/// headers with no extension, which must be told from tests with none.
fn starts_with_directive(path: &Path) -> Result<bool> {
    let source = read_text(path)?;
    let first = tokens(&source, Syntax::C).into_iter().next();
    let first = first.filter(|token| token.kind == Kind::Directive);
    let directive = first.map_or("", |token| token.text.trim_start_matches('#').trim_start());
    let names = ["include", "if", "pragma", "define"];
    Ok(names.iter().any(|name| directive.starts_with(name)))
}

/// Lists the folders in `folder` that may hold a library, such as `ac-library/` and `kit/include/`.
pub fn library_folders(folder: &Path) -> Result<Vec<PathBuf>> {
    // A flat class has thousands of files here, so the listing's own types are used.
    let mut folders = Vec::new();
    let entries = folder.read_dir().ok_unless_fault()?.into_iter().flatten();
    for entry in entries.take(MAX_ENTRIES) {
        let entry = entry?;
        if entry.file_type()?.is_dir() && !text::name_of(&entry.path()).starts_with('.') {
            folders.extend([entry.path(), entry.path().join("include")]);
        }
    }
    folders.sort();
    Ok(folders)
}

fn is_real_folder(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|found| found.is_dir())
}

impl Search<'_> {
    /// Queues the files that `file`, whose copy is `name`, mentions by path.
    ///
    /// A path that reaches an include folder by `..` or in full is rewritten to name the copy.
    fn follow_paths(
        &mut self,
        name: &Path,
        file: &mut SourceFile,
        mentions: &Mentions,
    ) -> Result<()> {
        let beside = name.parent().unwrap_or(Path::new(""));
        for written in &mentions.paths {
            let path = file.original.with_file_name("").join(written);
            if let Some(inside) = normalized(&beside.join(written)) {
                // Look beside the original first: a library's files lie deeper than their names.
                if self.may_read(&inside, &path, 0)? {
                    self.pending.push((inside, path));
                } else {
                    self.queue(&inside)?;
                }
            } else if let Some(name) = self.name_in_include_folder(&path)? {
                let up = "../".repeat(beside.iter().count());
                replace_quoted(&mut file.bytes, written, &format!("{up}{}", name.display()));
                self.pending.push((name, path));
            }
        }
        let written = mentions.paths.union(&mentions.library_paths);
        for name in written.filter_map(|path| normalized(Path::new(path))) {
            if !self.queue(&name)? {
                self.queue_from_library(&name)?;
            }
        }
        Ok(())
    }

    /// Queues the modules, packages and classes that the source `name` mentions.
    fn follow_modules(&mut self, name: &Path, mentions: &Mentions) -> Result<()> {
        let (language, beside) = (self.language, name.parent().unwrap_or(Path::new("")));
        let mut folders = vec![beside.into(), name.with_extension(""), PathBuf::new()];
        let mut seen = BTreeSet::new();
        while let Some(folder) = folders.pop().filter(|_| !mentions.names.is_empty()) {
            let has_folder = |root: &PathBuf| is_real_folder(&root.join(&folder));
            if !seen.insert(folder.clone()) || !self.roots.iter().any(has_folder) {
                continue;
            }
            let is_package = folder != beside && folder != Path::new("");
            let package_files = ["mod", "__init__"].into_iter().filter(|_| is_package);
            let modules = mentions.names.iter().map(String::as_str);
            for module in modules.chain(package_files) {
                for extension in language.extensions[..1].iter().chain(&language.headers) {
                    if self.queue(&folder.join(module).with_extension(extension))? {
                        break;
                    }
                }
                folders.push(folder.join(module));
            }
        }
        Ok(())
    }

    /// Whether `path` is a source that the build may read as `name`. Even through links, it must
    /// lie inside the root with the index `root`.
    fn may_read(&mut self, name: &Path, path: &Path, root: usize) -> Result<bool> {
        let real = path.is_file().then(|| path.canonicalize().ok()).flatten();
        let Some(real) = real.filter(|real| real.starts_with(&self.roots[root])) else {
            return Ok(false);
        };
        for path in [path, &real] {
            let is_source = self.language.may_include(path)
                || extension_of(path).is_empty()
                    && (root > 0
                        || self.language.syntax == Syntax::C && starts_with_directive(path)?);
            if !is_source {
                return Ok(false);
            }
        }
        let is_shared = self.roots[1..].iter().any(|root| real.starts_with(root));
        let refusal = self.allow_list.and_then(|list| list.refusal(&real));
        let refusal = refusal.filter(|&why| why == Refusal::Classmates || !is_shared);
        self.withheld.extend(refusal.map(|why| (name.into(), why)));
        Ok(refusal.is_none())
    }

    /// Finds the source `name` in the first root that has it.
    fn find(&mut self, name: &Path) -> Result<Option<PathBuf>> {
        for root in 0..self.roots.len() {
            let path = self.roots[root].join(name);
            if self.may_read(name, &path, root)? {
                return Ok(Some(path));
            }
        }
        Ok(None)
    }

    /// Queues the source `name`, and returns whether there is one.
    fn queue(&mut self, name: &Path) -> Result<bool> {
        let found = self.find(name)?;
        let found = found.map(|path| self.pending.push((name.into(), path)));
        Ok(found.is_some())
    }

    /// Queues a header such as `atcoder/all` from a library that is unpacked beside the source.
    fn queue_from_library(&mut self, name: &Path) -> Result<()> {
        let is_system = SYSTEM_FOLDERS.iter().any(|folder| name.starts_with(folder));
        if self.language.syntax == Syntax::C && name.iter().count() > 1 && !is_system {
            for folder in library_folders(&self.roots[0])? {
                if self.may_read(name, &folder.join(name), 0)? {
                    self.pending.push((name.into(), folder.join(name)));
                    break;
                }
            }
        }
        Ok(())
    }

    /// Returns the name of `path` within an include folder, unless that name finds another file.
    fn name_in_include_folder(&mut self, path: &Path) -> Result<Option<PathBuf>> {
        let has_paths = matches!(self.language.syntax, Syntax::C | Syntax::Rust);
        let Some(real) = path.canonicalize().ok().filter(|_| has_paths) else {
            return Ok(None);
        };
        for root in 1..self.roots.len() {
            if let Ok(name) = real.strip_prefix(&self.roots[root])
                && let Some(found) = self.find(name)?
                && found.canonicalize()? == real
            {
                return Ok(Some(name.into()));
            }
        }
        Ok(None)
    }
}

fn replace_quoted(bytes: &mut Vec<u8>, from: &str, to: &str) {
    let (from, to) = (format!("\"{from}\""), format!("\"{to}\""));
    let places = Vec::from_iter(memchr::memmem::find_iter(bytes, &from));
    for at in places.into_iter().rev() {
        bytes.splice(at..at + from.len(), to.bytes());
    }
}

/// Removes `.` and `..` from a relative path. Returns None if the path climbs out of its folder.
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

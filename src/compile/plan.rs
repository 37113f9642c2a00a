//! Deciding what goes into a build, without compiling anything.

use super::allow_list::{AllowList, Refusal};
use super::included::{Included, is_named_main};
use super::language::{Language, Languages, Syntax};
use super::search::Gathered;
use super::sources::{SourceFile, Sources, digests, read_text};
use super::toolchain::Toolchain;
use super::{java, scan};
use crate::store::Digest;
use crate::text::{cannot_read, shown};
use anyhow::{Context, Result, bail};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A program to build.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    /// A source file, or a folder whose sources make one program.
    pub path: &'a Path,
    pub role: Role,
    /// Whether to build with sanitizers and debug checks.
    pub debug: bool,
    /// Replaces the content of the file, as for a mutant.
    pub text: Option<&'a str>,
    /// Sources beside the file that are linked with it.
    pub companions: &'a [PathBuf],
    /// Limits what the build reads of a class. None allows all of the source's folder.
    pub allow_list: Option<&'a AllowList>,
    /// Whether to leave it to a later build to precompile what it includes.
    pub skip_precompile: bool,
}

/// What a program is for, which decides its flags and its limits.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Solution,
    /// A generator, validator, checker, interactor or visualizer.
    Helper,
}

impl<'a> Target<'a> {
    pub fn solution(path: &'a Path) -> Target<'a> {
        Target {
            path,
            role: Role::Solution,
            debug: false,
            text: None,
            companions: &[],
            allow_list: None,
            skip_precompile: false,
        }
    }

    pub fn helper(path: &'a Path) -> Target<'a> {
        Target {
            role: Role::Helper,
            ..Target::solution(path)
        }
    }
}

/// What a problem adds to builds, beside their own sources. By default nothing.
#[derive(Default)]
pub struct Setup {
    /// The additions for each language, by its ID.
    pub languages: BTreeMap<String, Additions>,
    /// The name by which a grader imports a solution.
    pub solution_name: String,
    /// Helpers in this folder may share headers from anywhere in it.
    pub helper_root: Option<PathBuf>,
    pub jury_solutions: Vec<PathBuf>,
    /// Whether solutions may start processes.
    pub may_spawn: bool,
    /// Whether solutions have `ONLINE_JUDGE` defined.
    pub online_judge: bool,
}

/// The files and flags that a problem adds to builds in one language.
#[derive(Clone, Debug, Default)]
pub struct Additions {
    /// The source that calls a solution, then its headers.
    pub grader: Vec<PathBuf>,
    /// A folder of files that are built with every solution.
    pub include: Option<PathBuf>,
    pub flags: Vec<String>,
    /// Further flags for helpers and for the jury's solutions.
    pub jury_flags: Vec<String>,
}

/// Everything that a build depends on.
pub struct Plan {
    pub language: Language,
    pub toolchain: Arc<Toolchain>,
    pub role: Role,
    pub debug: bool,
    pub skip_precompile: bool,
    pub flags: Vec<String>,
    /// Flags to try in turn if the source does not build. Each replaces the same option in `flags`.
    pub other_flags: Vec<String>,
    pub online_judge: bool,
    pub sources: Sources,
    /// The program's own sources that are named to the compiler, the main one first.
    pub units: Vec<PathBuf>,
    /// The grader's files, which are among `sources` too.
    pub grader: Sources,
    pub grader_units: Vec<PathBuf>,
    /// Included sources that are built in whether or not the solution has a `main`.
    pub library_units: Vec<PathBuf>,
    /// Included files that the program finds in its current folder.
    pub included_data: Vec<(PathBuf, PathBuf)>,
    pub may_spawn: bool,
    pub grader_was_offered: bool,
    pub allow_list: Option<AllowList>,
    /// The files that the allow-list refused, by the name that each copy would have had.
    pub withheld: BTreeMap<PathBuf, Refusal>,
    /// A hash that changes with anything that could change the program.
    pub identity: Digest,
}

/// Lists the sources directly in `folder`, the likeliest main one first.
fn sources_in(folder: &Path, languages: &Languages) -> Result<Vec<PathBuf>> {
    let mut ranked = Vec::new();
    for entry in folder.read_dir()? {
        let file = entry?.path();
        let language = languages.of(&file).filter(|language| !language.named_only);
        if let Some(language) = language.filter(|_| file.is_file() && !file.is_symlink()) {
            let has_main = scan::has_own_main(&read_text(&file)?, language.syntax, "");
            ranked.push((!is_named_main(&file), !has_main, file));
        }
    }
    ranked.sort();
    Ok(ranked.into_iter().map(|(.., file)| file).collect())
}

/// Returns the folder of a program's sources, and the sources that it starts from, the main one
/// first.
pub fn entry_files(
    target: &Target,
    setup: &Setup,
    languages: &Languages,
) -> Result<(PathBuf, Vec<PathBuf>)> {
    let path = target.path.canonicalize();
    let path = path.with_context(|| cannot_read(target.path))?;
    let (folder, mut files) = match path.is_dir() {
        true => (path.clone(), sources_in(&path, languages)?),
        false => (path.parent().unwrap_or(&path).into(), vec![path.clone()]),
    };
    let Some(main) = files.first() else {
        bail!("{} has no source files", shown(&path))
    };
    let language = languages.require(main)?;
    files.extend(target.companions.iter().cloned());
    files.retain(|file| language.is_source(file));
    let is_shared = |root: &PathBuf| {
        target.role == Role::Helper && folder.starts_with(root) && language.syntax == Syntax::C
    };
    let root = (setup.helper_root.clone().filter(is_shared)).unwrap_or(folder);
    let names = files.iter().flat_map(|file| file.strip_prefix(&root));
    Ok((root.clone(), names.map(PathBuf::from).collect()))
}

fn option_of(flag: &str) -> &str {
    flag.split('=').next().unwrap_or(flag)
}

/// Drops all but the last value of an option that the compiler takes only once.
fn keep_last(flags: &mut Vec<String>, option: &str) {
    let is_it = |flag: &String| option_of(flag) == option;
    while let Some(at) = flags
        .iter()
        .position(is_it)
        .filter(|&at| flags[at + 1..].iter().any(is_it))
    {
        let has_value_apart = flags[at] == option;
        flags.drain(at..=at + usize::from(has_value_apart));
    }
}

/// Returns a build's flags, and the alternatives to try if the source does not build with them.
fn choose_flags(
    target: &Target,
    setup: &Setup,
    settings: &Additions,
    language: &Language,
) -> (Vec<String>, Vec<String>) {
    let mut own = settings.flags.clone();
    if target.role == Role::Helper || setup.jury_solutions.iter().any(|path| path == target.path) {
        own.extend_from_slice(&settings.jury_flags);
    }
    // Helpers get these too, since a generator's template may read a file without them.
    let online = language.online_flags.iter().filter(|_| setup.online_judge);
    let debug = language.debug_flags.iter().filter(|_| target.debug);
    let flags = language.flags.iter().chain(online).chain(&own).chain(debug);
    let (mut flags, mut others) = (Vec::from_iter(flags.cloned()), language.other_flags.clone());
    if let Some(option) = language.other_flags.first().map(|flag| option_of(flag)) {
        keep_last(&mut flags, option);
        // A value that the problem chooses is the only one to try.
        others.retain(|_| own.iter().all(|flag| option_of(flag) != option));
    }
    (flags, others)
}

impl Plan {
    pub fn new(
        target: &Target,
        setup: &Setup,
        language: &Language,
        toolchain: Arc<Toolchain>,
        gathered: Gathered,
    ) -> Result<Plan> {
        let (mut sources, mut units) = (gathered.sources, gathered.units);
        let none = &Additions::default();
        let settings = setup.languages.get(&language.id).unwrap_or(none);
        let is_solution = target.role == Role::Solution;
        let Additions {
            grader: grader_files,
            include,
            ..
        } = if is_solution { settings } else { none };
        let included = match include {
            Some(folder) => Included::read(folder, language)?,
            None => Included::default(),
        };
        let (mut grader, mut grader_units) = (included.sources, Vec::from_iter(included.driver));
        for path in grader_files {
            let name = PathBuf::from(path.file_name().unwrap_or_default());
            grader_units.extend(language.is_source(path).then(|| name.clone()));
            grader.insert(name, SourceFile::read(path, language.syntax)?);
        }
        let grader_was_offered = !grader_units.is_empty();
        let main_text = sources[&units[0]].text();
        // Drop the grader if the source has its own `main`. A language with object files decides
        // this later, from the object.
        if language.compile.is_empty()
            && include.is_none()
            && grader_units.first().is_some_and(|main| {
                scan::has_own_main(&main_text, language.syntax, &grader[main].text())
            })
        {
            grader.remove(&grader_units.remove(0));
            grader_units.clear();
        }

        let mut name = units[0].clone();
        if let (Some(template), false) = (&language.solution_file, grader_units.is_empty()) {
            name = template.replace("{name}", &setup.solution_name).into();
            let folder = name.parent().unwrap_or(Path::new(""));
            let moved = sources
                .into_iter()
                .map(|(name, file)| (folder.join(name), file));
            sources = moved.collect();
            units.iter_mut().for_each(|unit| *unit = folder.join(&unit));
        } else if grader.contains_key(&name) {
            name = Path::new("own").with_extension(&language.extensions[0]);
        } else if !(language.extensions.iter()).any(|end| name.extension() == Some(end.as_ref()))
            || name.to_str().is_none()
        {
            // Compilers go by the extension, and know only the lower-case one.
            name.set_file_name(format!("main.{}", language.extensions[0]));
        }
        if language.syntax == Syntax::Java
            && let Some(class) = java::classes(&main_text).public
        {
            name = format!("{class}.java").into();
        }
        let main = sources.remove(&units[0]);
        sources.extend(main.map(|file| (name.clone(), file)));
        units[0] = name;
        // As in the contest, the grader's files win over the student's copies of them.
        sources.extend(grader.clone());
        units.retain(|unit| !grader_units.contains(unit) && !included.library.contains(unit));
        let mut library_units = included.library;
        if units.is_empty() {
            units.push(match grader_units.is_empty() {
                true => library_units.remove(0),
                false => grader_units.remove(0),
            });
        }

        let (flags, other_flags) = choose_flags(target, setup, settings, language);
        let names = [&units, &grader_units, &library_units]
            .map(|units| Vec::from_iter(units.iter().map(|unit| unit.as_os_str())));
        let tool = (env!("JUDGE_BUILD"), language, toolchain.identity);
        let options = (&flags, &other_flags, target.debug, setup.may_spawn);
        let files = (digests(&sources), names, included.data_digests);
        let identity = Digest::of(&(tool, options, setup.online_judge, files));
        Ok(Plan {
            language: language.clone(),
            toolchain,
            role: target.role,
            debug: target.debug,
            skip_precompile: target.skip_precompile,
            flags,
            other_flags,
            online_judge: setup.online_judge,
            sources,
            units,
            grader,
            grader_units,
            library_units,
            included_data: included.data,
            may_spawn: setup.may_spawn,
            grader_was_offered,
            allow_list: target.allow_list.cloned(),
            withheld: gathered.withheld,
            identity,
        })
    }

    /// Returns the plan's flags, with `other` replacing the same option.
    pub(super) fn flags_with(&self, other: &str) -> Vec<String> {
        let mut flags = [&self.flags[..], &[other.to_owned()]].concat();
        keep_last(&mut flags, option_of(other));
        flags
    }

    pub fn source_paths(&self) -> impl Iterator<Item = &Path> {
        self.sources.values().map(|file| file.original.as_path())
    }

    /// Returns the program's own first source, which is not the grader's.
    pub fn main_source(&self) -> &SourceFile {
        &self.sources[&self.units[0]]
    }

    /// Returns the source at which the program starts.
    pub fn main(&self) -> &Path {
        self.grader_units.first().unwrap_or(&self.units[0])
    }

    /// Replaces the paths of the copies in `message` by the user's own. `parent` is the folder that
    /// holds the copies.
    pub fn with_own_paths(&self, message: &str, parent: &Path) -> String {
        let marker = format!("{}/", super::sources::FOLDER);
        let names = self.sources.iter();
        let mut names =
            Vec::from_iter(names.map(|(name, file)| (name.display().to_string(), file)));
        names.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
        let message = message.replace(&format!("{}/{marker}", parent.display()), &marker);
        let mut pieces = message.split(&marker);
        let mut result = pieces.next().unwrap_or("").to_owned();
        for piece in pieces {
            // Debug information names the folder in which the compiler ran.
            let folder = result.rfind([' ', '\n', '(', '"']).map_or(0, |at| at + 1);
            if result[folder..].starts_with(['/', '.']) && result.ends_with('/') {
                result.truncate(folder);
            }
            match names.iter().find(|(name, _)| piece.starts_with(name)) {
                Some((name, file)) => result.extend([&shown(&file.original), &piece[name.len()..]]),
                None => result.push_str(piece),
            }
        }
        result
    }
}

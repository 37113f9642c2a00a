//! The tree of tests in `data/`, with the settings that each folder has or inherits.

use super::names::{CHECKER_ARGS, NO_VALIDATOR, SAMPLES, SECRET, SETTINGS_FILES, VALIDATOR_ARGS};
use crate::archive::package::{file_name, stem};
use crate::formats::yaml::{self, Yaml};
use crate::import::groups::Group;
use crate::import::{Call, ProblemBuilder};
use anyhow::{Context, Result};
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

/// A folder of `data/`.
pub struct Folder {
    /// Its name in the package.
    pub path: String,
    /// Its own settings, then those of each folder around it.
    settings: Vec<Yaml>,
    pub has_settings_file: bool,
    /// A group with the folder's name and its helpers' arguments, and no tests.
    pub own: Group,
    /// The subfolders that hold tests.
    pub folders: Vec<Folder>,
    /// The tests directly in it.
    pub tests: Vec<Test>,
}

/// A test that was copied.
pub struct Test {
    /// Its input's name in the package.
    pub name: String,
    /// Its input in the problem's folder.
    pub input: String,
    pub checker_args: Vec<String>,
}

/// All of `data/`.
pub struct Data {
    pub root: Folder,
    /// The input in the problem's folder of each test, by a name such as `secret/easy/1`.
    pub tests: BTreeMap<String, String>,
}

impl Folder {
    pub fn own_setting(&self, key: &str) -> &Yaml {
        &self.settings[0][key]
    }

    pub fn own_keys(&self) -> impl Iterator<Item = &str> {
        yaml::entries(&self.settings[0]).map(|(key, _)| key)
    }

    /// Returns the value of one of `keys` here, or else in the nearest folder around that has one.
    pub fn setting(&self, keys: &[&str]) -> &Yaml {
        let all = self.settings.iter();
        yaml::first_set(all.flat_map(|settings| keys.iter().map(|&key| &settings[key])))
    }

    pub fn child(&self, name: &str) -> Option<&Folder> {
        self.folders
            .iter()
            .find(|folder| file_name(&folder.path) == name)
    }

    /// Returns the tests in and below the folder. Each run of tests with the same arguments is a
    /// group.
    pub fn parts(&self) -> Vec<Group> {
        let own = self
            .tests
            .chunk_by(|a, b| a.checker_args == b.checker_args)
            .map(|tests| Group {
                tests: tests.iter().map(|test| test.input.clone()).collect(),
                checker_args: tests[0].checker_args.clone(),
                ..self.own.clone()
            });
        own.chain(self.folders.iter().flat_map(Folder::parts))
            .collect()
    }

    /// Whether `is_so` holds for this folder or one below it.
    pub fn any(&self, is_so: &dyn Fn(&Folder) -> bool) -> bool {
        is_so(self) || self.folders.iter().any(|folder| folder.any(is_so))
    }
}

/// Returns a group's name, from its path below `data/`.
pub fn group_name(path: &str) -> String {
    path.strip_prefix("secret/")
        .filter(|name| *name != SAMPLES)
        .unwrap_or(path)
        .to_owned()
}

/// Copies the tests. `checker_args` are those that `problem.yaml` gives for all of them.
pub fn read(
    builder: &mut ProblemBuilder,
    checker_args: Vec<String>,
    needs_answers: bool,
) -> Result<Data> {
    let validators = ["input_validators", "input_format_validators"]
        .map(|folder| builder.package.children(folder));
    let mut validators = validators.concat();
    validators.retain(|name| file_name(name) != NO_VALIDATOR);
    let mut reader = Reader {
        builder,
        checker_args,
        needs_answers,
        validators,
        copied: HashMap::new(),
        tests: BTreeMap::new(),
    };
    let root = reader.folder("data", &[])?;
    Ok(Data {
        root,
        tests: reader.tests,
    })
}

struct Reader<'d, 'a> {
    builder: &'d mut ProblemBuilder<'a>,
    checker_args: Vec<String>,
    needs_answers: bool,
    validators: Vec<String>,
    /// The tests so far, by their real input, answer and arguments. Links to one test then run
    /// once.
    copied: HashMap<(PathBuf, Option<PathBuf>, Vec<String>), String>,
    tests: BTreeMap<String, String>,
}

impl Reader<'_, '_> {
    fn folder(&mut self, path: &str, around: &[Yaml]) -> Result<Folder> {
        let package = self.builder.package;
        let file = SETTINGS_FILES
            .iter()
            .map(|name| format!("{path}/{name}"))
            .find(|file| package.has(file));
        let own = file
            .as_ref()
            .map(|file| yaml::parse(&self.builder.substituted(package.text(file)?), file));
        let mut folder = Folder {
            path: path.into(),
            settings: [&[own.transpose()?.unwrap_or(Yaml::Null)], around].concat(),
            has_settings_file: file.is_some(),
            own: Group {
                name: group_name(path.strip_prefix("data/").unwrap_or(path)),
                ..Group::default()
            },
            folders: Vec::new(),
            tests: Vec::new(),
        };
        if let Some(file) = &file {
            let keys = yaml::set_keys(&folder.settings[0], &["args", "static_validation_score"]);
            self.builder.caveat_keys(file, keys);
        }
        let flags = folder.setting(&CHECKER_ARGS);
        let flags =
            yaml::words(yaml::first_set([&flags["flags"], flags])).context(path.to_owned())?;
        folder.own.checker_args = [self.checker_args.clone(), flags].concat();
        folder.own.validators = self
            .validator_calls(folder.setting(&VALIDATOR_ARGS))
            .context(path.to_owned())?;

        let is_root = around.is_empty();
        for name in package.files_in(path) {
            if let Some(base) = name.strip_suffix(".in").filter(|_| !is_root) {
                let test = self.test(base, &folder.own.checker_args)?;
                folder.tests.push(test);
            }
        }
        for inner in package.folders_in(path) {
            if inner.ends_with(".files") {
                self.builder.caveat(format!(
                    "Solutions do not get the `.files` folders of the tests in {path}."
                ));
            } else if !is_root || [SAMPLES, SECRET].contains(&file_name(&inner)) {
                let inner = self.folder(&inner, &folder.settings)?;
                if inner.any(&|folder| !folder.tests.is_empty()) {
                    folder.folders.push(inner);
                }
            }
        }
        Ok(folder)
    }

    /// Returns each validator's call. `arguments` are for all validators, or a map by their names,
    /// or a legacy pair of `name` and `flags`.
    fn validator_calls(&self, arguments: &Yaml) -> Result<Vec<Call>> {
        let call = |program: &String| {
            let own = match arguments {
                _ if !arguments.is_hash() => arguments,
                _ if arguments["name"].as_str() == Some(stem(program)) => &arguments["flags"],
                _ if yaml::is_set(&arguments[file_name(program)]) => &arguments[file_name(program)],
                _ => &arguments[stem(program)],
            };
            Ok((program.clone(), yaml::words(own)?))
        };
        self.validators.iter().map(call).collect()
    }

    fn test(&mut self, base: &str, checker_args: &[String]) -> Result<Test> {
        let (package, name) = (self.builder.package, &base["data/".len()..]);
        let (input, settings_file) = (format!("{base}.in"), format!("{base}.yaml"));
        let answer = Some(format!("{base}.ans")).filter(|answer| {
            package.has(answer) || self.needs_answers && !self.builder.pending.makes_answers
        });
        let settings = yaml::read(package, &settings_file)?;
        let keys = yaml::set_keys(&settings, &["args"]);
        self.builder.caveat_keys(&settings_file, keys);
        let checker_args = match &settings[CHECKER_ARGS[0]] {
            own if yaml::is_set(own) => [self.checker_args.clone(), yaml::words(own)?].concat(),
            _ => checker_args.to_vec(),
        };

        let real = |name: &str| package.real_path(name).map(PathBuf::from);
        let real_answer = answer.as_deref().map(real);
        let identity = (
            real(&input)?,
            real_answer.transpose()?,
            checker_args.clone(),
        );
        let path = match self.copied.get(&identity) {
            Some(path) => path.clone(),
            None => self.builder.copy_test(name, &input, answer.as_deref())?,
        };
        self.copied.insert(identity, path.clone());
        self.tests.insert(name.into(), path.clone());
        Ok(Test {
            name: input,
            input: path,
            checker_args,
        })
    }
}

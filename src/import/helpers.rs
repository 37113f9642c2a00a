//! Copying a package's checkers, generators and the like, under names that say how they are run.

use super::Draft;
use crate::archive::package::{parent, stem};
use crate::compile::{self, SCRIPTS};
use anyhow::{Result, bail};
use regex_lite::Regex;
use std::sync::LazyLock;

/// A `build` script with this line is passed over, and its folder is built from its sources.
pub const ONLY_COMPILES: &str = "# This only compiles the sources beside it.";

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("the pattern is valid")
}

static NAMES_PYTHON_2: LazyLock<Regex> = LazyLock::new(|| regex(r"^#!.*(python2|pypy2|pypy\s)"));
static ONLY_PYTHON_2: LazyLock<Regex> =
    LazyLock::new(|| regex(r#"(?m)^\s*print +(>>|["'\w])|^[^#\n]*[^.\w](xrange|raw_input)\("#));
static WRITTEN_FOR_BOTH: LazyLock<Regex> = LazyLock::new(|| {
    regex(
        r"^#!.*(python|pypy)3|\b(xrange|raw_input) *=|(def|import) +(xrange|raw_input)\b|version_info",
    )
});

pub fn as_python_2(name: &str) -> String {
    name.strip_suffix(".py")
        .map_or(name.into(), |base| format!("{base}.py2"))
}

impl Draft<'_> {
    fn python_text(&self, name: &str) -> String {
        name.ends_with(".py")
            .then(|| self.package.text(name).ok())
            .flatten()
            .unwrap_or_default()
    }

    fn needs_python_2(&self, name: &str) -> bool {
        let text = self.python_text(name);
        ONLY_PYTHON_2.is_match(&text) && !WRITTEN_FOR_BOTH.is_match(&text)
    }

    pub fn is_python_2(&self, name: &str) -> bool {
        name.ends_with(".py2")
            || NAMES_PYTHON_2.is_match(&self.python_text(name))
            || self.needs_python_2(name)
    }

    pub fn has_python_2(&self) -> bool {
        let language = || self.languages.of("any.py2".as_ref());
        *self
            .has_python_2
            .get_or_init(|| language().is_some_and(compile::is_installed))
    }

    fn script_of(&self, folder: &str) -> Option<String> {
        let build = format!("{folder}/build");
        if self.package.has(&build) && self.mentions(&build, ONLY_COMPILES) {
            return None;
        }
        SCRIPTS
            .iter()
            .map(|script| format!("{folder}/{script}"))
            .find(|name| self.package.has(name))
    }

    pub fn can_run(&self, name: &str) -> bool {
        self.can_build(name) || self.script_of(name).is_some()
    }

    /// Copies a program to the place that it has in the package, and returns its path.
    pub fn copy_helper(&mut self, name: &str) -> Result<String> {
        self.copy_with_modules(name)?;
        if !self.is_python_2(name) {
            return Ok(self.script_of(name).unwrap_or(name.into()));
        } else if self.has_python_2() {
            self.copy_source(name, &as_python_2(name))?;
            return Ok(as_python_2(name));
        } else if self.needs_python_2(name) {
            bail!("{name} is written for Python 2; install that as `python2`");
        }
        self.weighty_guess(format!(
            "{name} is written for Python 2, and runs here under Python 3, where its random numbers \
             and divisions differ. Install `python2`, and import again."
        ));
        Ok(name.into())
    }

    /// A validator changes no score, so it gets the way of running that asks least of a machine.
    pub(super) fn copy_validator(&mut self, name: &str) -> Result<String> {
        if self.can_build(name) && !self.needs_python_2(name) {
            self.copy_with_modules(name).map(|()| name.into())
        } else {
            self.copy_helper(name)
        }
    }

    fn copy_with_modules(&mut self, name: &str) -> Result<()> {
        let package = self.package;
        self.copy_program(name, name)?;
        if !self.can_run(name) {
            bail!(
                "the package's {name} is in a language that judge cannot build; add the language, \
                 or rewrite it"
            );
        }
        let siblings = package.files_in(parent(name)).into_iter();
        for module in siblings.filter(|other| name.ends_with(".py") && other.ends_with(".py")) {
            if package.is_readable(module) || self.imports(name, stem(module)) {
                self.copy_source(module, module)?;
            }
        }
        Ok(())
    }

    fn imports(&self, source: &str, module: &str) -> bool {
        ["import", "from"]
            .iter()
            .any(|word| self.mentions(source, &format!("{word} {module}")))
    }
}

//! Copying a package's programs into the draft: helpers, graders, solutions and validators.

use super::helpers::as_python_2;
use super::{Draft, is_header};
use crate::archive::package::{file_name, joined, parent, stem};
use crate::problem::file::SolutionTable;

use crate::text;
use anyhow::Result;
use std::collections::BTreeSet;
use std::path::Path;

const SOLUTIONS: &str = "solutions/";
const MAX_SOURCE_BYTES: u64 = 4 << 20;

impl<'a> Draft<'a> {
    pub fn language_of(&self, name: &str) -> Option<String> {
        self.languages
            .of(name.as_ref())
            .map(|language| language.id.clone())
    }

    /// Whether a file, or one in a folder, is in a language that can be built.
    pub fn can_build(&self, name: &str) -> bool {
        match self.package.has(name) {
            true => self.language_of(name).is_some(),
            false => self
                .package
                .files_in(name)
                .into_iter()
                .any(|name| self.languages.is_found(name.as_ref())),
        }
    }

    /// The source in `folder` that has this name before its ending.
    pub fn source_named(&self, folder: &str, wanted: &str) -> Option<&'a str> {
        self.package
            .files_in(folder)
            .into_iter()
            .find(|name| stem(name) == wanted && self.can_build(name))
    }

    /// Whether a file, or one in a folder, has this text.
    pub fn mentions(&self, name: &str, wanted: &str) -> bool {
        self.package.below(name).chain([name]).any(|file| {
            self.package
                .text(file)
                .is_ok_and(|text| text.contains(wanted))
        })
    }

    pub fn substituted(&self, text: String) -> String {
        self.substitutions
            .iter()
            .fold(text, |text, (written, value)| text.replace(written, value))
    }

    pub fn copy_source(&mut self, from: &str, to: &str) -> Result<()> {
        if !self
            .substitutions
            .iter()
            .any(|(written, _)| self.mentions(from, written))
        {
            self.copy(from, to)
        } else if self.folder.join(to).exists() {
            Ok(())
        } else {
            self.write(to, self.substituted(self.package.text(from)?).as_bytes())
        }
    }

    /// Copies a folder, or a source with the headers beside it.
    pub(super) fn copy_program(&mut self, from: &str, to: &str) -> Result<()> {
        let package = self.package;
        if package.has_folder(from) {
            return package.below(from).try_for_each(|name| {
                self.copy_source(name, &format!("{to}{}", &name[from.len()..]))
            });
        }
        self.copy_with_included(from, to)?;
        let mut headers = package
            .files_in(parent(from))
            .into_iter()
            .filter(|name| is_header(name) && package.is_readable(name));
        headers.try_for_each(|name| {
            let target = Path::new(to).with_file_name(file_name(name));
            match self.folder.join(&target).exists() {
                true => {
                    package.account_for(name);
                    Ok(())
                }
                false => self.copy_source(name, &target.to_string_lossy()),
            }
        })
    }

    /// A source's text, or none, for a look that does not count as using it.
    pub fn peek_source(&self, source: &str) -> String {
        let bytes = self
            .package
            .peek(source)
            .and_then(|path| text::read_limited(path, MAX_SOURCE_BYTES).ok());
        text::decode(&bytes.unwrap_or_default())
    }

    /// The paths that a source includes in quotes.
    pub fn included_by(&self, source: &str) -> Vec<String> {
        let text = self.substituted(self.peek_source(source));
        let directives = text.lines().filter_map(|line| {
            line.trim_start()
                .strip_prefix('#')?
                .trim_start()
                .strip_prefix("include")
        });
        directives
            .filter_map(|rest| {
                Some(
                    rest.trim_start()
                        .strip_prefix('"')?
                        .split('"')
                        .next()?
                        .to_owned(),
                )
            })
            .collect()
    }

    /// Copies a source, and what it includes to where it looks for that.
    fn copy_with_included(&mut self, from: &str, to: &str) -> Result<()> {
        let (mut pending, mut seen) = (vec![(from.to_owned(), to.to_owned())], BTreeSet::new());
        let home = to
            .starts_with(SOLUTIONS)
            .then(|| format!("{}/", parent(to)));
        while let Some((from, to)) = pending.pop() {
            if !seen.insert(to.clone()) {
                continue;
            }
            let kept = self.substitutions.len();
            for written in self.included_by(&from) {
                // A solution's build sees nothing above its own folder, so such a header moves in.
                let is_above = |home: &String| {
                    written.starts_with("../")
                        && !joined(parent(&to), &written)
                            .is_some_and(|place| place.starts_with(home))
                };
                let above = joined(parent(&from), &written).filter(|name| self.package.has(name));
                if let Some((home, name)) = home.as_ref().filter(|home| is_above(home)).zip(above) {
                    let up = "../".repeat(to[home.len()..].matches('/').count());
                    self.substitutions
                        .push((format!("\"{written}\""), format!("\"{up}{name}\"")));
                    pending.push((name.clone(), format!("{home}{name}")));
                    continue;
                }
                let beside = joined(parent(&from), &written).zip(joined(parent(&to), &written));
                // A helper finds what lies at the top of the problem, and a solution what lies
                // beside it.
                let at_top = joined("", &written)
                    .zip(joined(if from == to { "" } else { parent(&to) }, &written));
                pending.extend(
                    beside
                        .into_iter()
                        .chain(at_top)
                        .find(|(name, _)| self.package.has(name)),
                );
            }
            let copied = self.copy_source(&from, &to);
            self.substitutions.truncate(kept);
            copied?;
        }
        Ok(())
    }

    /// Sorts the files of graders by language. The sources that start a program come first.
    pub fn copy_graders(&mut self, sources: &[&str], headers: &[&str]) -> Result<()> {
        for source in sources {
            let Some(id) = self.language_of(source) else {
                self.package.account_for(source);
                self.leave_out(format!(
                    "The grader {source} is in a language that judge cannot build."
                ));
                continue;
            };
            self.add_to_grader(&id, &[source])?;
            let is_needed = |name: &&str| {
                self.package.is_readable(name) || self.mentions(source, file_name(name))
            };
            let headers = Vec::from_iter(
                headers
                    .iter()
                    .copied()
                    .filter(is_needed)
                    .filter(|_| id == "c" || id == "cpp"),
            );
            self.add_to_grader(&id, &headers)?;
            // It may include what lies at the top of the package.
            for name in self.included_by(source) {
                let is_beside =
                    joined(parent(source), &name).is_some_and(|own| self.package.has(&own));
                if !is_beside && self.package.is_readable(&name) {
                    self.add_to_grader(&id, &[&name])?;
                }
            }
        }
        Ok(())
    }

    pub fn add_to_grader(&mut self, language: &str, files: &[&str]) -> Result<()> {
        for name in files {
            if self.folder.join(name).exists() && is_header(name) {
                self.package.account_for(name);
            } else {
                self.copy_source(name, name)?;
            }
            let grader = &mut self
                .file
                .language
                .entry(language.into())
                .or_default()
                .grader;
            grader.extend((!grader.iter().any(|known| known == name)).then(|| name.to_string()));
        }
        Ok(())
    }

    /// Copies a solution to `solutions/NAME`, and returns that path unless it cannot be run.
    pub fn copy_solution(
        &mut self,
        from: &str,
        name: &str,
        expected: SolutionTable,
    ) -> Result<Option<String>> {
        if !self.package.has(from) && !self.package.has_folder(from) {
            self.leave_out(format!(
                "The solution {from} is listed, but is not in the package."
            ));
            return Ok(None);
        }
        if self.package.has(from) && !self.package.is_readable(from) {
            return Ok(None);
        }
        let is_python_2 = self.is_python_2(from);
        // A grader for Python 3 could not call it.
        let can_run =
            !is_python_2 || self.has_python_2() && !self.file.language.contains_key("python");
        if !self.can_build(from) || !can_run {
            self.pass_over_solution(from);
            return Ok(None);
        }
        let path = format!("{SOLUTIONS}{name}");
        let path = if is_python_2 {
            as_python_2(&path)
        } else {
            path
        };
        self.copy_program(from, &path)?;
        if self.file.output_only {
            self.leave_out("The solutions are programs, which an output-only task does not grade.");
        } else {
            self.file.solution.push(SolutionTable {
                path: path.clone(),
                ..expected
            });
        }
        Ok(Some(path))
    }

    pub fn pass_over_solution(&mut self, name: &str) {
        self.package
            .below(name)
            .chain([name])
            .for_each(|file| self.package.account_for(file));
        self.foreign_solutions.push(name.to_owned());
    }
}

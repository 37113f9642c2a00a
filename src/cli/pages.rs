//! Showing a class's results: as a table, CSV, JSON or web pages.

use super::console;
use crate::gradebook::Class;
use crate::gradebook::contest::Contest;
use crate::report::style::Page;
use crate::report::{gradebook, html, spreadsheet};
use crate::store::files;
use crate::text::{counted, shown, start_of};
use anyhow::{Result, bail};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const NAME_BYTES: usize = 100;

#[derive(clap::Args)]
pub struct Outputs {
    /// Write one self-contained web page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write a page for each student of a contest, with only their own work
    #[arg(long, value_name = "DIR")]
    pub html_each: Option<PathBuf>,
    /// Print CSV for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    /// With --csv: semicolons and decimal commas, as Excel expects in Turkey and most of Europe
    #[arg(long, requires = "csv")]
    pub semicolons: bool,
}

/// Fails if something is there that `judge` did not write.
pub fn check_free(path: &Path) -> Result<()> {
    let is_ours = path.is_file()
        && (path.metadata()?.len() == 0 || start_of(path).starts_with(html::MARK.as_bytes()));
    if path.symlink_metadata().is_ok() && !is_ours {
        bail!(
            "{} exists, and is not a page that judge wrote; choose another name",
            path.display()
        );
    }
    Ok(())
}

pub fn write(path: &Path, page: &str) -> Result<()> {
    check_free(path)?;
    files::replace(path, page.as_bytes())?;
    console::note(&format!("wrote {}", shown(path)));
    Ok(())
}

/// A file's name for each student, distinct also where case does not count.
fn page_names(class: &Class) -> Vec<String> {
    let mut order = Vec::from_iter(class.students.iter().enumerate());
    // By name, so that a page keeps its own when the scores change.
    order.sort_by_key(|(_, student)| &student.name);
    let (mut names, mut taken) = (vec![String::new(); order.len()], HashSet::new());
    for (index, student) in order {
        let is_kept = |c: char| c.is_alphanumeric() || " -_.()".contains(c);
        let plain = String::from_iter(
            student
                .name
                .chars()
                .map(|c| if is_kept(c) { c } else { '_' }),
        );
        let mut plain = plain.trim_start_matches(['.', '-', ' ']).to_owned();
        while plain.len() > NAME_BYTES {
            plain.pop();
        }
        let numbered = (1..).map(|number| match number {
            1 if !plain.is_empty() => format!("{plain}.html"),
            _ => format!("{plain}_{number}.html"),
        });
        names[index] = numbered
            .into_iter()
            .find(|name| taken.insert(name.to_lowercase()))
            .unwrap_or_default();
    }
    names
}

impl Outputs {
    /// What a table would have beside it goes to standard error.
    pub fn print_csv(&self, class: &Class) -> Result<()> {
        let mut remarks = Page::default();
        gradebook::remarks(&mut remarks, class);
        console::print_aside(&remarks);
        for problem in &class.problems {
            problem
                .caveats
                .iter()
                .for_each(|caveat| console::warn(&format!("{}: {caveat}", problem.name)));
        }
        console::print_bytes(&spreadsheet::students(class, self.semicolons)?)
    }

    pub fn show(&self, contest: &Contest, as_json: bool) -> Result<()> {
        if as_json {
            console::print_json(contest)?;
        } else if self.csv {
            self.print_csv(&contest.class)?;
        } else {
            let mut page = Page::default();
            gradebook::contest(&mut page, contest);
            console::print(&page)?;
        }
        if let Some(path) = &self.html {
            write(path, &html::contest(contest, None))?;
        }
        if let Some(folder) = &self.html_each {
            let paths = Vec::from_iter(
                page_names(&contest.class)
                    .into_iter()
                    .map(|name| folder.join(name)),
            );
            paths.iter().try_for_each(|path| check_free(path))?;
            for (student, path) in contest.class.students.iter().zip(&paths) {
                files::replace(path, html::contest(contest, Some(student)).as_bytes())?;
            }
            console::note(&format!(
                "wrote {} in {}",
                counted(paths.len(), "page"),
                shown(folder)
            ));
        }
        Ok(())
    }
}

//! Showing a class's results: as a table, CSV, JSON or web pages.

use super::console;
use crate::gradebook::Class;
use crate::gradebook::contest::Contest;
use crate::report::style::Page;
use crate::report::{gradebook, html, spreadsheet};
use crate::store::files;
use crate::text::{counted, shown, start_of};
use anyhow::{Result, bail};

use std::path::{Path, PathBuf};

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

/// Fails if `path` holds something that `judge` did not write.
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

/// Writes a web page, and says so.
pub fn write(path: &Path, page: &str) -> Result<()> {
    check_free(path)?;
    files::replace(path, page.as_bytes())?;
    console::note(&format!("wrote {}", shown(path)));
    Ok(())
}

impl Outputs {
    /// Prints the totals as CSV. The notes that a table would have go to standard error.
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

    /// Prints a contest's results, and writes the pages that were asked for.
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
            let names = html::page_names(&contest.class);
            let paths = Vec::from_iter(names.iter().map(|name| folder.join(name)));
            paths.iter().try_for_each(|path| check_free(path))?;
            for (student, path) in contest.class.students.iter().zip(&paths) {
                files::replace(path, html::contest(contest, Some(student)).as_bytes())?;
            }
            let pages = counted(paths.len(), "page");
            console::note(&format!("wrote {pages} in {}", shown(folder)));
        }
        Ok(())
    }
}

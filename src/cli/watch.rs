//! `judge run --watch`
//!
//! It compares file stamps by path a few times a second. Unlike a kernel watch, that is not lost
//! when an editor replaces the file, and it works on network and WSL folders.

use super::console;
use crate::compile::SCRIPTS;
use crate::fault;
use crate::report::compact::Screen;
use crate::sandbox::Stopper;
use crate::store::Stamp;
use anyhow::Result;
use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};
use walkdir::WalkDir;

const PAUSE: Duration = Duration::from_millis(80);

/// The watched paths, each with the depth to which it is searched and its last stamps.
#[derive(Default)]
pub struct Watched(Mutex<BTreeMap<(PathBuf, usize), Stamps>>);

type Stamps = BTreeMap<PathBuf, Stamp>;

fn stamps((root, depth): &(PathBuf, usize)) -> Stamps {
    // Editors' own files and redirected output are ignored, since they change all the time.
    let matters = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_noise = name.starts_with(['.', '#'])
            || name == "target"
            || ["~", ".json", ".log"]
                .iter()
                .any(|ending| name.ends_with(ending));
        // An executable with no ending is what the user has just compiled.
        let is_binary = || {
            !name.contains('.')
                && !SCRIPTS.contains(&&*name)
                && entry
                    .metadata()
                    .is_ok_and(|file| file.is_file() && file.mode() & 0o100 != 0)
        };
        entry.depth() == 0 || !is_noise && !is_binary()
    };
    let files = WalkDir::new(root)
        .max_depth(*depth)
        .into_iter()
        .filter_entry(matters)
        .flatten()
        .filter_map(|entry| Some((entry.path().metadata().ok()?, entry.into_path())));
    files
        .filter(|(file, _)| file.is_file() && !console::is_written_to(file))
        .map(|(file, path)| (path, Stamp::of(&file)))
        .collect()
}

impl Watched {
    pub fn add(&self, path: &Path) {
        self.add_down_to(path, usize::MAX);
    }

    /// Watches only the files that lie directly in `folder`.
    pub fn add_top_of(&self, folder: &Path) {
        self.add_down_to(folder, 1);
    }

    fn add_down_to(&self, path: &Path, depth: usize) {
        let mut all = self.0.lock().unwrap();
        all.entry((path.to_path_buf(), depth))
            .or_insert_with_key(stamps);
    }

    /// Waits a moment, and says whether anything has changed since the last look.
    fn has_changed(&self) -> bool {
        std::thread::sleep(PAUSE);
        let start = Instant::now();
        let mut has_changed = false;
        for (path, old) in self.0.lock().unwrap().iter_mut() {
            let new = stamps(path);
            has_changed |= std::mem::replace(old, new) != *old;
        }
        // A large folder is looked at less often, so that watching stays cheap.
        std::thread::sleep(start.elapsed() * 4);
        has_changed
    }
}

/// The room for a result on the terminal, above the line that says to wait and the cursor's.
pub fn screen() -> Option<Screen> {
    let size = rustix::termios::tcgetwinsize(std::io::stdout()).ok()?;
    let or_usual = |size: u16, usual: usize| if size == 0 { usual } else { size.into() };
    Some(Screen {
        rows: or_usual(size.ws_row, 24).saturating_sub(2).max(1),
        columns: or_usual(size.ws_col, 80),
    })
}

/// Does `work` after each change, which interrupts it. Ends only by a signal, or when nobody reads
/// its output any more.
pub fn repeat(watched: &Watched, work: impl Fn(Stopper) -> Result<()> + Sync) {
    while !console::has_no_reader() {
        let interrupt = Stopper::default();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                match work(interrupt.clone()) {
                    Err(error) if fault::is_interrupt(&error) || interrupt.is_stopped() => return,
                    Err(error) => console::error(&error),
                    Ok(()) => {}
                }
                console::note("watching for changes; Ctrl-C ends it");
            });
            while !watched.has_changed() && !console::has_no_reader() {}
            interrupt.stop();
        });
        // An editor may save in several steps.
        while watched.has_changed() {}
        console::start_afresh();
    }
}

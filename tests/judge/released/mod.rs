//! The two promises: what scripts rely on keeps working, and what users have stored keeps counting.

mod abe8988;
mod stored;
mod surface;

use crate::harness::{CHECKOUT, Site, has};
use std::path::Path;

/// Copies a folder of `tests/fixtures/released`, with what `judge` has stored in it.
fn fixture(folder: &str, tool: &str) -> Option<Site> {
    if !has(&[tool]) {
        return None;
    }
    let site = Site::new();
    let from = Path::new(CHECKOUT)
        .join("tests/fixtures/released")
        .join(folder);
    for entry in walkdir::WalkDir::new(&from) {
        let path = entry.unwrap().into_path();
        if path.is_file() {
            let name = path.strip_prefix(&from).unwrap().to_str().unwrap();
            site.write(name, std::fs::read(&path).unwrap());
        }
    }
    Some(site)
}

/// Copies the workspace that has a problem of each kind.
fn workspace() -> Option<Site> {
    fixture("workspace", "gcc")
}

//! The factor on a problem's time limits that `judge calibrate` keeps for one machine.

use crate::sandbox::machine;
use crate::store::{Fingerprint, files};
use crate::text::{cannot_read, cannot_write, shown};
use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use std::io::ErrorKind;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

const FACTORS: RangeInclusive<f64> = 0.01..=100.0;

#[derive(Serialize, Deserialize)]
struct Calibration {
    format: u32,
    factor: f64,
}

/// Returns this machine's file. Each machine has its own, since a folder may be shared.
fn file(problem_folder: &Path) -> Result<PathBuf> {
    let machine = Fingerprint::new()
        .texts(machine::identity()?)
        .finish()
        .short();
    Ok(problem_folder.join(format!(".judge/calibration/{machine}.json")))
}

pub fn read(problem_folder: &Path) -> Result<f64> {
    if !problem_folder.join(".judge/calibration").is_dir() {
        return Ok(1.0);
    }
    let path = file(problem_folder)?;
    let bytes = match std::fs::read(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(1.0),
        read => read.with_context(|| cannot_read(&path))?,
    };
    let factor = serde_json::from_slice::<Calibration>(&bytes)
        .ok()
        .map(|kept| kept.factor);
    factor
        .filter(|factor| FACTORS.contains(factor))
        .with_context(|| {
            format!(
                "{} has no usable `factor`; remove it with `judge calibrate --reset`",
                shown(&path)
            )
        })
}

/// Stores this machine's factor. A factor of 1 is stored by removing the file.
pub fn write(problem_folder: &Path, factor: f64) -> Result<()> {
    let path = file(problem_folder)?;
    if factor != 1.0 {
        return files::replace(
            &path,
            &serde_json::to_vec(&Calibration { format: 1, factor })?,
        );
    }
    match std::fs::remove_file(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        removed => removed.with_context(|| cannot_write(&path)),
    }
}

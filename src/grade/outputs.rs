//! A submission to an output-only task: a folder or a zip of outputs.

use crate::class::is_output;
use crate::compile::CompileError;
use crate::store::{Digest, HashedFile, Store};
use crate::testset::Test;
use crate::text::{self, extension_of, shown};
use anyhow::Result;
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use walkdir::WalkDir;

const MAX_BYTES: u64 = 256 << 20;
const MAX_TOTAL_BYTES: u64 = 2 << 30;

pub struct Outputs {
    /// By the hash of the input that each answers.
    files: HashMap<Digest, HashedFile>,
    pub identity: Digest,
    pub unused: Vec<String>,
}

/// The part that an output's name shares with its test's: `output_03.txt` and `input_03` both give
/// `03`.
fn core_of(name: &str) -> String {
    let name = name.to_lowercase();
    let prefix = ["output", "input"]
        .into_iter()
        .find(|prefix| name.starts_with(prefix))
        .unwrap_or("");
    name[prefix.len()..]
        .trim_start_matches(['_', '-', '.'])
        .to_owned()
}

impl Outputs {
    /// Fails with a `CompileError` if the submission cannot be read.
    pub fn read(store: &Store, path: &Path, tests: &[Test]) -> Result<Outputs> {
        let refused = |cause: String| CompileError(format!("{}: {cause}", shown(path)));
        let inputs: HashMap<String, Digest> = tests
            .iter()
            .map(|test| (core_of(&test.name), test.input.digest))
            .collect();
        let (mut files, mut unused, mut total) = (HashMap::new(), Vec::new(), 0);
        let mut add = |name: &Path, content: &mut dyn Read| -> Result<()> {
            let Some(input) = inputs.get(&core_of(
                &name.file_stem().unwrap_or_default().to_string_lossy(),
            )) else {
                unused.push(name.to_string_lossy().into_owned());
                return Ok(());
            };
            let mut bytes = Vec::new();
            total += content
                .take(MAX_BYTES + 1)
                .read_to_end(&mut bytes)
                .map_err(|error| refused(error.to_string()))? as u64;
            if bytes.len() as u64 > MAX_BYTES || total > MAX_TOTAL_BYTES {
                return Err(refused(format!(
                    "it is over the limit of {} an output, or {} in all",
                    text::byte_size(MAX_BYTES),
                    text::byte_size(MAX_TOTAL_BYTES)
                ))
                .into());
            }
            match files.insert(*input, store.put_file(&text::without_marks(&bytes)[..])?) {
                Some(other) if other.digest != files[input].digest => Err(refused(format!(
                    "{} is a second output for its test; keep one",
                    name.display()
                ))
                .into()),
                _ => Ok(()),
            }
        };
        if extension_of(path) == "zip" {
            let mut archive = zip::ZipArchive::new(File::open(path)?)
                .map_err(|error| refused(error.to_string()))?;
            for index in 0..archive.len() {
                let mut entry = archive
                    .by_index(index)
                    .map_err(|error| refused(error.to_string()))?;
                if let Some(name) = entry
                    .enclosed_name()
                    .filter(|name| entry.is_file() && is_output(name))
                {
                    add(&name, &mut entry)?;
                }
            }
        } else {
            // Links are not followed: one could point at the answer.
            for entry in WalkDir::new(path)
                .sort_by_file_name()
                .into_iter()
                .flatten()
                .filter(|entry| entry.file_type().is_file() && is_output(entry.path()))
            {
                add(
                    Path::new(entry.file_name()),
                    &mut File::open(entry.path()).map_err(|error| refused(error.to_string()))?,
                )?;
            }
        }
        let identity = Digest::of(
            &tests
                .iter()
                .map(|test| {
                    files
                        .get(&test.input.digest)
                        .map(|file| (test.input.digest, file.digest))
                })
                .collect::<Vec<_>>(),
        );
        Ok(Outputs {
            files,
            identity,
            unused,
        })
    }

    pub fn for_input(&self, input: &HashedFile) -> Result<Option<File>> {
        self.files
            .get(&input.digest)
            .map(HashedFile::open)
            .transpose()
    }
}

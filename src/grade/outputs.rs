//! A submission to an output-only task: a folder or a zip of outputs.

use crate::archive;
use crate::class::is_output;
use crate::compile::CompileError;
use crate::fault::{Cause, SplitFault};
use crate::store::{Digest, HashedFile, Store};
use crate::testset::Test;
use crate::text::{self, extension_of, shown};
use anyhow::{Context, Result, bail};
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use walkdir::WalkDir;

const MAX_BYTES: u64 = 256 << 20;
const MAX_TOTAL_BYTES: u64 = 2 << 30;

/// The outputs that were handed in, each matched to its test.
pub struct Outputs {
    /// The outputs, by the hash of the input that each answers.
    files: HashMap<Digest, HashedFile>,
    pub identity: Digest,
    /// The files that are named after no test.
    pub unused: Vec<String>,
}

/// Returns the part that an output's name shares with its test's: `output_03` and `input_03` both
/// give `03`.
fn core_of(name: &str) -> String {
    let name = name.to_lowercase();
    let rest = name.strip_prefix("output").or(name.strip_prefix("input"));
    let rest = rest.unwrap_or(&name);
    rest.trim_start_matches(['_', '-', '.']).to_owned()
}

/// Gives `visit` each output in a folder. Links are not followed, as one could point at the answer.
fn read_folder(
    path: &Path,
    mut visit: impl FnMut(&Path, &mut dyn Read) -> Result<()>,
) -> Result<()> {
    for entry in WalkDir::new(path).sort_by_file_name() {
        if let Some(entry) = entry.ok_unless_fault()?
            && entry.file_type().is_file()
            && is_output(entry.path())
        {
            visit(entry.file_name().as_ref(), &mut File::open(entry.path())?)?;
        }
    }
    Ok(())
}

impl Outputs {
    /// Reads a folder or a zip of outputs. Fails with a `CompileError` if it is damaged or too
    /// large.
    pub fn read(store: &Store, path: &Path, tests: &[Test]) -> Result<Outputs> {
        let by_name = |test: &Test| (core_of(&test.name), test.input.digest);
        let inputs: HashMap<String, Digest> = tests.iter().map(by_name).collect();
        let (mut files, mut unused, mut total) = (HashMap::new(), Vec::new(), 0);
        let add = |name: &Path, content: &mut dyn Read| -> Result<()> {
            let stem = name.file_stem().unwrap_or_default().to_string_lossy();
            let Some(input) = inputs.get(&core_of(&stem)).filter(|_| is_output(name)) else {
                unused.extend(is_output(name).then(|| name.display().to_string()));
                return Ok(());
            };
            let mut bytes = Vec::new();
            total += content.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64;
            if bytes.len() as u64 > MAX_BYTES || total > MAX_TOTAL_BYTES {
                let [each, all] = [MAX_BYTES, MAX_TOTAL_BYTES].map(text::byte_size);
                bail!("it is over the limit of {each} an output, or {all} in all");
            }
            let file = store.put_file(&text::without_marks(&bytes)[..]);
            let file = file.context(Cause::Resources.fault("cannot put an output in the cache"))?;
            let earlier = files.insert(*input, file);
            if earlier.is_some_and(|earlier| earlier.digest != files[input].digest) {
                let name = name.display();
                bail!("{name} is a second output for its test; keep one");
            }
            Ok(())
        };
        let read = match extension_of(path) == "zip" {
            true => archive::read_files(File::open(path)?, is_output, add),
            false => read_folder(path, add),
        };
        if let Err(error) = read.split_fault()? {
            bail!(CompileError(format!("{}: {error}", shown(path))));
        }
        let digests =
            |test: &Test| Some((test.input.digest, files.get(&test.input.digest)?.digest));
        Ok(Outputs {
            identity: Digest::of(&Vec::from_iter(tests.iter().map(digests))),
            files,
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

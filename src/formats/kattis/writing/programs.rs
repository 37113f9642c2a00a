//! The validators and graders of a Kattis package, in the forms that its tools build.

use super::super::names::{NO_VALIDATOR, language_name};
use super::Version;
use crate::compile::{SCRIPTS, Syntax};
use crate::export::source::Source;
use crate::export::{PackageBuilder, free_name, plain_file_name};
use crate::import::helpers::ONLY_COMPILES;
use crate::protocol::kattis::PROTOCOL;
use crate::text::{cannot_read, name_of, shown};
use anyhow::{Context, Result, bail};
use std::path::Path;

/// Returns a source's text, with a shebang if it is Python. Kattis's tools then take it for Python
/// 3.
pub fn with_shebang(source: &Source) -> String {
    match source.language == "python" && !source.text.starts_with("#!") {
        true => format!("#!/usr/bin/env python3\n{}", source.text),
        false => source.text.clone(),
    }
}

/// Writes `source` as the program in `folder`.
pub fn add(builder: &mut PackageBuilder, version: Version, folder: &str, source: Source) {
    let main = match source.syntax {
        Syntax::Java => source.name.clone(),
        Syntax::Python if !source.others.is_empty() && version == Version::Modern => {
            builder.add(format!("{folder}/__init__.py"), "");
            "__main__.py".into()
        }
        _ => format!("main.{}", source.extension),
    };
    if source.language == "rust" {
        let script = format!(
            "#!/bin/sh\n{ONLY_COMPILES}\nexec rustc -O --edition=2021 -Awarnings main.rs -o run\n"
        );
        builder.add_executable(format!("{folder}/build"), script);
    }
    if !["c", "cpp", "python"].contains(&source.language.as_str()) {
        let language = builder.open.languages().of(main.as_ref());
        let language = language.map_or(source.language.clone(), |language| language.name.clone());
        builder.note(format!(
            "{folder} is in {language}, which the server must be able to build. The format \
             promises only C, C++ and Python."
        ));
    }
    builder.add(format!("{folder}/{main}"), with_shebang(&source));
    for (name, text) in source.others {
        builder.add(format!("{folder}/{name}"), text);
    }
}

/// Writes a program that already follows Kattis's protocol. A folder with scripts is copied whole.
pub fn add_own(
    builder: &mut PackageBuilder,
    version: Version,
    folder: &str,
    path: &Path,
    source: Source,
) -> Result<()> {
    if !SCRIPTS.contains(&name_of(path).as_str()) {
        add(builder, version, folder, source);
        return Ok(());
    }
    let own = path.with_file_name("");
    for entry in walkdir::WalkDir::new(&own) {
        let file = entry?.into_path();
        let name = file.strip_prefix(&own)?.to_string_lossy();
        if SCRIPTS.contains(&&*name) {
            let script = std::fs::read(&file).with_context(|| cannot_read(&file))?;
            builder.add_executable(format!("{folder}/{name}"), script);
        } else if file.is_file() {
            builder.add_file(format!("{folder}/{name}"), &file);
        }
    }
    Ok(())
}

pub fn write_input_validators(builder: &mut PackageBuilder, version: Version) -> Result<()> {
    let mut validators = builder.validators(PROTOCOL)?;
    if validators.is_empty() {
        builder.note(
            "The format needs an input validator, so it has one that takes any input. \
             `judge describe --write` gives the problem a real one.",
        );
        let accepting = format!("int main() {{ return {}; }}\n", PROTOCOL.valid_input);
        validators.push((NO_VALIDATOR.into(), Source::cpp(accepting)));
    }
    let mut names = Vec::new();
    for (name, source) in validators {
        let name = free_name(&plain_file_name(&name), |name| {
            names.iter().any(|taken| taken == name)
        });
        add(
            builder,
            version,
            &format!("input_validators/{name}"),
            source,
        );
        names.push(name);
    }
    Ok(())
}

/// Writes the graders to `include/`, with each entry point under the name that Kattis runs.
pub fn write_graders(builder: &mut PackageBuilder, version: Version) -> Result<()> {
    for mut grader in builder.graders()? {
        let folder = format!("include/{}", language_name(&grader.language));
        let is_driver = |(name, _): &&mut (String, String)| {
            !grader.is_folder || ["main.py", "__main__.py"].contains(&name.as_str())
        };
        if let Some((name, _)) = grader.sources.iter_mut().find(is_driver) {
            match grader.syntax {
                Syntax::Python => *name = version.pick(["__main__.py", "main.py"]).into(),
                Syntax::Rust => *name = "main.rs".into(),
                Syntax::Java if name != "Main.java" => {
                    let class = name.trim_end_matches(".java");
                    let launcher = format!(
                        "public class Main {{\n    public static void main(String[] args) throws Throwable {{\n        {class}.main(args);\n    }}\n}}\n"
                    );
                    builder.add(format!("{folder}/Main.java"), launcher);
                }
                _ => {}
            }
        }
        for (name, path) in &grader.others {
            if name.split('/').any(|part| part != plain_file_name(part)) {
                bail!(
                    "Kattis takes only letters, digits and `_.-` in a name; rename {}",
                    shown(path)
                );
            }
            builder.add_file(format!("{folder}/{name}"), path);
        }
        for (name, text) in grader.sources {
            builder.add(format!("{folder}/{name}"), text);
        }
        if !grader.is_folder {
            builder.note(
                "Every solution is built with its language's grader there, so none may \
                 have its own main.",
            );
        }
    }
    Ok(())
}

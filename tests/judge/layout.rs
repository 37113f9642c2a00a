//! The order of the modules in `src/`, as docs/architecture.md gives it.

use crate::harness::CHECKOUT;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type Module = Vec<String>;

/// The paths that a `use` tree or an expression names, from the start of `text`.
fn paths(text: &mut &str) -> Vec<Module> {
    *text = text.trim_start();
    if let Some(rest) = text.strip_prefix('{') {
        *text = rest;
        let mut found = Vec::new();
        loop {
            found.extend(paths(text));
            let (skipped, rest) = text.split_at(text.find([',', '}']).unwrap() + 1);
            *text = rest;
            if skipped.ends_with('}') {
                return found;
            }
        }
    }
    let (name, rest) = text.split_at(
        text.find(|c: char| !c.is_alphanumeric() && c != '_')
            .unwrap_or(text.len()),
    );
    *text = rest.strip_prefix("::").unwrap_or(rest);
    let tails = if rest.starts_with("::") {
        paths(text)
    } else {
        vec![Vec::new()]
    };
    tails
        .into_iter()
        .map(|tail| [vec![name.to_owned()], tail].concat())
        .collect()
}

/// Each module's file, with the full paths that its code names. Unit tests may use anything.
fn imports() -> BTreeMap<Module, Vec<Module>> {
    let source = Path::new(CHECKOUT).join("src");
    let mut imports = BTreeMap::new();
    for file in walkdir::WalkDir::new(&source)
        .into_iter()
        .map(|entry| entry.unwrap().into_path())
    {
        if file.extension() != Some("rs".as_ref()) || file.ends_with("main.rs") {
            continue;
        }
        let name = file.strip_prefix(&source).unwrap().with_extension("");
        let module: Module = name
            .iter()
            .map(|part| part.display().to_string())
            .filter(|part| part != "mod")
            .collect();
        let text = std::fs::read_to_string(&file).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let starts = ["crate::", "super::"]
            .into_iter()
            .flat_map(|start| code.match_indices(start));
        let named = starts
            .filter(|(at, _)| !code[..*at].ends_with("::"))
            .flat_map(|(at, _)| paths(&mut &code[at..]));
        let in_full = |path: Module| {
            let ups = path.iter().take_while(|part| *part == "super").count();
            if ups == 0 {
                path[1..].to_vec()
            } else {
                [&module[..module.len() - ups], &path[ups..]].concat()
            }
        };
        let named = named.map(in_full).collect();
        imports.insert(module, named);
    }
    imports
}

#[test]
fn no_module_imports_one_below_it() {
    let page = std::fs::read_to_string(format!("{CHECKOUT}/docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| In `src/`"))
        .skip(2);
    let order: Vec<&str> = rows.map_while(|row| row.split('`').nth(1)).collect();
    let imports = imports();
    let modules: BTreeSet<&str> = imports.keys().map(|module| module[0].as_str()).collect();
    assert_eq!(
        modules,
        order.iter().copied().collect(),
        "docs/architecture.md must list the modules"
    );
    assert!(
        imports[&vec!["cli".to_owned(), "run".to_owned()]]
            .iter()
            .any(|path| path[0] == "grade")
    );
    let place = |path: &Module| order.iter().position(|name| *name == path[0]);
    for (module, paths) in &imports {
        for path in paths {
            assert!(
                place(path) <= place(module),
                "{} imports {}",
                module.join("::"),
                path.join("::")
            );
        }
    }
}

#[test]
fn no_files_or_folders_side_by_side_import_each_other() {
    let imports = imports();
    let mut edges = BTreeSet::new();
    for (module, path) in imports
        .iter()
        .flat_map(|(module, paths)| paths.iter().map(move |path| (module, path)))
    {
        let shared = module
            .iter()
            .zip(path)
            .take_while(|(one, other)| one == other)
            .count();
        if let (Some(from), Some(to)) = (module.get(..=shared), path.get(..=shared)) {
            edges.insert((from.join("::"), to.join("::")));
        }
    }
    assert!(edges.contains(&("grade::runner".into(), "grade::check".into())));
    // Only a cycle is left once no edge starts or ends a path.
    loop {
        let (from, to): (BTreeSet<String>, BTreeSet<String>) = edges.iter().cloned().unzip();
        let before = edges.len();
        edges.retain(|(start, end)| to.contains(start) && from.contains(end));
        if edges.len() == before {
            break;
        }
    }
    assert!(edges.is_empty(), "these imports make a cycle: {edges:#?}");
}

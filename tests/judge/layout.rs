//! The order of the modules in `src/`, as docs/architecture.md gives it, and the seam around Linux.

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
        // `sandbox` knows its back end as `os`.
        let by_file = |mut path: Module| {
            if path.starts_with(&["sandbox".into(), "os".into()]) {
                path[1] = "linux".into();
            }
            path
        };
        let named = named.map(in_full).map(by_file).collect();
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
        imports[&vec!["host".to_owned()]]
            .iter()
            .any(|path| path[0] == "store")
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

/// What code outside the back end may take from `libc` and `rustix`, beside signals' numbers. Add a
/// name only if macOS has it too.
const PORTABLE: &str = "
    EIO ELOOP EMFILE ENFILE ENOSPC O_NOFOLLOW O_NONBLOCK PATH_MAX signal
    Access WRITE_OK access FileType Mode OFlags Stat fcntl_setfl fstat statvfs
    PollFd PollFlags Timespec poll ioctl_fionread retry_on_intr
    RecvAncillaryBuffer RecvAncillaryMessage SendAncillaryBuffer SendAncillaryMessage ReturnFlags
    cmsg_space recvmsg sendmsg read
    Pid Resource Rlimit geteuid getrlimit getuid setrlimit setsid umask uname
    OptionalActions tcgetattr tcgetwinsize tcsetattr";

/// Marks of Linux that `PORTABLE` cannot catch: paths, other crates, and flags of portable types.
const LINUX_ONLY: &str = "
    /proc /sys/ /dev/shm libc::* os::linux landlock:: seccompiler target_env extern\"C\"
    OFlags::PATH OFlags::TMPFILE OFlags::DIRECT PollFlags::RDHUP SIGPWR SIGRT SIGSTKFLT";

/// Returns the names in some code that only Linux has, or that are not known to be portable.
fn linux_names(code: &str) -> Vec<String> {
    let lines = code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let code = lines.collect::<Vec<_>>().join("\n");
    let without_spaces = code.replace(' ', "");
    let marks = LINUX_ONLY.split_whitespace().filter(|mark| {
        // "/proc" is not "/process.rs".
        let mut rests = without_spaces.split(mark).skip(1);
        rests.any(|rest| *mark != "/proc" || !rest.starts_with(char::is_alphabetic))
    });
    let starts = ["libc::", "rustix::"]
        .iter()
        .flat_map(|start| code.match_indices(start));
    let names = starts
        .flat_map(|(at, _)| paths(&mut &code[at..]))
        .map(|mut path| path.pop().unwrap());
    let is_portable = |name: &String| {
        name.starts_with("SIG") || PORTABLE.split_whitespace().any(|known| known == name)
    };
    // A comma before a closing brace leaves an empty name.
    let unknown = names.filter(|name| !name.is_empty() && !is_portable(name));
    marks.map(String::from).chain(unknown).collect()
}

#[test]
fn only_the_back_end_names_what_is_linuxs_alone() {
    let sample = "use rustix::fs::{fstat, memfd_create};\nlibc::prctl(); read(\"/proc/self\")";
    assert_eq!(linux_names(sample), ["/proc", "prctl", "memfd_create"]);
    let source = Path::new(CHECKOUT).join("src");
    for entry in walkdir::WalkDir::new(&source) {
        let file = entry.unwrap().into_path();
        if file.extension() != Some("rs".as_ref()) || file.starts_with(source.join("sandbox/linux"))
        {
            continue;
        }
        let code = std::fs::read_to_string(&file).unwrap();
        let mut names = linux_names(&code);
        if file != source.join("sandbox/mod.rs") {
            names.extend(
                ["target_os", "linux::"]
                    .into_iter()
                    .filter(|name| code.contains(name))
                    .map(String::from),
            );
        }
        assert!(
            names.is_empty(),
            "{} names {names:?}: move that to src/sandbox/linux/, or add it to PORTABLE",
            file.display()
        );
    }
}

#[test]
fn only_the_opened_problem_wires_grading() {
    let wiring = [
        "Programs::new(",
        "TestMaker::new(",
        "Validation::new(",
        "TestRunner::new(",
        "class::find(",
    ];
    let source = Path::new(CHECKOUT).join("src");
    let mut users = BTreeSet::new();
    for entry in walkdir::WalkDir::new(&source) {
        let file = entry.unwrap().into_path();
        let code = std::fs::read_to_string(&file).unwrap_or_default();
        if wiring.iter().any(|call| code.contains(call)) {
            users.insert(file.strip_prefix(&source).unwrap().display().to_string());
        }
    }
    assert_eq!(Vec::from_iter(users), ["grade/open.rs", "testset/maker.rs"]);
}

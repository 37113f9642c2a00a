//! The commands, flags, exit codes, JSON fields and keys, read off the binary and held to the
//! released list.

use super::workspace;
use crate::harness::{CHECKOUT, Site, has};
use crate::listening::{Listener, sums};
use serde_json::Value;
use std::collections::BTreeSet;
use std::process::Command;

const LIST: &str = "tests/fixtures/released/surface.txt";

/// In order. What follows `>` is a file for the output. Together they show every field of the JSON.
const CALLS: &[&str] = &[
    "run problems/graded/right.c --json",
    "run class --json",
    "run class --shard 1/2 --json > shard.json",
    "run crash.c --debug --json",
    "run later/echo.c -p talk --json",
    "run later/add.c -p drawn --json",
    "run broken.c --json",
    "run missing.c",
    "run later/echo.c -p unjudged --json",
    "run --no-such-flag",
    "gen --json",
    "gen --subtask 9",
    "report --json",
    "report --by-student --json",
    "report --csv",
    "report --by-student --csv",
    "report --html page.html",
    "report shard.json --json",
    "report missing.json",
    "validate problems/graded/data/sample.in --json",
    "validate invalid.in --json",
    "validate missing.in",
    "stress problems/graded/right.c --time 1 --json",
    "stress later/add.c -p drawn --json",
    "stress crash.c --json",
    "stress missing.c",
    "check -p drawn --record --json",
    "check -p drawn --mutants --fix --json",
    "check -p unjudged --json",
    "check -p missing",
    "import package --time-limit 1 --json",
    "import missing",
    "new fresh --json",
    "new fresh",
    "check -p fresh --json",
    "init other --json",
    "completions bash",
    "schema",
    "calibrate -p fresh --dry-run --json",
    "calibrate -p fresh --reset --json",
    "calibrate -p unjudged",
    "import contest --json",
    "run -p tree --json",
    "describe -p graded --json",
    "describe -p drawn --write",
    "describe -p tree --json",
    "try crash.c problems/graded/data/sample.in --debug --json",
    "try problems/graded/right.c",
    "try missing.c",
    "run chatty.c --no-problem --tests package --json",
    "run pupils -p graded --json",
    "report --by-student --json -p graded",
    "contest pupils -p graded --json",
    "contest pupils -p graded --shard 1/2 --json > part.json",
    "contest pupils -p graded --csv",
    "contest class -p graded --dry-run",
    "contest missing",
    "report part.json",
    "export --format cms exported -p graded --json",
    "export --format kattis exported -p graded",
    "clean --json",
];

fn prepare(site: &Site) {
    site.write(
        "crash.c",
        "long long add(long long a, long long b) { return *(volatile int *)a; }",
    );
    site.write(
        "chatty.c",
        "#include <stdio.h>\nint main() { fputs(\"hm\", stderr); }",
    );
    let copy = format!(
        "long long add(long long a, long long b) {{ return a{}; }}",
        " + b".repeat(30)
    );
    site.write("pupils/cy/a.c", &copy)
        .write("pupils/di/a.c", &copy)
        .write("pupils/di/graded.pas", "");
    site.write("broken.c", "no").write("invalid.in", "1 5000\n");
    site.write("package/1.in", "1\n")
        .write("package/1.ans", "1\n")
        .write("package/2.in", "")
        .write("package/x.md", "");
    site.copy(
        "tests/fixtures/released/workspace/problems/checked",
        "problems/unjudged",
    );
    site.write(
        "problems/unjudged/checker/main.c",
        "int main() { return 3; }",
    );
    site.write("contest/broken/problem.yaml", "[").write(
        "contest/tree/problem.yaml",
        "type: scoring\nvalidation: custom score",
    );
    site.write("contest/tree/data/secret/1.in", "")
        .write("contest/tree/data/secret/1.ans", "");
    site.write("contest/tree/submissions/accepted/idle.c", "int main() {}");
    site.write(
        "contest/tree/output_validators/five.c",
        "#include <stdio.h>\nint main() { fputs(\"5\", fopen(\"score.txt\", \"w\")); return 42; }",
    );
    // Its one test lets mutants through.
    site.copy(
        "tests/fixtures/released/workspace/problems/graded",
        "problems/drawn",
    );
    let problem = site
        .read("problems/drawn/problem.toml")
        .replace("tests = [\"data/twin.*\"]", "visualizer = \"draw.c\"");
    let head = problem.split("[[subtask]]").next().unwrap();
    site.write(
        "problems/drawn/problem.toml",
        format!("{head}[[subtask]]\npoints = 100\n"),
    );
    site.write(
        "problems/drawn/right.c",
        "long long add(long long a, long long b) { return (a ? a : 0) + b; }",
    );
    site.write(
        "problems/drawn/draw.c",
        "#include <stdio.h>\nint main() { puts(\"picture\"); }",
    );
}

fn flags(site: &Site, lines: &mut BTreeSet<String>) {
    let help = site.judge("--help").exits(0).out;
    let commands = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names = commands.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    for command in names
        .filter(|name| !["", "help"].contains(name))
        .chain([""])
    {
        let help = site.judge(&format!("{command} --help")).exits(0).out;
        let command = format!("judge {command}").trim().to_owned();
        let is_flag = |line: &&str| line.starts_with("  -") || line.starts_with("      --");
        for line in help.lines().filter(is_flag) {
            let spellings = line.trim().split("  ").next().unwrap();
            let value = if spellings.contains('<') {
                " VALUE"
            } else {
                ""
            };
            let names = spellings
                .split([' ', ','])
                .filter(|word| word.starts_with('-'));
            lines.extend(names.map(|flag| format!("flag: {command} {flag}{value}")));
        }
        lines.insert(format!("command: {command}"));
    }
}

fn fields(path: &str, value: &Value, lines: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Null => return,
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(items) => {
            items
                .iter()
                .for_each(|item| fields(&format!("{path}[]"), item, lines));
            "list"
        }
        Value::Object(entries) => {
            for (name, value) in entries {
                // These are named after problems and tests.
                let is_named = path.ends_with(".scores") || path.ends_with(".made");
                let name = if is_named { "*" } else { name };
                fields(&format!("{path}.{name}"), value, lines);
            }
            "object"
        }
    };
    lines.insert(format!("{path} {kind}"));
}

fn calls(site: &Site, lines: &mut BTreeSet<String>) {
    for call in CALLS {
        let (arguments, file) = call.split_once(" > ").unwrap_or((call, "last-output"));
        let ran = site.judge(arguments);
        let said = if ran.code == Some(2) && ran.out.is_empty() {
            " with an error"
        } else {
            ""
        };
        lines.insert(format!(
            "exit {}{said}: judge {arguments}",
            ran.code.unwrap()
        ));
        let command = arguments.split(' ').next().unwrap();
        let command = if arguments.contains("--by-student") {
            "report --by-student"
        } else {
            command
        };
        if arguments.contains("--json") {
            fields(&format!("json of {command}: $"), &ran.json(), lines);
        } else if arguments.contains("--csv") {
            let titles = ran
                .out
                .trim_start_matches('\u{feff}')
                .lines()
                .next()
                .unwrap()
                .split(',')
                .enumerate();
            lines.extend(titles.map(|(index, title)| {
                format!("csv of {command}: column {} is {title}", index + 1)
            }));
        }
        site.write(file, ran.out);
    }
}

fn keys(path: &str, schema: &Value, root: &Value, lines: &mut BTreeSet<String>) {
    let list = |name: &str| match &schema[name] {
        Value::Array(items) => items.clone(),
        Value::Null => Vec::new(),
        one => vec![one.clone()],
    };
    if let Some(reference) = schema["$ref"].as_str() {
        keys(path, root.pointer(&reference[1..]).unwrap(), root, lines);
    }
    for choice in ["anyOf", "oneOf", "allOf"].into_iter().flat_map(list) {
        keys(path, &choice, root, lines);
    }
    for kind in list("type")
        .iter()
        .filter(|kind| **kind != "null" && !path.is_empty())
    {
        lines.insert(format!("key: {path} {}", kind.as_str().unwrap()));
    }
    lines.extend(
        ["enum", "const"]
            .into_iter()
            .flat_map(list)
            .map(|value| format!("key: {path} = {value}")),
    );
    for (name, inner) in schema["properties"].as_object().into_iter().flatten() {
        let path = format!("{path}.{name}").trim_start_matches('.').to_owned();
        if !list("required").contains(&name.as_str().into()) {
            lines.insert(format!("key: {path} may be left out"));
        }
        keys(&path, inner, root, lines);
    }
    for (keyword, step) in [("items", "[]"), ("additionalProperties", ".*")] {
        if schema[keyword].is_object() {
            keys(&format!("{path}{step}"), &schema[keyword], root, lines);
        }
    }
}

#[test]
fn all_that_is_listed_works_and_all_that_works_is_listed() {
    let Some(site) = workspace()
        .filter(|_| has(&["python3"]))
        .map(Site::with_own_cache)
    else {
        return;
    };
    prepare(&site);
    let mut found = BTreeSet::new();
    flags(&site, &mut found);
    calls(&site, &mut found);
    let listener = Listener::start(&site, "--json");
    listener.post(&sums("Sums", serde_json::json!({"interactive": true})));
    fields(
        "json of listen: $",
        &serde_json::from_str(&listener.printed()).unwrap(),
        &mut found,
    );
    let schema = site.judge("schema").json();
    keys("", &schema, &schema, &mut found);

    let listed = std::fs::read_to_string(format!("{CHECKOUT}/{LIST}")).unwrap();
    let listed: BTreeSet<String> = listed.lines().map(String::from).collect();
    let only_in =
        |one: &BTreeSet<String>, other| Vec::from_iter(one.difference(other).cloned()).join("\n");
    let (gone, new) = (only_in(&listed, &found), only_in(&found, &listed));
    assert!(
        gone.is_empty(),
        "this was released, and must keep working:\n{gone}\n\nand this is new:\n{new}\n"
    );
    assert!(new.is_empty(), "add these lines to {LIST}:\n{new}\n");
}

#[test]
fn the_list_has_only_grown() {
    let git = |arguments: &[&str]| {
        Command::new("git")
            .args(arguments)
            .current_dir(CHECKOUT)
            .output()
    };
    let Some(log) = git(&["log", "--format=", "--patch", "--", LIST])
        .ok()
        .filter(|log| log.status.success())
    else {
        assert!(std::env::var_os("CI").is_none(), "CI needs the git history");
        return crate::system::skip("it needs the git history");
    };
    let listed = std::fs::read_to_string(format!("{CHECKOUT}/{LIST}")).unwrap();
    let log = String::from_utf8(log.stdout).unwrap();
    let once_added = log
        .lines()
        .filter(|line| !line.starts_with("+++"))
        .filter_map(|line| line.strip_prefix('+'));
    let removed: Vec<&str> = once_added
        .filter(|line| !listed.lines().any(|kept| kept == *line))
        .collect();
    assert!(
        removed.is_empty(),
        "these lines were taken out of {LIST}: {removed:#?}"
    );
}

//! `init`, `new`, `--watch`, completions, the schema and the help.

use crate::harness::{CHECKOUT, Site, has};
use crate::reporting::{printing, two_halves};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

#[test]
fn init_makes_a_workspace_that_still_grades_as_typed_after_new() {
    if !has(&["rustc", "python3"]) {
        return;
    }
    let site = Site::new();
    site.judge("init").exits(0);
    site.judge("new towers")
        .exits(0)
        .prints("judge check --problem towers");
    site.judge("check --problem towers")
        .exits(0)
        .prints("0 faults, 0 warnings");
    site.judge("run solutions/full.rs")
        .exits(0)
        .prints("Score: 100/100");
    site.judge("run problems/towers/solutions/whole_sum.py")
        .exits(1)
        .prints("Score: 30/100");
    site.judge("new towers").exits(2).says("exists already");
    site.judge("new ../out")
        .exits(2)
        .says("cannot name a problem");
}

#[test]
fn init_writes_nothing_if_a_file_is_in_its_way() {
    let site = Site::new();
    site.write("ioi/solutions/full.rs", "mine")
        .judge("init ioi")
        .exits(2)
        .says("nothing was written");
    assert!(site.read("ioi/solutions/full.rs") == "mine" && !site.path("ioi/problems").exists());
}

#[test]
fn watch_follows_saves_replacements_and_headers_and_cancels_a_run() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    two_halves(&site, "problems/one");
    site.edit("problems/one/problem.toml", "0.2", "20")
        .write("mine.c", printing("3"));
    let mut child = site
        .command("run mine.c --watch --json")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut results, mut notes) = (
        BufReader::new(child.stdout.take().unwrap()).lines(),
        BufReader::new(child.stderr.take().unwrap()).lines(),
    );
    let mut next_score = || {
        serde_json::from_str::<serde_json::Value>(&results.next().unwrap().unwrap()).unwrap()["solutions"][0]["score"]
            .clone()
    };
    assert_eq!(next_score(), 40.5);

    // Left to itself this would end in a TLE, and a score of 0.
    site.write("mine.c", "#include <unistd.h>\nint main() { pause(); }");
    assert!(
        notes.any(|line| line.unwrap().starts_with("a file changed"))
            && notes.any(|line| line.unwrap().starts_with("grading 1"))
    );
    site.write("text.h", "#define TEXT \"10\"").write(
        ".mine.c.new",
        format!("#include \"text.h\"\n{}", printing("\" TEXT \"")),
    );
    std::fs::rename(site.path(".mine.c.new"), site.path("mine.c")).unwrap();
    assert_eq!(next_score(), 59.5);
    site.write("text.h", "#define TEXT \"3\"");
    assert_eq!(next_score(), 40.5);
    site.write("problems/one/b.ans", "3");
    assert_eq!(next_score(), 100);
    site.write("problems/one/no_ending", "");
    assert_eq!(next_score(), 100);
    drop(results);
    assert!(child.wait().unwrap().success());
}

#[test]
fn every_command_has_examples_and_is_completed_and_documented() {
    let site = Site::new();
    let help = site.judge("--help").exits(0).out;
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .split("\n\n")
        .next()
        .unwrap()
        .lines()
        .filter(|line| !line.starts_with("   "));
    let commands: Vec<&str> = listed
        .map(|line| line.split_whitespace().next().unwrap())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() >= 10, "{help}");
    let manual = std::fs::read_to_string(format!("{CHECKOUT}/docs/commands.md")).unwrap();
    for command in commands {
        let help = site
            .judge(&format!("{command} --help"))
            .exits(0)
            .prints("Examples:")
            .prints(&format!("judge {command}"))
            .out;
        assert!(
            help.lines().all(|line| line.chars().count() <= 80),
            "{help}"
        );
        for option in help.split_whitespace().filter(|word| {
            word.starts_with("--") && word.ends_with(char::is_alphabetic) && *word != "--help"
        }) {
            assert!(
                manual.contains(option),
                "docs/commands.md lacks {command} {option}"
            );
        }
    }
    if has(&["bash"]) {
        site.write("completions", site.judge("completions bash").exits(0).out);
        let script = ". ./completions; COMP_WORDS=(judge run --subt); COMP_CWORD=2; _judge judge --subt run; echo $COMPREPLY";
        assert_eq!(
            Command::new("bash")
                .args(["-c", script])
                .current_dir(site.path(""))
                .output()
                .unwrap()
                .stdout,
            b"--subtask\n"
        );
    }
}

#[test]
fn the_schema_has_every_key_of_the_problems_and_the_docs_have_every_key_of_it() {
    let schema = Site::new().judge("schema").exits(0).json();
    assert_eq!(
        (&schema["required"], &schema["additionalProperties"]),
        (
            &serde_json::json!(["time_limit", "memory_limit"]),
            &false.into()
        )
    );
    let file: toml::Table =
        std::fs::read_to_string(format!("{CHECKOUT}/problems/fish/problem.toml"))
            .unwrap()
            .parse()
            .unwrap();
    assert!(
        file.keys()
            .all(|key| schema["properties"].get(key).is_some())
    );
    let docs = ["problem-toml", "task-kinds", "scoring"]
        .map(|page| std::fs::read_to_string(format!("{CHECKOUT}/docs/{page}.md")).unwrap())
        .concat();
    let tables = schema["definitions"]
        .as_object()
        .unwrap()
        .values()
        .chain([&schema]);
    for key in tables
        .filter_map(|table| table["properties"].as_object())
        .flat_map(|keys| keys.keys())
    {
        assert!(
            docs.contains(&format!("`{key}`")) || docs.contains(&format!("[{key}")),
            "the docs lack {key}"
        );
    }
}

//! A folder to make a problem in, and a way to call `judge` there.

use serde_json::Value;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{LazyLock, RwLock, RwLockReadGuard, RwLockWriteGuard};

pub const JUDGE: &str = env!("CARGO_BIN_EXE_judge");
pub const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

/// Whether the tools are there. If not, the test says so and skips, but fails in CI.
pub fn has(tools: &[&str]) -> bool {
    let on_path = |tool: &&&str| {
        std::env::split_paths(&std::env::var_os("PATH").unwrap())
            .any(|folder| folder.join(tool).is_file())
    };
    let Some(missing) = tools.iter().find(|tool| !on_path(tool)) else {
        return true;
    };
    assert!(
        std::env::var_os("CI").is_none(),
        "{missing} is not installed"
    );
    // Written past the test runner's capture, so that it is seen.
    let name = std::thread::current().name().unwrap_or("a test").to_owned();
    std::io::Write::write_all(
        &mut std::io::stderr(),
        format!("skipped {name}: {missing} is not installed\n").as_bytes(),
    )
    .unwrap();
    false
}

/// `PATH`, with the real Python ahead of any version manager's shim. `judge` has to ask a shim
/// anew in every command, which takes longer than most commands do.
static PATH: LazyLock<OsString> = LazyLock::new(|| {
    let path = std::env::var_os("PATH").unwrap();
    let asked = Command::new("python3")
        .args(["-c", "import sys; print(sys.executable)"])
        .output();
    let real = PathBuf::from(
        String::from_utf8_lossy(&asked.map(|ran| ran.stdout).unwrap_or_default()).trim(),
    );
    let folder = real
        .parent()
        .filter(|folder| std::env::split_paths(&path).all(|known| known != *folder));
    std::env::join_paths(
        folder
            .map(Path::to_path_buf)
            .into_iter()
            .chain(std::env::split_paths(&path)),
    )
    .unwrap()
});

static CORES: RwLock<()> = RwLock::new(());

enum Cores {
    Shared(#[expect(dead_code)] RwLockReadGuard<'static, ()>),
    All(#[expect(dead_code)] RwLockWriteGuard<'static, ()>),
}

/// A temporary folder. A test has one at a time.
pub struct Site {
    folder: tempfile::TempDir,
    pub cache: PathBuf,
    _cores: Cores,
}

impl Site {
    /// Shares a cache with the other tests, so that common programs are built once.
    pub fn new() -> Site {
        Site::holding(Cores::Shared(
            CORES
                .read()
                .unwrap_or_else(|poisoned| poisoned.into_inner()),
        ))
    }

    /// For a test whose verdicts need a machine that is otherwise idle.
    pub fn alone() -> Site {
        Site::holding(Cores::All(
            CORES
                .write()
                .unwrap_or_else(|poisoned| poisoned.into_inner()),
        ))
    }

    fn holding(cores: Cores) -> Site {
        let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
        Site {
            folder: tempfile::Builder::new()
                .prefix("judge-test")
                .tempdir()
                .unwrap(),
            cache,
            _cores: cores,
        }
    }

    pub fn with_own_cache(self) -> Site {
        Site {
            cache: self.path(".cache"),
            ..self
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Site {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Replaces text that must be there.
    pub fn edit(&self, name: &str, from: &str, to: &str) -> &Site {
        let text = self.read(name);
        assert!(text.contains(from), "{name} has no `{from}`");
        self.write(name, text.replacen(from, to, 1))
    }

    /// Copies a folder of the checkout, without what `judge` has written in it.
    pub fn copy(&self, from: &str, to: &str) -> &Site {
        let from = Path::new(CHECKOUT).join(from);
        let is_source = |entry: &walkdir::DirEntry| {
            entry.file_name() != ".judge" && !entry.path().join(".written-by-judge.json").exists()
        };
        for entry in walkdir::WalkDir::new(&from)
            .into_iter()
            .filter_entry(is_source)
            .map(Result::unwrap)
        {
            if entry.file_type().is_file() {
                let name = Path::new(to).join(entry.path().strip_prefix(&from).unwrap());
                self.write(name.to_str().unwrap(), std::fs::read(entry.path()).unwrap());
            }
        }
        self
    }

    /// Makes this a workspace with Catfish Farm and its solutions.
    pub fn catfish(&self) -> &Site {
        self.copy("problems/fish", "problems/fish")
            .copy("solutions", "solutions")
    }

    /// Makes this a problem whose answer is the sum of two numbers, with `limits` at the top of its
    /// file.
    pub fn sum_problem(&self, limits: &str) -> &Site {
        let subtasks = "[[subtask]]\npoints = 40\ntests = [\"data/small*.in\"]\n\n[[subtask]]\npoints = 60\ntests = [\"data/*.in\"]\n";
        self.write("problem.toml", format!("{limits}\n\n{subtasks}"));
        self.write("data/small.in", "1 2\n")
            .write("data/small.ans", "3\n");
        self.write("data/large.in", "2000000000 2000000000\n")
            .write("data/large.ans", "4000000000\n")
    }

    /// `arguments` is split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(JUDGE);
        command
            .args(shlex::split(arguments).unwrap())
            .current_dir(self.path(""))
            .env("JUDGE_CACHE_DIR", &self.cache);
        command
            .env("PATH", &*PATH)
            .env("XDG_CONFIG_HOME", self.path(".config"))
            .env_remove("JUDGE_LANGUAGES")
            .env_remove("CLICOLOR_FORCE");
        command
    }

    /// Another program that is to start `judge`, with the folder and the variables for that.
    pub fn wrapper(&self, program: &str) -> Command {
        let (judge, mut wrapper) = (self.command(""), Command::new(program));
        for (name, value) in judge.get_envs() {
            match value {
                Some(value) => wrapper.env(name, value),
                None => wrapper.env_remove(name),
            };
        }
        wrapper.env("JUDGE", JUDGE).current_dir(self.path(""));
        wrapper
    }

    /// Runs a line in which `judge` is a command.
    pub fn shell(&self, line: &str) -> Ran {
        Ran::of(
            self.wrapper("bash")
                .args(["-c", &format!("judge() {{ \"$JUDGE\" \"$@\"; }}\n{line}")]),
        )
    }

    pub fn judge(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    /// The JSON of the first solution of `judge run ARGUMENTS`.
    pub fn grade(&self, arguments: &str) -> Value {
        self.judge(&format!("run --json {arguments}")).json()["solutions"][0].take()
    }
}

pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Ran {
        let output = command.output().unwrap();
        let ran = Ran {
            code: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        };
        assert!(!ran.err.contains("panicked at src/"), "{ran}");
        ran
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, Some(code), "{self}");
        self
    }

    /// Expects some text on standard output.
    #[track_caller]
    pub fn prints(self, text: &str) -> Ran {
        assert!(self.out.contains(text), "no `{text}` in {self}");
        self
    }

    /// Expects some words on standard output, wherever its lines break.
    #[track_caller]
    pub fn words(self, text: &str) -> Ran {
        assert!(
            self.out
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .contains(text),
            "no `{text}` in {self}"
        );
        self
    }

    /// Expects some text not to be on standard output.
    #[track_caller]
    pub fn omits(self, text: &str) -> Ran {
        assert!(!self.out.contains(text), "`{text}` in {self}");
        self
    }

    /// Expects some text on standard error.
    #[track_caller]
    pub fn says(self, text: &str) -> Ran {
        assert!(self.err.contains(text), "no `{text}` in {self}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error} in {self}"))
    }
}

impl std::fmt::Display for Ran {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "exit {:?}\n--- stdout\n{}\n--- stderr\n{}",
            self.code, self.out, self.err
        )
    }
}

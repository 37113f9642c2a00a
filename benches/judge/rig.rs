//! A temporary workspace, and ways to time things in it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

pub const JOBS: usize = 2;
pub const COMPILE: &str = "g++ -std=gnu++20 -O2 -static";

pub struct Rig(tempfile::TempDir);

impl Rig {
    pub fn new() -> Rig {
        let rig = Rig(tempfile::tempdir().expect("a temporary folder"));
        rig.write("judge.toml", include_str!("../../judge.toml"));
        for folder in ["problems/fish", "solutions"] {
            let is_source = |entry: &walkdir::DirEntry| {
                entry.file_name() != ".judge" && entry.file_name() != "tests"
            };
            let checkout = Path::new(env!("CARGO_MANIFEST_DIR"));
            for entry in walkdir::WalkDir::new(checkout.join(folder))
                .into_iter()
                .filter_entry(is_source)
                .flatten()
            {
                if let (Ok(name), Ok(bytes)) =
                    (entry.path().strip_prefix(checkout), fs::read(entry.path()))
                {
                    rig.write(name, bytes);
                }
            }
        }
        rig
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("a folder"))
            .and_then(|()| fs::write(path, content))
            .expect("room to write");
    }

    pub fn read(&self, name: impl AsRef<Path>) -> String {
        fs::read_to_string(self.path(name)).expect("a file of the workspace")
    }

    pub fn remove(&self, folders: &[&str]) {
        for folder in folders {
            let _ = fs::remove_dir_all(self.path(folder));
        }
    }

    pub fn command(&self, line: &str) -> Command {
        let words = shlex::split(line).expect("a command");
        let mut command = Command::new(if words[0] == "judge" {
            env!("CARGO_BIN_EXE_judge")
        } else {
            &words[0]
        });
        command
            .args(&words[1..])
            .current_dir(self.path(""))
            .env("PWD", self.path(""))
            .env("JUDGE_CACHE_DIR", self.path("cache"));
        if words[0] == "judge" && words[1] != "import" {
            command.arg(format!("-j{JOBS}"));
        }
        command.stdin(Stdio::null());
        command
    }

    /// Runs a command that must exit with `code`, and returns the seconds that it took.
    pub fn time(&self, line: &str, code: i32) -> f64 {
        seconds(|| drop(self.output(line, code)))
    }

    pub fn output(&self, line: &str, code: i32) -> Vec<u8> {
        let output = self.command(line).output().expect("a program to start");
        assert_eq!(
            output.status.code(),
            Some(code),
            "{line}\n{}",
            String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat())
        );
        output.stdout
    }

    pub fn inputs(&self, folder: &str) -> Vec<PathBuf> {
        let paths = fs::read_dir(self.path(folder))
            .expect("tests")
            .flatten()
            .map(|entry| entry.path());
        paths
            .filter(|path| path.extension() == Some("in".as_ref()))
            .collect()
    }

    /// The floor: starts a program on each input, two at a time, with no limits and no checking.
    pub fn bare_loop(&self, program: &str, inputs: &[PathBuf]) -> f64 {
        side_by_side(inputs, |input| {
            let mut command = Command::new(self.path(program));
            let status = command
                .env_clear()
                .stdin(File::open(input).expect("an input"))
                .stdout(Stdio::null())
                .status();
            assert!(status.is_ok_and(|status| status.success()));
        })
    }
}

pub fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

pub fn side_by_side<T: Sync>(items: &[T], work: impl Fn(&T) + Sync) -> f64 {
    let next = AtomicUsize::new(0);
    let worker =
        || std::iter::from_fn(|| items.get(next.fetch_add(1, Ordering::Relaxed))).for_each(&work);
    seconds(|| std::thread::scope(|scope| (0..JOBS).for_each(|_| drop(scope.spawn(worker)))))
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median of each figure over some rounds. Taking them in turn spreads any noise over all.
pub fn medians<const N: usize>(rounds: usize, round: impl FnMut(usize) -> [f64; N]) -> [f64; N] {
    let rounds: Vec<[f64; N]> = (0..rounds).map(round).collect();
    std::array::from_fn(|figure| median(rounds.iter().map(|round| round[figure]).collect()))
}

pub fn row(work: &str, time: f64, against: f64, target: &str) {
    println!(
        "{work:<46} {time:>7.3} s {against:>7.3} s {:>7.3} {target:>7}",
        time / against
    );
}

pub fn figure(work: &str, value: &str, target: &str) {
    println!("{work:<46} {value:>27} {target:>7}");
}

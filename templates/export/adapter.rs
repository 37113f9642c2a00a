// The program above is as its author wrote it, but for the name of `main` and its calls of `args`
// and `exit`.

fn main() {
    adapter::start();
    let ending = ::std::panic::catch_unwind(|| ::std::process::Termination::report(own_main()));
    let is_its = |code: &u8| ending.as_ref().ok() == Some(&::std::process::ExitCode::from(*code));
    adapter::exit((0..=255).find(is_its).map_or(101, i32::from))
}

// settings
fn own_main() -> std::process::ExitCode {
    0.into()
}
const ADAPTER_HOST: [&str; 3] = ["kattis", "none", "scale"];
const ADAPTER_PROGRAM: (&str, &str, f64) = ("checker", "testlib", 1.0);
const ADAPTER_CALLS: &[&[&str]] = &[&["", "{input}", "{output}", "{answer}"]];
// end of settings

/// Gives the program the arguments and streams of its own protocol, and translates its verdict for
/// the host: the contest system that runs it. It starts no process, since some hosts forbid that.
#[allow(dead_code)]
mod adapter {
    use std::fs::{self, File, OpenOptions};
    use std::io::{self, Read, Seek, SeekFrom, Write};
    use std::os::unix::fs::OpenOptionsExt;
    use std::os::unix::io::{AsRawFd, FromRawFd};
    use std::sync::Mutex;
    use std::{env, mem, process, vec};

    const HOST: &str = super::ADAPTER_HOST[0];
    const SCORE: &str = super::ADAPTER_HOST[1];
    const POINTS: &str = super::ADAPTER_HOST[2];
    const ROLE: &str = super::ADAPTER_PROGRAM.0;
    const OWN: &str = super::ADAPTER_PROGRAM.1;
    const FULL_SCORE: f64 = super::ADAPTER_PROGRAM.2;
    const O_NONBLOCK: i32 = 0o4000;

    extern "C" {
        fn dup(file: i32) -> i32;
        fn dup2(file: i32, stream: i32) -> i32;
        fn memfd_create(name: *const u8, flags: u32) -> i32;
    }

    struct Streams {
        folder: String,
        worth: f64,
        host_out: File,
        host_err: File,
        said_out: Option<File>,
        said_err: File,
    }

    static ARGUMENTS: Mutex<Vec<String>> = Mutex::new(Vec::new());
    static STREAMS: Mutex<Option<Streams>> = Mutex::new(None);

    #[derive(Clone, Copy, PartialEq)]
    enum Ruling {
        /// A share of the test's points, where 0 rejects the output.
        Share,
        Accepted,
        Points,
    }

    pub fn args() -> vec::IntoIter<String> {
        ARGUMENTS.lock().unwrap().clone().into_iter()
    }

    fn copy_of(stream: i32) -> File {
        unsafe { File::from_raw_fd(dup(stream)) }
    }

    fn put_at(stream: i32, file: &File) {
        unsafe { dup2(file.as_raw_fd(), stream) };
    }

    /// Sends a stream to a temporary file: in memory or on disk, since a host may allow only one.
    fn capture(stream: i32) -> io::Result<File> {
        let on_disk = |parent: &str| {
            let path = format!("{}/adapter-{}-said", parent, process::id());
            let mut options = OpenOptions::new();
            let file = options
                .read(true)
                .write(true)
                .create_new(true)
                .open(&path)?;
            fs::remove_file(path).map(|()| file)
        };
        let file = match unsafe { memfd_create([0].as_ptr(), 0) } {
            -1 => on_disk("/tmp").or_else(|_| on_disk("."))?,
            number => unsafe { File::from_raw_fd(number) },
        };
        put_at(stream, &file);
        Ok(file)
    }

    fn captured(mut file: &File) -> String {
        let mut said = Vec::new();
        let _ = file.seek(SeekFrom::Start(0));
        let _ = file.read_to_end(&mut said);
        String::from_utf8_lossy(&said).into_owned()
    }

    fn take(folder: &str, name: &str) -> Option<String> {
        let path = [folder, name].concat();
        let text = fs::read(&path).ok().filter(|_| !folder.is_empty())?;
        let _ = fs::remove_file(path);
        Some(String::from_utf8_lossy(&text).into_owned())
    }

    pub fn start() {
        if let Err(error) = connect() {
            eprintln!("the adapter cannot start: {}", error);
            process::exit(3);
        }
    }

    fn connect() -> io::Result<()> {
        let given: Vec<String> = env::args().collect();
        let word = |at: usize| given.get(at).cloned().unwrap_or_default();
        let is_picked = |key: &str| {
            given
                .iter()
                .any(|word| word.split(&['-', '.'][..]).next() == Some(key))
        };
        let mut calls = super::ADAPTER_CALLS.iter();
        let call = calls.find(|call| is_picked(call[0]));
        let call = call.unwrap_or(&super::ADAPTER_CALLS[0]);
        let is_cms = HOST == "cms";
        let (mut input, mut answer, mut output) = (word(1), word(2), word(3));
        let (mut from, mut to, mut folder) = (word(1), word(2), String::new());
        if ROLE == "validator" {
            if !is_cms || input.is_empty() {
                input = "/dev/stdin".to_owned();
            } else if input != "/dev/stdin" {
                put_at(0, &File::open(&input)?);
            }
        } else {
            let (host_out, host_err) = (copy_of(1), copy_of(2));
            if !is_cms {
                folder = format!("{}/", fs::canonicalize(word(3))?.display());
            } else if call.contains(&"{folder}") {
                let name = |parent| format!("{}/adapter-{}/", parent, process::id());
                let mut places = vec![name("/tmp"), name(".")].into_iter();
                let made = places.find(|place| fs::create_dir(place).is_ok());
                folder = made.unwrap_or_else(|| "./".to_owned());
            }
            if is_cms && ROLE == "interactor" {
                input = "input.txt".to_owned();
                answer = "/dev/null".to_owned();
            }
            if ROLE == "checker" {
                if !is_cms {
                    output = folder.clone() + "adapter-output";
                    io::copy(&mut copy_of(0), &mut File::create(&output)?)?;
                }
                put_at(0, &File::open(&output)?);
            } else if OWN == "cms" {
                if !is_cms {
                    from = format!("/dev/fd/{}", unsafe { dup(0) });
                    to = format!("/dev/fd/{}", unsafe { dup(1) });
                    fs::write(folder.clone() + "input.txt", fs::read(&input)?)?;
                    env::set_current_dir(&folder)?;
                }
                put_at(0, &File::open("input.txt")?);
            } else if is_cms {
                // Opens the FIFOs in the order that the solution does, or both would block.
                put_at(1, &OpenOptions::new().write(true).open(&to)?);
                put_at(0, &File::open(&from)?);
                // Keeps a reader, so that writing to a solution that has ended is no error.
                let mut reading = OpenOptions::new();
                mem::forget(reading.read(true).custom_flags(O_NONBLOCK).open(&to)?);
            }
            let worth = |word: &String| word.strip_prefix("points=")?.parse().ok();
            *STREAMS.lock().unwrap() = Some(Streams {
                folder: folder.clone(),
                worth: given.iter().find_map(worth).unwrap_or(1.0),
                host_out,
                host_err,
                said_out: (ROLE == "checker" || OWN == "cms")
                    .then(|| capture(1))
                    .transpose()?,
                said_err: capture(2)?,
            });
        }
        let filled = call[1..].iter().map(|word| match *word {
            "{input}" => input.clone(),
            "{answer}" => answer.clone(),
            "{output}" => output.clone(),
            "{from}" => from.clone(),
            "{to}" => to.clone(),
            "{folder}" => folder.clone(),
            "{left}" => "/dev/null".to_owned(),
            plain => plain.to_owned(),
        });
        *ARGUMENTS.lock().unwrap() = Some(word(0)).into_iter().chain(filled).collect();
        Ok(())
    }

    fn first_number(text: &str) -> Option<f64> {
        let is_end = |letter: char| letter.is_whitespace() || "),}%".contains(letter);
        text.trim_start().split(is_end).next()?.parse().ok()
    }

    /// Reads the score after testlib's mark. A mark inside another verdict's message is ignored.
    fn marked(said: &str, mark: &str) -> Option<f64> {
        let rejected = ["wrong answer ", "wrong output format ", "unexpected eof "];
        said.lines().rev().find_map(|line| {
            line.match_indices(mark).find_map(|(at, _)| {
                let before = &line[..at];
                let accepted = before.split_once("ok ").map_or("", |(_, rest)| rest);
                let is_quoted = rejected.iter().any(|other| before.contains(other))
                    || accepted.contains(&['"', '\''][..]);
                first_number(&line[at + mark.len()..]).filter(|_| !is_quoted)
            })
        })
    }

    fn read(code: i32, out: &str, err: &str, folder: &str) -> Option<(Ruling, f64)> {
        let exits_with = |part: &f64| [0, 50].iter().any(|by| (*part as i32 + by) % 256 == code);
        let part = marked(err, "partially correct (").filter(exits_with);
        let scale = if FULL_SCORE == 1.0 { 100.0 } else { FULL_SCORE };
        let share = take(folder, "score_multiplier.txt");
        let points = take(folder, "score.txt");
        let said = if out.trim().is_empty() { err } else { out };
        let words: Vec<&str> = said.split_whitespace().take(2).collect();
        Some(match (OWN, code) {
            ("testlib", _) if part.is_some() => (Ruling::Share, part? / scale),
            ("testlib", 7) => (Ruling::Points, marked(err, "points ")?),
            ("testlib", 1 | 2 | 4 | 8) | ("kattis", 43) => (Ruling::Share, 0.0),
            ("kattis", 42) if share.is_some() => (Ruling::Accepted, first_number(&share?)?),
            ("kattis", 42) if points.is_some() => (Ruling::Points, first_number(&points?)?),
            ("testlib", 0) | ("kattis", 42) => (Ruling::Share, 1.0),
            ("tcframe", 0) => match words[..] {
                ["AC", ..] => (Ruling::Share, 1.0),
                ["WA", ..] => (Ruling::Share, 0.0),
                ["OK", part] if part.ends_with('%') => {
                    (Ruling::Accepted, first_number(part)? / 100.0)
                }
                ["OK", points] => (Ruling::Points, first_number(points)?),
                _ => return None,
            },
            ("terry", 0) => {
                let after = out.split_once("\"score\"")?.1.split_once(':')?.1;
                (Ruling::Share, first_number(after)?)
            }
            ("cms", 0) => (Ruling::Share, first_number(out)?),
            _ => return None,
        })
    }

    pub fn exit(code: i32) -> ! {
        let _ = io::stdout().flush();
        let streams = STREAMS.lock().unwrap().take();
        let is_valid = code & 255 == if OWN == "kattis" { 42 } else { 0 };
        process::exit(match streams {
            Some(streams) => report(code & 255, streams).unwrap_or(3),
            None if HOST == "cms" => i32::from(!is_valid),
            None => 43 - i32::from(is_valid),
        })
    }

    fn report(code: i32, mut streams: Streams) -> io::Result<i32> {
        let folder = &streams.folder.clone();
        let write = |name: &str, text: String| fs::write([folder, name].concat(), text);
        let out = streams.said_out.as_ref().map(captured).unwrap_or_default();
        let err = captured(&streams.said_err);
        let reading = read(code, &out, &err, folder);
        let message = take(folder, "judgemessage.txt").unwrap_or(err);
        if HOST != "cms" {
            take(folder, "adapter-output");
            take(folder, "input.txt");
            write("judgemessage.txt", message.clone())?;
        } else if folder.contains("/adapter-") {
            fs::remove_dir_all(folder)?;
        }
        let (ruling, value) = reading.unwrap_or((Ruling::Share, f64::NAN));
        let keeps_points = ruling == Ruling::Points && POINTS != "scale";
        let share = match ruling {
            _ if keeps_points => 1.0,
            Ruling::Points => value / FULL_SCORE,
            _ => value,
        };
        if !value.is_finite() || share < 0.0 || share > 1.0 + 1e-9 && SCORE != "unbounded" {
            let said = format!("exit code {}, and no verdict: {}\n", code, message);
            return streams.host_err.write_all(said.as_bytes()).map(|()| 3);
        }
        if HOST == "cms" {
            let word =
                ["wrong", "partial", "success"][(share > 0.0) as usize + (share >= 1.0) as usize];
            writeln!(streams.host_out, "{}", share)?;
            writeln!(streams.host_err, "translate:{}", word)?;
            if let Some(line) = message.lines().next() {
                writeln!(streams.host_err, "ADMIN_MESSAGE: {}", line)?;
            }
            return Ok(0);
        }
        if ruling == Ruling::Share && share == 0.0 || SCORE == "none" && share < 1.0 {
            return Ok(43);
        }
        if keeps_points {
            let most = if POINTS == "cap" {
                streams.worth
            } else {
                value
            };
            write("score.txt", format!("{}\n", value.min(most)))?;
        } else if SCORE == "points" {
            write("score.txt", format!("{}\n", share.min(1.0) * streams.worth))?;
        } else if share < 1.0 {
            write("score_multiplier.txt", format!("{}\n", share))?;
        }
        Ok(42)
    }
}

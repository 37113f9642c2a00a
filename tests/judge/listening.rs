//! `judge listen`, with requests that are posted on loopback.

use crate::harness::{Site, has};
use crate::support::SUM;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

const FROM_THE_EXTENSION: &str =
    "Host: localhost:1\r\nOrigin: chrome-extension://abc\r\nContent-Type: application/json";

pub struct Listener {
    child: Child,
    address: String,
}

impl Listener {
    pub fn start(site: &Site, options: &str) -> Listener {
        let mut command = site.command(&format!("listen --port 0 {options}"));
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut line = String::new();
        BufReader::new(child.stderr.as_mut().unwrap())
            .read_line(&mut line)
            .unwrap();
        let address = line
            .split(' ')
            .nth(2)
            .unwrap()
            .trim_end_matches('.')
            .to_owned();
        assert!(address.starts_with("127.0.0.1:"), "{line}");
        Listener { child, address }
    }

    /// Returns the status.
    fn send(&self, request: &str) -> u16 {
        let (mut stream, mut reply) = (TcpStream::connect(&self.address).unwrap(), String::new());
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut reply).unwrap();
        assert!(!reply.contains("Access-Control"), "{reply}");
        reply[9..12].parse().unwrap()
    }

    fn post_with(&self, headers: &str, body: &str) -> u16 {
        self.send(&format!(
            "POST / HTTP/1.1\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        ))
    }

    pub fn post(&self, problem: &Value) -> u16 {
        self.post_with(FROM_THE_EXTENSION, &problem.to_string())
    }

    /// Ends it, and returns its standard output.
    pub fn printed(mut self) -> String {
        self.child.kill().unwrap();
        std::io::read_to_string(self.child.stdout.take().unwrap()).unwrap()
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn sums(name: &str, changes: Value) -> Value {
    let mut problem = json!({
        "name": name, "group": "A judge - A round", "url": "https://example.org/1", "interactive": false,
        "memoryLimit": 200, "timeLimit": 1500, "testType": "single",
        "tests": [{"input": "1 2\n", "output": "3\n"}, {"input": "20 20\n", "output": "40\n"}],
        "input": {"type": "stdin"}, "output": {"type": "stdout"},
        "languages": {"java": {"mainClass": "Main", "taskClass": "ASums"}}, "batch": {"id": "x", "size": 1},
    });
    problem
        .as_object_mut()
        .unwrap()
        .extend(changes.as_object().unwrap().clone());
    problem
}

fn problems(site: &Site) -> Vec<String> {
    let entries = site.path("problems").read_dir().into_iter().flatten();
    let mut names =
        Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn a_contest_arrives_and_is_graded_by_the_names_of_the_solutions() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    let listener = Listener::start(&site, "");
    let batch = json!({"id": "round", "size": 4});
    let file = |name| json!({"type": "file", "fileName": name});
    for problem in [
        sums("A. Two Sums", json!({"batch": batch})),
        sums(
            "B - Files",
            json!({"batch": batch, "input": file("b.in"), "output": file("b.out")}),
        ),
        sums(
            "Problem C: Talk",
            json!({"batch": batch, "interactive": true, "timeLimit": null}),
        ),
        sums(
            "D. Half",
            json!({"batch": batch, "tests": [{"input": "1 2\n", "output": "3.0000001\n"}]}),
        ),
    ] {
        assert_eq!(listener.post(&problem), 200);
    }
    let printed = listener.printed();
    assert!(
        printed.contains("2/4  B - Files") && printed.contains("All 4 problems"),
        "{printed}"
    );
    assert_eq!(
        problems(&site),
        ["a-two-sums", "b-files", "c-talk", "d-half"]
    );
    site.write("a.c", format!("#ifdef ONLINE_JUDGE\n{SUM}#endif"));
    site.judge("run a.c")
        .exits(0)
        .prints("A. Two Sums")
        .prints("C, 1.5 s, 200 MiB")
        .prints("2/2");
    assert_eq!(
        Listener::start(&site, "").post(&sums("A. Next", json!({}))),
        200
    );
    site.judge("run a.c")
        .exits(0)
        .words("The problem is a-next, the newest")
        .words("For a-two-sums, add");
    site.write("b.c", SUM)
        .judge("run b.c")
        .exits(1)
        .words("read `b.in` and write `b.out`");
    site.write("c.c", SUM)
        .judge("run c.c")
        .exits(2)
        .says("It is interactive");
    site.write("d.c", SUM)
        .judge("run d.c")
        .exits(0)
        .words("1e-6 for decimals is a guess");
}

#[test]
fn nothing_is_overwritten_and_a_name_is_never_a_path() {
    let site = Site::new();
    site.write("problems/sums/mine.txt", "mine");
    let listener = Listener::start(&site, "--json");
    assert_eq!(listener.post(&sums("Sums", json!({}))), 200);
    site.write("problems/sums-2/samples/1.ans", "edited");
    let climbing = json!({"type": "file", "fileName": "../../out"});
    for problem in [
        sums("Sums", json!({})),
        sums("Sums", json!({"url": "https://example.org/2"})),
        sums("../../\u{1b}[2Jout", json!({"output": climbing})),
        sums("/", json!({})),
    ] {
        assert_eq!(listener.post(&problem), 200);
    }
    let printed = listener.printed();
    let created = printed
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap()["created"].take());
    assert_eq!(
        Value::from_iter(created),
        json!([true, false, true, true, true])
    );
    assert_eq!(
        problems(&site),
        ["2jout", "problem", "sums", "sums-2", "sums-3"]
    );
    assert_eq!(site.read("problems/sums-2/samples/1.ans"), "edited");
    assert_eq!(site.path("problems/sums").read_dir().unwrap().count(), 1);
    assert!(
        !site
            .read("problems/2jout/problem.toml")
            .contains("output_file")
    );
}

#[test]
fn web_pages_and_bad_requests_are_refused_and_it_goes_on() {
    let site = Site::new();
    let listener = Listener::start(&site, "");
    let body = sums("Sums", json!({})).to_string();
    let _silent = TcpStream::connect(&listener.address).unwrap();
    for (from, to, status) in [
        ("chrome-extension://abc", "https://example.org", 403),
        ("chrome-extension://abc", "http://localhost:8000", 403),
        ("chrome-extension://abc", "null", 403),
        (
            "Origin: chrome-extension://abc",
            "Referer: https://example.org/",
            403,
        ),
        ("localhost:1", "localhost.example.org:1", 403),
        ("application/json", "text/plain", 415),
    ] {
        assert_eq!(
            listener.post_with(&FROM_THE_EXTENSION.replace(from, to), &body),
            status,
            "{to}"
        );
    }
    for body in [
        "",
        "[",
        "{\"name\": 1}",
        "{\"name\": \"a\", \"tests\": [{}]}",
    ] {
        assert_eq!(listener.post_with(FROM_THE_EXTENSION, body), 400, "{body}");
    }
    assert_eq!(
        listener.send("POST / HTTP/1.1\r\nContent-Length: 99999999999999999999\r\n\r\n"),
        413
    );
    assert_eq!(
        listener.send("POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n"),
        411
    );
    assert_eq!(listener.send("GET / HTTP/1.1\r\n\r\n"), 405);
    assert_eq!(
        listener.send(&format!("POST / HTTP/1.1\r\nX: {}", "x".repeat(20_000))),
        400
    );
    assert!(problems(&site).is_empty());

    assert_eq!(
        listener.post_with(&FROM_THE_EXTENSION.replace("chrome", "moz"), &body),
        200
    );
    let port = listener.address.rsplit(':').next().unwrap();
    site.judge(&format!("listen --port {port}"))
        .exits(2)
        .says("choose another with --port");
}

//! Reading one HTTP request, if it comes from a browser's extension or a local program.

use crate::text::{byte_size, clipped};
use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

const MAX_HEAD_BYTES: usize = 16 << 10;
const MAX_BODY_BYTES: usize = 16 << 20;
const TIMEOUT: Duration = Duration::from_secs(10);
/// How long the rest of a refused request is read. Without that, its sender may miss the reply.
const LINGER: Duration = Duration::from_millis(500);
const EXTENSIONS: [&str; 3] = [
    "chrome-extension://",
    "moz-extension://",
    "safari-web-extension://",
];
const LOCAL_HOSTS: [&str; 3] = ["localhost", "127.0.0.1", "[::1]"];

/// Why a request is refused, with the HTTP status for it.
pub struct Refusal {
    pub status: &'static str,
    pub cause: String,
}

impl Refusal {
    pub fn new(status: &'static str, cause: impl Into<String>) -> Refusal {
        Refusal {
            status,
            cause: cause.into(),
        }
    }
}

/// One client's connection, with a deadline for its whole request.
pub struct Connection {
    stream: TcpStream,
    deadline: Instant,
    bytes: Vec<u8>,
}

fn header<'a>(request: &'a httparse::Request, name: &str) -> Option<&'a str> {
    let found = request
        .headers
        .iter()
        .find(|header| header.name.eq_ignore_ascii_case(name))?;
    Some(std::str::from_utf8(found.value).unwrap_or("?").trim())
}

/// Returns the length of a request's body, or why the request is refused.
fn body_length(request: &httparse::Request) -> Result<usize, Refusal> {
    let header = |name| header(request, name);
    // Refuse web pages. A browser always names the page that sends a POST.
    let is_extension = |origin: &&str| EXTENSIONS.iter().any(|scheme| origin.starts_with(scheme));
    if let Some(page) = header("origin")
        .or(header("referer"))
        .filter(|origin| !is_extension(origin))
    {
        return Err(Refusal::new(
            "403 Forbidden",
            format!("a web page sent it ({})", clipped(page, 60)),
        ));
    }
    // Refuse other host names, as a page can make its own name resolve to this machine.
    let is_local = |host: &&str| {
        let name = host
            .rsplit_once(':')
            .filter(|(_, port)| !port.contains(']'))
            .map_or(*host, |(name, _)| name);
        LOCAL_HOSTS
            .iter()
            .any(|local| name.eq_ignore_ascii_case(local))
    };
    if let Some(host) = header("host").filter(|host| !is_local(host)) {
        return Err(Refusal::new(
            "403 Forbidden",
            format!("it was meant for {}", clipped(host, 60)),
        ));
    } else if request.method != Some("POST") {
        return Err(Refusal::new("405 Method Not Allowed", "it is not a POST"));
    } else if header("content-type")
        .is_some_and(|kind| !kind.to_lowercase().starts_with("application/json"))
    {
        return Err(Refusal::new(
            "415 Unsupported Media Type",
            "its Content-Type is not application/json",
        ));
    }
    match header("content-length").and_then(|length| length.parse::<u128>().ok()) {
        None => Err(Refusal::new(
            "411 Length Required",
            "it has no Content-Length",
        )),
        Some(length) if length > MAX_BODY_BYTES as u128 => Err(Refusal::new(
            "413 Content Too Large",
            format!(
                "it is larger than the limit of {}",
                byte_size(MAX_BODY_BYTES as u64)
            ),
        )),
        Some(length) => Ok(length as usize),
    }
}

impl Connection {
    pub fn new(stream: TcpStream) -> Connection {
        Connection {
            stream,
            deadline: Instant::now() + TIMEOUT,
            bytes: Vec::new(),
        }
    }

    fn read_more(&mut self) -> Result<(), Refusal> {
        let mut piece = [0; 1 << 16];
        let left = self.deadline.saturating_duration_since(Instant::now());
        match self
            .stream
            .set_read_timeout(Some(left))
            .and_then(|()| self.stream.read(&mut piece))
        {
            Ok(count @ 1..) => {
                self.bytes.extend_from_slice(&piece[..count]);
                Ok(())
            }
            _ => Err(Refusal::new("400 Bad Request", "it broke off")),
        }
    }

    /// Reads the request, and returns its body. Returns None if nothing was sent, as when a browser
    /// connects ahead of need.
    pub fn body(&mut self) -> Result<Option<&[u8]>, Refusal> {
        if self.read_more().is_err() {
            return Ok(None);
        }
        let (start, length, expects_continue) = loop {
            let mut headers = [httparse::EMPTY_HEADER; 64];
            let mut request = httparse::Request::new(&mut headers);
            match request.parse(&self.bytes) {
                Ok(httparse::Status::Complete(start)) => {
                    break (
                        start,
                        body_length(&request)?,
                        header(&request, "expect").is_some(),
                    );
                }
                Ok(httparse::Status::Partial) if self.bytes.len() < MAX_HEAD_BYTES => {
                    self.read_more()?
                }
                _ => return Err(Refusal::new("400 Bad Request", "it is not HTTP")),
            }
        };
        if expects_continue {
            let _ = self.stream.write_all(b"HTTP/1.1 100 Continue\r\n\r\n");
        }
        while self.bytes.len() < start + length {
            self.read_more()?;
        }
        Ok(Some(&self.bytes[start..start + length]))
    }

    pub fn reply(mut self, status: &str, text: &str) {
        let head = "Content-Type: text/plain; charset=utf-8\r\nX-Content-Type-Options: \
                    nosniff\r\nConnection: close";
        let reply = format!(
            "HTTP/1.1 {status}\r\n{head}\r\nContent-Length: {}\r\n\r\n{text}\n",
            text.len() + 1
        );
        let _ = self.stream.write_all(reply.as_bytes());
        let _ = self.stream.shutdown(Shutdown::Write);
        self.deadline = Instant::now() + LINGER;
        while self.read_more().is_ok() {
            self.bytes.clear();
        }
    }
}

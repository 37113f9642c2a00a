//! `judge listen`: taking problems from the Competitive Companion browser extension.

mod http;

use super::{Status, console};
use crate::formats::companion::SentProblem;
use crate::problem::workspace::Workspace;
use crate::report::import::received_page;
use crate::text::{listed, shown};
use anyhow::{Result, anyhow};
use http::{Connection, Refusal};
use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Ipv6Addr, TcpListener};
use std::sync::Mutex;

/// The ports that the extension sends to. Those of popular editors come last, so that an editor can
/// run beside this.
const PORTS: [u16; 7] = [10043, 10042, 6174, 4244, 1327, 10045, 27121];
/// The threads for each address, so that a connection that sends nothing holds up no other.
const CONNECTIONS_AT_ONCE: usize = 8;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge listen                then click the extension's green plus on a problem
  judge listen --port 10050   on a port that you added to the extension's options")]
pub struct Args {
    /// The port to listen on [default: the first free one that the extension uses]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Print a line of JSON for each problem
    #[arg(long)]
    json: bool,
}

/// What the threads that serve requests share.
struct Server<'a> {
    args: &'a Args,
    workspace: Workspace,
    /// How many problems of each contest have come. A thread holds this lock while it writes and
    /// prints.
    batches: Mutex<HashMap<String, usize>>,
}

/// Listens on IPv4, and on IPv6 if there is that, since `localhost` may be either.
fn bind(port: u16) -> io::Result<Vec<TcpListener>> {
    let first = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
    match TcpListener::bind((Ipv6Addr::LOCALHOST, first.local_addr()?.port())) {
        Err(error) if error.kind() == ErrorKind::AddrInUse && port != 0 => Err(error),
        second => Ok([first].into_iter().chain(second).collect()),
    }
}

pub fn main(args: &Args) -> Result<Status> {
    let listeners = match args.port {
        Some(port) => bind(port).map_err(|error| {
            anyhow!(
                "cannot listen on port {port}: {}; choose another with --port",
                error.kind()
            )
        })?,
        None => PORTS
            .into_iter()
            .find_map(|port| bind(port).ok())
            .ok_or_else(|| {
                anyhow!(
                    "the ports {} are all in use; add another in the extension's options, and \
                     give it as --port",
                    listed(PORTS)
                )
            })?,
    };
    let server = &Server {
        args,
        workspace: Workspace::here()?,
        batches: Mutex::default(),
    };
    console::note(&format!(
        "Listening on {}. Click Competitive Companion's button on a problem\nor a contest, and it \
         comes to {}/. Ctrl-C ends this.",
        listeners[0].local_addr()?,
        shown(&server.workspace.root.join("problems"))
    ));
    std::thread::scope(|scope| {
        for listener in listeners
            .iter()
            .flat_map(|listener| [listener; CONNECTIONS_AT_ONCE])
        {
            scope.spawn(move || {
                listener
                    .incoming()
                    .flatten()
                    .for_each(|stream| server.serve(Connection::new(stream)))
            });
        }
    });
    Ok(Status::Good)
}

impl Server<'_> {
    fn serve(&self, mut connection: Connection) {
        match connection
            .body()
            .and_then(|body| body.map(|body| self.take(body)).transpose())
        {
            Ok(Some(name)) => connection.reply("200 OK", &name),
            Ok(None) => {}
            Err(Refusal { status, cause }) => {
                console::warn(&format!("a request was refused: {cause}"));
                connection.reply(status, &cause);
            }
        }
    }

    /// Makes a problem from a request's body and prints it. Returns the problem's name.
    fn take(&self, body: &[u8]) -> Result<String, Refusal> {
        let sent = SentProblem::parse(body)
            .map_err(|error| Refusal::new("400 Bad Request", format!("{error:#}")))?;
        let mut batches = self.batches.lock().unwrap();
        let received = sent.add_to(&self.workspace);
        let received = received
            .map_err(|error| Refusal::new("500 Internal Server Error", format!("{error:#}")))?;
        let place = sent.batch.filter(|batch| batch.size > 1).map(|batch| {
            let count = batches
                .entry(batch.id)
                .and_modify(|count| *count += 1)
                .or_insert(1);
            (*count, batch.size)
        });
        let printed = match self.args.json {
            true => {
                let mut object = serde_json::json!(received);
                object["format"] = 1.into();
                object["folder"] = shown(&received.folder).into();
                console::print_json(&object)
            }
            false => console::print(&received_page(&received, place)),
        };
        drop(printed.inspect_err(console::error));
        Ok(received.problem)
    }
}

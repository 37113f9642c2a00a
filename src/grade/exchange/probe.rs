//! Finding out whether an interactor is still reading from a solution that has failed.
//!
//! If it is, the solution failed first. If it ends without reading on, it judged what it had,
//! however long that took. So once it has read all that the solution sent, `judge` writes one space
//! to it, and watches whether that is read.

use std::fs::File;
use std::io::Write;
use std::sync::Mutex;
use std::time::{Duration, Instant};

pub const SPACE: &[u8] = b" ";
const PAUSE: Duration = Duration::from_millis(2);
/// How long the interactor has to end before the space is written. It may read ahead on another
/// thread, which would take the space at once.
const HEAD_START: Duration = Duration::from_millis(50);

/// A copy of the solution's end of its pipe to the interactor. It holds back end of file.
pub struct Probe(Mutex<State>);

struct State {
    writer: Option<File>,
    is_sent: bool,
    /// Known once the interactor has ended, has read the space, or has been shown end of file.
    wanted_more: Option<bool>,
}

impl State {
    fn is_drained(&self) -> bool {
        let unread = self.writer.as_ref().map(rustix::io::ioctl_fionread);
        matches!(unread, Some(Ok(0)))
    }
}

impl Probe {
    pub fn new(writer: &File) -> std::io::Result<Probe> {
        Ok(Probe(Mutex::new(State {
            writer: Some(writer.try_clone()?),
            is_sent: false,
            wanted_more: None,
        })))
    }

    /// Notes that the interactor has just ended. Returns whether it decided on what the solution
    /// had sent, without waiting for more.
    pub fn interactor_has_ended(&self) -> bool {
        let mut state = self.0.lock().unwrap();
        let has_taken = state.is_sent && state.is_drained();
        !*state.wanted_more.get_or_insert(has_taken)
    }

    /// Shows the interactor the end of the file.
    pub fn close(&self) {
        let mut state = self.0.lock().unwrap();
        state.wanted_more.get_or_insert(true);
        state.writer = None;
    }

    /// Waits until the interactor asks for more, or ends without.
    pub fn is_more_wanted(&self) -> bool {
        let mut drained_at = None;
        loop {
            let mut state = self.0.lock().unwrap();
            if let Some(known) = state.wanted_more {
                return known;
            } else if state.is_drained() && state.is_sent {
                return *state.wanted_more.insert(true);
            } else if state.is_drained()
                && drained_at.get_or_insert_with(Instant::now).elapsed() >= HEAD_START
            {
                let _ = state.writer.as_mut().map(|writer| writer.write(SPACE));
                state.is_sent = true;
            }
            drop(state);
            std::thread::sleep(PAUSE);
        }
    }
}

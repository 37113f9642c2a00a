//! Finding out whether an interactor still wanted more from a solution that has failed.
//!
//! One that did was waiting for the solution, so the failure came first. One that ends without
//! asking for more has ruled on what it had, however long it took over that. So once it has read all
//! that the solution sent, a blank is put in the pipe, and the question is whether that is taken.

use std::fs::File;
use std::io::Write;
use std::sync::Mutex;
use std::time::{Duration, Instant};

pub const BLANK: &[u8] = b" ";
const PAUSE: Duration = Duration::from_millis(2);
/// For an interactor that reads ahead on a thread of its own, and so takes whatever comes.
const HEAD_START: Duration = Duration::from_millis(50);

/// The solution's end of its pipe to the interactor. While this lives, there is no end of file.
pub struct Probe(Mutex<State>);

struct State {
    writer: Option<File>,
    is_sent: bool,
    /// Known once the interactor has ended, or has taken the blank or seen the end of the file.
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

    /// To be called as soon as the interactor has ended. Returns whether it ruled by itself, on
    /// what the solution had sent.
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
                let _ = state.writer.as_mut().map(|writer| writer.write(BLANK));
                state.is_sent = true;
            }
            drop(state);
            std::thread::sleep(PAUSE);
        }
    }
}

//! Standard input as it is typed or piped: passed on at once, and kept for the verdict.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

pub const MAX_BYTES: usize = 256 << 20;
const PIECE: usize = 1 << 16;

#[derive(Default)]
struct State {
    bytes: Vec<u8>,
    /// How many of them are in the program's pipe, or past it.
    fed: usize,
    has_ended: bool,
}

/// An input stream that a thread reads ahead and keeps.
#[derive(Clone, Default)]
pub struct Typed(Arc<(Mutex<State>, Condvar)>);

impl Typed {
    /// Starts reading. The thread lasts as long as the input does, since a read cannot
    /// be cancelled.
    pub fn start(mut source: impl Read + Send + 'static) -> Typed {
        let typed = Typed::default();
        let (shared, mut piece) = (typed.0.clone(), vec![0; PIECE]);
        std::thread::spawn(move || {
            loop {
                let count = source.read(&mut piece).unwrap_or(0);
                let mut state = shared.0.lock().unwrap();
                state.bytes.extend_from_slice(&piece[..count]);
                state.has_ended = count == 0 || state.bytes.len() > MAX_BYTES;
                shared.1.notify_all();
                if state.has_ended {
                    return;
                }
            }
        });
        typed
    }

    /// Waits for the end of the input, unless nothing comes for `silence`. Returns whether it came.
    pub fn wait_for_end(&self, silence: Duration) -> bool {
        let (mut state, changed) = (self.0.0.lock().unwrap(), &self.0.1);
        while !state.has_ended {
            let (later, waited) = changed.wait_timeout(state, silence).unwrap();
            state = later;
            if waited.timed_out() {
                break;
            }
        }
        state.has_ended
    }

    /// All that has come, unless that is more than `MAX_BYTES`.
    pub fn so_far(&self) -> Option<Vec<u8>> {
        let state = self.0.0.lock().unwrap();
        (state.bytes.len() <= MAX_BYTES).then(|| state.bytes.clone())
    }

    /// A pipe from which all of it can be read, and all that is still to come.
    pub fn pipe(&self) -> io::Result<File> {
        let ((reader, mut writer), shared) = (io::pipe()?, self.0.clone());
        std::thread::spawn(move || {
            loop {
                let is_idle =
                    |state: &mut State| state.fed == state.bytes.len() && !state.has_ended;
                let state = shared
                    .1
                    .wait_while(shared.0.lock().unwrap(), is_idle)
                    .unwrap();
                let piece =
                    state.bytes[state.fed..state.bytes.len().min(state.fed + PIECE)].to_vec();
                drop(state);
                if piece.is_empty() || writer.write_all(&piece).is_err() {
                    return;
                }
                shared.0.lock().unwrap().fed += piece.len();
            }
        });
        Ok(OwnedFd::from(reader).into())
    }

    /// Whether a program has read from `pipe` all that has come, and more may follow.
    pub fn is_awaited(&self, pipe: &File) -> bool {
        let state = self.0.0.lock().unwrap();
        !state.has_ended
            && state.fed == state.bytes.len()
            && rustix::io::ioctl_fionread(pipe) == Ok(0)
    }
}

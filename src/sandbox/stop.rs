//! Stopping runs from another thread.

use super::wire::{self, Request};
use crate::fault::Cause;
use anyhow::{Result, ensure};
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Mutex};

/// Stops the runs that it was given to, now and later.
#[derive(Clone, Default)]
pub struct Stopper(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    urgency: Urgency,
    launchers: Vec<Arc<UnixStream>>,
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Urgency {
    #[default]
    Never,
    WhenIdle,
    Now,
}

impl Stopper {
    pub fn stop(&self) {
        self.raise(Urgency::Now);
    }

    /// Lets the programs finish what they are doing, but not wait for more.
    pub fn stop_when_idle(&self) {
        self.raise(Urgency::WhenIdle);
    }

    pub fn is_stopped(&self) -> bool {
        self.0.lock().unwrap().urgency == Urgency::Now
    }

    /// Fails with an interrupt once it has been stopped.
    pub fn check(&self) -> Result<()> {
        ensure!(!self.is_stopped(), Cause::Interrupted.fault("interrupted"));
        Ok(())
    }

    fn raise(&self, urgency: Urgency) {
        let mut state = self.0.lock().unwrap();
        if urgency > state.urgency {
            state.urgency = urgency;
            for launcher in &state.launchers {
                tell(launcher, urgency);
            }
        }
    }

    /// Covers the run that has been sent to `launcher`, until the guard is dropped.
    pub(super) fn cover<'a>(&'a self, launcher: &'a Arc<UnixStream>) -> Covered<'a> {
        let mut state = self.0.lock().unwrap();
        tell(launcher, state.urgency);
        state.launchers.push(launcher.clone());
        Covered(self, launcher)
    }
}

fn tell(launcher: &UnixStream, urgency: Urgency) {
    let request: Request = match urgency {
        Urgency::Never => return,
        Urgency::WhenIdle => Request::StopWhenIdle,
        Urgency::Now => Request::Stop,
    };
    // If the launcher is gone, the thread that waits for it finds out.
    let _ = wire::send(launcher, &request, &[]);
}

pub(super) struct Covered<'a>(&'a Stopper, &'a Arc<UnixStream>);

impl Drop for Covered<'_> {
    fn drop(&mut self) {
        let Covered(Stopper(state), launcher) = self;
        let launchers = &mut state.lock().unwrap().launchers;
        launchers.retain(|other| !Arc::ptr_eq(other, launcher));
    }
}

//! Stopping runs from another thread.

use super::wire::{self, Request};
use crate::fault::Cause;
use anyhow::{Result, ensure};
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Mutex};

/// A switch that stops the runs that it is passed to, both running and future ones.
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

    /// Stops the programs as soon as they do nothing but wait.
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
                send_stop(launcher, urgency);
            }
        }
    }

    /// Lets this stop the run that `launcher` has been sent, until the result is dropped.
    pub(super) fn register<'a>(&'a self, launcher: &'a Arc<UnixStream>) -> Registration<'a> {
        let mut state = self.0.lock().unwrap();
        send_stop(launcher, state.urgency);
        state.launchers.push(launcher.clone());
        Registration(self, launcher)
    }
}

fn send_stop(launcher: &UnixStream, urgency: Urgency) {
    let request: Request = match urgency {
        Urgency::Never => return,
        Urgency::WhenIdle => Request::StopWhenIdle,
        Urgency::Now => Request::Stop,
    };
    // If the launcher is gone, the thread that waits for it finds out.
    let _ = wire::send(launcher, &request, &[]);
}

/// Ties a stopper to one run.
pub(super) struct Registration<'a>(&'a Stopper, &'a Arc<UnixStream>);

impl Drop for Registration<'_> {
    fn drop(&mut self) {
        let Registration(Stopper(state), launcher) = self;
        let launchers = &mut state.lock().unwrap().launchers;
        launchers.retain(|other| !Arc::ptr_eq(other, launcher));
    }
}

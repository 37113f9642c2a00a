//! Stopping work when its time is up, or at Ctrl-C.

use crate::sandbox::Stopper;
use crate::stress::Timer;
use anyhow::Result;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::flag;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// Notes whether Ctrl-C was pressed. The default one catches no signal.
#[derive(Default)]
pub struct Alarm(Arc<AtomicBool>);

impl Alarm {
    /// Catches Ctrl-C from now on. The first only stops the work, and a second ends `judge`.
    pub fn catching_ctrl_c() -> Result<Alarm> {
        let pressed = Arc::new(AtomicBool::new(false));
        flag::register_conditional_default(SIGINT, pressed.clone())?;
        flag::register(SIGINT, pressed.clone())?;
        Ok(Alarm(pressed))
    }

    /// Treats SIGTERM and SIGHUP as Ctrl-C too.
    pub fn and_termination(self) -> Result<Alarm> {
        for signal in [SIGTERM, SIGHUP] {
            flag::register(signal, self.0.clone())?;
        }
        Ok(self)
    }

    pub fn was_pressed(&self) -> bool {
        self.0.load(SeqCst)
    }

    /// Does `work`, and stops `stopper` at Ctrl-C or once `time` has passed.
    pub fn during<T>(&self, time: Duration, stopper: &Stopper, work: impl FnOnce() -> T) -> T {
        let (working, done) = channel::<()>();
        let start = Instant::now();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                while done.recv_timeout(Duration::from_millis(10)) == Err(RecvTimeoutError::Timeout)
                {
                    if self.was_pressed() || start.elapsed() > time {
                        stopper.stop();
                    }
                }
            });
            let _working = working;
            work()
        })
    }
}

impl Timer for Alarm {
    fn during<T>(&self, time: Duration, stopper: &Stopper, work: impl FnOnce() -> T) -> T {
        Alarm::during(self, time, stopper, work)
    }

    fn was_interrupted(&self) -> bool {
        self.was_pressed()
    }
}

/// Parses the value of `--time`.
pub fn seconds(text: &str) -> Result<Duration, String> {
    let (number, unit) = text
        .strip_suffix('m')
        .map_or((text, 1), |minutes| (minutes, 60));
    let time = crate::problem::file::Quantity::WithUnit(number.into()).time();
    // A search may take longer than any time limit.
    let long = number.trim_end_matches('s').parse().ok();
    let long = long.filter(|&seconds| seconds > 0.0 && seconds < 1e6);
    match time.ok().or(long.map(Duration::from_secs_f64)) {
        Some(time) => Ok(time * unit),
        None => Err("write seconds, such as 10, 0.5 or 2m".into()),
    }
}

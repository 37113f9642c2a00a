//! Machine faults: errors that say nothing about any program, package or test.
//!
//! A full disk or a missing compiler can make any step fail. Code that draws a conclusion from a
//! failure ("this checker does not build") first calls [`SplitFault::split_fault`], which passes a
//! machine fault up and leaves only the errors that are facts.

use anyhow::{Error, Result, anyhow};
use std::fmt;
use std::io::{self, ErrorKind};

/// What is wrong with the machine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    /// Disk space, memory or file descriptors ran out, or the cache or the sandbox broke.
    Resources,
    /// A compiler or an interpreter is missing, or does not work.
    Toolchain,
    /// A program ran into a hard `ulimit` of the user's shell.
    Ulimit,
    /// A compiler or a helper was killed from outside, as when memory runs out.
    Killed,
    /// The user stopped the command.
    Interrupted,
}

/// An error that must never be stored, cached or held against a program.
#[derive(Debug)]
pub struct MachineFault {
    cause: Cause,
    message: String,
}

impl fmt::Display for MachineFault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for MachineFault {}

impl Cause {
    /// Makes a fault with this cause, to return as an error or to add to one as its context.
    pub fn fault(self, message: impl Into<String>) -> MachineFault {
        MachineFault {
            cause: self,
            message: message.into(),
        }
    }

    /// Returns the cause if `error` is a machine fault. System errors such as "no space left"
    /// count without being marked.
    pub fn of(error: &Error) -> Option<Cause> {
        if let Some(fault) = error.downcast_ref::<MachineFault>() {
            return Some(fault.cause);
        }
        let mut system_errors = error.chain().filter_map(|link| link.downcast_ref());
        system_errors.any(is_shortage).then_some(Cause::Resources)
    }
}

fn is_shortage(error: &io::Error) -> bool {
    use ErrorKind::{FileTooLarge, OutOfMemory, QuotaExceeded, StorageFull, WouldBlock};
    [
        StorageFull,
        QuotaExceeded,
        FileTooLarge,
        OutOfMemory,
        WouldBlock,
    ]
    .contains(&error.kind())
        || matches!(
            error.raw_os_error(),
            Some(libc::EMFILE | libc::ENFILE | libc::EIO)
        )
}

/// Whether `error` only says that the user stopped the command.
pub fn is_interrupt(error: &Error) -> bool {
    Cause::of(error) == Some(Cause::Interrupted)
}

/// Whether `error` is a machine fault under which no other program could run either.
pub fn ends_the_run(error: &Error) -> bool {
    matches!(
        Cause::of(error),
        Some(Cause::Resources | Cause::Interrupted)
    )
}

/// Makes an error with a new message, which is a machine fault if `error` is one.
pub fn reworded(error: &Error, message: String) -> Error {
    match Cause::of(error) {
        Some(cause) => cause.fault(message).into(),
        None => anyhow!(message),
    }
}

/// The way to look at an error without mistaking a machine fault for a fact.
pub trait SplitFault<T> {
    /// Returns a machine fault as the outer error, and any other error as the inner one.
    fn split_fault(self) -> Result<Result<T>>;

    /// Like `.ok()`, but passes a machine fault up.
    fn ok_unless_fault(self) -> Result<Option<T>>;
}

impl<T, E: Into<Error>> SplitFault<T> for Result<T, E> {
    fn split_fault(self) -> Result<Result<T>> {
        match self.map_err(Into::into) {
            Err(error) if Cause::of(&error).is_some() => Err(error),
            fact => Ok(fact),
        }
    }

    fn ok_unless_fault(self) -> Result<Option<T>> {
        self.split_fault().map(Result::ok)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use anyhow::Context;

    #[test]
    fn a_fault_stays_one_under_context_and_rewording() {
        let full = Error::from(io::Error::from_raw_os_error(libc::ENOSPC)).context("cannot write");
        assert_eq!(
            Cause::of(&reworded(&full, "other".into())),
            Some(Cause::Resources)
        );
        let missing = Err::<(), _>(anyhow!("exit 1")).context(Cause::Toolchain.fault("no g++"));
        assert!(missing.context("cannot build").split_fault().is_err());
        let absent = Err::<(), _>(io::Error::from(ErrorKind::NotFound));
        assert_eq!(absent.ok_unless_fault().unwrap(), None);
    }
}

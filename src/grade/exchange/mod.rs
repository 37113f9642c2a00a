//! Tasks in which the solution talks to a program of the problem's.

mod controller;
mod fifos;
mod link;
mod pipes;
mod probe;
mod session;
mod streams;

pub use pipes::Transcript;
pub use session::Session;

use super::judged::Judged;
use crate::problem::Interaction;
use crate::protocol::Wiring;
use crate::sandbox::Limits;
use anyhow::Result;
use std::time::Duration;

pub const INTERACTOR_SECONDS: u64 = 5;
/// A controller may be allowed hundreds of processes, and as a rule starts a few.
const WAITS_ON_DEMAND: usize = 4;

/// Widens the usual limits of a solution and of its interactor, so that each has time to wait for
/// the other.
pub fn allow_for_waiting(
    solution: &mut Limits,
    interactor: &mut Limits,
    interaction: &Interaction,
) {
    // Each process may have to wait for all of the others.
    solution.wall *= match interaction.interactor.protocol.wiring {
        Wiring::OnDemand => interaction.processes.min(WAITS_ON_DEMAND),
        _ => interaction.processes,
    } as u32;
    // Any more would be how long it takes to find that an interactor is stuck.
    solution.max_stretch = 2;
    // It outlasts the solution, which can keep it busy for all of the wall limit.
    interactor.cpu = interactor.cpu.max(solution.wall + Duration::from_secs(1));
    interactor.wall = solution.wall * solution.max_stretch + Duration::from_secs(1);
}

pub fn judge(session: &Session, interaction: &Interaction) -> Result<Judged> {
    match interaction.interactor.protocol.wiring {
        Wiring::OnDemand => controller::judge(session, interaction.processes),
        Wiring::Fifos => fifos::judge(session, interaction),
        Wiring::Streams {
            arguments,
            checker_file,
        } => streams::judge(session, arguments, checker_file),
    }
}

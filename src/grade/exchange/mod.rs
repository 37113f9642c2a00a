//! Interactive tasks: joining a solution to an interactor, and deciding which side failed.
//!
//! `streams`, `fifos` and `controller` are the three ways to join them. CMS calls its interactor a
//! manager, and task-maker a controller.

mod controller;
mod fifos;
mod interactive_test;
mod link;
mod pipes;
mod probe;
mod streams;

pub use interactive_test::InteractiveTest;
pub use pipes::Transcript;

use super::judged::Judged;
use crate::problem::Interaction;
use crate::protocol::Wiring;
use crate::sandbox::Limits;
use anyhow::Result;
use std::time::Duration;

/// The CPU time that an interactor gets at least.
pub const INTERACTOR_SECONDS: u64 = 5;
/// The most processes that the wall limit allows for under a controller. It may be allowed
/// hundreds, but as a rule starts a few.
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
    // A larger stretch would only delay finding that an interactor is stuck.
    solution.max_stretch = 2;
    // The interactor must outlast the solution, which can keep it busy for all of the wall limit.
    interactor.cpu = interactor.cpu.max(solution.wall + Duration::from_secs(1));
    interactor.wall = solution.wall * solution.max_stretch + Duration::from_secs(1);
}

/// Runs and judges one test, joined as the interactor's protocol says.
pub fn judge(test: &InteractiveTest, interaction: &Interaction) -> Result<Judged> {
    match interaction.interactor.protocol.wiring {
        Wiring::OnDemand => controller::judge(test, interaction.processes),
        Wiring::Fifos => fifos::judge(test, interaction),
        Wiring::Streams {
            arguments,
            checker_file,
        } => streams::judge(test, arguments, checker_file),
    }
}

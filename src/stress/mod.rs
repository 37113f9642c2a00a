//! Searching for the smallest input on which a solution fails.
//!
//! `search` takes inputs from its `lanes`, `examiner` decides on each with the `oracle`'s answer,
//! and `minimizing` makes a failure small.

mod check_reference;
mod climb;
mod examiner;
mod found;
mod generator;
pub mod guessing;
mod input_sources;
mod minimizing;
mod new_inputs;
mod oracle;
pub mod reference;
mod reference_limits;
mod search;
mod session;
mod shrinking;
mod spaces;
mod witness;

pub use examiner::{Examiner, SearchState};
pub use found::{Found, SMALL_BYTES};
pub use minimizing::Standing;
pub use new_inputs::{Fresh, Source};
pub use oracle::Oracle;
pub use reference_limits::Ceiling;
pub use search::Discovery;
pub use session::{Binaries, Conclusion, Session, Timer};
pub use spaces::Spaces;

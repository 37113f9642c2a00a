//! Searching for the smallest input on which a solution fails.
//!
//! `search` takes inputs from its `lanes`, `examiner` decides on each with the `oracle`'s answer,
//! and `minimizing` makes a failure small.

mod climb;
mod examiner;
mod found;
mod fresh;
mod generator;
pub mod guessing;
mod lanes;
mod minimizing;
mod oracle;
pub mod reference;
mod search;
mod session;
mod shrinking;
mod spaces;
mod trust;
mod vetting;
mod witness;

pub use examiner::{Examiner, Experience};
pub use found::{Found, SMALL_BYTES};
pub use fresh::{Fresh, Source};
pub use minimizing::Standing;
pub use oracle::Oracle;
pub use search::Discovery;
pub use session::{Cast, Conclusion, Session, Timer};
pub use spaces::Spaces;
pub use trust::Ceiling;

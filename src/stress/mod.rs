//! Searching for the smallest input on which a solution fails.
//!
//! Start at [`search`]. A `Finder` takes inputs from its sources, an [`Examiner`] judges the
//! solution on each by the answer of the [`Reference`], and a `Minimizer` makes a failure small.

mod binaries;
mod choose_reference;
mod counterexample;
mod cross_check;
mod examiner;
mod finder;
mod generator;
pub mod inferring;
mod input_sources;
mod large_inputs;
mod minimizer;
mod new_inputs;
mod plan;
mod reference;
mod reference_limits;
mod saving;
mod search;
mod shrinking;
mod spaces;

pub use binaries::Binaries;
pub use choose_reference::choose_reference;
pub use counterexample::{Counterexample, SMALL_BYTES, try_case, with_case};
pub use examiner::{Candidate, Examination, Examiner};
pub use finder::{Discovery, ShrinkStatus};
pub use new_inputs::{NewInput, NewInputs};
pub use plan::{SearchPlan, Timer};
pub use reference::Reference;
pub use reference_limits::SizeLimit;
pub use saving::save;
pub use search::{SearchSummary, search};
pub use shrinking::shrink;
pub use spaces::{Spaces, is_subtask_guessed};

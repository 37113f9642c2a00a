//! Turning the results of tests into scores, and telling which tests can still change a score.
//!
//! `subtasks` scores a flat list, as CMS does, and `tree` scores nested groups, as Kattis does.
//! `stops` finds the tests of a tree that need not run. Start at `Scheme`, which joins the two
//! models for one problem. All of it is pure, and docs/scoring.md gives the rules.

mod scheme;
mod stops;
mod subtasks;
mod tree;
mod verdict;

pub use scheme::{Earned, Scheme, Settled};
pub use subtasks::{Mark, Rule, Scoring, rounded};
pub use tree::{Combine, Excess, GroupRule, GroupVerdict, Member, Node, SLACK, Scored, Tree};
pub use verdict::Verdict;

//! The problem that ships with `judge`.

use crate::harness::{Site, has};

#[test]
fn the_model_solution_scores_100() {
    if has(&["rustc"]) {
        assert!(Site::new().catfish().judge("run solutions/full.rs").exits(0).out.ends_with("Score: 100/100\n"));
    }
}

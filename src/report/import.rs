//! Renders the result of `judge import`.

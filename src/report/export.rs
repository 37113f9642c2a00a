//! Renders the result of `judge export`.

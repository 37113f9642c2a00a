//! Renders the result of `judge report`.

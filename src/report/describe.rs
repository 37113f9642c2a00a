//! Renders the result of `judge describe`.

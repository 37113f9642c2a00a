//! Renders the result of `judge calibrate`.

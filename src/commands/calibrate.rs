//! The work of `judge calibrate`.

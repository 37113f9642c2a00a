//! Reading and writing folders and zips safely, whoever made them.

mod checkout;
mod deferred;
pub mod package;
mod unpack;
pub mod walk;
pub mod writing;
mod zip_names;

pub use package::Bounds;
pub use unpack::{Unpacked, read_files, unpack};

//! Reading a stranger's package safely, whatever its format.

pub mod archive;
mod archive_names;
mod checkout;
pub mod package;
pub mod statements;
pub mod walk;
pub mod writing;
pub mod yaml;

//! One module for each subcommand.

pub mod bench;
pub mod check;
pub mod convert;
pub mod expand;
pub mod list;
pub mod optimize;
pub mod search;
pub mod show;
pub mod survey;

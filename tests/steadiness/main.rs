//! A verdict depends on the program and the test alone.

mod cache;
#[path = "../common/mod.rs"]
mod common;
mod contestants;
mod crowd;
mod load;
mod settings;

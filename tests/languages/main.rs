//! Real programs get the verdict that their home judge gives.

#[path = "../common/mod.rs"]
mod common;
mod dialects;
mod habits;
mod installations;
mod remarks;
#[path = "../rig/mod.rs"]
mod rig;
mod syntax;
mod table;
mod toolchains;
mod typescript;

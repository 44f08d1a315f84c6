//! Turns a source into something that a sandbox can run. Languages are data: see `defaults.toml`.

mod compiler;
mod definition;
mod executable;
mod header;
mod java;
mod layout;
mod product;
mod sources;
mod template;
mod toolchain;

pub(crate) use compiler::{Built, CompileLimits, Compiler, CompilerSettings, Recipe};
pub(crate) use definition::{Language, LanguageEntry};
pub(crate) use executable::Executable;

pub(crate) use sources::{Purpose, has_known_ending, read_files};

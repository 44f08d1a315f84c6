//! Turns a source into something that a sandbox can run. Languages are data: see `defaults.toml`.

pub(crate) mod code;
mod compiler;
mod definition;
mod executable;
mod fallback;
mod header;
pub(crate) mod imports;
mod java;
mod layout;
mod libraries;
mod naming;
mod prebuilt;
mod product;
mod recipe;
mod search;
mod sources;
mod template;
mod tool;
mod toolchain;

pub(crate) use compiler::{Built, CompileLimits, Compiler, CompilerSettings};
pub(crate) use definition::{Language, LanguageEntry};
pub(crate) use executable::Executable;
pub(crate) use libraries::{Libraries, speaks_of_a_lack};
pub(crate) use recipe::Recipe;
pub(crate) use sources::{
    Purpose, has_known_ending, language_named, read_files, without_added_txt,
};
pub(crate) use toolchain::require_installed;

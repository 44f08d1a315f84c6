//! Turns a source into something that a sandbox can run. Languages are data: see `built_in/`.

mod aid;
mod built_in;
mod choice;
pub(crate) mod code;
mod compiler;
mod definition;
mod dialect;
mod executable;
mod fallback;
mod hindrance;
mod installation;
mod java;
mod layout;
mod lexer;
mod libraries;
mod locale;
mod naming;
mod pattern;
mod prelude;
mod product;
mod project;
mod recipe;
mod remark;
mod search;
mod sources;
mod suite;
mod syntax;
mod template;
mod tool;
mod toolchain;
mod trace;

pub(crate) use aid::Aid;
pub(crate) use choice::{
    choose, has_known_ending, is_auxiliary, language_named, without_added_txt,
};
pub(crate) use compiler::{Built, CompileLimits, Compiler, CompilerSettings};
pub(crate) use definition::{Language, LanguageEntry, MULTI_FILE};
pub(crate) use dialect::{Dialect, states_a_level};
pub(crate) use executable::Executable;
pub(crate) use lexer::{Lexer, Token, TokenKind};
pub(crate) use libraries::{Libraries, speaks_of_a_lack};
pub(crate) use locale::LOCALE_FOLDER;
pub(crate) use project::{Family, Project};
pub(crate) use recipe::Recipe;
pub(crate) use remark::Stage;
pub(crate) use sources::{Purpose, read_files};
pub(crate) use suite::REPORT;
pub(crate) use syntax::Syntax;
pub(crate) use toolchain::require_installed;

pub(crate) use trace::reports_a_crash;

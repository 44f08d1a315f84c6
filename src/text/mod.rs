//! Text as people save it, and text that is safe to show.

mod clean;
mod natural;
mod settings;
mod show;
mod suggest;

pub(crate) use clean::{CleanReader, clean, is_elf, is_elf_file};
pub(crate) use natural::{is_number, natural_order, without_copy_mark};
pub(crate) use settings::{read_settings, read_toml};
pub(crate) use show::{counted, excerpt, printable, printable_line};
pub(crate) use suggest::{nearest, suggestion};

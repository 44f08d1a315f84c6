//! Text as people save it, and text that is safe to show.

mod causes;
mod clean;
mod code_page;
mod constants;
mod invisible;
mod natural;
mod settings;
mod show;
mod suggest;

pub(crate) use clean::{CleanReader, clean, clean_if_text, is_elf, is_elf_file, unicode_encoding};
pub(crate) use code_page::{CodePages, code_page_of, in_any_encoding, utf8_or_western};
pub(crate) use constants::Constants;
pub(crate) use invisible::invisible_in;
pub(crate) use natural::{is_number, natural_order, without_copy_mark};
pub(crate) use settings::{advice_on, read_settings, read_small, read_toml, toml_in};
pub(crate) use show::{
    counted, excerpt, printable, printable_line, single_spaced, some_of, url_decoded, url_encoded,
};
pub(crate) use suggest::{nearest, suggestion};

//! Grading a class: whose files are whose, and what marks their results give.

mod attempts;
mod doubts;
mod entries;
mod intake;
mod marks;
mod names;
mod owners;
mod placement;
mod scoreboard;
mod wrapping;

pub(crate) use intake::{Class, Languages, read_class};
pub(crate) use marks::{MarkRule, scoreboard};
pub(crate) use scoreboard::{MarkStatus, Scoreboard, Standing};

//! Grading a class: whose files are whose, and what marks their results give.

mod attempts;
mod imports;
mod intake;
mod marks;
mod names;
mod wrapping;

pub(crate) use intake::{Class, read_class};
pub(crate) use marks::{MarkRule, scoreboard};

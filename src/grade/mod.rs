//! Grading a class: whose files are whose, and what marks their results give.

mod attempts;
mod intake;
mod marks;
mod names;

pub(crate) use intake::{Class, read_class};
pub(crate) use marks::{MarkRule, scoreboard};

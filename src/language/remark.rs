//! Fixed sentences that say why a program failed. They quote nothing, so they reveal no test.

use serde::{Deserialize, Serialize};

use super::Language;
use super::pattern::Pattern;
use crate::sandbox::{Exit, Facts};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Stage {
    Compiling,
    /// It is no program of this language at all, which makes a crash `CE`.
    Starting,
    /// The compiler warned of it, and it then crashed or was stopped.
    Warned,
    Running,
    /// It was stopped for its time.
    Stopped,
    /// It failed after it had printed the right output, or nearly.
    Finished,
    /// It ended with exit code 0, although an assertion had failed.
    Unnoticed,
    /// It ended with exit code 0, and its own tests were never run.
    Untested,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Remark {
    when: Stage,
    /// In what the compiler or the program said.
    #[serde(default)]
    pub(super) signs: Pattern,
    /// In the source.
    #[serde(default)]
    pub(super) marks: Pattern,
    say: String,
}

impl Language {
    pub(super) fn remark(&self, stage: Stage, said: &str, source: &str) -> Option<&str> {
        let holds = |pattern: &Pattern, text| pattern.is_empty() || pattern.is_in(text);
        let mut remarks = self.remarks.iter().filter(|remark| remark.when == stage);
        let found =
            remarks.find(|remark| holds(&remark.signs, said) && holds(&remark.marks, source));
        found.map(|remark| &*remark.say)
    }

    /// The remark with which a compiler's message was opened, if it has one.
    pub fn opening_remark(&self, message: &str) -> Option<&str> {
        let mut sentences = self.remarks.iter().map(|remark| &*remark.say);
        sentences.find(|say| message.lines().next() == Some(say))
    }

    /// The library that is missing, if that is what `remark` was made on `said` for.
    pub fn missing_library<'a>(&self, remark: &str, said: &'a str) -> Option<&'a str> {
        let mut made = self.remarks.iter().filter(|known| known.say == remark);
        made.find_map(|known| known.signs.group("library", said))
    }

    /// If the runtime or the loader gave up on the program as a whole.
    pub fn why_it_cannot_start(&self, facts: &Facts) -> Option<&str> {
        const OF_THE_LOADER: &str = "error while loading shared libraries";
        let said = facts.stderr.text();
        match facts.exit {
            Exit::Code(127) if said.lines().next()?.contains(OF_THE_LOADER) => Some(OF_THE_LOADER),
            Exit::Code(1) => self.remark(Stage::Starting, &said, ""),
            _ => None,
        }
    }
}

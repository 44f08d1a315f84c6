//! A plain run: a program and an input, with no problem. Its whole output goes back to whoever
//! asked. These types are stored and travel on the queue, so their fields stay as they are.

mod runner;
mod scripts;

pub(crate) use runner::Runner;
use serde::{Deserialize, Serialize};

use crate::base64_text::Base64;
use crate::problem::ZipBounds;
use crate::units::Bytes;
use crate::verdict::Verdict;

pub(crate) const FILES_BOUNDS: ZipBounds = ZipBounds {
    size: Bytes::mib(10),
    entries: 500,
};
pub(crate) const MOST_RUNS: u32 = 20;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PlainProgram {
    pub language: String,
    /// Its name and its content; absent if `files` has all.
    pub source: Option<(String, Base64)>,
    /// A zip, which the compiler finds beside the source and the program in its working folder.
    pub files: Option<Base64>,
    pub flags: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PlainRun {
    pub program: PlainProgram,
    pub args: Vec<String>,
    pub input: Option<Base64>,
    pub expected: Option<Base64>,
    pub cpu_ms: u32,
    /// For how long it may go on past that, so that its whole time is known.
    pub extra_cpu_ms: u32,
    pub wall_ms: u32,
    pub memory_kib: u32,
    /// Absent for as much as its memory.
    pub stack_kib: Option<u32>,
    /// Of each stream and each file.
    pub output_kib: u32,
    pub tasks: u32,
    /// They end at the first that is not accepted.
    pub runs: u32,
    pub merges_stderr: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct PlainResult {
    pub verdict: Verdict,
    pub message: String,
    /// What the sandbox lacks on its host, if that may be why it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hindrance: Option<String>,
    /// Its warnings too.
    pub compiler_output: String,
    /// Absent if it was never started.
    pub ran: Option<Ending>,
}

/// Of the last run, with the mean figures of all.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Ending {
    pub stdout: Base64,
    pub stderr: Base64,
    pub exit_code: Option<i32>,
    pub signal: Option<i32>,
    pub cpu_ms: f64,
    pub wall_ms: f64,
    pub memory_kib: u64,
}

impl PlainResult {
    pub fn failure(error: &crate::Error) -> Self {
        Self {
            verdict: Verdict::JudgeError,
            message: crate::text::printable(error.to_string()),
            ..Self::default()
        }
    }
}

/// Blanks at the end of each line, and of the whole text, do not count. All others do.
fn is_as_expected(output: &[u8], expected: &[u8]) -> bool {
    fn trimmed(text: &[u8]) -> &[u8] {
        let last = text
            .iter()
            .rposition(|byte| !b"\0\t\n\x0b\x0c\r ".contains(byte));
        &text[..last.map_or(0, |last| last + 1)]
    }
    let lines = |text| trimmed(text).split(|&byte| byte == b'\n').map(trimmed);
    lines(output).eq(lines(expected))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_ends_of_lines_are_free() {
        for (output, expected, is_same) in [
            ("a b \r\nc\t\n\n\n", "a b\nc", true),
            ("\n", "", true),
            (" a", "a", false),
            ("a  b", "a b", false),
            ("\na", "a", false),
            ("a\n\nb", "a\nb", false),
            ("a", "", false),
        ] {
            assert_eq!(
                is_as_expected(output.as_bytes(), expected.as_bytes()),
                is_same,
                "{output:?}"
            );
        }
    }
}

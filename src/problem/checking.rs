//! How a problem's outputs are to be checked.

use regex::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};

use super::Source;
use crate::units::Bytes;

#[derive(Debug, Clone)]
pub(crate) enum Checker {
    Compare(Comparison),
    Search(Search),
    /// The checker of a built-in problem.
    Builtin(&'static crate::builtin::Builtin),
    Program(JuryProgram),
    /// There is nothing to hold the output against, so any is accepted.
    Absent,
    /// Any output is right, so the exit code decides.
    AnyOutput,
}

impl Default for Checker {
    fn default() -> Self {
        Self::Compare(Comparison::default())
    }
}

/// A comparison of the output with the answer. The default is `tokens`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(crate) struct Comparison {
    pub spacing: Spacing,
    /// Folds ASCII letters only.
    pub ignore_case: bool,
    /// If present, an answer token that is a number is compared as one.
    pub tolerance: Option<Tolerance>,
}

/// A search for the answer in an output that may also have prompts and other text.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Search {
    pub sought: Sought,
    pub ignore_case: bool,
}

/// What a [`Search`] takes the answer for.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Sought {
    /// Tokens that appear whole and in order. Of the `choices`, only the answer's own may appear.
    Tokens { choices: Vec<String> },
    /// The numbers with which the output ends.
    Numbers { tolerance: Option<Tolerance> },
    /// A regular expression that matches somewhere.
    Pattern,
}

impl Search {
    /// The answer of [`Sought::Pattern`], compiled.
    pub fn pattern(&self, answer: &str) -> Result<Regex, String> {
        self.pattern_within(answer, Bytes::mib(10))
    }

    /// As [`Search::pattern`], if that takes no more than `room`.
    pub fn pattern_within(&self, answer: &str, room: Bytes) -> Result<Regex, String> {
        // Spaces at the end of a line cannot be seen, so they count only after a backslash.
        let lines = answer.lines().map(|line| match line.trim_end() {
            trimmed if trimmed.ends_with('\\') => line,
            trimmed => trimmed,
        });
        RegexBuilder::new(Vec::from_iter(lines).join("\n").trim_end_matches('\n'))
            .size_limit(room.0 as usize)
            .multi_line(true)
            .case_insensitive(self.ignore_case)
            .build()
            .map_err(|fault| format!("the answer is no pattern for `checker = \"regex\"`: {fault}"))
    }

    /// The comparison of tokens that has the same options.
    pub fn as_comparison(&self) -> Comparison {
        Comparison {
            spacing: Spacing::Free,
            ignore_case: self.ignore_case,
            tolerance: match self.sought {
                Sought::Numbers { tolerance } => tolerance,
                _ => None,
            },
        }
    }
}

/// Which differences in whitespace count.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub(crate) enum Spacing {
    /// None.
    #[default]
    Free,
    /// Tokens must be on the same lines, but blank lines are free.
    FilledLines,
    /// Tokens must be on the same lines; blank lines are free only at the end.
    Lines,
    /// All but those at the end of a line, and blank lines at the end.
    Trimmed,
    /// Every byte.
    Exact,
}

/// A number is right if it is within either bound, inclusively.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(crate) struct Tolerance {
    pub absolute: f64,
    /// A fraction of the answer's magnitude.
    pub relative: f64,
}

/// A checker or an interactor.
#[derive(Debug, Clone)]
pub(crate) struct JuryProgram {
    pub source: Source,
    pub protocol: Protocol,
    /// What a testlib program's `points` mean.
    pub points: PointScale,
    /// An output that it gives no credit has still passed, as on DMOJ.
    pub passes_zero: bool,
    /// A score that it gives to a rejected output is passed over, and is no judge error.
    pub may_score_rejections: bool,
    /// It is a manager that prints an output for the checker, and no score.
    pub prints_an_output: bool,
}

impl JuryProgram {
    pub fn new(source: Source, protocol: Protocol, points: PointScale) -> Self {
        Self {
            source,
            protocol,
            points,
            passes_zero: false,
            may_score_rejections: false,
            prints_an_output: false,
        }
    }
}

/// The named pipes between a CMS manager and a submission.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Pipes {
    /// How many copies of the submission run at once, each with a pair of its own.
    pub processes: usize,
    /// The submission gets their paths as arguments, not the pipes as its standard streams.
    pub are_arguments: bool,
}

impl Default for Pipes {
    fn default() -> Self {
        Self {
            processes: 1,
            are_arguments: false,
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Protocol {
    /// `input output answer`, with the result in the exit code and on standard error.
    #[default]
    Testlib,
    /// `input answer feedback/ < output`; exit 42 accepts and 43 rejects.
    Kattis,
    /// `input answer output`, with the outcome on standard output.
    Cms,
    /// DMOJ's default bridge: a checker gets `input output answer` and an interactor
    /// `input answer`; exit 0 accepts and 1 rejects.
    Dmoj,
    /// As `Dmoj`, and exit 7 with `partial a/b` on standard error gives that fraction.
    Coci,
    /// `input output answer`; it prints `OK` or not, then a message, then a percentage.
    #[serde(skip_deserializing)]
    Sinol,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PointScale {
    /// A share of the test's worth, from 0 to 1.
    #[default]
    Fraction,
    /// A share of the test's worth, from 0 to 100.
    Percent,
    /// A percentage if it is over 1, and else a fraction.
    #[serde(skip_deserializing)]
    FractionOrPercent,
    /// The test's score itself.
    Absolute,
}

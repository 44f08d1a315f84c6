//! The colour and the words in which a result is shown.

use crate::verdict::Verdict;

#[derive(Clone, Copy)]
pub(super) struct Badge {
    pub class: &'static str,
    pub words: &'static str,
}

impl Badge {
    pub fn of(verdict: Verdict) -> Self {
        Self {
            class: verdict.code(),
            words: name_of(verdict),
        }
    }

    /// A result that has earned points is partly right, whatever its first failure was.
    pub fn of_scored(verdict: Verdict, score: f64) -> Self {
        match Verdict::REJECTIONS.contains(&verdict) && score > 0.0 {
            true => Self::of(Verdict::Partial),
            false => Self::of(verdict),
        }
    }
}

pub(super) fn name_of(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Accepted => "Accepted",
        Verdict::Partial => "Partly right",
        Verdict::WrongAnswer => "Wrong answer",
        Verdict::TimeLimit => "Time limit exceeded",
        Verdict::MemoryLimit => "Memory limit exceeded",
        Verdict::OutputLimit => "Output limit exceeded",
        Verdict::RuntimeError => "Run-time error",
        Verdict::CompileError => "Compile error",
        Verdict::JudgeError => "Judge error",
        Verdict::Skipped => "Skipped",
    }
}

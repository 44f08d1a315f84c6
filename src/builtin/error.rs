//! Why an input or an argument was refused.

/// A fault in a problem's input, or in the arguments of its validator or generator.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum InputError {
    /// The text breaks the format or a limit at this line, counted from 1.
    #[error("line {line}: {cause}")]
    Text { line: usize, cause: String },
    /// The input is well formed, but does not belong in this subtask.
    #[error("subtask {subtask} needs {limit}")]
    Subtask { subtask: u32, limit: &'static str },
    /// An argument is missing, unknown or out of range.
    #[error("{0}")]
    Argument(String),
}

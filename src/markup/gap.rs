//! The parts of a statement that a page cannot show.

use super::escape;
use crate::text::excerpt;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gap {
    /// The statement is too large or too deeply nested, or a macro of it never ends.
    Rest,
    /// What this command hides is never closed, so it takes all the rest.
    Unclosed(String),
    /// A file that LaTeX's `\input` names. It is never read, since it is usually the editorial.
    Inclusion(String),
    /// An example, a listing or a link's target.
    MissingFile(String),
    /// A LaTeX conditional whose outcome is not known. It may hide answers, so no branch is shown.
    Conditional(String),
    Command(String),
    Environment(String),
    Formula(String),
    Reference(String),
    /// The label of a sample's code block, into which its first line has slipped.
    SampleLabel(String),
    /// One in TikZ or the like, or an element of HTML such as `svg`.
    Drawing,
    MissingPicture(String),
    /// A page can only link to it.
    PdfPicture(String),
}

fn short(text: &str) -> String {
    excerpt(text.as_bytes(), 60)
}

impl Gap {
    pub(super) fn html(&self) -> String {
        format!(r#"<mark class="gap">{}</mark>"#, escape(&self.mark()))
    }

    /// What a contestant sees in its place. It names no file, since a name may give something away.
    pub(super) fn mark(&self) -> String {
        match self {
            Self::Rest | Self::Unclosed(_) => "[the rest cannot be shown]".to_owned(),
            Self::Inclusion(_) => "[an included file is not shown]".to_owned(),
            Self::MissingFile(_) => "[a file is missing]".to_owned(),
            Self::Conditional(_) => "[a passage is not shown]".to_owned(),
            Self::Command(name) => format!("\\{name}"),
            Self::Environment(name) => format!("\\begin{{{name}}}"),
            Self::Formula(source) => source.clone(),
            Self::Reference(_) => "[?]".to_owned(),
            Self::SampleLabel(label) => format!("[a sample is garbled; it begins with {label}]"),
            Self::Drawing => "[a drawing is not shown]".to_owned(),
            Self::MissingPicture(_) => "[a picture is missing]".to_owned(),
            Self::PdfPicture(_) => "Open the picture (PDF)".to_owned(),
        }
    }
}

/// What the jury is told.
impl std::fmt::Display for Gap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Rest => write!(f, "its end, since it is too long or too deeply nested"),
            Self::Unclosed(name) => write!(f, "all after an unclosed \\{}", short(name)),
            Self::Inclusion(name) => write!(f, "the included file {}", short(name)),
            Self::MissingFile(name) => write!(f, "the missing file {}", short(name)),
            Self::Conditional(name) => write!(f, "the text under \\{}", short(name)),
            Self::Command(name) => write!(f, "the command \\{}", short(name)),
            Self::Environment(name) => write!(f, "the environment {}", short(name)),
            Self::Formula(source) => write!(f, "the formula ${}$", short(source)),
            Self::Reference(label) => write!(f, "the reference to {}", short(label)),
            Self::SampleLabel(label) => write!(f, "the garbled sample {}", short(label)),
            Self::Drawing => write!(f, "a drawing"),
            Self::MissingPicture(name) => write!(f, "the missing picture {}", short(name)),
            Self::PdfPicture(name) => write!(f, "the picture {} (only linked)", short(name)),
        }
    }
}

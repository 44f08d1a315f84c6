//! A teacher's unit tests, each case of which is one of the problem's tests.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::paths;

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Framework {
    Pytest,
    JUnit,
}

impl Framework {
    /// The name of the language that submissions are in.
    pub fn language(self) -> &'static str {
        match self {
            Self::Pytest => "python",
            Self::JUnit => "java",
        }
    }

    pub fn ending(self) -> &'static str {
        match self {
            Self::Pytest => "py",
            Self::JUnit => "java",
        }
    }

    /// Whether a source at `path` is one of tests. A solution may have a test or two in it, so its
    /// text alone does not make it one.
    pub fn is_a_test_file(self, path: &str, content: &[u8]) -> bool {
        let has = |sign: &str| memchr::memmem::find(content, sign.as_bytes()).is_some();
        let stem = paths::stem(path.as_ref());
        paths::ending(path) == self.ending()
            && match self {
                Self::Pytest => stem.starts_with("test_") || stem.ends_with("_test"),
                Self::JUnit => {
                    (has("org.junit") || has("junit.framework")) && stem.contains("Test")
                }
            }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Suite {
    pub framework: Framework,
    /// Each after its path in the working folder, which is its path in the problem's.
    pub files: Vec<(String, PathBuf)>,
    /// The files and folders in which pytest is to look for cases.
    pub targets: Vec<String>,
    /// The paths of the reference's sources.
    pub sources: Vec<String>,
    /// What the cases use of those, and a submission is to supply. A Python package counts as one,
    /// whatever its modules are, and ends in `/`.
    pub wanted: Vec<String>,
}

impl Suite {
    /// What a submission is to supply, for a message.
    pub fn wanted_in_words(&self) -> String {
        self.wanted.join(" and ")
    }

    /// Whether a file of this name is a wanted source or part of one, in any letter case.
    pub fn wants(&self, file_name: &str) -> bool {
        let is_wanted = |source: &&String| self.wanted.iter().any(|unit| source.starts_with(unit));
        let mut names = self
            .sources
            .iter()
            .filter(is_wanted)
            .map(|path| paths::name(path.as_ref()));
        file_name != "__init__.py" && names.any(|name| name.eq_ignore_ascii_case(file_name))
    }
}

/// One case, as the suite's driver lists it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct UnitCase {
    /// What the driver selects it by. Given none, the driver lists the cases.
    pub id: String,
    pub name: String,
    /// Its points, where one of Gradescope's libraries states them.
    pub weight: Option<f64>,
}

/// What became of a case when it was run alone on the reference.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum OnReference {
    Passed,
    Skipped,
    Failed(String),
}

/// The product of a planner of [`super::Product::Cases`] is this list, as JSON in this file.
pub(crate) type CaseList = Vec<(UnitCase, OnReference)>;
pub(crate) const CASE_LIST: &str = "cases.json";

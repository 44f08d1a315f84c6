//! The files of a new problem, of each kind.

use std::path::Path;

use clap::ValueEnum;

use crate::atomic;
use crate::error::{Blame, Error, Result};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Kind {
    /// Standard input and output, with a generator and a validator
    #[value(alias = "tokens")]
    Standard,
    /// Programs may print prompts, and the answer's words must appear
    Contains,
    /// Programs may print prompts, and must end with the answer's numbers
    Numbers,
    /// Each answer is a regular expression
    Regex,
    /// Tests have arguments, files, an exit code and files to be written
    #[value(aliases = ["arguments", "args"])]
    Files,
    /// Unit tests in Python
    Pytest,
    /// Unit tests in Java
    Junit,
    /// Programs talk with an interactor
    Interactive,
}

macro_rules! files {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!($folder, "/", $name)))),*]
    };
}

impl Kind {
    /// Each file's name and text.
    fn files(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Standard => files!["template":
                "problem.toml", "statement.md", "generator.cpp", "validator.cpp",
                "sample/1.in", "sample/1.ans",
                "submissions/accepted/sum.cpp", "submissions/wrong_answer/overflow.cpp",
            ],
            Self::Contains => files!["../../examples/problems/contains":
                "1.ans", "1.in", "2.ans", "2.in", "problem.toml", "sample/1.ans", "sample/1.in",
                "statement.md", "submissions/accepted/parity.py",
                "submissions/wrong_answer/by_sign.py",
            ],
            Self::Numbers => files!["../../examples/problems/numbers":
                "1.ans", "1.in", "2.ans", "2.in", "problem.toml", "sample/1.ans", "sample/1.in",
                "statement.md", "submissions/accepted/average.py",
                "submissions/wrong_answer/rounds_down.py",
            ],
            Self::Regex => files!["../../examples/problems/regex":
                "1.ans", "1.in", "2.ans", "2.in", "problem.toml", "sample/1.ans", "sample/1.in",
                "statement.md", "submissions/accepted/clock.py",
                "submissions/wrong_answer/no_zero.py",
            ],
            Self::Files => files!["../../examples/problems/files":
                "1.ans", "1.expected/out.txt", "1.files/words.txt", "1.toml", "problem.toml",
                "sample/1.ans", "sample/1.expected/sorted.txt", "sample/1.files/fruit.txt",
                "sample/1.toml", "statement.md", "submissions/accepted/sort.py",
                "submissions/wrong_answer/backwards.py", "usage.toml",
            ],
            Self::Pytest => files!["../../examples/problems/pytest":
                "problem.toml", "statement.md", "submissions/accepted/stats.py",
                "submissions/wrong_answer/unsorted.py", "test_stats.py",
            ],
            Self::Junit => files!["../../examples/problems/junit":
                "YearTest.java", "problem.toml", "statement.md", "submissions/accepted/Year.java",
                "submissions/wrong_answer/Julian.java",
            ],
            Self::Interactive => files!["../../examples/problems/interactive":
                "interactor.py", "problem.toml", "sample/1.in", "secret/highest.in",
                "secret/lowest.in", "statement.md", "submissions/accepted/bisect.c",
                "submissions/time_limit_exceeded/no_flush.c",
                "submissions/wrong_answer/count_up.py",
            ],
        }
    }
}

/// Writes a small problem into `folder`, which must be new or empty.
pub(crate) fn scaffold(folder: &Path, kind: Kind) -> Result<()> {
    if folder.exists() && folder.read_dir().in_file(folder)?.next().is_some() {
        return Err(Error::in_file(
            folder,
            "it exists already; choose another name",
        ));
    }
    kind.files().iter().try_for_each(|(name, content)| {
        atomic::save(&folder.join(name), content.as_bytes()).in_file(folder)
    })
}

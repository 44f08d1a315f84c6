//! Builds a submission together with a teacher's unit tests, and with a driver that runs one case.
//!
//! A driver reads a case's id on standard input, or nothing if it is to list the cases. When it is
//! done it writes a report, so a run that ends early has none. Whatever in a submission could
//! configure the framework or stand in for the teacher's files is left out.

mod junit;
mod pytest;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::layout::Layout;
use super::sources::{self, Files};
use super::toolchain::Toolchain;
use super::{Language, Recipe};
use crate::error::{Blame, Error, Result};
use crate::problem::{Framework, Source, Suite};
use crate::units::{Bytes, Size};
pub(super) use junit::without_quoted_cases;

/// The file in the working folder to which a driver writes. No submission can have a hidden file.
pub(crate) const REPORT: &str = ".judge-report";

/// What a framework itself may take, on top of the problem's limit.
const MEMORY: Bytes = Bytes::mib(64);

impl Language {
    /// The language as it is set up to run cases under `framework`.
    pub(super) fn under(&self, framework: Framework) -> Self {
        let language = Self {
            memory_allowance: Size(self.memory_allowance.0 + MEMORY),
            // A case may well start the submission as a program.
            processes: true,
            run_checks_syntax: false,
            ..self.clone()
        };
        match framework {
            Framework::Pytest => Self {
                start_up: Duration::from_secs(1),
                requires: pytest::requirement(self),
                ..language
            },
            Framework::JUnit => Self {
                start_up: Duration::from_secs(2),
                run: junit::RUN.map(str::to_owned).into(),
                ..language
            },
        }
    }
}

/// The error for a host that has the framework's language, but not the framework.
pub(super) fn missing(framework: Framework) -> Error {
    Error::Invalid(match framework {
        Framework::Pytest => pytest::MISSING.to_owned(),
        Framework::JUnit => junit::MISSING.to_owned(),
    })
}

/// `own` are the submission's files.
pub(super) fn recipe(
    suite: &Suite,
    toolchain: Arc<Toolchain>,
    source: &Source,
    own: Files,
) -> Result<Recipe> {
    let digest = sources::digest(&own);
    let read =
        |(name, path): &(String, PathBuf)| Ok((name.clone(), std::fs::read(path).in_file(path)?));
    let teachers = suite.files.iter().map(read).collect::<Result<Files>>()?;
    let language = &toolchain.language;
    let (mut layout, flags, run_flags) = match suite.framework {
        Framework::Pytest => {
            let layout = pytest::layout(suite, teachers, own, source, language);
            (layout, Vec::new(), Vec::new())
        }
        Framework::JUnit => {
            let (flags, run_flags) = junit::flags(&teachers)?;
            (
                junit::layout(suite, teachers, own, language),
                flags,
                run_flags,
            )
        }
    };
    layout.defect = layout.defect.take().or_else(|| layout.fault_in_names());
    Ok(Recipe::new(toolchain, layout, &flags, None, digest).with_run_flags(run_flags))
}

/// Whether a file of a layout is ours, and so says nothing about the program.
pub(super) fn is_a_driver(name: &str) -> bool {
    name.starts_with(pytest::OWN_FOLDER) || name == junit::DRIVER_FILE
}

fn lacks_the_work(suite: &Suite) -> String {
    format!(
        "the tests need {}, and it has nothing of that name",
        suite.wanted_in_words()
    )
}

/// Has every file for which `is_wanted` holds put in the working folder before each run.
fn place_in_working_folder(layout: &mut Layout, is_wanted: impl Fn(&str) -> bool) {
    let files = layout.files.iter().filter(|(name, _)| is_wanted(name));
    layout.data.files = files
        .map(|(name, content)| (name.clone(), content[..].into()))
        .collect();
}

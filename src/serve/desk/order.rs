//! What can be asked for. These are stored, so their fields stay as they are.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::base64_text::Base64;
use crate::engine::plain::PlainRun;
use crate::engine::{OUTPUTS, Skip};
use crate::error::{Blame, Error, Result};
use crate::problem::{self, InlineProblem, Source, ZipBounds};
use crate::units::Bytes;
use crate::{paths, scratch};

pub(crate) const LARGEST_SOURCE: Bytes = Bytes::mib(1);
pub(crate) const LARGEST_ZIP: Bytes = Bytes::mib(8);
const ZIP_BOUNDS: ZipBounds = ZipBounds {
    size: Bytes::mib(64),
    entries: 500,
};

/// A plain run, with whatever its API must be able to tell back.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct RunOrder<A> {
    pub run: PlainRun,
    pub asked: A,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scope {
    #[default]
    Tests,
    Samples,
    /// Its output is shown, and not checked.
    Input(Base64),
    /// Tests that came with it. The attempt then names no problem.
    Inline(InlineProblem),
}

/// A submission to a problem.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Attempt {
    /// Empty if its tests came with it.
    pub problem: String,
    pub file_name: String,
    pub content: Base64,
    /// Absent to go by the file.
    pub language: Option<String>,
    pub scope: Scope,
    pub skip: Skip,
}

impl Attempt {
    pub fn is_zip(&self) -> bool {
        ["zip", "kpp"].contains(&&*paths::ending(&self.file_name))
    }

    pub fn check_file(&self, takes_outputs: bool) -> Result<(), String> {
        let (name, size) = (&self.file_name, Bytes(self.content.0.len() as u64));
        let largest = if self.is_zip() || takes_outputs {
            LARGEST_ZIP
        } else {
            LARGEST_SOURCE
        };
        if name.len() > 200
            || !paths::is_plain_name(name)
            || name.contains(|c: char| c.is_control() || c == '\\')
            || paths::is_litter(Path::new(name).as_os_str())
        {
            Err("the source needs a plain file name, such as sol.cpp".to_owned())
        } else if size > largest {
            Err(format!(
                "the file has {size}, and may have at most {largest}"
            ))
        } else if self.is_zip() {
            ZIP_BOUNDS.check(&self.content.0).map(drop)
        } else {
            Ok(())
        }
    }

    /// Writes it out, into folders that must outlive the source.
    pub fn stage(&self) -> Result<(Source, Vec<TempDir>)> {
        let folder = scratch::folder()?;
        let path = folder.path().join(&self.file_name);
        std::fs::write(&path, &self.content.0).or_cannot("store the source")?;
        let mut staging = vec![folder];
        let source =
            problem::open_submission(&path, &mut staging).map_err(|error| match error {
                Error::Invalid(fault) => Error::Invalid(scratch::without_folders(&fault)),
                other => other,
            })?;
        Ok((
            Source {
                language: self.language.clone().filter(|language| language != OUTPUTS),
                ..source
            },
            staging,
        ))
    }
}

//! `judge new`.

use std::path::PathBuf;

use clap::Args;

use super::Status;
use super::args::{Format, ProblemPath, Shared};
use super::generate::Generate;
use super::loading::home;
use super::output::print;
use crate::error::Result;
use crate::setter::{self};
use crate::settings::Settings;
use crate::text::printable;

/// Write a small working problem to start from
#[derive(Args)]
#[command(after_help = "Example:\n  judge new maze && judge verify maze")]
pub(super) struct New {
    /// A name, which goes under the root's problems/ if there is a root, or a path
    name: PathBuf,
}

impl New {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        let problems = home()?.join("problems");
        let has_root = problems.is_dir() || Settings::for_path(".".as_ref())?.root.is_some();
        let is_plain_name = matches!(
            self.name.components().collect::<Vec<_>>()[..],
            [std::path::Component::Normal(_)]
        );
        let path = if has_root && is_plain_name {
            problems.join(&self.name)
        } else {
            self.name
        };
        setter::scaffold(&path)?;
        let status = Generate {
            problem: ProblemPath { path: path.clone() },
        }
        .execute(shared)?;
        if shared.format == Format::Text {
            let path = printable(path.display().to_string());
            print(format!(
                "Made {path}. Edit it, run `judge gen` on it, and check it with `judge verify`.\n"
            ))?;
        }
        Ok(status)
    }
}

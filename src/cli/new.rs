//! `judge new`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::Status;
use super::args::{Format, ProblemPath, Shared};
use super::generate::Generate;
use super::loading::home;
use super::output::print;
use crate::error::Result;
use crate::paths;
use crate::setter::{self, Kind};
use crate::settings::Settings;
use crate::text::printable;

/// Write a small working problem to start from
#[derive(Args)]
#[command(
    after_help = "Example:\n  judge new maze && judge verify maze\n  judge new stack --kind pytest"
)]
pub(super) struct New {
    /// A name, which goes under the root's problems/ if there is a root, or a path
    name: PathBuf,
    /// How it is judged
    #[arg(long, default_value = "standard")]
    kind: Kind,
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
        setter::scaffold(&path, self.kind)?;
        let shown = printable(path.display().to_string());
        if self.kind != Kind::Standard {
            let text = format!("Made {shown}. Edit it, and check it with `judge verify`.\n");
            let document = json!({"schema": 1, "problem": paths::name(&path), "tests": []});
            return shared.show(&document, || text).map(|()| Status::Success);
        }
        let status = Generate {
            problem: ProblemPath { path },
        }
        .execute(shared)?;
        if shared.format == Format::Text {
            print(format!(
                "Made {shown}. Edit it, run `judge gen` on it, and check it with `judge verify`.\n"
            ))?;
        }
        Ok(status)
    }
}

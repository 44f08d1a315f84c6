//! `judge backup`.

use std::path::PathBuf;

use clap::Args;

use super::Status;
use crate::error::Result;

/// Copy the accounts, submissions and results of `judge serve`, even while it runs
#[derive(Args)]
#[command(
    after_help = "The problems and contest.toml are your own files, and are not copied.\n\nExamples:\n  judge backup ../spring\n  judge serve --data ../spring          Start from that copy"
)]
pub(super) struct Backup {
    /// A new or empty folder for the copy
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Where the server keeps its data [default: ROOT/.judge-data]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
}

impl Backup {
    #[cfg(not(feature = "serve"))]
    pub fn execute(self) -> Result<Status> {
        Err(super::serve::not_built())
    }

    #[cfg(feature = "serve")]
    pub fn execute(self) -> Result<Status> {
        let usual = || super::loading::home().map(|root| root.join(super::serve::USUAL_DATA));
        let data = self.data.map_or_else(usual, Ok)?;
        let contents = crate::serve::back_up(&data, &self.folder)?;
        let folder = crate::text::printable_line(self.folder.display().to_string());
        let said = format!("Copied the store to {folder}, with {contents}.\n");
        super::output::write_to(std::io::stdout(), said.as_bytes())?;
        Ok(Status::Success)
    }
}

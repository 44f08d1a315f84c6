//! `judge completions` and `judge man`, both made from the definitions of the commands.

use std::io;

use clap::{Args, Command};
use clap_complete::Shell;

use super::Status;
use super::output::write_to;
use crate::error::{Blame, Result};

/// Print a shell's completion script
#[derive(Args)]
#[command(
    after_help = "Add one of these lines to the file that your shell reads when it starts:
  source <(judge completions bash)    # ~/.bashrc
  source <(judge completions zsh)     # ~/.zshrc, after compinit
  judge completions fish | source     # ~/.config/fish/config.fish"
)]
pub(super) struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn execute(self, mut judge: Command) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut judge, "judge", &mut script);
        write_to(io::stdout().lock(), &script).map(|()| Status::Success)
    }
}

/// Print the manual page, or write a page for each command
#[derive(Args)]
#[command(after_help = "Examples:\n  judge man | man -l -\n  judge man ~/.local/share/man/man1")]
pub(super) struct Man {
    /// The folder to write the pages to
    folder: Option<std::path::PathBuf>,
}

impl Man {
    pub fn execute(self, judge: Command) -> Result<Status> {
        if let Some(folder) = self.folder {
            std::fs::create_dir_all(&folder)
                .and_then(|()| clap_mangen::generate_to(judge, &folder))
                .in_file(&folder)?;
        } else {
            let mut page = Vec::new();
            clap_mangen::Man::new(judge)
                .render(&mut page)
                .or_cannot("write the manual page")?;
            write_to(io::stdout().lock(), &page)?;
        }
        Ok(Status::Success)
    }
}

//! `judge cache`.

use std::path::Path;

use clap::{Args, ValueEnum};

use super::Status;
use super::output::print;
use crate::cache::Cache;
use crate::error::{Blame, Error, Result};
use crate::settings::Settings;
use crate::text::printable_line;
use crate::units::Bytes;

/// Show where the cache is and how large, or clear it
#[derive(Args)]
pub(super) struct CacheCommand {
    #[arg(default_value = "show")]
    action: Action,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Action {
    Show,
    Clear,
}

impl CacheCommand {
    pub fn execute(self) -> Result<Status> {
        let capacity = Settings::for_path(Path::new("."))?.cache_size;
        let cache = Cache::new(Cache::default_folder(), capacity);
        let folder = cache.folder().ok_or_else(|| {
            Error::Invalid("no cache folder can be made; set JUDGE_CACHE_DIR".to_owned())
        })?;
        if self.action == Action::Clear {
            cache.shrink_to(Bytes(0)).or_cannot("clear the cache")?;
        }
        print(format!(
            "{}: {} of at most {capacity}\n",
            printable_line(folder.display().to_string()),
            cache.size()
        ))?;
        Ok(Status::Success)
    }
}

//! The locale in which a program runs.

use std::ffi::OsString;
use std::path::Path;
use std::sync::LazyLock;

use super::search::ask;
use crate::error::{Blame, Result};

/// Beside a program's own files, it holds the locale that stands in for the American one.
pub(crate) const LOCALE_FOLDER: &str = ".locale";
pub(super) const AMERICAN: &str = "en_US.UTF-8";
/// Where distributions keep the files of `C.UTF-8`.
const NEUTRAL_FILES: [&str; 2] = ["/usr/lib/locale/C.utf8", "/usr/lib/locale/C.UTF-8"];

#[derive(Debug, Clone, Copy)]
pub(super) enum Locale {
    /// `C.UTF-8`, which every toolchain's command has unless it is told otherwise.
    Neutral,
    American,
    /// The files of `C.UTF-8` under the American name, for a host that lacks that locale. Runtimes
    /// with tables of their own, such as the JVM, need only the name, and no shell complains.
    StandIn,
}

impl Locale {
    /// That of Judge0's programs, as far as this host has it. `built` is the program's folder.
    pub fn american(built: &Path) -> Result<Self> {
        static IS_INSTALLED: LazyLock<bool> = LazyLock::new(|| {
            let listed = ask("/usr/bin/locale".as_ref(), &["-a".to_owned()]);
            listed.is_some_and(|names| names.lines().any(|name| name == "en_US.utf8"))
        });
        if *IS_INSTALLED {
            return Ok(Self::American);
        }
        let Some(files) = NEUTRAL_FILES.iter().find(|files| Path::new(files).is_dir()) else {
            return Ok(Self::Neutral);
        };
        let folder = built.join(LOCALE_FOLDER);
        // The program's own files may have taken the name.
        if folder.exists() {
            return Ok(Self::Neutral);
        }
        std::fs::create_dir(&folder)
            .and_then(|()| std::os::unix::fs::symlink(files, folder.join(AMERICAN)))
            .or_cannot("provide the locale")?;
        Ok(Self::StandIn)
    }

    /// The environment variables that select it. `built` is the program's folder as the program
    /// finds it.
    pub fn variables(self, built: &Path) -> Vec<(&'static str, OsString)> {
        let mut variables = match self {
            Self::Neutral => vec![("LANG", "C.UTF-8".into())],
            Self::American | Self::StandIn => vec![
                ("LANG", AMERICAN.into()),
                ("LC_ALL", AMERICAN.into()),
                ("LANGUAGE", "en_US:en".into()),
            ],
        };
        if matches!(self, Self::StandIn) {
            variables.push(("LOCPATH", built.join(LOCALE_FOLDER).into()));
        }
        variables
    }
}

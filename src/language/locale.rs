//! The locale in which a program runs.

use std::ffi::OsString;
use std::path::Path;
use std::sync::LazyLock;

use super::search::ask;
use crate::error::{Blame, Result};

/// Beside a program's own files, it holds the locale that stands in for the American one.
pub(crate) const LOCALE_FOLDER: &str = ".locale";
const AMERICAN: &str = "en_US.UTF-8";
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

    /// Sets it in `environment`, unless the language has a locale of its own there. `built` is the
    /// program's folder as the program finds it.
    pub fn apply(self, environment: &mut Vec<OsString>, built: &Path) {
        let usual = environment.iter().position(|entry| entry == "LANG=C.UTF-8");
        let Some(usual) = usual.filter(|_| !matches!(self, Self::Neutral)) else {
            return;
        };
        environment[usual] = format!("LANG={AMERICAN}").into();
        environment.push(format!("LC_ALL={AMERICAN}").into());
        environment.push("LANGUAGE=en_US:en".into());
        if matches!(self, Self::StandIn) {
            let folder = built.join(LOCALE_FOLDER);
            environment.push(OsString::from_iter([
                "LOCPATH=".into(),
                folder.into_os_string(),
            ]));
        }
    }
}

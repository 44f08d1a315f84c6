//! `judge.toml`: defaults and languages. It marks the root, which is found by walking upward.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::language::{CompileLimits, CompilerSettings, Language, LanguageEntry};
use crate::paths;
use crate::problem::{Limits, ROOT_SETTINGS, Surroundings};
use crate::text::read_toml;
use crate::units::{Bytes, Size, TimeLimit};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    time_limit: Option<TimeLimit>,
    memory_limit: Option<Size>,
    output_limit: Option<Size>,
    include: Vec<PathBuf>,
    cache_size: Option<Size>,
    compile: WrittenCompileLimits,
    languages: BTreeMap<String, LanguageEntry>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenCompileLimits {
    time_limit: Option<TimeLimit>,
    memory_limit: Option<Size>,
    binary_limit: Option<Size>,
    message_limit: Option<Size>,
}

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    /// The file that they were read from.
    pub file: Option<PathBuf>,
    pub root: Option<PathBuf>,
    pub limits: Limits,
    /// The default time limit as it is written, if it is.
    pub time_limit: Option<TimeLimit>,
    pub cache_size: Bytes,
    pub compiler: CompilerSettings,
}

impl Settings {
    /// The settings of the nearest root above `path`, else of the one above the working folder,
    /// else the defaults. In the second case `path` is not under the root, and has none.
    pub fn for_path(path: &Path) -> Result<Self> {
        let file_above = |path: &Path| {
            let real = path.canonicalize().ok()?;
            let folders = real.ancestors().filter(|folder| folder.is_dir());
            let mut files = folders.map(|folder| paths::settings_in(folder, ROOT_SETTINGS));
            files.find(|file| file.is_file())
        };
        match file_above(path) {
            Some(file) => Self::read(Some(file)),
            None => Ok(Self {
                root: None,
                ..Self::read(file_above(Path::new(".")))?
            }),
        }
    }

    fn read(found: Option<PathBuf>) -> Result<Self> {
        let written: Written = found
            .as_deref()
            .map(read_toml)
            .transpose()?
            .unwrap_or_default();
        let root = found.as_deref().and_then(Path::parent).map(Path::to_owned);
        let (folder, file) = (
            root.clone().unwrap_or_default(),
            found.clone().unwrap_or_default(),
        );
        let in_file = |fault: String| Error::in_file(&file, fault);
        let size = |written: Option<Size>, default| written.map_or(default, |size| size.0);
        let limits = Limits::DEFAULT.with(
            written.time_limit,
            written.memory_limit,
            written.output_limit,
        );
        limits.check().map_err(in_file)?;
        let compile = Limits {
            time: Duration::from_secs(30),
            memory: Bytes::mib(2048),
            output: Bytes::mib(256),
        };
        let compile = compile.with(
            written.compile.time_limit,
            written.compile.memory_limit,
            written.compile.binary_limit,
        );
        compile
            .check()
            .map_err(|fault| in_file(format!("`compile`: {fault}")))?;
        let mut headers = Vec::new();
        for include in written.include.iter().map(|path| folder.join(path)) {
            if !include.is_dir() {
                return Err(in_file(format!(
                    "`include`: {} is not a folder",
                    include.display()
                )));
            }
            headers.extend(paths::headers_in(&include)?);
        }
        let mut languages = Language::all(written.languages).map_err(in_file)?;
        for language in &mut languages {
            language.find_libraries(&folder).map_err(in_file)?;
        }
        Ok(Self {
            file: found,
            root,
            limits,
            time_limit: written.time_limit,
            cache_size: size(written.cache_size, Bytes::mib(2048)),
            compiler: CompilerSettings {
                headers,
                limits: CompileLimits {
                    run: compile,
                    messages: size(written.compile.message_limit, Bytes::mib(8)),
                },
                languages,
            },
        })
    }

    pub fn surroundings(&self) -> Surroundings<'_> {
        Surroundings {
            root: self.root.as_deref(),
            limits: self.limits,
            ..Surroundings::NONE
        }
    }
}

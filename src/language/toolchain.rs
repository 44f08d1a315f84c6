//! A language's tool on this host: its identity, and what it must be able to read.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use tempfile::TempDir;

use super::installation::{Installation, prefix_of};
use super::locale::{AMERICAN, Locale};
use super::search::{ask, find_tool, matching_paths};
use super::template::Values;
use super::{Compiler, Language, Libraries};
use crate::cache::Shelf;
use crate::error::{Error, Result};
use crate::hash::Digest;
use crate::sandbox::{Invocation, Secrets, View};
use crate::text::printable_line;

#[derive(Debug)]
pub(crate) struct Toolchain {
    pub language: Language,
    pub tool: PathBuf,
    /// The folder above the tool's `bin`.
    pub(super) prefix: PathBuf,
    /// Other commands that the language names, such as a runtime beside its compiler.
    others: BTreeMap<String, PathBuf>,
    pub version: String,
    pub identity: Digest,
    pub libraries: Arc<Libraries>,
    pub(super) view: Arc<View>,
    /// How many of the optional flags work, once a failed compilation has made us find out.
    pub(super) working_flags: OnceLock<Result<usize>>,
    /// Holds what is prebuilt while the cache is off.
    pub(super) prebuilt: OnceLock<Option<TempDir>>,
}

impl Toolchain {
    pub(super) fn find(
        language: &Language,
        secrets: &Secrets,
        compiler: &Compiler,
    ) -> Result<Self> {
        let (tool, others) = locate_tools(language)?;
        let prefix = prefix_of(&tool).unwrap_or_default();

        let tools: Vec<&PathBuf> = others
            .values()
            .chain([&tool])
            .filter(|tool| tool.is_absolute())
            .collect();
        let mut installation = Installation::default();
        tools
            .iter()
            .for_each(|tool| installation.add(tool, &language.environment_mark));
        let stated = stated_paths(language, &tools);
        let readable = [&installation.readable[..], &stated].concat();

        let stamps = tools.iter().map(|tool| {
            Some((
                tool.as_os_str(),
                tool.metadata()
                    .ok()
                    .map(|file| (file.len(), file.mtime(), file.mtime_nsec()))?,
            ))
        });
        let files = Digest::of(&(stamps.collect::<Vec<_>>(), &language.version));
        let cache = &compiler.cache;
        let version = cache.get(Shelf::Versions, files).unwrap_or_else(|| {
            let printed = if language.version.is_empty() {
                None
            } else {
                ask(&tool, &language.version)
            };
            // A JVM that a compiler runs on may speak first.
            let mut lines = printed.iter().flat_map(|text| text.lines());
            let version =
                lines.find(|line| !line.trim().is_empty() && !line.contains("VM warning"));
            let version = printable_line(version.unwrap_or_default().trim());
            cache.put(Shelf::Versions, files, &version);
            version
        });
        Ok(Self {
            identity: Digest::of(&(files, &version)),
            libraries: Libraries::new(installation.prefixes, stated).into(),
            view: Arc::new(View::new(&readable, secrets)?),
            language: language.clone(),
            tool,
            prefix,
            others,
            version,
            working_flags: OnceLock::new(),
            prebuilt: OnceLock::new(),
        })
    }

    /// One of the language's commands, filled in and with its environment.
    pub(super) fn invocation(
        &self,
        command: &[String],
        values: Values,
        locale: Locale,
    ) -> Invocation {
        let mut args = values.command(command);
        if let Some((path, first)) = command
            .first()
            .and_then(|name| self.others.get(name))
            .zip(args.first_mut())
        {
            *first = path.into();
        }
        let folders = [&self.tool]
            .into_iter()
            .chain(self.others.values())
            .filter_map(|tool| tool.parent());
        let system = ["/usr/local/bin", "/usr/bin", "/bin"].map(Path::new);
        let mut variables = BTreeMap::from([
            ("PATH", listed(folders.chain(system))),
            ("ONLINE_JUDGE", "1".into()),
        ]);
        let Language {
            libraries,
            library_variable,
            environment,
            ..
        } = &self.language;
        // A language's own choice of locale wins.
        let has_own_locale = environment
            .iter()
            .any(|(name, value)| (name == "LANG" || name.starts_with("LC_")) && value != AMERICAN);
        let locale = if has_own_locale {
            Locale::Neutral
        } else {
            locale
        };
        variables.extend(locale.variables(values.built));
        variables.extend(
            environment
                .iter()
                .map(|(name, value)| (&**name, values.word(value))),
        );
        if !libraries.is_empty() {
            let stated = variables.remove(&**library_variable).map(PathBuf::from);
            variables.insert(
                library_variable,
                listed(libraries.iter().chain(&stated).map(PathBuf::as_path)),
            );
        }
        let assignment =
            |(name, value): (&str, OsString)| OsString::from_iter([name.into(), "=".into(), value]);
        Invocation {
            executable: args.first().cloned().unwrap_or_default(),
            args,
            environment: variables.into_iter().map(assignment).collect(),
            fills_its_stack: self.language.fills_its_stack,
            ..Invocation::default()
        }
    }
}

/// The value of a variable such as `PATH`.
fn listed<'p>(folders: impl Iterator<Item = &'p Path>) -> OsString {
    Vec::from_iter(folders.map(Path::as_os_str)).join(":".as_ref())
}

/// What the language's `paths` and `libraries` name on this host.
fn stated_paths(language: &Language, tools: &[&PathBuf]) -> Vec<PathBuf> {
    // A tool installed straight into a shared prefix must not open all of it.
    let is_own = |prefix: &PathBuf| {
        prefix.iter().count() > 2
            && prefix != Path::new("/usr/local")
            && Some(prefix) != std::env::home_dir().as_ref()
    };
    let mut patterns = BTreeSet::new();
    for prefix in tools.iter().filter_map(|tool| prefix_of(tool)) {
        let wanted = language
            .paths
            .iter()
            .filter(|pattern| *pattern != "{prefix}" || is_own(&prefix));
        patterns
            .extend(wanted.map(|pattern| pattern.replace("{prefix}", &prefix.to_string_lossy())));
    }
    patterns.extend(
        language
            .paths
            .iter()
            .filter(|pattern| !pattern.contains("{prefix}"))
            .cloned(),
    );
    let found = patterns.iter().flat_map(|pattern| matching_paths(pattern));
    found.chain(language.libraries.iter().cloned()).collect()
}

/// The language's tool, and the other commands that it names.
fn locate_tools(language: &Language) -> Result<(PathBuf, BTreeMap<String, PathBuf>)> {
    let locate = |names: &[String]| {
        names
            .iter()
            .find_map(|name| find_tool(language, name))
            .ok_or_else(|| missing(language, &names[0]))
    };
    let tool = if language.tool.is_empty() {
        PathBuf::new()
    } else {
        locate(&language.tool)?
    };
    let commands = [&language.compile, &language.run]
        .into_iter()
        .filter_map(|command| command.first());
    let others = commands
        .filter(|command| !command.contains('{'))
        .map(|command| Ok((command.clone(), locate(std::slice::from_ref(command))?)))
        .collect::<Result<_>>()?;
    Ok((tool, others))
}

/// Fails, with what to install, if the language's tools are not on this host.
pub(crate) fn require_installed(language: &Language) -> Result<()> {
    locate_tools(language).map(drop)
}

fn missing(language: &Language, tool: &str) -> Error {
    let remedy = match language.install.as_str() {
        "" => "install it".to_owned(),
        package => format!("install it (on Debian or Ubuntu: `apt install {package}`)"),
    };
    let name = &language.name;
    Error::Invalid(format!(
        "{name} needs `{tool}`, which was not found: {remedy}, or set `languages.{name}.tool` in judge.toml"
    ))
}

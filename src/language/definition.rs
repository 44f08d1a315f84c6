//! What there is to say about a language.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::dialect::Dialect;
use super::pattern::Pattern;
use super::project::Conventions;
use super::remark::Remark;
use super::syntax::Syntax;
use super::template;
use crate::problem::Limits;
use crate::units::{Bytes, Size};

pub(super) const EXECUTABLE: &str = "executable";
pub(super) const SCRIPTS: &str = "scripts";
pub(crate) const MULTI_FILE: &str = "multi_file";

/// Declares each key once, both as it is written (optional) and as it is used.
macro_rules! keys {
    ($($(#[$doc:meta])* $key:ident: $type:ty = $default:expr,)*) => {
        #[derive(Debug, Clone, Default, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub(crate) struct LanguageEntry {
            /// The built-in language that has the keys which are left out.
            pub(super) like: Option<String>,
            $(pub(super) $key: Option<$type>,)*
        }

        #[derive(Debug, Clone, Serialize)]
        pub(crate) struct Language {
            pub name: String,
            /// `judge.toml` has an entry for it, so no package's habit replaces it.
            pub is_stated: bool,
            /// No package's habit adds to its flags.
            pub has_stated_flags: bool,
            /// Added to the time limit, for a framework of unit tests to start.
            pub start_up: Duration,
            $($(#[$doc])* pub $key: $type,)*
        }

        impl Default for Language {
            fn default() -> Self {
                Self { name: String::new(), is_stated: false, has_stated_flags: false, start_up: Duration::ZERO, $($key: $default,)* }
            }
        }

        impl Language {
            fn overwrite(&mut self, entry: LanguageEntry) {
                $(if let Some(value) = entry.$key {
                    self.$key = value;
                })*
            }
        }
    };
}

keys! {
    endings: Vec<String> = Vec::new(),
    /// The ending that sources are given, where the tool does not take all of the above.
    stored_ending: String = String::new(),
    /// The `#!` line by which a source asks for it, where another language has the same ending.
    shebang: Pattern = Pattern::default(),
    /// Beside sources in other languages, its files are taken for helper scripts.
    auxiliary: bool = false,
    /// Names or paths of the compiler or interpreter; the first that is found is used.
    tool: Vec<String> = Vec::new(),
    /// Folders in which to look for the tool after `PATH`.
    search: Vec<String> = Vec::new(),
    /// Arguments that make a shim print the real tool, or the folder above its `bin`.
    locate: Vec<String> = Vec::new(),
    /// What precedes that path on its line.
    locate_label: String = String::new(),
    /// Arguments with which the tool must succeed, or it is not the one that is wanted.
    requires: Vec<String> = Vec::new(),
    /// The file that makes the folder above a tool's `bin` a virtual environment.
    environment_mark: String = String::new(),
    /// Arguments that make the tool print its version.
    version: Vec<String> = vec!["--version".to_owned()],
    /// The Debian package that has the tool.
    install: String = String::new(),
    /// What the toolchain reads besides its own and the system's folders.
    paths: Vec<String> = Vec::new(),
    /// Folders that every program may include or import from.
    libraries: Vec<PathBuf> = Vec::new(),
    /// The variable through which the tool learns of those.
    library_variable: String = String::new(),
    environment: BTreeMap<String, String> = BTreeMap::new(),
    flags: Vec<String> = Vec::new(),
    dialects: Vec<Dialect> = Vec::new(),
    /// Added to the flags for a second try, if the compiler's message points to no dialect.
    fallback_flags: Vec<String> = Vec::new(),
    /// Flags that a program can do without, dropped from the end until the toolchain works.
    optional_flags: Vec<String> = Vec::new(),
    /// Added under `--debug`, which drops the optional flags.
    debug_flags: Vec<String> = Vec::new(),
    debug_run_flags: Vec<String> = Vec::new(),
    compile: Vec<String> = Vec::new(),
    /// `compile` only checks the syntax, which a run that ends with exit code 0 has done too.
    run_checks_syntax: bool = false,
    /// A plain run's syntax is checked beforehand, although the language is interpreted.
    checks_plain_runs: bool = false,
    /// The conventions by which a submission of several files is arranged for `compile`.
    project: Conventions = Conventions::None,
    /// Compiles a project's own library, which starts in `{main}` and is called `{entry}`.
    compile_library: Vec<String> = Vec::new(),
    /// Added to the flags of a program that uses that library.
    library_flags: Vec<String> = Vec::new(),
    /// Precompiles the standard headers with which a source opens.
    precompile: Vec<String> = Vec::new(),
    /// Builds, once, a folder `prebuilt` of what every compilation would otherwise build again.
    prebuild: Vec<String> = Vec::new(),
    /// A compilation works without that folder, so nobody need wait for it.
    prebuild_is_optional: bool = false,
    /// The flag that makes the compiler use it, with its path for `{prebuilt}` or else at the end.
    prebuilt_flag: String = String::new(),
    /// The files that the compiled program consists of.
    keep: Vec<String> = vec!["*".to_owned()],
    run: Vec<String> = Vec::new(),
    run_flags: Vec<String> = Vec::new(),
    /// The compiler refuses a source that is not UTF-8.
    utf8: bool = false,
    /// The compiler takes UTF-8 only after a byte-order mark.
    byte_order_mark: bool = false,
    /// Files are named after their public class, and a class is run.
    java_classes: bool = false,
    /// Running a program takes more than one process.
    processes: bool = false,
    /// Its runtime touches all of the stack as it starts, unless the stack has no limit.
    fills_its_stack: bool = false,
    time_factor: f64 = 1.0,
    /// Added to the memory limit, for the runtime's own use.
    memory_allowance: Size = Size(Bytes(0)),
    /// How the runtime says, as it dies, that its heap is exhausted.
    memory_errors: Vec<String> = Vec::new(),
    remarks: Vec<Remark> = Vec::new(),
    /// What the lexer needs to know. It has no bearing on a build, so it is in no digest.
    #[serde(skip)]
    syntax: Syntax = Syntax::usual(),
    /// A program that adds two numbers, which shows whether the toolchain works.
    example: String = String::new(),
}

impl LanguageEntry {
    /// Slow, so it is done only for what users write.
    pub(super) fn check_patterns(&self) -> Result<(), String> {
        let of_dialects = self.dialects.iter().flatten().flat_map(Dialect::patterns);
        let of_remarks = self
            .remarks
            .iter()
            .flatten()
            .flat_map(|remark| [&remark.marks, &remark.signs]);
        of_dialects
            .chain(of_remarks)
            .chain(&self.shebang)
            .try_for_each(Pattern::check)
    }
}

impl Language {
    pub(super) fn apply(&mut self, mut entry: LanguageEntry) {
        if entry.flags.is_some() || entry.fallback_flags.is_some() {
            self.forgo_second_tries();
        }
        // What is prebuilt for `javac` is of no use to another compiler.
        if entry.compile.is_some() && self.java_classes {
            self.prebuild.clear();
        }
        self.run_checks_syntax &= entry.compile.is_none() && entry.run.is_none();
        self.prebuild_is_optional &= entry.prebuild.is_none();
        if let Some(own) = &mut entry.remarks {
            own.append(&mut self.remarks);
        }
        self.overwrite(entry);
    }

    /// Whoever states the flags means those and no others.
    pub fn forgo_second_tries(&mut self) {
        self.fallback_flags.clear();
        self.dialects = std::mem::take(&mut self.dialects)
            .into_iter()
            .filter_map(Dialect::without_guessing)
            .collect();
    }

    /// Makes the paths of its libraries real, taking them from `root`.
    pub fn find_libraries(&mut self, root: &Path) -> Result<(), String> {
        let name = &self.name;
        for library in &mut self.libraries {
            let place = match library.strip_prefix("~").ok().zip(std::env::home_dir()) {
                Some((rest, home)) => home.join(rest),
                None => root.join(&library),
            };
            let fault = match place.canonicalize().ok().filter(|real| real.is_dir()) {
                _ if self.library_variable.is_empty() => {
                    "needs `library_variable`, which tells the tool of it"
                }
                None => "is not a folder",
                Some(real) if root.starts_with(&real) => {
                    "holds judge.toml, so submissions could read all that is beside it; give the library a folder of its own"
                }
                Some(real) if real.to_string_lossy().contains(':') => {
                    "has a `:` in its path, which would split it in two"
                }
                Some(real) => {
                    *library = real;
                    continue;
                }
            };
            return Err(format!(
                "`languages.{name}.libraries`: {} {fault}",
                place.display()
            ));
        }
        Ok(())
    }

    /// Checks the keys and fills in those that follow from others.
    pub fn tidy(&mut self) -> Result<(), String> {
        if !(0.01..=100.0).contains(&self.time_factor) {
            return Err("`time_factor` must be from 0.01 to 100".to_owned());
        }
        self.syntax.check()?;
        for ending in self.endings.iter_mut().chain([&mut self.stored_ending]) {
            *ending = ending.trim_start_matches('.').to_lowercase();
        }
        if self
            .endings
            .iter()
            .chain([&self.stored_ending])
            .any(|ending| ending.contains('/'))
        {
            return Err("an ending cannot have a `/` in it".to_owned());
        }
        // A language that just names its command, as in `run = ["perl", "{built}/{main}"]`.
        if self.tool.is_empty() {
            let commands = [self.compile.first(), self.run.first()]
                .into_iter()
                .flatten();
            self.tool.extend(
                commands
                    .take(1)
                    .filter(|command| !command.contains('{'))
                    .cloned(),
            );
        }
        for command in [&mut self.compile, &mut self.run]
            .into_iter()
            .filter_map(|command| command.first_mut())
        {
            if self.tool.contains(command) {
                *command = "{tool}".to_owned();
            }
        }
        let templates = [
            &self.compile,
            &self.compile_library,
            &self.library_flags,
            &self.precompile,
            &self.prebuild,
            &self.run,
            &self.run_flags,
        ]
        .into_iter()
        .flatten();
        templates
            .chain(self.environment.values())
            .try_for_each(|word| template::check(word))
    }

    /// Whether it is a way to build a jury's program rather than a language to submit in.
    pub fn is_jury_only(&self) -> bool {
        self.is_scripted() || self.name == "checktestdata"
    }

    /// Whether its programs are folders with scripts that build and run them.
    pub fn is_scripted(&self) -> bool {
        [SCRIPTS, MULTI_FILE].contains(&&*self.name)
    }

    /// Whether it runs the source itself, so that compiling only checks that.
    pub fn is_interpreted(&self) -> bool {
        self.run.iter().any(|word| word == "{built}/{main}")
    }

    /// A problem's limits as they apply to this language.
    pub fn adjust(&self, limits: Limits) -> Limits {
        Limits {
            time: limits.time.mul_f64(self.time_factor) + self.start_up,
            memory: limits.memory + self.memory_allowance.0,
            ..limits
        }
    }
}

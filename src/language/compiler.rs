//! Turns programs into executables, compiling each only once.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use serde::Serialize;

use super::choice::{Choice, choose, language_named};
use super::code::names_a_clock;
use super::definition::EXECUTABLE;
use super::executable::{Executable, Form};
use super::layout::Layout;
use super::locale::Locale;
use super::product::{Cause, Compiled, Product, unpack};
use super::sources::{self, Files, Purpose};
use super::toolchain::Toolchain;
use super::{Aid, Language, Recipe, Stage, hindrance, require_installed, speaks_of_a_lack, suite};
use crate::activity;
use crate::cache::{Cache, Shelf};
use crate::error::{Error, Result};
use crate::hash::Digest;
use crate::problem::{Framework, Limits, Program, Source};
use crate::sandbox::{Isolation, Secrets};
use crate::units::Bytes;

#[derive(Debug, Clone)]
pub(crate) struct CompilerSettings {
    pub languages: Vec<Language>,
    /// What jury programs may include, besides their own files.
    pub headers: Vec<PathBuf>,
    pub limits: CompileLimits,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct CompileLimits {
    /// Its `output` bounds the size of the binary.
    pub run: Limits,
    pub messages: Bytes,
}

pub(crate) enum Built {
    Ready(Executable),
    /// A compile error, with its printable message and the flags that led to it.
    Rejected {
        message: String,
        flags: Vec<String>,
    },
}

pub(crate) struct Compiler {
    pub isolation: Isolation,
    pub cache: Cache,
    pub(super) settings: CompilerSettings,
    /// Present once aids that can wait are left for later.
    pub(super) postponed: Mutex<Option<Vec<Aid>>>,
    secrets: Secrets,
    /// One for each of the settings' languages.
    toolchains: Vec<OnceLock<Result<Arc<Toolchain>>>>,
    /// One for each framework of unit tests.
    toolchains_for_suites: [OnceLock<Result<Arc<Toolchain>>>; 2],
}

impl Compiler {
    pub fn new(
        settings: CompilerSettings,
        isolation: Isolation,
        cache: Cache,
        secrets: Secrets,
    ) -> Self {
        let toolchains = settings.languages.iter().map(|_| OnceLock::new()).collect();
        Self {
            isolation,
            cache,
            settings,
            postponed: Mutex::default(),
            secrets,
            toolchains,
            toolchains_for_suites: Default::default(),
        }
    }

    pub fn with_settings(&self, settings: CompilerSettings) -> Self {
        Self::new(
            settings,
            self.isolation,
            self.cache.trusting(),
            self.secrets.clone(),
        )
    }

    /// A compiler that sees the host as it is now.
    pub fn renewed(&self) -> Self {
        self.with_settings(self.settings.clone())
    }

    pub fn languages(&self) -> &[Language] {
        &self.settings.languages
    }

    /// Fails, with what to install, if the language's tool is not on this host.
    pub fn toolchain(&self, name: &str) -> Result<Arc<Toolchain>> {
        let language = language_named(name, self.languages()).map_err(Error::Invalid)?;
        let index = self
            .languages()
            .iter()
            .position(|known| known.name == language.name)
            .unwrap_or_default();
        self.toolchains[index]
            .get_or_init(|| Toolchain::find(language, &self.secrets, self).map(Arc::new))
            .clone()
    }

    /// The first toolchain of `language` that has the framework, which may not be the usual one.
    fn toolchain_under(&self, framework: Framework, language: &Language) -> Result<Arc<Toolchain>> {
        let find = || {
            let toolchain = Toolchain::find(&language.under(framework), &self.secrets, self);
            toolchain.map(Arc::new).map_err(|error| {
                let lacks_only_that = require_installed(language).is_ok()
                    && require_installed(&language.under(framework)).is_err();
                if lacks_only_that {
                    suite::missing(framework)
                } else {
                    error
                }
            })
        };
        self.toolchains_for_suites[framework as usize]
            .get_or_init(find)
            .clone()
    }

    pub fn prepare(&self, program: &Program, purpose: Purpose) -> Result<Recipe> {
        let source = match program {
            Program::Source(source) => source,
            Program::Builtin(builtin) => {
                let key = Digest::of(&(builtin.name, env!("CARGO_PKG_VERSION")));
                let recipe = Recipe::new(
                    self.toolchain(EXECUTABLE)?,
                    Layout::default(),
                    &[],
                    None,
                    key,
                );
                return Ok(Recipe {
                    builtin: Some(builtin),
                    ..recipe
                });
            }
        };
        let files = sources::read_files(&source.path, purpose)?;
        let is_available = |language: &Language| self.toolchain(&language.name).is_ok();
        let Choice { language, caveat } =
            choose(source, &files, purpose, self.languages(), is_available)?;
        let suite = purpose.problem().and_then(|problem| problem.suite.as_ref());
        let recipe = match suite.filter(|suite| suite.framework.language() == language.name) {
            Some(suite) => {
                let toolchain = self.toolchain_under(suite.framework, language)?;
                suite::recipe(suite, toolchain, source, files)?
            }
            None => Recipe {
                caveat,
                ..self.recipe(language, source, files, purpose)?
            },
        };
        let is_debugging = purpose
            .problem()
            .is_some_and(|problem| problem.is_debugging);
        Ok(if is_debugging {
            recipe.for_debugging()
        } else if matches!(purpose, Purpose::Plain) {
            recipe.plain(&source.flags)
        } else {
            recipe
        })
    }

    fn recipe(
        &self,
        language: &Language,
        source: &Source,
        files: Files,
        purpose: Purpose,
    ) -> Result<Recipe> {
        let toolchain = self
            .toolchain(&language.name)
            .map_err(|error| error.about(source.path.display()))?;
        let mut companions = source.companions.clone();
        if matches!(purpose, Purpose::Jury) {
            companions.extend(self.settings.headers.iter().cloned());
        }
        let digest = sources::digest(&files);
        let layout = Layout::new(files, source, &companions, &toolchain.language, purpose)?;
        let habit = purpose.habit_for(language);
        let grader = purpose.grader_for(language);
        let flags = [
            &source.flags[..],
            grader.map_or(&[][..], |grader| &grader.flags),
        ]
        .concat();
        Ok(Recipe::new(toolchain, layout, &flags, habit, digest))
    }

    pub fn build(&self, recipe: &Recipe) -> Result<Built> {
        let language = &recipe.toolchain.language;
        let is_taken_as_it_is =
            recipe.is_plain && language.is_interpreted() && !language.checks_plain_runs;
        self.assemble(recipe, !language.compile.is_empty() && !is_taken_as_it_is)
    }

    /// For a recipe that [is checked by running](Recipe::is_checked_by_running). If no run ends
    /// well, the caller must still [build](Compiler::build) it to learn whether it is rejected.
    pub fn build_unchecked(&self, recipe: &Recipe) -> Result<Built> {
        self.assemble(recipe, false)
    }

    fn assemble(&self, recipe: &Recipe, compiles: bool) -> Result<Built> {
        let Recipe {
            layout, toolchain, ..
        } = recipe;
        let (mut flags, mut warnings) = (recipe.flags.clone(), String::new());
        let form = match (recipe.builtin, &layout.defect) {
            (Some(builtin), _) => Form::Solver(builtin),
            (_, Some(defect)) => {
                return Ok(Built::Rejected {
                    message: defect.clone(),
                    flags,
                });
            }
            _ => {
                let product;
                if compiles {
                    Compiled { product, flags } = self.compiled(recipe)?;
                } else {
                    let files = layout.files.iter();
                    let files = files.map(|(name, content)| (name.into(), content.clone().into()));
                    product = Product::Files(files.collect(), String::new());
                }
                match product {
                    Product::Rejected { message, .. } => {
                        return Ok(Built::Rejected {
                            message: self.explained(recipe, &message),
                            flags,
                        });
                    }
                    Product::Files(files, said) => {
                        warnings = said;
                        Form::Compiled {
                            folder: unpack(&files)?,
                            main: layout.main.clone(),
                            entry: layout.entry.clone(),
                            run_flags: recipe.run_flags.clone(),
                        }
                    }
                }
            }
        };
        let locale = match &form {
            Form::Compiled { folder, .. } if recipe.is_plain => Locale::american(folder.path())?,
            _ => Locale::Neutral,
        };
        let source = layout.text();
        Ok(Built::Ready(Executable {
            toolchain: toolchain.clone(),
            isolation: self.isolation,
            may_read_a_clock: layout
                .files
                .iter()
                .any(|(name, content)| !suite::is_a_driver(name) && names_a_clock(content)),
            names_proc: source.contains("/proc/"),
            is_debugging: recipe.is_debugging,
            own: layout
                .files
                .iter()
                .filter(|file| layout.own.contains(file.0))
                .map(|(name, content)| (name.clone(), content.clone()))
                .collect(),
            data: layout.data.clone().into(),
            form,
            locale,
            warnings,
            may_start_processes: recipe.is_plain || toolchain.language.processes,
            flags,
            source,
        }))
    }

    /// A compiler's message, after any remark on it.
    fn explained(&self, recipe: &Recipe, message: &str) -> String {
        let source = recipe.layout.text();
        let remark = recipe
            .toolchain
            .language
            .remark(Stage::Compiling, message, &source)
            .or_else(|| {
                hindrance::of_level(self.isolation, message, &source)
                    .filter(|_| hindrance::is_a_refusal(message))
            });
        let message = recipe.in_own_names(&suite::without_quoted_cases(message));
        remark.map_or_else(|| message.clone(), |remark| format!("{remark}\n{message}"))
    }

    /// What a result depends on besides the recipe itself.
    pub fn key_of(&self, recipe: &Recipe) -> Digest {
        // What was compiled unconfined may have read anything.
        Digest::of(&(
            recipe.key,
            self.settings.limits,
            self.isolation == Isolation::None,
        ))
    }

    fn compiled(&self, recipe: &Recipe) -> Result<Compiled> {
        let toolchain = &recipe.toolchain;
        // A rejection is kept with the stamp of the libraries that it was made under.
        let key = Digest::of(&(
            self.key_of(recipe),
            toolchain.libraries.stamp_of_stated(),
            Compiled::VERSION,
        ));
        if let Some((compiled, stamp)) = self
            .cache
            .get::<(Compiled, Option<[u8; 32]>)>(Shelf::Builds, key)
            && stamp.is_none_or(|stamp| stamp == toolchain.libraries.stamp().0)
        {
            return Ok(compiled);
        }
        let name = recipe.in_own_names(&recipe.layout.main);
        let _step = activity::begin(format!("compiling {name}"));
        let all = toolchain.language.optional_flags.len();
        let assumed = toolchain
            .working_flags
            .get()
            .cloned()
            .transpose()?
            .unwrap_or(all);
        let assumed = if recipe.forgoes_optional_flags() {
            0
        } else {
            assumed
        };
        let mut compiled = self.compile_somehow(recipe, assumed)?;
        if let Some(cause @ (Cause::Source | Cause::Linking | Cause::Crash)) =
            compiled.product.cause()
        {
            // Before blaming the source, make sure that the toolchain can compile anything at all.
            let working = toolchain
                .working_flags
                .get_or_init(|| self.count_working_flags(toolchain))
                .clone()?;
            // The optional flags change how a program is linked, which must not cost it a verdict.
            let retried = if cause == Cause::Linking || recipe.forgoes_optional_flags() {
                0
            } else {
                working
            };
            if retried != assumed {
                compiled = self.compile_somehow(recipe, retried)?;
            }
        }
        // With no example to try, a rejection may be the toolchain's fault, and must not outlast it.
        let is_proven = !toolchain.language.example.is_empty();
        let stamp = match &compiled.product {
            Product::Files(..) => Some(None),
            Product::Rejected {
                message,
                cause: Cause::Source | Cause::Linking,
            } if is_proven && !speaks_of_a_lack(message) => toolchain
                .libraries
                .are_settled()
                .then(|| Some(toolchain.libraries.stamp().0)),
            Product::Rejected { .. } => None,
        };
        if let Some(stamp) = stamp {
            self.cache.put(Shelf::Builds, key, &(&compiled, stamp));
        }
        Ok(compiled)
    }
}

//! Compiles programs in the sandbox, once each.

use std::fs::File;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use serde::Serialize;

use super::definition::EXECUTABLE;
use super::executable::{Executable, Form};
use super::layout::Layout;
use super::product::{Cause, Product, collect, rejection};
use super::sources::{self, Files, Purpose};
use super::template::Values;
use super::toolchain::Toolchain;
use super::{Language, header};
use crate::builtin::Builtin;
use crate::cache::{Cache, Shelf};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::problem::{Limits, Program, Source};
use crate::sandbox::{
    Allowance, Blob, Cell, CellSpec, Facts, Folder, Isolation, Secrets, Streams, Tasks,
};
use crate::scratch;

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

/// Everything that decides what a program is, gathered without compiling anything.
#[derive(Debug)]
pub(crate) struct Recipe {
    pub toolchain: Arc<Toolchain>,
    /// Covers the files, the flags and the toolchain.
    pub key: Digest,
    /// Of the program's own files, as they were handed in.
    pub source_digest: Digest,
    pub flags: Vec<String>,
    pub builtin: Option<&'static Builtin>,
    layout: Layout,
}

pub(crate) enum Built {
    Ready(Executable),
    /// A compile error, with its printable message.
    Rejected(String),
}

pub(crate) struct Compiler {
    pub isolation: Isolation,
    pub cache: Arc<Cache>,
    settings: CompilerSettings,
    secrets: Secrets,
    /// One for each of the settings' languages.
    toolchains: Vec<OnceLock<Result<Arc<Toolchain>>>>,
}

impl Compiler {
    pub fn new(
        settings: CompilerSettings,
        isolation: Isolation,
        cache: Arc<Cache>,
        secrets: Secrets,
    ) -> Self {
        let toolchains = settings.languages.iter().map(|_| OnceLock::new()).collect();
        Self {
            isolation,
            cache,
            settings,
            secrets,
            toolchains,
        }
    }

    #[cfg(feature = "queue")]
    pub fn with_settings(&self, settings: CompilerSettings) -> Self {
        Self::new(
            settings,
            self.isolation,
            self.cache.clone(),
            self.secrets.clone(),
        )
    }

    pub fn languages(&self) -> &[Language] {
        &self.settings.languages
    }

    /// Fails, with what to install, if the language's tool is not on this host.
    pub fn toolchain(&self, name: &str) -> Result<Arc<Toolchain>> {
        let language = sources::language_named(name, self.languages()).map_err(Error::Invalid)?;
        let index = self
            .languages()
            .iter()
            .position(|known| known.name == language.name)
            .unwrap_or_default();
        self.toolchains[index]
            .get_or_init(|| Toolchain::find(language, &self.secrets, &self.cache).map(Arc::new))
            .clone()
    }

    /// The language of a submission, whether or not its tool is on this host.
    pub fn language_of(
        source: &Source,
        files: &Files,
        purpose: Purpose,
        languages: &[Language],
    ) -> Result<String> {
        let language = match &source.language {
            Some(name) => sources::language_named(name, languages),
            None => sources::detect(files, purpose, languages),
        };
        language
            .map(|language| language.name.clone())
            .in_file(&source.path)
    }

    pub fn prepare(&self, program: &Program, purpose: Purpose) -> Result<Recipe> {
        let source = match program {
            Program::Source(source) => source,
            Program::Builtin(builtin) => {
                let key = Digest::of(&(builtin.name, env!("CARGO_PKG_VERSION")));
                let recipe = Recipe::new(self.toolchain(EXECUTABLE)?, Layout::default(), &[], key);
                return Ok(Recipe {
                    builtin: Some(builtin),
                    ..recipe
                });
            }
        };
        let files = sources::read_files(&source.path, purpose)?;
        let language = Self::language_of(source, &files, purpose, self.languages())?;
        let toolchain = self
            .toolchain(&language)
            .map_err(|error| error.about(source.path.display()))?;
        let mut companions = source.companions.clone();
        if matches!(purpose, Purpose::Jury) {
            companions.extend(self.settings.headers.iter().cloned());
        }
        let digest = sources::digest(&files);
        let layout = Layout::new(files, source, &companions, &toolchain.language, purpose)?;
        Ok(Recipe::new(toolchain, layout, &source.flags, digest))
    }

    /// The language's own example program.
    pub fn example(toolchain: &Arc<Toolchain>) -> Result<Recipe> {
        let files = Files::from([(
            "example".to_owned(),
            toolchain.language.example.clone().into_bytes(),
        )]);
        let layout = Layout::new(
            files,
            &Source::default(),
            &[],
            &toolchain.language,
            Purpose::Jury,
        )?;
        Ok(Recipe::new(
            toolchain.clone(),
            layout,
            &[],
            Digest::default(),
        ))
    }

    pub fn build(&self, recipe: &Recipe) -> Result<Built> {
        let form = match (recipe.builtin, &recipe.layout.defect) {
            (Some(builtin), _) => Form::Solver(builtin),
            (_, Some(defect)) => {
                return Ok(Built::Rejected(defect.clone()));
            }
            _ => match self.product(recipe)? {
                Product::Rejected { message, .. } => return Ok(Built::Rejected(message)),
                Product::Files(files) => {
                    let folder = scratch::folder()?;
                    let written = Folder::open(folder.path()).and_then(|folder| {
                        files
                            .iter()
                            .try_for_each(|(path, content)| folder.write(path, &content[..]))
                    });
                    written.or_cannot("store the compiled program")?;
                    Form::Compiled {
                        folder,
                        main: recipe.layout.main.clone(),
                        entry: recipe.layout.entry.clone(),
                    }
                }
            },
        };
        Ok(Built::Ready(Executable {
            toolchain: recipe.toolchain.clone(),
            isolation: self.isolation,
            form,
        }))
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

    fn product(&self, recipe: &Recipe) -> Result<Product> {
        let toolchain = &recipe.toolchain;
        if toolchain.language.compile.is_empty() {
            let files = recipe
                .layout
                .files
                .iter()
                .map(|(name, content)| (name.into(), content.clone().into()));
            return Ok(Product::Files(files.collect()));
        }
        let key = self.key_of(recipe);
        if let Some(product) = self.cache.get(Shelf::Builds, key) {
            return Ok(product);
        }
        let all = toolchain.language.optional_flags.len();
        let assumed = toolchain
            .working_flags
            .get()
            .cloned()
            .transpose()?
            .unwrap_or(all);
        let mut product = self.compile_somehow(recipe, assumed)?;
        if let Some(cause @ (Cause::Source | Cause::Linking)) = product.cause() {
            // Before blaming the source, make sure that the toolchain can compile anything at all.
            let working = toolchain
                .working_flags
                .get_or_init(|| self.count_working_flags(toolchain))
                .clone()?;
            // The optional flags change how a program is linked, which must not cost it a verdict.
            let retried = if cause == Cause::Linking { 0 } else { working };
            if retried != assumed {
                product = self.compile_somehow(recipe, retried)?;
            }
        }
        // With no example to try, a rejection may be the toolchain's fault, and must not outlast it.
        let is_proven = !toolchain.language.example.is_empty();
        if product
            .cause()
            .is_none_or(|cause| cause != Cause::Passing && is_proven)
        {
            self.cache.put(Shelf::Builds, key, &product);
        }
        Ok(product)
    }

    fn count_working_flags(&self, toolchain: &Arc<Toolchain>) -> Result<usize> {
        let language = &toolchain.language;
        if language.example.is_empty() {
            return Ok(language.optional_flags.len());
        }
        let example = Self::example(toolchain)?;
        let mut complaint = String::new();
        for count in (0..=language.optional_flags.len()).rev() {
            match self.compile(&example, &example.flags, count, None)? {
                Product::Files(_) => return Ok(count),
                Product::Rejected { message, .. } => complaint = message,
            }
        }
        Err(Error::Failed(format!(
            "the {} toolchain cannot compile even a trivial program; check it, and its flags in judge.toml:\n{complaint}",
            language.name
        )))
    }

    /// Tries the language's flags and then its fallback: first the quick way, with a precompiled
    /// header, and then without, for no source is rejected on the header's word alone.
    fn compile_somehow(&self, recipe: &Recipe, optional_flags: usize) -> Result<Product> {
        let fallback = &recipe.toolchain.language.fallback_flags;
        let with_fallback = (!fallback.is_empty()).then(|| [&recipe.flags[..], fallback].concat());
        let mut attempts = Vec::new();
        for flags in std::iter::once(&recipe.flags).chain(&with_fallback) {
            let mut header = self.header_for(recipe, flags);
            let mut product = self.compile(recipe, flags, optional_flags, header.as_deref());
            let has_failed = !matches!(product, Ok(Product::Files(_)));
            if let Some(damaged) = header.take_if(|header| has_failed && !header::is_intact(header))
            {
                header::discard(&damaged);
                product = self.compile(recipe, flags, optional_flags, None);
            }
            match (product, header) {
                (Ok(product @ Product::Files(_)), _) => return Ok(product),
                (_, Some(header)) => attempts.push((flags, Err(header))),
                (product, None) => {
                    let product = product?;
                    let is_source_at_fault = product.cause() == Some(Cause::Source);
                    attempts.push((flags, Ok(product)));
                    if !is_source_at_fault {
                        break;
                    }
                }
            }
        }
        let mut last = None;
        for (flags, attempt) in attempts {
            let product = attempt.or_else(|header| {
                let product = self.compile(recipe, flags, optional_flags, None)?;
                if product.cause().is_none() {
                    header::discard(&header);
                }
                Ok(product)
            })?;
            if product.cause() != Some(Cause::Source) {
                return Ok(product);
            }
            last = Some(product);
        }
        last.ok_or("nothing was tried").or_cannot("compile")
    }

    fn header_for(&self, recipe: &Recipe, flags: &[String]) -> Option<PathBuf> {
        let language = &recipe.toolchain.language;
        let layout = &recipe.layout;
        let opens_well = |name: &String| {
            layout
                .files
                .get(name)
                .is_some_and(|source| header::opens_with_include(source))
        };
        let brings_its_own = layout.files.keys().any(|name| name.starts_with("bits/"));
        if language.precompile.is_empty()
            || brings_its_own
            || !layout.sources.iter().all(opens_well)
        {
            return None;
        }
        let key = Digest::of(&(
            recipe.toolchain.identity,
            flags,
            &language.precompile,
            &language.environment,
        ));
        header::obtain(&self.cache, key, || self.precompile(recipe, flags))
    }

    fn precompile(&self, recipe: &Recipe, flags: &[String]) -> Option<File> {
        let main = "header.h".to_owned();
        let layout = Layout {
            files: Files::from([(main.clone(), header::INCLUDE.into())]),
            main,
            ..Layout::default()
        };
        let limits = CompileLimits {
            run: Limits {
                output: Bytes::mib(1024),
                ..Limits::JURY
            },
            ..self.settings.limits
        };
        let command = &recipe.toolchain.language.precompile;
        let (cell, facts) = self
            .run_tool(
                &recipe.toolchain,
                command,
                &layout,
                flags.to_vec(),
                None,
                limits,
            )
            .ok()?;
        cell.folder()
            .read("program")
            .ok()?
            .filter(|_| facts.succeeded())
    }

    fn compile(
        &self,
        recipe: &Recipe,
        flags: &[String],
        optional_flags: usize,
        header: Option<&Path>,
    ) -> Result<Product> {
        let language = &recipe.toolchain.language;
        let flags = [flags, &language.optional_flags[..optional_flags]].concat();
        let limits = self.settings.limits;
        let (cell, facts) = self.run_tool(
            &recipe.toolchain,
            &language.compile,
            &recipe.layout,
            flags,
            header,
            limits,
        )?;
        if facts.succeeded() {
            collect(cell.folder(), language, limits)
        } else {
            rejection(&facts, limits)
        }
    }

    fn run_tool(
        &self,
        toolchain: &Toolchain,
        command: &[String],
        layout: &Layout,
        mut flags: Vec<String>,
        header: Option<&Path>,
        limits: CompileLimits,
    ) -> Result<(Cell, Facts)> {
        let Limits {
            time,
            memory,
            output,
        } = limits.run;
        let spec = CellSpec {
            isolation: self.isolation,
            view: toolchain.view.clone(),
            attachments: Vec::from_iter(header.map(Path::to_owned)),
            tasks: Tasks::Processes,
            capacity: memory + Bytes::mib(256),
        };
        flags.extend(header.map(|_| format!("-I{}", spec.attachment(0).display())));
        let mut cell = Cell::start(spec)?;
        let placed = layout
            .files
            .iter()
            .try_for_each(|(name, content)| cell.folder().write(name, &content[..]));
        let nothing = placed
            .and_then(|()| Blob::sealed(&[][..])?.stream())
            .or_cannot("hand the source to the compiler")?;
        let Layout {
            main,
            entry,
            sources,
            ..
        } = layout;
        let values = Values {
            tool: &toolchain.tool,
            prefix: &toolchain.prefix,
            built: Path::new("."),
            main,
            entry,
            memory,
            flags: &flags,
            sources,
        };
        let allowance = Allowance {
            cpu: time,
            wall: time * 2,
            memory,
            output,
            messages: Some(limits.messages),
        };
        let streams = Streams {
            stdin: nothing.as_fd(),
            stdout: None,
            extra: None,
        };
        let facts = cell.run(toolchain.invocation(command, values), allowance, streams)?;
        Ok((cell, facts))
    }
}

impl Recipe {
    fn new(
        toolchain: Arc<Toolchain>,
        layout: Layout,
        more_flags: &[String],
        source_digest: Digest,
    ) -> Self {
        let flags = [&toolchain.language.flags, more_flags].concat();
        let files: Vec<_> = layout
            .files
            .iter()
            .map(|(name, content)| (name, Digest::of_bytes(content)))
            .collect();
        let start = (&layout.sources, &layout.main, &layout.entry, &layout.defect);
        let own = files.is_empty().then_some(source_digest);
        let key = Digest::of(&(
            toolchain.identity,
            &toolchain.language,
            &flags,
            files,
            start,
            own,
        ));
        Self {
            toolchain,
            key,
            source_digest,
            flags,
            builtin: None,
            layout,
        }
    }
}

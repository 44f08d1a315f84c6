//! A program that is ready to be compiled.

use std::sync::Arc;

use super::dialect::overridden;
use super::layout::Layout;
use super::sources::{Files, Purpose};
use super::toolchain::Toolchain;
use crate::builtin::Builtin;
use crate::error::Result;
use crate::hash::Digest;
use crate::problem::{Habit, Source};

/// Everything that decides what a program is, gathered without compiling anything.
#[derive(Debug)]
pub(crate) struct Recipe {
    pub toolchain: Arc<Toolchain>,
    /// Covers the files, the flags and the toolchain.
    pub key: Digest,
    /// Of the program's own files, as they were handed in.
    pub source_digest: Digest,
    /// Those of any dialect are still to be added.
    pub flags: Vec<String>,
    pub(super) run_flags: Vec<String>,
    /// Why its home judge may give another verdict.
    pub caveat: Option<String>,
    pub builtin: Option<&'static Builtin>,
    pub(super) is_debugging: bool,
    pub(super) is_plain: bool,
    /// Its author chose flags, so no other dialect is tried and no header is precompiled.
    pub(super) has_own_flags: bool,
    pub(super) layout: Layout,
}

impl Recipe {
    pub(super) fn new(
        toolchain: Arc<Toolchain>,
        layout: Layout,
        more_flags: &[String],
        habit: Option<&Habit>,
        source_digest: Digest,
    ) -> Self {
        let language = &toolchain.language;
        let mut flags = [&language.flags, more_flags].concat();
        let mut run_flags = language.run_flags.clone();
        if let Some(habit) = habit.filter(|_| !language.has_stated_flags) {
            flags.extend(habit.flags.iter().map(ToString::to_string));
            run_flags.extend(habit.run_flags.iter().map(ToString::to_string));
        }
        let files: Vec<_> = layout
            .files
            .iter()
            .map(|(name, content)| (name, Digest::of_bytes(content)))
            .collect();
        let start = (&layout.sources, &layout.main, &layout.entry, &layout.defect);
        let own = files.is_empty().then_some(source_digest);
        let key = Digest::of(&(
            toolchain.identity,
            language,
            (&flags, &run_flags),
            files,
            start,
            own,
        ));
        Self {
            toolchain,
            key,
            source_digest,
            flags,
            run_flags,
            caveat: None,
            builtin: None,
            is_debugging: false,
            is_plain: false,
            has_own_flags: false,
            layout,
        }
    }

    pub(super) fn with_run_flags(self, added: Vec<String>) -> Self {
        Self {
            key: Digest::of(&(self.key, &added)),
            run_flags: [self.run_flags, added].concat(),
            ..self
        }
    }

    pub(super) fn for_debugging(self) -> Self {
        let language = &self.toolchain.language;
        Self {
            key: Digest::of(&(self.key, "debugging")),
            flags: [&self.flags[..], &language.debug_flags].concat(),
            run_flags: [&self.run_flags[..], &language.debug_run_flags].concat(),
            is_debugging: true,
            ..self
        }
    }

    pub(super) fn plain(self, own_flags: &[String]) -> Self {
        let flags = overridden(&self.toolchain.language.flags, own_flags);
        Self {
            key: Digest::of(&(self.key, "plain", &flags)),
            flags,
            is_plain: true,
            has_own_flags: !own_flags.is_empty(),
            ..self
        }
    }

    /// Whether a run that ends with exit code 0 shows all that compiling it would. That takes a
    /// lone source, and one without a null byte, which some interpreters skip only when running.
    pub fn is_checked_by_running(&self) -> bool {
        let Layout { sources, files, .. } = &self.layout;
        self.toolchain.language.run_checks_syntax
            && sources.len() == 1
            && files.values().all(|content| !content.contains(&0))
    }

    /// Sanitizers cannot be linked statically.
    pub(super) fn forgoes_optional_flags(&self) -> bool {
        self.is_debugging
            || self.has_own_flags && self.flags.iter().any(|flag| flag.starts_with("-fsanitize"))
    }

    /// A message about the program, with its file under the name that its author knows.
    pub fn in_own_names(&self, message: &str) -> String {
        self.layout.in_own_names(message)
    }

    /// The language's own example program.
    pub fn example(toolchain: &Arc<Toolchain>) -> Result<Self> {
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
        Ok(Self::new(
            toolchain.clone(),
            layout,
            &[],
            None,
            Digest::default(),
        ))
    }
}

//! A program that is ready to be compiled.

use std::sync::Arc;

use super::layout::Layout;
use super::sources::{Files, Purpose};
use super::toolchain::Toolchain;
use crate::builtin::Builtin;
use crate::error::Result;
use crate::hash::Digest;
use crate::problem::Source;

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
    pub(super) layout: Layout,
}

impl Recipe {
    pub(super) fn new(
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
        Ok(Self::new(toolchain.clone(), layout, &[], Digest::default()))
    }
}

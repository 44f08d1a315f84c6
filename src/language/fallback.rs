//! Tries every way in which a source may compile, the quickest first.

use std::path::PathBuf;
use std::sync::Arc;

use super::product::{Cause, Product};
use super::toolchain::Toolchain;
use super::{Compiler, Recipe, header};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;

impl Compiler {
    /// Tries the language's flags and then its fallback: first the quick way, with a precompiled
    /// header, and then without, for no source is rejected on the header's word alone.
    pub(super) fn compile_somehow(
        &self,
        recipe: &Recipe,
        optional_flags: usize,
    ) -> Result<Product> {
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

    pub(super) fn count_working_flags(&self, toolchain: &Arc<Toolchain>) -> Result<usize> {
        let language = &toolchain.language;
        if language.example.is_empty() {
            return Ok(language.optional_flags.len());
        }
        let example = Recipe::example(toolchain)?;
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
}

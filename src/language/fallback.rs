//! Tries every way in which a source may compile, the quickest first.

use std::sync::Arc;

use super::dialect::{Tries, Try, fitness};
use super::product::{Cause, Compiled, Product};
use super::toolchain::Toolchain;
use super::{Compiler, Recipe};
use crate::error::{Error, Result};

impl Compiler {
    /// Tries one dialect after another. Of several rejections, the one that fits best is kept.
    pub(super) fn compile_somehow(
        &self,
        recipe: &Recipe,
        optional_flags: usize,
    ) -> Result<Compiled> {
        let (mut tries, mut this) = Tries::begin(recipe);
        let mut best = None;
        loop {
            let product = self.compile_quickly(recipe, &this, optional_flags)?;
            let flags = this.flags;
            // With the optional flags, they themselves are the likelier reason not to link.
            if let Product::Rejected {
                message,
                cause: Cause::Linking,
            } = &product
                && optional_flags == 0
                && let Some(next) = tries.after_linking(message)
            {
                let retried = self.compile_quickly(recipe, &next, optional_flags)?;
                if retried.cause().is_none() {
                    return Ok(Compiled {
                        product: retried,
                        flags: next.flags,
                    });
                }
            }
            let Product::Rejected {
                message,
                cause: Cause::Source,
            } = &product
            else {
                return Ok(Compiled { product, flags });
            };
            let (next, rank) = (tries.after(message), fitness(message, &recipe.layout.main));
            let kept = best
                .filter(|(best, _)| *best >= rank)
                .unwrap_or((rank, Compiled { product, flags }));
            match next {
                Some(next) => (best, this) = (Some(kept), next),
                None => return Ok(kept.1),
            }
        }
    }

    /// With an aid, and again without if that may be why it failed. If it met a limit for want of
    /// one that was postponed, again with it.
    fn compile_quickly(
        &self,
        recipe: &Recipe,
        this: &Try,
        optional_flags: usize,
    ) -> Result<Product> {
        let compile = |aid| self.compile(recipe, this, optional_flags, aid);
        if recipe.has_own_flags && !recipe.toolchain.language.precompile.is_empty() {
            return compile(None);
        }
        let Some(aid) = self.aid_for(recipe, &this.flags, true) else {
            let product = compile(None)?;
            let was_limited = matches!(product.cause(), Some(Cause::Passing | Cause::Crash))
                && recipe.toolchain.language.prebuild_is_optional;
            let late = was_limited
                .then(|| self.aid_for(recipe, &this.flags, false))
                .flatten();
            return late.map_or(Ok(product), |aid| {
                self.compile(recipe, this, optional_flags, Some(&aid))
            });
        };
        let product = compile(Some(&aid));
        if matches!(product, Ok(Product::Files(..))) {
            return product;
        }
        let is_intact = aid.is_intact();
        if let Ok(Product::Rejected { message, cause }) = &product
            && is_intact
            && !aid.is_blamed_in(message)
            && (*cause == Cause::Source || !recipe.toolchain.language.prebuild.is_empty())
        {
            return product;
        }
        let product = compile(None)?;
        if !is_intact || product.cause().is_none() {
            aid.discard();
        }
        Ok(product)
    }

    pub(super) fn count_working_flags(&self, toolchain: &Arc<Toolchain>) -> Result<usize> {
        let language = &toolchain.language;
        if language.example.is_empty() {
            return Ok(language.optional_flags.len());
        }
        let example = Recipe::example(toolchain)?;
        let mut complaint = String::new();
        for count in (0..=language.optional_flags.len()).rev() {
            match self.compile_quickly(&example, &Try::plain(example.flags.clone()), count)? {
                Product::Files(..) => return Ok(count),
                Product::Rejected { message, .. } => complaint = message,
            }
        }
        Err(Error::Failed(format!(
            "the {} toolchain cannot compile even a trivial program; check it, and its flags in judge.toml:\n{complaint}",
            language.name
        )))
    }
}

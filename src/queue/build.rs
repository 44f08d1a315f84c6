//! Names all that a worker brings to a result, so that a stored one is reused only while it holds.

use super::messages::{Builds, OUTPUTS, short_id};
use crate::engine::judge_identity;
use crate::language::Compiler;

/// Of this binary and, as `compiler` first saw them, the language's tools and libraries.
fn build_of(compiler: &Compiler, language: &str) -> String {
    let toolchain = (language != OUTPUTS)
        .then(|| compiler.toolchain(language).ok())
        .flatten();
    let parts = toolchain.as_ref().map(|toolchain| {
        let language = &toolchain.language;
        let commands = (&language.compile, &language.run, &language.environment);
        (toolchain.identity, toolchain.libraries.stamp(), commands)
    });
    short_id(&(judge_identity(), parts))
}

pub(super) fn builds_of(
    compiler: &Compiler,
    languages: impl IntoIterator<Item = String>,
) -> Builds {
    languages
        .into_iter()
        .map(|language| (language.clone(), build_of(compiler, &language)))
        .collect()
}

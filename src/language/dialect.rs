//! Chooses the dialect of each try at compiling a source.

use std::borrow::Cow;
use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::Recipe;
use super::layout::Layout;
use super::pattern::Pattern;
use crate::paths::ending;

/// A third try needs a dialect's own signs, so a source that is plainly wrong gets two.
const MOST_TRIES: usize = 3;
/// The ways to state a standard, an edition and a level of optimisation. Of each, a compiler takes
/// one at most.
const EXCLUSIVE: [&[&str]; 3] = [&["-std="], &["--edition"], LEVELS];
const LEVELS: &[&str] = &["-O", "-Copt-level", "--codegen=opt-level", "opt-level"];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Dialect {
    #[serde(default)]
    flags: Vec<String>,
    /// Replacements in the source, for what its own compiler takes and this one has no flag for.
    #[serde(default)]
    rewrites: Vec<(Pattern, String)>,
    /// A source with one of these endings, or with these marks, is first tried in it.
    #[serde(default)]
    endings: Vec<String>,
    #[serde(default)]
    marks: Pattern,
    /// What the compiler says of a source that needs it.
    #[serde(default)]
    signs: Pattern,
}

impl Dialect {
    /// As far as a source can say by itself that it is in it.
    pub(super) fn without_guessing(self) -> Option<Self> {
        let is_stated = !self.endings.is_empty() || !self.marks.is_empty();
        is_stated.then(|| Self {
            signs: Pattern::default(),
            ..self
        })
    }

    pub(super) fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.rewrites
            .iter()
            .map(|rewrite| &rewrite.0)
            .chain([&self.marks, &self.signs])
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct Try<'a> {
    pub flags: Vec<String>,
    rewrites: &'a [(Pattern, String)],
}

impl<'a> Try<'a> {
    pub fn plain(flags: Vec<String>) -> Self {
        Self {
            flags,
            rewrites: &[],
        }
    }

    /// The files as the compiler is to see them.
    pub fn layout<'l>(&self, layout: &'l Layout) -> Cow<'l, Layout> {
        let mut rewritten = Cow::Borrowed(layout);
        for name in layout.sources.iter().filter(|_| !self.rewrites.is_empty()) {
            if let Some(content) = rewritten
                .to_mut()
                .files
                .get_mut(name.trim_start_matches("./"))
            {
                // A character for each byte, so that any code page comes through unchanged.
                let text = content.iter().copied().map(char::from).collect();
                let text = self
                    .rewrites
                    .iter()
                    .fold(text, |text, (pattern, with)| pattern.replace(text, with));
                *content = text.chars().map(|byte| byte as u8).collect();
            }
        }
        rewritten
    }
}

fn is_one_of(flag: &str, ways: &[&str]) -> bool {
    ways.iter().any(|way| flag.starts_with(way))
}

fn kind_of(flag: &str) -> Option<usize> {
    EXCLUSIVE.iter().position(|ways| is_one_of(flag, ways))
}

/// Whether `flags` choose a level of optimisation.
pub(crate) fn states_a_level(flags: &[String]) -> bool {
    flags.iter().any(|flag| is_one_of(flag, LEVELS))
}

/// `flags` and then `added`, which take the place of any that they exclude.
fn joined(flags: &[String], added: &[String]) -> Vec<String> {
    let mut all = flags.to_vec();
    for flag in added {
        let rival = |kind| all.iter().rposition(|known| kind_of(known) == Some(kind));
        match kind_of(flag).and_then(rival) {
            Some(place) => all[place] = flag.clone(),
            None => all.push(flag.clone()),
        }
    }
    all
}

/// The `flags` that an author's `own` do not exclude, and then those. They keep their order, since
/// one of them may be the value of another, as in `--edition 2018`.
pub(super) fn overridden(flags: &[String], own: &[String]) -> Vec<String> {
    let stated = Vec::from_iter(own.iter().filter_map(|flag| kind_of(flag)));
    let stays = |flag: &&String| kind_of(flag).is_none_or(|kind| !stated.contains(&kind));
    flags.iter().filter(stays).chain(own).cloned().collect()
}

pub(super) struct Tries<'a> {
    recipe: &'a Recipe,
    tried: Vec<Try<'a>>,
}

impl<'a> Tries<'a> {
    /// With the first.
    pub fn begin(recipe: &'a Recipe) -> (Self, Try<'a>) {
        let layout = &recipe.layout;
        let is_its_own = |dialect: &&Dialect| {
            dialect.endings.contains(&ending(&layout.main))
                || !dialect.marks.is_empty() && dialect.marks.is_in(&layout.text())
        };
        let first = match recipe.toolchain.language.dialects.iter().find(is_its_own) {
            // The dialect's flags come first, so that stated ones win.
            Some(own) => Try {
                flags: joined(&own.flags, &recipe.flags),
                rewrites: &own.rewrites,
            },
            None => Try::plain(recipe.flags.clone()),
        };
        let tried = vec![first.clone()];
        (Self { recipe, tried }, first)
    }

    /// The last try with a dialect added, if what the linker said points to one.
    pub fn after_linking(&self, message: &str) -> Option<Try<'a>> {
        let last = self.tried.last().filter(|_| !self.recipe.has_own_flags)?;
        let mut dialects = self.recipe.toolchain.language.dialects.iter();
        let indicated = dialects.find(|dialect| dialect.signs.is_in(message))?;
        Some(Try {
            flags: joined(&last.flags, &indicated.flags),
            rewrites: last.rewrites,
        })
    }

    /// The next, given what the compiler said of the last.
    pub fn after(&mut self, message: &str) -> Option<Try<'a>> {
        let (language, plain) = (&self.recipe.toolchain.language, &self.recipe.flags);
        let is_new = |next: &Try| {
            let is_alike = |old: &Try| {
                old.rewrites == next.rewrites
                    && BTreeSet::from_iter(&old.flags) == BTreeSet::from_iter(&next.flags)
            };
            !self.tried.iter().any(is_alike)
        };
        let indicated = language
            .dialects
            .iter()
            .filter(|dialect| dialect.signs.is_in(message));
        let guesses = [&[][..], &language.fallback_flags]
            .into_iter()
            .filter(|_| self.tried.len() == 1);
        let next = indicated
            .map(|dialect| Try {
                flags: joined(plain, &dialect.flags),
                rewrites: &dialect.rewrites,
            })
            .chain(guesses.map(|added| Try::plain(joined(plain, added))))
            .find(|next| {
                !self.recipe.has_own_flags && self.tried.len() < MOST_TRIES && is_new(next)
            })?;
        self.tried.push(next.clone());
        Some(next)
    }
}

/// Ranks a compiler's messages about one source. In the source's own dialect, the first error
/// comes no earlier than in any other, and fewer follow it.
pub(super) fn fitness(message: &str, file: &str) -> impl Ord + use<> {
    let message = message.to_ascii_lowercase();
    let file = file.to_ascii_lowercase();
    let error = ["error", "fatal"]
        .iter()
        .filter_map(|word| message.find(word))
        .min();
    let start = error
        .and_then(|place| message[..place].rfind('\n'))
        .unwrap_or(0);
    let line = message[start..].split(&file).skip(1).find_map(|rest| {
        let digits = rest
            .strip_prefix([':', '('])?
            .split(|c: char| !c.is_ascii_digit())
            .next();
        digits?.parse::<u32>().ok()
    });
    (line, std::cmp::Reverse(message.matches("error").count()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_standard_replaces_another_and_other_flags_are_added() {
        let words = |text: &str| Vec::from_iter(text.split(' ').map(str::to_owned));
        assert_eq!(
            joined(&words("--edition=1 -Da=1"), &words("-Da=2 --edition=2")),
            words("--edition=2 -Da=1 -Da=2")
        );
        assert_eq!(
            overridden(
                &words("-O --edition=1 -g"),
                &words("--edition 2 -C opt-level=0")
            ),
            words("-g --edition 2 -C opt-level=0")
        );
    }

    #[test]
    fn the_message_whose_first_error_is_latest_fits_best() {
        let worst_first = [
            "g++: error: unrecognized option",
            "a.c:99:1: warning: old\na.c:3:1: error: x\na.c:20:1: error: y",
            "a.c: In function f:\na.c:3:1: error: x",
            "error: x\n --> a.c:10:2",
            "a.c(11,2) Fatal: x",
        ];
        assert!(worst_first.is_sorted_by(|a, b| fitness(a, "a.c") < fitness(b, "a.c")));
    }
}

//! The built-in languages, one file each, and how the entries of `judge.toml` change them.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::{Language, LanguageEntry};
use crate::text::suggestion;

macro_rules! files {
    ($($name:ident)*) => {
        &[$((stringify!($name), include_str!(concat!("built_in/", stringify!($name), ".toml")))),*]
    };
}

/// Those that version 1 of `judge.toml` knew. Each follows the one that it is `like`.
const FIRST: &[(&str, &str)] =
    files!(c cpp executable go java javascript pascal python pypy rust scripts);
/// A stored `judge.toml` may define a language of one of these names, or claim its endings.
const LATER: &[(&str, &str)] = files!(bash checktestdata csharp haskell kotlin lua multi_file ocaml perl php python2 ruby typescript vb);

fn find<'l>(name: &str, languages: &'l [Language]) -> Option<&'l Language> {
    languages.iter().find(|language| language.name == name)
}

fn is_later(name: &str) -> bool {
    LATER.iter().any(|file| file.0 == name)
}

impl Language {
    /// Whether it is built in, as it was not in the first release, and left as it is.
    pub(super) fn came_later(&self) -> bool {
        is_later(&self.name) && !self.is_stated
    }

    pub fn built_in() -> Result<&'static [Self], String> {
        static ALL: LazyLock<Result<Vec<Language>, String>> = LazyLock::new(|| {
            let mut all = Vec::new();
            for (name, text) in FIRST.iter().chain(LATER) {
                let entry =
                    toml::from_str(text).map_err(|error| format!("{name}.toml: {error}"))?;
                all.push(Language::define(name, entry, None, &all)?);
            }
            Ok(all)
        });
        ALL.as_deref().map_err(Clone::clone)
    }

    /// The built-in languages with the user's changes, after the user's own languages, which
    /// therefore win an ending that both claim.
    pub fn all(written: BTreeMap<String, LanguageEntry>) -> Result<Vec<Self>, String> {
        let built_in = Self::built_in()?;
        let mut all = built_in.to_vec();
        let mut claimed = Vec::new();
        for (name, entry) in written {
            entry
                .check_patterns()
                .map_err(|fault| format!("`languages.{name}`: {fault}"))?;
            let is_whole = is_later(&name) && entry.run.is_some();
            let base = find(&name, built_in).filter(|_| !is_whole);
            let (states_flags, states_endings) = (entry.flags.is_some(), entry.endings.is_some());
            let mut language = Self::define(&name, entry, base, built_in)?;
            (language.is_stated, language.has_stated_flags) = (true, states_flags);
            claimed.extend(language.endings.iter().filter(|_| states_endings).cloned());
            match all.iter().position(|known| known.name == name) {
                Some(index) if base.is_some() => all[index] = language,
                _ => {
                    all.retain(|known| known.name != name);
                    all.insert(0, language);
                }
            }
        }
        for language in all.iter_mut().filter(|known| known.came_later()) {
            let is_own = |ending: &String| !claimed.contains(ending);
            // Were another ending to become its first, it would win that from a language that has it.
            if language.endings.first().is_some_and(is_own) {
                language.endings.retain(is_own);
            } else {
                language.endings.clear();
            }
        }
        Ok(all)
    }

    fn define(
        name: &str,
        entry: LanguageEntry,
        base: Option<&Self>,
        known: &[Self],
    ) -> Result<Self, String> {
        let hint = |name: &str| suggestion(name, known.iter().map(|language| &*language.name));
        let built_in = |key: &str, like: &str| {
            find(like, known).ok_or_else(|| {
                format!(
                    "`languages.{name}.{key}` must name a built-in language; {}",
                    hint(like)
                )
            })
        };
        let model = match &entry.like {
            Some(like) => Some(built_in("like", like)?),
            None => base,
        };
        let mut language = Self {
            name: name.to_owned(),
            ..model.cloned().unwrap_or_default()
        };
        language.apply(entry);
        if let Some(like) = &language.syntax.like {
            language.syntax = built_in("syntax.like", like)?.syntax.clone();
        }
        if language.syntax.family.is_empty() {
            language.syntax.family = name.to_owned();
        }
        if language.run.is_empty() {
            return Err(format!(
                "`languages.{name}` is new, so it needs `run`; for a built-in one, {}",
                hint(name)
            ));
        }
        language
            .tidy()
            .map_err(|fault| format!("`languages.{name}`: {fault}"))?;
        Ok(language)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::language_named;
    use crate::problem::Limits;

    fn languages(text: &str) -> Result<Vec<Language>, String> {
        Language::all(toml::from_str(text).map_err(|error| error.to_string())?)
    }

    fn named(name: &str, text: &str) -> Language {
        language_named(name, &languages(text).unwrap())
            .unwrap()
            .clone()
    }

    #[test]
    fn every_file_is_listed_and_has_sound_patterns() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/language/built_in");
        assert_eq!(
            std::fs::read_dir(folder).unwrap().count(),
            FIRST.len() + LATER.len()
        );
        for (_, text) in FIRST.iter().chain(LATER) {
            toml::from_str::<LanguageEntry>(text)
                .unwrap()
                .check_patterns()
                .unwrap();
        }
    }

    #[test]
    fn a_setting_changes_one_key_and_keeps_the_rest() {
        for (name, tool) in [("python", "python3"), ("ruby", "ruby")] {
            let language = named(name, &format!("[{name}]\ntime_factor = 3"));
            assert_eq!(
                language.adjust(Limits::DEFAULT).time,
                Limits::DEFAULT.time * 3
            );
            assert_eq!(language.tool, [tool]);
        }
    }

    #[test]
    fn a_users_own_language_owes_nothing_to_a_later_built_in_one() {
        let own = named(
            "kotlin",
            "[kotlin]\nendings = ['kt']\nrun = ['kscript', '{main}']",
        );
        assert!(own.compile.is_empty() && own.example.is_empty() && own.tool == ["kscript"]);
        assert!(
            !named("kotlin", "[kotlin]\nlike = 'kotlin'\nrun = ['java']")
                .compile
                .is_empty()
        );
        assert_eq!(
            named("pl", "[prolog]\nendings = ['pro', 'pl']\nrun = ['swipl']").name,
            "prolog"
        );
        assert_eq!(
            named("py", "[python2]\ntime_factor = 2\n[pypy]\ntime_factor = 2").name,
            "python"
        );
    }

    #[test]
    fn mistakes_are_named() {
        for (text, words) in [
            ("[pyton]\ntime_factor = 3", "did you mean `python`"),
            ("[x]\nrun = ['{mian}']", "did you mean `main`"),
            ("[x]\nlike = 'pascl'", "did you mean `pascal`"),
            (
                "[c]\ndialects = [{ flags = [], signs = '(' }]",
                "not a regular expression",
            ),
        ] {
            let fault = languages(text).unwrap_err();
            assert!(fault.contains(words), "{fault}");
        }
    }
}

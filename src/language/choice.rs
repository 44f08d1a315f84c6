//! Tells which language a program is in, and which implementation is to run it.

use std::path::{Path, PathBuf};

use super::Language;
use super::definition::{EXECUTABLE, SCRIPTS};
use super::project::{self, Conventions, Family};
use super::sources::{Files, Purpose};
use crate::error::{Blame, Error, Result};
use crate::kinds::is_tool_settings;
use crate::paths::{self, ending};
use crate::problem::Source;
use crate::text::{clean, is_elf, suggestion};

pub(crate) struct Choice<'a> {
    pub language: &'a Language,
    /// Why its home judge may give another verdict.
    pub caveat: Option<String>,
}

/// The language of a program, whether or not it `is_available`. Only the implementation that a
/// package's home judge prefers depends on that.
pub(crate) fn choose<'a>(
    source: &Source,
    files: &Files,
    purpose: Purpose,
    languages: &'a [Language],
    is_available: impl Fn(&Language) -> bool,
) -> Result<Choice<'a>> {
    let plainly = |language| {
        Ok(Choice {
            language,
            caveat: None,
        })
    };
    if let Some(name) = &source.language {
        return plainly(language_named(name, languages).in_file(&source.path)?);
    }
    // Among files of several languages, the one in which the program starts decides.
    let written = detect(&source.path, files, purpose, languages).or_else(|error| {
        let start = source
            .entry
            .as_ref()
            .and_then(|entry| files.get_key_value(entry));
        let (name, content) = start.ok_or(error)?;
        detect(
            &source.path,
            &Files::from([(name.clone(), content.clone())]),
            purpose,
            languages,
        )
    })?;
    let can_stand_in = |other: &&Language| {
        let is_allowed = purpose
            .problem()
            .is_none_or(|problem| problem.require_language(&other.name).is_ok());
        is_allowed && (purpose.grader_for(other).is_some() || purpose.grader_for(written).is_none())
    };
    let mut asked_for = languages
        .iter()
        .filter(|other| is_asked_for(other, written, files));
    if let Some(language) = asked_for.find(can_stand_in) {
        return plainly(language);
    }
    let usual = purpose
        .habit_for(written)
        .and_then(|habit| habit.runs_as)
        .filter(|_| !written.is_stated);
    match usual
        .and_then(|name| language_named(name, languages).ok())
        .filter(can_stand_in)
    {
        Some(usual) if is_available(usual) => plainly(usual),
        Some(usual) => Ok(Choice {
            language: written,
            caveat: Some(format!(
                "the package's home judge runs {} under {}, which is not installed, so it may be too slow here; install `{}`",
                written.name, usual.name, usual.install
            )),
        }),
        None => plainly(written),
    }
}

/// Whether the `#!` line of a source in `written` names `other`, which shares its ending.
fn is_asked_for(other: &Language, written: &Language, files: &Files) -> bool {
    let asks = |content: &[u8]| {
        let start = clean(&content[..content.len().min(512)]);
        let start = String::from_utf8_lossy(&start);
        start
            .lines()
            .next()
            .is_some_and(|line| line.starts_with("#!") && other.shebang.is_in(line))
    };
    let is_shared = |name: &str| {
        let ending = ending(name.trim_end_matches(".txt"));
        other.endings.contains(&ending) && written.endings.contains(&ending)
    };
    !other.shebang.is_empty()
        && files
            .iter()
            .any(|(name, content)| is_shared(name) && asks(content))
}

/// Whether some language claims the ending of `path`.
pub(crate) fn has_known_ending(path: &Path, languages: &[Language]) -> bool {
    by_ending(&ending(path), languages).is_some()
}

/// Whether, beside sources in other languages, `path` is more likely a helper script.
pub(crate) fn is_auxiliary(path: &Path, languages: &[Language]) -> bool {
    by_ending(&ending(path), languages).is_some_and(|language| language.auxiliary)
}

/// `name` without the `.txt` that Notepad adds to `sum.py`.
pub(crate) fn without_added_txt(name: &Path, languages: &[Language]) -> PathBuf {
    let shorter = name.with_extension("");
    if ending(name) == "txt" && has_known_ending(&shorter, languages) {
        shorter
    } else {
        name.to_owned()
    }
}

/// The language whose first ending it is, or else any that has it.
pub(super) fn by_ending<'a>(ending: &str, languages: &'a [Language]) -> Option<&'a Language> {
    let rank = |language: &Language| {
        language
            .endings
            .iter()
            .position(|known| known == ending)
            .map(|rank| rank.min(1))
    };
    languages
        .iter()
        .filter(|language| rank(language).is_some())
        .min_by_key(|language| rank(language))
}

pub(crate) fn language_named<'a>(
    name: &str,
    languages: &'a [Language],
) -> Result<&'a Language, String> {
    let lower = name.to_lowercase();
    let named = languages
        .iter()
        .find(|language| language.name.eq_ignore_ascii_case(name));
    named
        .or_else(|| by_ending(&lower, languages))
        .ok_or_else(|| {
            let hint = suggestion(name, languages.iter().map(|language| &*language.name));
            format!("unknown language `{name}` (judge.toml can add one); {hint}")
        })
}

fn detect<'a>(
    path: &Path,
    files: &Files,
    purpose: Purpose,
    languages: &'a [Language],
) -> Result<&'a Language> {
    let is_scripted =
        files.get("run").is_some_and(|run| !is_elf(run)) || files.contains_key("build");
    if is_scripted && matches!(purpose, Purpose::Jury) {
        return language_named(SCRIPTS, languages).in_file(path);
    }
    let mut found: Vec<&Language> = files
        .iter()
        .filter(|(name, _)| files.len() == 1 || !is_tool_settings(&paths::name(Path::new(name))))
        .filter_map(|(name, content)| {
            // Among several files, a `.txt` is more likely a copy that was put aside.
            let name = match files.len() {
                1 => without_added_txt(name.as_ref(), languages),
                _ => name.into(),
            };
            language_of(&name.to_string_lossy(), content, languages)
        })
        .collect();
    found.sort_by_key(|language| &language.name);
    found.dedup_by_key(|language| &language.name);
    // TypeScript can import JavaScript, so such a folder goes by the file in which it starts.
    let starts = project::node_starts(files);
    let starts_in = |language: &Language| {
        let mut endings = starts.iter().map(ending);
        endings.any(|ending| language.endings.contains(&ending))
    };
    let runs_on_node = |language: &&Language| {
        let mut endings = language.endings.iter();
        endings.any(|ending| Family::of(ending) == Family::JavaScript)
    };
    if found.iter().all(runs_on_node) && found.iter().any(|language| starts_in(language)) {
        found.retain(|language| starts_in(language));
    }
    // A folder that the first release could judge keeps its language.
    for yields in [
        |language: &Language| language.auxiliary,
        Language::came_later,
    ] {
        if !found.iter().all(|language| yields(language)) {
            found.retain(|language| !yields(language));
        }
    }
    // The C++ compiler takes a project's C sources too.
    let takes_c = |language: &&Language| {
        language.project == Conventions::C
            && language
                .endings
                .iter()
                .any(|ending| Family::of(ending) == Family::Cpp)
    };
    if matches!(purpose, Purpose::Submission(_)) && found.iter().any(takes_c) {
        found.retain(|language| language.project != Conventions::C || takes_c(language));
    }
    let is_ready = |(name, content): (&String, &Vec<u8>)| {
        is_elf(content) || content.starts_with(b"#!") && ending(name).is_empty()
    };
    match found[..] {
        [only] => Ok(only),
        [] if files.len() == 1 && files.iter().all(is_ready) => {
            language_named(EXECUTABLE, languages).in_file(path)
        }
        [] => {
            let endings: Vec<String> = languages
                .iter()
                .filter_map(|language| Some(format!(".{}", language.endings.first()?)))
                .collect();
            Err(Error::in_file(
                path,
                format!(
                    "its language cannot be told: end the name in one of {}, or give --lang",
                    endings.join(" ")
                ),
            ))
        }
        _ => {
            let names: Vec<&str> = found.iter().map(|language| &*language.name).collect();
            Err(Error::unfit(
                path,
                format!("it mixes languages ({}); give --lang", names.join(", ")),
            ))
        }
    }
}

fn language_of<'a>(name: &str, content: &[u8], languages: &'a [Language]) -> Option<&'a Language> {
    if is_elf(content) {
        return None;
    }
    // `.C` is C++ by an old convention, and C on a system that writes names in capitals.
    let marks: [&[u8]; 6] = [
        b"std::",
        b"namespace",
        b"<iostream>",
        b"<bits/",
        b"<cstdio>",
        b"<vector>",
    ];
    let is_cpp = name.ends_with(".C")
        && marks
            .iter()
            .any(|mark| memchr::memmem::find(&clean(content), mark).is_some());
    by_ending(
        &if is_cpp {
            "cpp".to_owned()
        } else {
            ending(name)
        },
        languages,
    )
}

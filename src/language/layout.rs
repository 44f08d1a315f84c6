//! Puts a program's files together with the jury's, under names with which any source works.

use std::path::{Path, PathBuf};

use super::definition::{EXECUTABLE, SCRIPTS};
use super::sources::{Files, Purpose, is_elf, read_files};
use super::{Language, java};
use crate::error::{Blame, Result};
use crate::paths;
use crate::paths::ending;
use crate::problem::{Grader, Source};
use crate::text::clean;

const DEFAULT_STEM: &str = "solution";
const ENTRY_STEMS: [&str; 3] = ["__main__", "main", DEFAULT_STEM];

/// A program as the compiler is to see it.
#[derive(Debug, Clone, Default)]
pub(super) struct Layout {
    pub files: Files,
    /// The files in the program's own language, in a form that cannot be taken for an option.
    pub sources: Vec<String>,
    pub main: String,
    pub entry: String,
    /// Why it cannot be compiled, if that is plain already.
    pub defect: Option<String>,
}

impl Layout {
    pub fn new(
        own: Files,
        source: &Source,
        companions: &[PathBuf],
        language: &Language,
        purpose: Purpose,
    ) -> Result<Self> {
        let grader = match purpose {
            Purpose::Submission(graders) => {
                let specific = graders
                    .iter()
                    .find(|grader| grader.language.as_ref() == Some(&language.name));
                specific.or_else(|| graders.iter().find(|grader| grader.language.is_none()))
            }
            Purpose::Jury => None,
        };
        let mut added = Files::new();
        for path in grader.iter().flat_map(|grader| &grader.files) {
            added.extend(read_files(path, Purpose::Jury)?);
        }
        let mut layout = Self::default();
        for path in companions {
            for (name, content) in read_files(path, Purpose::Jury)? {
                layout.files.entry(name).or_insert(content);
            }
        }
        let is_source = |name: &str| {
            language.endings.contains(&ending(name))
                || name.ends_with(".C") && language.name == "cpp"
        };
        let is_single = own.len() == 1 && language.name != SCRIPTS;
        let mut own_sources = Vec::new();
        let mut entry = source.entry.clone();
        for (name, mut content) in own {
            if !is_single && !is_source(&name) || language.name == EXECUTABLE && is_elf(&content) {
                let name = if is_single {
                    DEFAULT_STEM.to_owned()
                } else {
                    name
                };
                let is_header = paths::is_header(&name);
                layout.files.insert(
                    name.clone(),
                    if is_header {
                        tidy(&content, language)
                    } else {
                        content
                    },
                );
                own_sources.extend(is_single.then_some(name));
                continue;
            }
            content = tidy(&content, language);
            if language.name == EXECUTABLE && !content.starts_with(b"#!") {
                layout.defect = Some("this is not a Linux executable".to_owned());
            }
            let stored = stored_name(&name, &content, is_single, grader, &added, language);
            if entry.as_ref() == Some(&name) {
                entry = Some(stored.clone());
            }
            content.splice(..0, grader.iter().flat_map(|grader| grader.prelude.bytes()));
            layout.files.insert(stored.clone(), content);
            own_sources.push(stored);
        }
        let added_sources: Vec<String> = added
            .keys()
            .filter(|name| is_source(name))
            .cloned()
            .collect();
        for (name, content) in added {
            let content = if is_source(&name) {
                tidy(&content, language)
            } else {
                content
            };
            layout.files.insert(name, content);
        }
        let entry = grader.and_then(|grader| grader.entry.clone()).or(entry);
        layout
            .choose_start(entry, &own_sources, &added_sources, language)
            .in_file(&source.path)?;
        let sources = layout
            .files
            .keys()
            .filter(|name| own_sources.contains(name) || added_sources.contains(name));
        layout.sources = sources.map(|name| as_argument(name)).collect();
        Ok(layout)
    }

    fn choose_start(
        &mut self,
        entry: Option<String>,
        own: &[String],
        added: &[String],
        language: &Language,
    ) -> Result<(), &'static str> {
        let all = || added.iter().chain(own);
        let stated = entry
            .as_ref()
            .and_then(|entry| all().find(|name| *name == entry || stem(name) == entry));
        let conventional = ENTRY_STEMS
            .iter()
            .find_map(|wanted| all().find(|name| stem(name).eq_ignore_ascii_case(wanted)));
        let is_imported_by_another = |name: &&String| {
            let mut others = own.iter().filter(|other| other != name);
            others.any(|other| mentions(&self.files[other], stem(name)))
        };
        let unimported: Vec<&String> = own
            .iter()
            .filter(|name| !is_imported_by_another(name))
            .collect();
        let conventional = conventional.or(unimported
            .first()
            .copied()
            .filter(|_| unimported.len() == 1));
        let main = stated.or(conventional).or(own.first());
        self.main = main.map(|name| as_argument(name)).unwrap_or_default();
        let starts_in_one_file = [&language.compile, &language.run]
            .into_iter()
            .flatten()
            .any(|word| word.contains("{main}"));
        if language.name == SCRIPTS {
            return Ok(());
        } else if main.is_none() {
            self.defect = Some(format!("there is no {} source in it", language.name));
        } else if starts_in_one_file && stated.or(conventional).is_none() && own.len() > 1 {
            return Err(
                "it has several files, and in which it starts is not clear; name that one main",
            );
        }
        self.entry = main.map(|name| stem(name).to_owned()).unwrap_or_default();
        if language.java_classes {
            let classes = |name: &String| {
                java::outline(&String::from_utf8_lossy(&self.files[name])).main_classes
            };
            let found = stated
                .into_iter()
                .chain(added)
                .chain(main)
                .chain(own)
                .flat_map(classes)
                .next();
            let stated_class = entry.filter(|_| stated.is_none());
            // With no classic `main`, a newer JVM may still find one; if not, it says so itself.
            self.entry = stated_class.or(found).unwrap_or_else(|| self.entry.clone());
        }
        Ok(())
    }
}

fn as_argument(name: &str) -> String {
    if name.starts_with(|c: char| c.is_alphanumeric() || c == '_') {
        name.to_owned()
    } else {
        format!("./{name}")
    }
}

/// A lone file gets a name of ours, so that its own cannot pass for an option or hide a module.
fn stored_name(
    name: &str,
    content: &[u8],
    is_single: bool,
    grader: Option<&Grader>,
    added: &Files,
    language: &Language,
) -> String {
    let own_ending = ending(name);
    let known_ending = language
        .endings
        .iter()
        .find(|known| **known == own_ending && !["pypy", "py3"].contains(&known.as_str()));
    let new_ending = known_ending.or(language.endings.iter().find(|known| *known != "pypy"));
    let public_class = language
        .java_classes
        .then(|| java::outline(&String::from_utf8_lossy(content)).public_class)
        .flatten();
    let new_stem = match (&public_class, grader) {
        (Some(class), _) if class.len() < 200 => class,
        (
            _,
            Some(Grader {
                submission_stem: Some(stem),
                ..
            }),
        ) if is_single => stem,
        _ if !is_single => stem(name),
        // A jury's file of the same name would replace it.
        _ if added.keys().any(|taken| stem(taken) == DEFAULT_STEM) => "submission",
        _ if !added.contains_key(name) && is_imported(stem(name), added) => stem(name),
        _ => DEFAULT_STEM,
    };
    let folder = Path::new(name)
        .parent()
        .filter(|_| !is_single)
        .unwrap_or(Path::new(""));
    let file = new_ending.map_or(new_stem.to_owned(), |ending| format!("{new_stem}.{ending}"));
    folder.join(file).to_string_lossy().into_owned()
}

/// Whether the jury's files mention a module of this name, and none named as ours is.
fn is_imported(stem: &str, added: &Files) -> bool {
    let is_mentioned = |word: &str| added.values().any(|content| mentions(content, word));
    is_mentioned(stem) && !is_mentioned(DEFAULT_STEM)
}

fn mentions(content: &[u8], word: &str) -> bool {
    content
        .split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_')
        .any(|found| found == word.as_bytes())
}

fn stem(name: &str) -> &str {
    Path::new(name)
        .file_stem()
        .and_then(|stem| stem.to_str())
        .unwrap_or_default()
}

/// Makes a source read the same however it was saved.
fn tidy(content: &[u8], language: &Language) -> Vec<u8> {
    let mut text = clean(content);
    // DOS editors end a file with Ctrl-Z.
    if text.ends_with(b"\x1a\n") {
        text.remove(text.len() - 2);
    }
    let declares_encoding = || {
        let start = text
            .split(|&byte| byte == b'\n')
            .take(2)
            .map(|line| String::from_utf8_lossy(line).to_lowercase());
        start.into_iter().any(|line| {
            line.starts_with('#')
                && (line.contains("coding:") || line.contains("coding="))
                && !line.contains("utf")
        })
    };
    if language.utf8 && str::from_utf8(&text).is_err() && !declares_encoding() {
        // Which code page it was matters only outside comments, and ASCII is the same in all.
        return encoding_rs::WINDOWS_1252
            .decode_without_bom_handling(&text)
            .0
            .into_owned()
            .into_bytes();
    }
    text
}

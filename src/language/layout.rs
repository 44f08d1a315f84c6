//! Puts a program's files together with the jury's, under names with which any source works.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::code::words;
use super::definition::EXECUTABLE;
use super::naming::{DEFAULT_STEM, Naming, stem};
use super::project::{self, Library, OwnData};
use super::sources::{Files, Purpose, read_files, tidy};
use super::{Language, java};
use crate::error::{Error, Result};
use crate::paths;
use crate::problem::Source;
use crate::text::{is_elf, printable_line};

const ENTRY_STEMS: [&str; 3] = ["__main__", "main", DEFAULT_STEM];

/// In bytes.
pub(super) const LONGEST_NAME: usize = 255;
const LONGEST_PATH: usize = 1024;
const LONGEST_LIST: usize = 64 << 10;
const LONGEST_SEARCHED: usize = 1 << 20;

/// A program as the compiler is to see it.
#[derive(Debug, Clone, Default)]
pub(super) struct Layout {
    pub files: Files,
    /// The files in the program's own language, in a form that cannot be taken for an option.
    pub sources: Vec<String>,
    /// The sources and headers that its author wrote.
    pub own: Vec<String>,
    pub main: String,
    pub entry: String,
    /// Why it cannot be compiled, if that is plain already.
    pub defect: Option<String>,
    /// The name that we gave a lone file, and its own.
    pub renamed: Option<(String, String)>,
    pub library: Option<Library>,
    pub data: OwnData,
}

impl Layout {
    pub fn new(
        own: Files,
        source: &Source,
        companions: &[PathBuf],
        language: &Language,
        purpose: Purpose,
    ) -> Result<Self> {
        let grader = purpose.grader_for(language);
        let added = read_all(grader.iter().flat_map(|grader| &grader.files))?;
        let naming = Naming {
            language,
            grader,
            added: &added,
            is_jurys: matches!(purpose, Purpose::Jury),
            keeps_its_name: matches!(purpose, Purpose::Plain),
            is_single: own.len() == 1 && !language.is_scripted(),
        };
        // Each layer replaces the files of the one before: companions, its own, the grader's.
        let mut layout = Self {
            files: read_all(companions.iter().rev())?,
            ..Self::default()
        };
        let mut entry = source.entry.clone();
        let mut own_sources = Vec::new();
        let mut own_files = BTreeSet::new();
        layout
            .own
            .extend(own.keys().filter(|name| paths::is_header(name)).cloned());
        // A copy of a Java source is stored under the same name, so the original must come last.
        let mut own = Vec::from_iter(own);
        if language.java_classes && !naming.is_single {
            own.sort_by_cached_key(|(name, content)| naming.stored_name(name, content) == *name);
        }
        for (name, content) in own {
            let stored = layout.add_own(&name, content, &naming);
            if entry.as_ref() == Some(&name) {
                entry = stored.clone().or(entry);
            }
            own_files.insert(stored.clone().unwrap_or(name));
            own_sources.extend(stored);
        }
        layout.own.extend(
            own_sources
                .iter()
                .filter(|_| !language.tool.is_empty())
                .cloned(),
        );
        layout.own.retain(|name| !added.contains_key(name));
        let mut added_sources = Vec::new();
        for (name, content) in &added {
            if naming.is_source(name) {
                layout.files.insert(name.clone(), tidy(content, language));
                added_sources.push(name.clone());
            } else {
                layout.files.insert(name.clone(), content.clone());
            }
        }

        let entry = grader.and_then(|grader| grader.entry.clone()).or(entry);
        layout
            .choose_start(entry, &own_sources, &added_sources, &naming)
            .map_err(|fault| Error::unfit(&source.path, fault))?;
        layout.defect = layout.defect.take().or_else(|| layout.fault_in_names());
        let sources = layout
            .files
            .keys()
            .filter(|name| own_sources.contains(name) || added_sources.contains(name));
        layout.sources = sources.map(|name| as_argument(name)).collect();
        if matches!(purpose, Purpose::Submission(_)) && !naming.is_single && layout.defect.is_none()
        {
            own_files.retain(|name| !added.contains_key(name));
            project::arrange(&mut layout, &own_files, language, grader.is_some());
        }
        layout.add_included(source)?;
        Ok(layout)
    }

    /// Adds the files that `source` includes, each where the package has it. If some lie above its
    /// folder, all that is here already moves down into that folder.
    fn add_included(&mut self, source: &Source) -> Result<()> {
        let home = source.path.parent().unwrap_or(&source.path);
        let holds_all = |top: &&Path| source.included.iter().all(|file| file.starts_with(top));
        let top = home.ancestors().find(holds_all).unwrap_or(home);
        let place = |path: &Path| path.strip_prefix(top).unwrap_or(path).display().to_string();
        if top != home {
            let moved = |name: &String| place(&home.join(name));
            let files = std::mem::take(&mut self.files).into_iter();
            self.files = files
                .map(|(name, content)| (moved(&name), content))
                .collect();
            self.own.iter_mut().for_each(|name| *name = moved(name));
            for name in self.sources.iter_mut().chain([&mut self.main]) {
                *name = as_argument(&moved(name));
            }
        }
        for file in &source.included {
            for content in read_files(file, Purpose::Jury)?.into_values() {
                self.files.entry(place(file)).or_insert(content);
            }
        }
        Ok(())
    }

    /// What would keep the files from being stored, or named on a command line.
    pub fn fault_in_names(&self) -> Option<String> {
        let names = || self.files.keys().chain([&self.entry]);
        let is_too_long = |name: &String| {
            name.len() > LONGEST_PATH || name.split('/').any(|part| part.len() > LONGEST_NAME)
        };
        if names().any(is_too_long) || names().map(String::len).sum::<usize>() > LONGEST_LIST {
            return Some("the names of its files or classes are too long".to_owned());
        }
        let mut folders = self
            .files
            .keys()
            .flat_map(|name| name.match_indices('/').map(|(end, _)| &name[..end]));
        let taken = folders.find(|folder| self.files.contains_key(*folder))?;
        Some(format!(
            "`{}` is the name of both a folder and a file",
            printable_line(taken)
        ))
    }

    /// All of its files as one text, in which to look for words.
    pub fn text(&self) -> String {
        let start = |content: &Vec<u8>| {
            String::from_utf8_lossy(&content[..content.len().min(LONGEST_SEARCHED)]).into_owned()
        };
        Vec::from_iter(self.files.values().map(start)).join("\n")
    }

    pub fn in_own_names(&self, message: &str) -> String {
        let Some((stored, own)) = &self.renamed else {
            return message.to_owned();
        };
        let (own, mut restored) = (printable_line(own), String::new());
        let is_of_a_name = |c: char| c.is_alphanumeric() || c == '_';
        for part in message.split_inclusive(stored) {
            // Compilers quote the source behind a bar.
            let is_quoted = |before: &str| {
                before
                    .rsplit('\n')
                    .next()
                    .is_some_and(|line| line.contains(" | "))
            };
            match part
                .strip_suffix(stored)
                .filter(|before| !before.ends_with(is_of_a_name) && !is_quoted(before))
            {
                Some(before) => restored.extend([before, &own]),
                None => restored.push_str(part),
            }
        }
        restored
    }

    /// Returns the file's new name if the program may start in it.
    fn add_own(&mut self, name: &str, content: Vec<u8>, naming: &Naming) -> Option<String> {
        let language = naming.language;
        if !naming.is_single && !naming.is_source(name) {
            let content = if paths::is_header(name) {
                tidy(&content, language)
            } else {
                content
            };
            self.files.insert(name.to_owned(), content);
            return None;
        }
        if language.name == EXECUTABLE && is_elf(&content) {
            self.files.insert(DEFAULT_STEM.to_owned(), content);
            return Some(DEFAULT_STEM.to_owned());
        }
        let content = tidy(&content, language);
        if language.name == EXECUTABLE && !content.starts_with(b"#!") {
            self.defect = Some("this is not a Linux executable".to_owned());
        }
        let stored = naming.stored_name(name, &content);
        self.renamed = naming.is_single.then(|| (stored.clone(), name.to_owned()));
        let prelude = naming.grader.map_or("", |grader| &grader.prelude);
        self.files
            .insert(stored.clone(), [prelude.as_bytes(), &content].concat());
        Some(stored)
    }

    fn choose_start(
        &mut self,
        entry: Option<String>,
        own: &[String],
        added: &[String],
        naming: &Naming,
    ) -> Result<(), &'static str> {
        let language = naming.language;
        let all = || added.iter().chain(own);
        let stated = entry
            .as_ref()
            .and_then(|entry| all().find(|name| *name == entry || stem(name) == entry));
        let likely = project::likely_starts(own.iter(), &self.files);
        let conventional = ENTRY_STEMS.iter().find_map(|wanted| {
            let mut names = added.iter().chain(likely.iter().copied());
            names.find(|name| stem(name).eq_ignore_ascii_case(wanted))
        });
        let searched = likely.iter().copied().filter(|_| likely.len() > 1);
        let words = Vec::from_iter(
            searched.map(|name| (name, words(&self.files[name], &paths::ending(name)))),
        );
        let is_imported_by_another = |name: &&String| {
            let mut others = words.iter().filter(|other| other.0 != *name);
            others.any(|(_, words)| words.contains(stem(name).as_bytes()))
        };
        let unimported = likely.iter().copied();
        let unimported = Vec::from_iter(unimported.filter(|name| !is_imported_by_another(name)));
        let conventional = conventional.or(unimported
            .first()
            .copied()
            .filter(|_| unimported.len() == 1));
        let conventional = conventional.or(project::only_index(&unimported));
        let main = stated.or(conventional).or(own.first());
        self.main = main.map(|name| as_argument(name)).unwrap_or_default();
        let starts_in_one_file = [&language.compile, &language.run]
            .into_iter()
            .flatten()
            .any(|word| word.contains("{main}"));
        if language.is_scripted() {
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
            let candidates = stated.into_iter().chain(added).chain(main).chain(own);
            let mut found = candidates.flat_map(classes);
            // Whoever names the file means the class of that name, wherever it stands in the file.
            let named = self.renamed.as_ref().filter(|_| naming.keeps_its_name);
            let named = named.and_then(|names| found.clone().find(|class| class == stem(&names.1)));
            let found = named.or_else(|| found.next());
            let stated_class = entry.filter(|_| stated.is_none());
            // With no `main` in a class, the JVM may still find one; if not, it says so itself.
            self.entry = stated_class.or(found).unwrap_or_else(|| self.entry.clone());
        }
        Ok(())
    }
}

pub(super) fn as_argument(name: &str) -> String {
    if name.starts_with(|c: char| c.is_alphanumeric() || c == '_') {
        name.to_owned()
    } else {
        format!("./{name}")
    }
}

/// Of files with one name, the last wins.
fn read_all<'a>(paths: impl Iterator<Item = &'a PathBuf>) -> Result<Files> {
    let mut files = Files::new();
    for path in paths {
        files.extend(read_files(path, Purpose::Jury)?);
    }
    Ok(files)
}

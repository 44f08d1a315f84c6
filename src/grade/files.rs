//! The files of a hand-in, under the names that their author gave them.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::layouts::Item;
use super::tree::{Node, Shape};
use super::{refusal, remark};
use crate::copies::{LARGEST_FILE, SourceFile};
use crate::finding::{Finding, Severity};
use crate::hash::Digest;
use crate::kinds::{Kind, is_build_name};
use crate::language::{Family, Language, Syntax, has_known_ending, without_added_txt};
use crate::paths;
use crate::text::CleanReader;
use crate::units::Bytes;

/// As much as is compared for copying is also enough to tell what a source needs.
const INSPECTED: Bytes = LARGEST_FILE;

#[derive(Clone, Copy)]
pub(crate) struct Languages<'a> {
    pub known: &'a [Language],
    /// For every source whose ending is not another language's alone.
    pub chosen: Option<&'a Language>,
}

impl<'a> Languages<'a> {
    pub(super) fn syntax_of(self, name: &Path) -> Option<&'a Syntax> {
        Syntax::of_file(name, self.known).or(self.chosen.map(|chosen| &chosen.syntax))
    }

    pub(super) fn is_source(self, name: &Path) -> bool {
        has_known_ending(name, self.known) || self.is_source_by_choice(name)
    }

    /// Whether only the chosen language makes it a source.
    pub(super) fn is_source_by_choice(self, name: &Path) -> bool {
        self.chosen.is_some() && !has_known_ending(name, self.known) && may_be_a_program(name)
    }

    pub(super) fn chosen_for(self, name: &Path) -> Option<String> {
        let fits = |chosen: &&Language| {
            chosen.endings.contains(&paths::ending(name)) || !has_known_ending(name, self.known)
        };
        self.chosen.filter(fits).map(|chosen| chosen.name.clone())
    }
}

/// A text file may well be a source that has lost its ending.
pub(super) fn may_be_a_program(name: &Path) -> bool {
    matches!(Kind::of(name), Kind::Source | Kind::Data)
        && !paths::is_header(name)
        && paths::ending(name) != "csv"
}

pub(super) struct HandedIn {
    /// Its path as its author had it.
    pub name: PathBuf,
    pub path: PathBuf,
    /// Its path within the class's folder, which also tells one archive from another.
    pub label: String,
    /// It is in a known language.
    pub is_source: bool,
    /// Why it cannot be read, if it is a folder or a zip that would not open.
    pub fault: Option<String>,
    start: OnceCell<Vec<u8>>,
}

impl HandedIn {
    pub fn stem(&self) -> &str {
        let stem = self.name.file_stem();
        stem.and_then(|stem| stem.to_str()).unwrap_or_default()
    }

    pub fn ending(&self) -> String {
        paths::ending(&self.name)
    }

    pub fn kind(&self) -> Kind {
        if self.is_source {
            Kind::Source
        } else {
            Kind::of(&self.name)
        }
    }

    pub fn folder(&self) -> &Path {
        Path::new(&self.label).parent().unwrap_or(Path::new(""))
    }

    /// Enough of it, cleaned, to tell what it needs.
    pub fn start(&self) -> &[u8] {
        self.start.get_or_init(|| {
            let mut bytes = Vec::new();
            // A file that cannot be read is reported when it is compiled.
            let _ = std::fs::File::open(&self.path).and_then(|file| {
                CleanReader::new(file)
                    .take(INSPECTED.0)
                    .read_to_end(&mut bytes)
            });
            bytes
        })
    }

    pub fn to_compare(&self) -> SourceFile {
        SourceFile::new(self.label.clone(), self.start())
    }

    fn is_inspected_whole(&self) -> bool {
        Bytes(self.start().len() as u64) < INSPECTED
    }

    /// Whether it is a source or a header.
    pub fn is_code(&self) -> bool {
        self.is_source || Family::of(&self.ending()) == Family::Included
    }

    /// A stray NUL, which compilers allow in a comment, does not make it so.
    pub fn is_binary(&self) -> bool {
        100 * memchr::memchr_iter(0, self.start()).count() > self.start().len()
    }

    /// Whether it is in a folder like `build/`, and so may be what a tool wrote.
    pub fn is_among_output(&self) -> bool {
        let mut folders = self.name.parent().into_iter().flatten();
        folders.any(|folder| is_build_name(&folder.to_string_lossy()))
            && !self.name.iter().any(|part| part == "src")
    }

    pub fn has_text(&self, text: &str) -> bool {
        memchr::memmem::find(self.start(), text.as_bytes()).is_some()
    }

    /// Whether it is a Python source whose imports may go through a folder of this name.
    pub fn imports_package(&self, name: &str) -> bool {
        let spellings = [
            format!(" {name}."),
            format!(".{name}."),
            format!("{name} import"),
        ];
        Family::of(&self.ending()) == Family::Python
            && spellings.iter().any(|text| self.has_text(text))
    }

    /// Covers its name and its text, but not how an editor ends its lines.
    pub fn fingerprint(&self) -> Digest {
        let lines = self
            .start()
            .split(|&byte| byte == b'\n')
            .map(<[u8]>::trim_ascii_end);
        let text = Vec::from_iter(lines.filter(|line| !line.is_empty())).join(&b'\n');
        let rest = (!self.is_inspected_whole()).then(|| Digest::of_file(&self.path).ok());
        Digest::of(&(
            paths::name(&self.name).to_lowercase(),
            Digest::of_bytes(&text),
            rest,
        ))
    }
}

/// Collects the files under a hand-in's items.
pub(super) struct Collector<'a> {
    languages: Languages<'a>,
    /// An output may be named after a test whose own name ends like a source.
    keeps_txt: bool,
    pub files: Vec<HandedIn>,
    pub findings: Vec<Finding>,
}

impl<'a> Collector<'a> {
    pub fn new(languages: Languages<'a>, keeps_txt: bool) -> Self {
        Self {
            languages,
            keeps_txt,
            files: Vec::new(),
            findings: Vec::new(),
        }
    }

    pub fn take(&mut self, item: &Item) {
        self.take_node(item.node, &item.name);
    }

    /// The name of a zip or a folder is that of the folder in which its files are taken to be.
    fn take_node(&mut self, node: &Node, name: &Path) {
        let mut fault = None;
        match node.shape {
            Shape::File => {}
            Shape::Special => {
                let reason = "it is a link or a special file; put the file itself there";
                return self.findings.push(refusal(&node.label, reason));
            }
            Shape::Tooling => {
                let message = "passed over: it is a tool's folder of libraries or build output";
                return self
                    .findings
                    .push(remark(Severity::Note, &node.label, message));
            }
            Shape::Folder | Shape::Zip => match node.open() {
                Ok(children) => {
                    for child in children {
                        let inner = if child.shape == Shape::Zip {
                            child.stem()
                        } else {
                            &child.name
                        };
                        self.take_node(child, &name.join(inner));
                    }
                    return;
                }
                Err(error) => {
                    let place = format!("{}: ", node.path.display());
                    fault = Some(error.to_string().trim_start_matches(&place).to_owned());
                }
            },
        }
        // Beside `util.c`, `util.c.txt` is a copy that was put aside.
        let is_copy = paths::ending(name) == "txt" && node.path.with_extension("").is_file();
        let name = match fault {
            Some(_) => name.join("unread.zip"),
            None if is_copy || self.keeps_txt => name.to_owned(),
            None => without_added_txt(name, self.languages.known),
        };
        self.files.push(HandedIn {
            is_source: self.languages.is_source(&name),
            name,
            path: node.path.clone(),
            label: node.label.clone(),
            fault,
            start: OnceCell::new(),
        });
    }
}

/// Takes off the marks that `unmarked` finds in stems, which a system added to tell a file from
/// an earlier one. A name stays if that would give two files one name, or if a source uses it.
pub(super) fn restore_names(files: &mut [HandedIn], unmarked: impl Fn(&str) -> &str) {
    let restored = |file: &HandedIn| {
        let name = paths::name(&file.name);
        let (stem, ending) = name.split_at(file.stem().len());
        file.name
            .with_file_name(format!("{}{ending}", unmarked(stem)))
    };
    let names: Vec<PathBuf> = files.iter().map(restored).collect();
    let mut counts: HashMap<&Path, usize> = HashMap::new();
    names
        .iter()
        .for_each(|name| *counts.entry(name).or_default() += 1);
    for (index, name) in names.iter().enumerate() {
        let marked = paths::name(&files[index].name);
        let is_used = || {
            let quoted = format!("{marked}\"");
            let mut sources = files.iter().filter(|file| file.is_source);
            sources.any(|source| source.has_text(&quoted))
        };
        if *name != files[index].name && counts[&**name] == 1 && !is_used() {
            files[index].name = name.clone();
        }
    }
}

//! Rust: modules in files of their own, and the library of a Cargo package.

use super::scan::is_word;
use super::{Project, path};
use crate::language::layout::{Layout, as_argument};

/// A longer value, written in many times, could make a source grow without bound.
const LONGEST_VALUE: usize = 256;

/// A crate that is compiled first, so that the program can use it.
#[derive(Debug, Clone)]
pub(in crate::language) struct Library {
    pub name: String,
    /// The file in which it starts.
    pub root: String,
}

/// The `Cargo.toml` of the package that a file is in.
struct Manifest {
    file: usize,
    keys: toml::Table,
}

impl Manifest {
    fn above(project: &Project, source: usize) -> Option<Self> {
        let file = project.nearest_above(source, "Cargo.toml")?;
        let text = crate::text::clean(project.content(file));
        let keys = str::from_utf8(&text).ok()?.parse().ok()?;
        Some(Self { file, keys })
    }

    fn value(&self, table: &str, key: &str) -> Option<&str> {
        self.keys.get(table)?.get(key)?.as_str()
    }

    /// The name and the first file of its library, if `source` uses that.
    fn library_for(&self, project: &Project, source: usize) -> Option<(String, usize)> {
        let name = self
            .value("lib", "name")
            .or(self.value("package", "name"))?
            .replace('-', "_");
        let root = self.value("lib", "path").unwrap_or("src/lib.rs");
        let root = project.at(&path::join(project.folder(self.file), root)?)?;
        project.mentions(source, &name).then_some((name, root))
    }

    /// Cargo gives the compiler some of its keys as variables. This writes them into `source`.
    fn fill_in(&self, source: &mut Vec<u8>) {
        for key in ["name", "version", "description"] {
            let call = format!("env!(\"CARGO_PKG_{}\")", key.to_uppercase());
            let value = format!("{:?}", self.value("package", key).unwrap_or_default());
            if let Ok(text) = str::from_utf8(source)
                && value.len() <= LONGEST_VALUE
            {
                *source = text
                    .replace(&format!("option_{call}"), &format!("Some({value})"))
                    .replace(&call, &value)
                    .into_bytes();
            }
        }
    }
}

fn modules(project: &Project, file: usize) -> Vec<usize> {
    let statements = project.scan(file).code.split_terminator(';');
    let names = statements.filter_map(|statement| {
        let mut words = statement.trim_end().rsplit(|character| !is_word(character));
        let name = words.next()?;
        (words.find(|word| !word.is_empty())? == "mod").then_some(name)
    });
    // The modules of `a.rs` lie in `a/`, and those of `main.rs` or `mod.rs` beside it.
    let below = path::stem(project.path(file));
    let find = |name: &str| {
        let places = [
            format!("{below}/{name}.rs"),
            format!("{name}.rs"),
            format!("{below}/{name}/mod.rs"),
            format!("{name}/mod.rs"),
        ];
        let exact = Vec::from_iter(
            places
                .iter()
                .filter_map(|place| project.at(&path::join(project.folder(file), place)?)),
        );
        match exact[..] {
            [] => Vec::from_iter(project.find(file, &places[1])),
            _ => exact,
        }
    };
    names.flat_map(find).collect()
}

pub(super) fn imports(project: &Project, file: usize) -> Vec<usize> {
    let mut found = modules(project, file);
    if let Some(manifest) = Manifest::above(project, file) {
        let library = manifest.library_for(project, file);
        let reads_keys = memchr::memmem::find(project.content(file), b"CARGO_PKG_").is_some();
        found.extend((library.is_some() || reads_keys).then_some(manifest.file));
        found.extend(library.map(|(_, root)| root));
    }
    found
}

pub(super) fn arrange(layout: &mut Layout) {
    let project = Project::of(&layout.files);
    let start = project.at(&layout.main);
    let Some(manifest) = start.and_then(|start| Manifest::above(&project, start)) else {
        return;
    };
    let program = super::reachable(Vec::from_iter(start), |file| modules(&project, file));
    let library = program
        .iter()
        .find_map(|&file| manifest.library_for(&project, file));
    // A program may as well take `lib.rs` for a module of its own.
    let library = library.filter(|(_, root)| !program.contains(root));
    layout.library = library.map(|(name, root)| Library {
        name,
        root: as_argument(project.path(root)),
    });
    drop(project);
    let sources = layout
        .files
        .iter_mut()
        .filter(|(name, _)| name.ends_with(".rs"));
    sources.for_each(|(_, source)| manifest.fill_in(source));
}

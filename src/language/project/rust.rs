//! Rust: modules in files of their own, and the library of a Cargo package.

use super::scan::is_word;
use super::{Project, path};
use crate::language::layout::{Layout, as_argument};

/// A crate that is compiled first, so that the program can use it.
#[derive(Debug, Clone)]
pub(in crate::language) struct Library {
    pub name: String,
    /// The file in which it starts.
    pub root: String,
}

/// The library of the package that `file` is in, if `file` uses it: its name, root and manifest.
fn library_of(project: &Project, file: usize) -> Option<(String, usize, usize)> {
    let manifest = project.nearest_above(file, "Cargo.toml")?;
    let text = crate::text::clean(project.content(manifest));
    let keys: toml::Table = str::from_utf8(&text).ok()?.parse().ok()?;
    let value = |table: &str, key: &str| keys.get(table)?.get(key)?.as_str();
    let name = value("lib", "name")
        .or(value("package", "name"))?
        .replace('-', "_");
    let root = path::join(
        project.folder(manifest),
        value("lib", "path").unwrap_or("src/lib.rs"),
    )?;
    let root = project.at(&root)?;
    project
        .mentions(file, &name)
        .then_some((name, root, manifest))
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
    let library = library_of(project, file).into_iter();
    let library = library.flat_map(|(_, root, manifest)| [root, manifest]);
    modules(project, file).into_iter().chain(library).collect()
}

pub(super) fn arrange(layout: &mut Layout) {
    let project = Project::of(&layout.files);
    let program = super::reachable(Vec::from_iter(project.at(&layout.main)), |file| {
        modules(&project, file)
    });
    let library = program.iter().find_map(|&file| library_of(&project, file));
    // A program may as well take `lib.rs` for a module of its own.
    let library = library.filter(|(_, root, _)| !program.contains(root));
    layout.library = library.map(|(name, root, _)| Library {
        name,
        root: as_argument(project.path(root)),
    });
}

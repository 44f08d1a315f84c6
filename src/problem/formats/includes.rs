//! Finds the files in other folders that a jury's program reaches by a relative path.
//!
//! Most home tools compile a program where it lies, so `#include "lib/x.h"` works there.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use walkdir::WalkDir;

use super::files;
use crate::paths;

/// What the source at `path` includes or imports from `package`, outside its own folder too.
pub(super) fn included_by(path: &Path, package: &Path) -> Vec<PathBuf> {
    let found = match &*paths::ending(path) {
        "c" | "cc" | "cpp" | "cxx" | "c++" => headers(path, package),
        "py" => python_packages(path),
        _ => BTreeSet::new(),
    };
    found.into_iter().filter(|file| file != path).collect()
}

fn headers(path: &Path, package: &Path) -> BTreeSet<PathBuf> {
    let mut found = BTreeSet::new();
    let mut pending = vec![path.to_owned()];
    while let Some(includer) = pending.pop() {
        let text = files::opening(&includer);
        let named = text.lines().filter_map(quoted_include);
        for file in named.filter_map(|name| resolve(&includer, name, package)) {
            if file.is_file() && found.insert(file.clone()) {
                pending.push(file);
            }
        }
    }
    found
}

fn quoted_include(line: &str) -> Option<&str> {
    let directive = line.trim_start().strip_prefix('#')?.trim_start();
    let quoted = directive.strip_prefix("include")?.trim_start();
    Some(quoted.strip_prefix('"')?.split_once('"')?.0)
}

/// Where `name` leads from the folder of `includer`, unless that is outside `package`.
fn resolve(includer: &Path, name: &str, package: &Path) -> Option<PathBuf> {
    let mut inside = includer.strip_prefix(package).ok()?.parent()?.to_owned();
    for part in Path::new(name).components() {
        match part {
            Component::Normal(name) => inside.push(name),
            Component::CurDir => {}
            Component::ParentDir if inside.pop() => {}
            _ => return None,
        }
    }
    Some(package.join(inside))
}

/// The modules in those folders beside `script` that it imports.
fn python_packages(script: &Path) -> BTreeSet<PathBuf> {
    let text = files::opening(script);
    let imported = text.lines().filter_map(|line| {
        let mut words = line.split_whitespace();
        words
            .next()
            .filter(|word| ["import", "from"].contains(word))?;
        words.next()?.split(['.', ',']).next()
    });
    let imported = BTreeSet::from_iter(imported.filter(|name| paths::is_plain_name(name)));
    let folders = imported.iter().map(|name| script.with_file_name(name));
    folders
        .filter(|folder| folder.is_dir())
        .flat_map(|folder| paths::walk(WalkDir::new(folder)).flatten())
        .map(walkdir::DirEntry::into_path)
        .filter(|file| paths::ending(file) == "py")
        .collect()
}

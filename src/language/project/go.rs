//! Go: a program is one folder, and its module's other packages are imported by the module's name.

use std::ops::Range;

use super::{Family, Project, path};
use crate::language::layout::{Layout, as_argument};

/// The files of the package in `folder`, without its tests, those for other systems, and any `main`.
pub(super) fn package(project: &Project, folder: &str) -> Vec<usize> {
    let is_member = |&file: &usize| {
        project.family(file) == Family::Go
            && !["_test.go", "_windows.go", "_darwin.go"]
                .iter()
                .any(|end| project.path(file).ends_with(end))
            && !project.has_main(file)
    };
    project.within(folder).filter(is_member).collect()
}

fn module_name(manifest: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(manifest);
    let rest = text
        .lines()
        .find_map(|line| line.trim().strip_prefix("module"))?;
    Some(rest.split_whitespace().next()?.trim_matches('"').to_owned())
}

/// The place of each import of the project's own, with the folder that it stands for.
fn own_imports(project: &Project, file: usize) -> Vec<(Range<usize>, String)> {
    let scan = project.scan(file);
    let manifest = project.nearest_above(file, "go.mod");
    let module = manifest.and_then(|manifest| {
        Some((
            module_name(project.content(manifest))?,
            project.folder(manifest),
        ))
    });
    let declarations = ["\nfunc", "\ntype", "\nvar", "\nconst"].iter();
    let starts = declarations.filter_map(|word| memchr::memmem::find(&scan.text, word.as_bytes()));
    let imports_end = starts.min().unwrap_or(usize::MAX);
    let folder_of = |import: &str| {
        if import.starts_with('.') {
            return path::join(project.folder(file), import);
        }
        let (name, top) = module.as_ref()?;
        path::join(top, path::inside(import, name)?)
    };
    let imports = scan
        .literals()
        .take_while(|literal| literal.span.start < imports_end);
    imports
        .filter_map(|literal| Some((literal.span, folder_of(&literal.value)?)))
        .collect()
}

pub(super) fn imports(project: &Project, file: usize) -> Vec<usize> {
    let folders = own_imports(project, file).into_iter();
    let mut found = Vec::from_iter(folders.flat_map(|(_, folder)| package(project, &folder)));
    if !found.is_empty() {
        found.extend(project.nearest_above(file, "go.mod"));
    }
    found
}

/// Modules are off, so that nothing is downloaded and `go.mod` cannot ask for a newer Go. The
/// module's own packages are therefore imported by relative paths.
pub(super) fn arrange(layout: &mut Layout) {
    let project = Project::of(&layout.files);
    let sources = Vec::from_iter(layout.sources.iter().filter_map(|name| project.at(name)));
    let mut candidates = project
        .at(&layout.main)
        .into_iter()
        .chain(sources.iter().copied());
    let Some(start) = candidates.find(|&file| project.has_main(file)) else {
        return;
    };
    let mend = |&file: &usize| {
        let mut source = project.content(file).to_vec();
        for (span, folder) in own_imports(&project, file).into_iter().rev() {
            let way = path::relative(project.folder(file), &folder);
            let import = if way.starts_with("..") {
                way
            } else {
                format!("./{way}")
            };
            source.splice(span, format!("\"{import}\"").into_bytes());
        }
        (project.path(file).to_owned(), source)
    };
    let mended = Vec::from_iter(sources.iter().map(mend));
    let program = [start]
        .into_iter()
        .chain(package(&project, project.folder(start)));
    let program = program
        .map(|file| as_argument(project.path(file)))
        .collect();
    drop(project);
    layout.sources = program;
    layout.files.extend(mended);
}

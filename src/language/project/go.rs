//! Go: a program is one folder, and its module's other packages are imported by the module's name.

use std::ops::Range;

use super::conditions::holds;
use super::{Family, Project, path};
use crate::kinds::is_among;
use crate::language::layout::{Layout, as_argument};

/// The systems and processors for which a file's name may end, as in `terminal_windows.go`.
const PLATFORMS: &str = "aix android darwin dragonfly freebsd illumos ios js linux netbsd openbsd \
    plan9 solaris wasip1 windows 386 amd64 arm arm64 riscv64 wasm";

/// The folders of the standard library that hold further packages.
const STANDARD_FOLDERS: &str = "archive compress container crypto database debug encoding go hash \
    html image index io log math mime net os path regexp runtime sync testing text time unicode";

/// Whether `go build` sets this tag here, if that can be told.
fn is_tag_set(tag: &str) -> Option<bool> {
    let processor = match std::env::consts::ARCH {
        "aarch64" => "arm64",
        _ => "amd64",
    };
    let depends_on_toolchain = tag.starts_with("go1") || tag == "cgo";
    (!depends_on_toolchain).then(|| ["linux", "unix", "gc", processor].contains(&tag))
}

/// Whether `go build` would take the file, by its name and its `//go:build` line.
fn is_built_here(project: &Project, file: usize) -> bool {
    let suffixes = Vec::from_iter(path::stem(project.path(file)).split('_').skip(1));
    let mut platforms = suffixes
        .iter()
        .rev()
        .take_while(|suffix| is_among(suffix, PLATFORMS));
    let text = String::from_utf8_lossy(project.content(file));
    let mut opening = text.lines().take_while(|line| !line.starts_with("package"));
    let constraint = opening.find_map(|line| line.strip_prefix("//go:build"));
    suffixes.last() != Some(&"test")
        && platforms.all(|platform| is_tag_set(platform) == Some(true))
        && constraint.and_then(|constraint| holds(constraint, &is_tag_set)) != Some(false)
}

/// The files of the package in `folder`, without its tests, those for other systems, and any `main`.
pub(super) fn package(project: &Project, folder: &str) -> Vec<usize> {
    let is_member = |&file: &usize| {
        project.family(file) == Family::Go
            && is_built_here(project, file)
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

/// Before modules, a project imported its own packages by their addresses, which end in their
/// folders. The standard library's `container/list` is not a folder `list`.
fn folder_in_gopath(project: &Project, import: &str) -> Option<String> {
    path::parts(import)
        .next()
        .filter(|first| !is_among(first, STANDARD_FOLDERS))?;
    let mut ends = path::tails(import).skip(1);
    ends.find(|end| project.within(end).next().is_some())
        .map(str::to_owned)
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
        let Some((name, top)) = &module else {
            return folder_in_gopath(project, import);
        };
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

//! C and C++: headers wherever they lie, sources that are included, and the two languages together.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use super::conditions::{macros_in, without_optional_lines};
use super::{Family, Project, path};
use crate::kinds::is_among;
use crate::language::Language;
use crate::language::layout::{Layout, as_argument};
use crate::language::sources::tidy;
use crate::text::utf8_or_western;

/// A student's `String.h` must not pass for `<string.h>`.
const SYSTEM_HEADERS: &str = "assert complex ctype errno fcntl fenv float inttypes limits locale \
    math memory pthread regex search semaphore setjmp signal stdarg stdatomic stdbool stddef stdint \
    stdio stdlib string strings threads time unistd wchar wctype";

struct Include {
    /// The place of the name in the source, with its quotes or angle brackets.
    span: Range<usize>,
    target: usize,
}

fn includes(project: &Project, file: usize) -> Vec<Include> {
    let mut found = Vec::new();
    let mut line_end = 0;
    for line in project
        .scan(file)
        .text
        .split_inclusive(|&byte| byte == b'\n')
    {
        line_end += line.len();
        let directive = line.trim_ascii_start().strip_prefix(b"#");
        let rest = directive.and_then(|rest| rest.trim_ascii_start().strip_prefix(b"include"));
        let rest = rest.unwrap_or_default().trim_ascii_start();
        let closing = match rest.first() {
            Some(b'"') => b'"',
            Some(b'<') => b'>',
            _ => continue,
        };
        let Some(length) = memchr::memchr(closing, &rest[1..]) else {
            continue;
        };
        let spelled = utf8_or_western(rest[1..=length].to_vec());
        let start = line_end - rest.len();
        let span = start..start + length + 2;
        let target = target_of(project, file, &spelled, closing == b'"');
        found.extend(target.map(|target| Include { span, target }));
    }
    found
}

/// What the compiler finds by itself always wins, so a jury's header cannot be replaced.
fn target_of(project: &Project, file: usize, spelled: &str, is_quoted: bool) -> Option<usize> {
    let beside = path::join(project.folder(file), spelled).filter(|_| is_quoted);
    let plain = beside.and_then(|path| project.at(&path));
    plain.or_else(|| project.at(spelled)).or_else(|| {
        let found = project.find(file, spelled)?;
        let found_path = project.path(found);
        let is_system =
            is_among(spelled.trim_end_matches(".h"), SYSTEM_HEADERS) || !spelled.contains('.');
        let is_exact = path::name(found_path) == spelled;
        // In angle brackets, `sys/stat.h` is not a `stat.h` in some other folder.
        let is_whole = found_path
            .to_lowercase()
            .ends_with(&spelled.replace('\\', "/").to_lowercase());
        match is_quoted {
            true => (is_exact || !is_system).then_some(found),
            false => (is_whole && !is_system).then_some(found),
        }
    })
}

pub(super) fn imports(project: &Project, file: usize) -> Vec<usize> {
    let found = includes(project, file).into_iter();
    found.map(|include| include.target).collect()
}

/// The files that are only parts of `file`. One that a macro has to switch on is no such part if it
/// is among the `linked` sources, which have headers of their own.
fn included_parts(
    project: &Project,
    file: usize,
    linked: &HashSet<usize>,
    macros: &HashSet<String>,
) -> Vec<usize> {
    let usual = without_optional_lines(&project.scan(file).text, macros);
    let found = includes(project, file).into_iter();
    let parts = found
        .filter(|include| usual[include.span.start] != b' ' || !linked.contains(&include.target));
    parts.map(|include| include.target).collect()
}

/// A header's functions are in the source that has its stem.
pub(super) fn links(project: &Project, file: usize) -> Vec<usize> {
    if project.family(file) != Family::Included {
        return Vec::new();
    }
    let stem = path::stem(project.path(file));
    let named = ["cpp", "cc", "cxx", "c"].map(|ending| format!("{stem}.{ending}"));
    let sources = named.iter().flat_map(|name| project.namesakes(name));
    let helpers = sources.filter(|&source| !project.is_program(source));
    Vec::from_iter(project.nearest(file, helpers))
}

pub(super) fn arrange(layout: &mut Layout, own: &BTreeSet<String>, language: &Language) {
    let is_foreign = |name: &str| {
        let ending = crate::paths::ending(name);
        Family::of(&ending) == Family::C && !language.endings.contains(&ending)
    };
    for name in own.iter().filter(|name| is_foreign(name)) {
        if let Some(content) = layout.files.get_mut(name) {
            *content = tidy(content, language);
        }
        layout.own.push(name.clone());
        layout.sources.push(as_argument(name));
    }
    let project = Project::of(&layout.files);
    let units = Vec::from_iter(layout.sources.iter().filter_map(|name| project.at(name)));
    let reached = project.with_imports(units.clone());
    let linked = HashSet::from_iter(
        reached
            .iter()
            .flat_map(|&file| project.links(file))
            .copied(),
    );
    let headers = reached
        .iter()
        .filter(|&&file| project.family(file) == Family::Included);
    let macros = HashSet::from_iter(headers.flat_map(|&file| macros_in(&project.scan(file).text)));
    let included = HashSet::<usize>::from_iter(
        reached
            .iter()
            .flat_map(|&file| included_parts(&project, file, &linked, &macros)),
    );
    let start = project.at(&layout.main);
    let start_has_main = start.is_some_and(|start| project.has_main(start));
    let start_is_sure = path::stem(&layout.main).eq_ignore_ascii_case("main");
    let is_compiled = |&unit: &usize| {
        let name = project.path(unit);
        let is_another_program =
            start_has_main && (start_is_sure || is_foreign(name)) && project.is_program(unit);
        Some(unit) == start
            || !own.contains(name)
            || !included.contains(&unit) && !is_another_program
    };
    // Without `extern "C"`, the C sources can only have been linked by compiling them as C++.
    let keeps_c_linkage = reached.iter().any(|&file| {
        let scan = project.scan(file);
        scan.literals().any(|literal| {
            literal.value == "C" && scan.line_start(&literal).trim_end().ends_with("extern")
        })
    });
    let mut sources = Vec::new();
    for name in units
        .into_iter()
        .filter(is_compiled)
        .map(|unit| project.path(unit))
    {
        // The C sources come last, so this flag reaches no other.
        if keeps_c_linkage && is_foreign(name) {
            sources.push("-xc".to_owned());
        }
        sources.push(as_argument(name));
    }
    let own_files = reached
        .iter()
        .filter(|&&file| own.contains(project.path(file)));
    let mended = own_files.map(|&file| {
        (
            project.path(file).to_owned(),
            with_real_paths(&project, file),
        )
    });
    let mended = Vec::from_iter(mended);
    drop(project);
    layout.files.extend(mended);
    layout.sources = sources;
}

/// The source with each of its own headers named by the path at which it lies.
fn with_real_paths(project: &Project, file: usize) -> Vec<u8> {
    let source = project.content(file);
    let mut mended = Vec::with_capacity(source.len());
    let mut copied = 0;
    for Include { span, target } in includes(project, file) {
        let target = project.path(target);
        if source[span.start + 1..span.end - 1] != *target.as_bytes()
            && !target.contains(['"', '\n'])
        {
            mended.extend_from_slice(&source[copied..span.start]);
            mended.extend(format!("\"{}\"", path::relative(project.folder(file), target)).bytes());
            copied = span.end;
        }
    }
    mended.extend_from_slice(&source[copied..]);
    mended
}

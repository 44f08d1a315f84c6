//! Pascal: units and included files wherever they lie, and in any letter case.

use super::scan::is_word;
use super::{Project, path};
use crate::kinds::is_among;
use crate::language::layout::Layout;

/// The compiler's command in `pascal.toml` names this folder.
const FOUND_PARTS: &str = "found-parts";
/// A file in another folder must not hide one of these.
const STANDARD_UNITS: &str = "classes crt dateutils dos math strings strutils sysutils types";

pub(super) fn is_source(project: &Project, file: usize) -> bool {
    is_among(project.ending(file), "pas pp dpr lpr")
}

/// The units in the `uses` clauses, each of which runs to the next semicolon.
fn units_in(code: &str) -> impl Iterator<Item = &str> {
    code.split(';').flat_map(|statement| {
        let words = statement.split(|character| !is_word(character) && character != '.');
        let clause = words.skip_while(|word| !word.eq_ignore_ascii_case("uses"));
        clause.skip(1).filter(|word| !word.is_empty())
    })
}

/// The files in directives such as `{$I calc.inc}`.
fn included_in(text: &str) -> impl Iterator<Item = &str> {
    text.split("{$").skip(1).filter_map(|rest| {
        let (directive, name) = rest.split_once('}')?.0.split_once(' ')?;
        is_among(&directive.to_lowercase(), "i include").then(|| name.trim().trim_matches('\''))
    })
}

/// The files that a source needs, each after the path by which the compiler looks for it.
fn parts_of(project: &Project, source: usize) -> Vec<(String, usize)> {
    let unit = |name: &str| {
        let endings = ["pas", "pp"].into_iter();
        let files = endings.flat_map(|ending| project.namesakes(&format!("{name}.{ending}")));
        let is_usable = |&file: &usize| {
            let mut words = project.scan(file).words.iter();
            let is_unit = words.any(|word| word.eq_ignore_ascii_case("implementation"));
            project.folder(file) == project.folder(source)
                || is_unit && !is_among(&name.to_lowercase(), STANDARD_UNITS)
        };
        Some((
            format!("{name}.pas"),
            project.nearest(source, files.filter(is_usable))?,
        ))
    };
    let text = String::from_utf8_lossy(project.content(source));
    let included = included_in(&text).filter_map(|name| {
        let mut names = [name.to_owned(), format!("{name}.inc")].into_iter();
        names.find_map(|name| project.find(source, &name).map(|file| (name, file)))
    });
    let units = units_in(&project.scan(source).code).filter_map(unit);
    units.chain(included).collect()
}

pub(super) fn imports(project: &Project, importer: usize) -> Vec<usize> {
    let parts = parts_of(project, importer).into_iter();
    parts.map(|(_, file)| file).collect()
}

/// Copies each part to where the compiler looks last. It tries a name in lower case too.
pub(super) fn arrange(layout: &mut Layout) {
    let project = Project::of(&layout.files);
    let sources = project.with_imports(Vec::from_iter(project.at(&layout.main)));
    let parts = sources
        .into_iter()
        .flat_map(|source| parts_of(&project, source));
    let copies = Vec::from_iter(parts.filter_map(|(name, file)| {
        let place = path::join("", &name.to_lowercase().replace('\\', "/"))?;
        Some((
            format!("{FOUND_PARTS}/{place}"),
            project.content(file).to_vec(),
        ))
    }));
    drop(project);
    layout.files.extend(copies);
}

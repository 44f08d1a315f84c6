//! Pascal: units and included files wherever they lie, and in any letter case.

use super::scan::is_word;
use super::{Project, path};
use crate::kinds::is_among;
use crate::language::layout::Layout;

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

pub(super) fn imports(project: &Project, importer: usize) -> Vec<usize> {
    let text = String::from_utf8_lossy(project.content(importer));
    let units = units_in(&project.scan(importer).code)
        .flat_map(|unit| ["pas", "pp"].map(|ending| format!("{unit}.{ending}")));
    let names = units.chain(included_in(&text).map(str::to_owned));
    names
        .filter_map(|name| project.find(importer, &name))
        .collect()
}

/// Free Pascal looks beside the program for a name in lower case, so each file gets a copy there.
pub(super) fn arrange(layout: &mut Layout) {
    let project = Project::of(&layout.files);
    let Some(start) = project.at(&layout.main) else {
        return;
    };
    let copy = |file: usize| {
        let name = path::name(project.path(file)).to_lowercase();
        Some((
            path::join(project.folder(start), &name)?,
            project.content(file).to_vec(),
        ))
    };
    let parts = project.with_imports(vec![start]).into_iter().skip(1);
    let copies = Vec::from_iter(parts.filter_map(copy));
    drop(project);
    for (name, content) in copies {
        layout.files.entry(name).or_insert(content);
    }
}

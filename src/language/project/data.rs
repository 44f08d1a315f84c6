//! The data files that a program brings along, and the places at which it looks for them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use super::{Family, Project, path};
use crate::language::layout::Layout;
use crate::language::sources::LARGEST_PROGRAM;
use crate::units::Bytes;

/// A file that is put in the working folder before each run.
#[derive(Debug, Clone)]
pub(crate) struct DataFile {
    pub path: String,
    pub content: Arc<[u8]>,
}

pub(super) struct Named {
    pub file: usize,
    /// The path by which the program names it.
    pub spelled: String,
}

/// The files that the strings of a source name, by themselves or by their folder.
pub(super) fn named_by(project: &Project, source: usize) -> Vec<Named> {
    let scan = project.scan(source);
    // A file that stands in for standard input while its author tries the program is no data.
    let literals = scan.literals().filter(|literal| {
        let line = scan.line_start(literal) + &scan.line_end(literal);
        !["stdin", "stdout", "setIn", "SetIn"]
            .iter()
            .any(|word| line.contains(word))
    });
    let values = BTreeSet::from_iter(literals.map(|literal| literal.value.replace("\\\\", "\\")));
    let mut folders: HashMap<&str, Vec<&String>> = HashMap::new();
    for folder in project.by_folder.keys().filter(|folder| !folder.is_empty()) {
        folders.entry(path::name(folder)).or_default().push(folder);
    }
    let mut found = Vec::new();
    for spelled in values {
        if let Some(file) = project.find(source, &spelled) {
            found.push(Named { file, spelled });
            continue;
        }
        let spelled_folder = spelled.rsplit_once('/').map_or(&*spelled, |parts| parts.0);
        let alike = folders
            .get(path::name(spelled_folder))
            .into_iter()
            .flatten();
        for file in alike.flat_map(|folder| project.within(folder)) {
            let spelled = format!("{spelled_folder}/{}", path::name(project.path(file)));
            found.push(Named { file, spelled });
        }
    }
    found.retain(|named| project.family(named.file) == Family::Other);
    found
}

/// Each is put where the program's string says, and where it lay as seen from the top of the
/// project and from the program's start, because a path may be built from several strings.
pub(super) fn files(layout: &Layout, own: &BTreeSet<String>) -> Vec<DataFile> {
    let project = Project::of(&layout.files);
    let sources = BTreeSet::from_iter(layout.own.iter().filter_map(|name| project.at(name)));
    let named = sources
        .iter()
        .flat_map(|&source| named_by(&project, source));
    let named =
        Vec::from_iter(named.filter(|named| {
            own.contains(project.path(named.file)) && !sources.contains(&named.file)
        }));
    let start = path::folder(layout.main.trim_start_matches("./"));
    let spelled = named
        .iter()
        .filter(|named| !named.spelled.starts_with('/'))
        .map(|named| (path::join("", &named.spelled), named.file));
    let real = named.iter().flat_map(|named| {
        let real = project.path(named.file);
        [path::inside(real, start), Some(real)].map(|place| (place.map(str::to_owned), named.file))
    });
    let mut places = BTreeMap::new();
    let mut contents: HashMap<usize, Arc<[u8]>> = HashMap::new();
    let mut total = Bytes(0);
    for (place, file) in spelled.chain(real) {
        let Some(place) = place.filter(|place| is_free(place, &places)) else {
            continue;
        };
        // Many spellings of one large file must not multiply it without end.
        total = total + Bytes(project.content(file).len() as u64);
        if total > LARGEST_PROGRAM {
            break;
        }
        let content = contents
            .entry(file)
            .or_insert_with(|| project.content(file).into());
        places.insert(place, content.clone());
    }
    places
        .into_iter()
        .map(|(path, content)| DataFile { path, content })
        .collect()
}

/// Whether a file can be put at `place`: no other is there, above it or below it.
fn is_free<T>(place: &str, taken: &BTreeMap<String, T>) -> bool {
    let below = format!("{place}/");
    crate::paths::stays_inside(place)
        && place.len() <= crate::language::layout::LONGEST_NAME
        && !path::ancestors(place).any(|above| taken.contains_key(above))
        && !taken
            .range(below.clone()..)
            .next()
            .is_some_and(|(other, _)| other.starts_with(&below))
}

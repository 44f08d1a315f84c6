//! The data files that a program brings along, and the places at which it looks for them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use super::{Family, Project, path};
use crate::language::layout::Layout;
use crate::language::sources::LARGEST_PROGRAM;
use crate::units::Bytes;

/// A program that looks for a file above its working folder starts in folders of this name.
const INNER_FOLDER: &str = "working-folder";
/// It starts at most this many folders down.
const DEEPEST_START: usize = 8;

/// The files that are put in a program's scratch folder before each run.
#[derive(Debug, Clone, Default)]
pub(crate) struct OwnData {
    /// The working folder, within the scratch folder. It is empty unless a path begins with `../`.
    pub working_folder: String,
    /// Each file's content, by its path within the scratch folder.
    pub files: BTreeMap<String, Arc<[u8]>>,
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
        let bundle = || {
            let name = format!("{}.properties", spelled.replace('.', "/"));
            project
                .find(source, &name)
                .filter(|_| scan.words.contains("getBundle"))
        };
        if let Some(file) = project.find(source, &spelled).or_else(bundle) {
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

/// How far above the working folder a source's strings lead, other than those that name a source.
fn steps_up(project: &Project, source: usize) -> usize {
    let names_a_source = |value: &str| {
        project
            .find(source, value)
            .is_some_and(|file| project.family(file) != Family::Other)
    };
    let values = project.scan(source).literals().map(|literal| literal.value);
    let steps = values
        .filter(|value| !names_a_source(value))
        .map(|value| path::parts(&value).take_while(|part| *part == "..").count());
    steps.max().unwrap_or(0)
}

/// Each is put where the program's string says, and where it lay as seen from the top of the
/// project and from the program's start, because a path may be built from several strings.
pub(super) fn files(layout: &Layout, own: &BTreeSet<String>) -> OwnData {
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
    let depth = sources
        .iter()
        .map(|&source| steps_up(&project, source))
        .max();
    let working_folder = vec![INNER_FOLDER; depth.unwrap_or(0).min(DEEPEST_START)].join("/");
    let loads_resources = sources.iter().any(|&source| {
        ["getResource", "getResourceAsStream", "getBundle"]
            .iter()
            .any(|call| project.mentions(source, call))
    });
    let spelled = named
        .iter()
        .filter(|named| !named.spelled.starts_with('/'))
        .map(|named| (path::join(&working_folder, &named.spelled), named.file));
    let real = named.iter().flat_map(|named| {
        let real = project.path(named.file);
        let views = match loads_resources {
            // Any folder above the file may have been on Java's class path.
            true => Vec::from_iter(path::tails(real)),
            false => Vec::from_iter(path::inside(real, start).into_iter().chain([real])),
        };
        let folders = path::ancestors(&working_folder);
        let places =
            folders.flat_map(|folder| views.iter().map(move |view| path::join(folder, view)));
        Vec::from_iter(places.map(|place| (place, named.file)))
    });
    let mut places = BTreeMap::new();
    let mut contents: HashMap<usize, Arc<[u8]>> = HashMap::new();
    let mut total = Bytes(0);
    for (place, file) in spelled.chain(real) {
        let is_usable = |place: &String| {
            is_free(place, &places) && path::inside(&working_folder, place).is_none()
        };
        let Some(place) = place.filter(is_usable) else {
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
    OwnData {
        working_folder,
        files: places,
    }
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

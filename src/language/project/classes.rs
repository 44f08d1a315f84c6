//! Java, Kotlin, C# and Visual Basic, whose files reach each other by the names of classes.

use std::collections::{HashMap, HashSet};

use super::scan::is_word;
use super::{Family, Project, path};
use crate::kinds::is_among;

const KEYWORDS: &str = "class interface enum record struct object";
/// Elsewhere these are the names of types, as in Java's `Class<T>`.
const VISUAL_BASIC_KEYWORDS: &str = "Class Module Structure Interface Enum";

fn has_classes(family: Family) -> bool {
    matches!(
        family,
        Family::Java | Family::Kotlin | Family::CSharp | Family::VisualBasic
    )
}

/// The names that a file defines for other files. Kotlin also has functions outside classes.
fn names_in(project: &Project, file: usize) -> Vec<String> {
    let mut names = vec![path::stem(project.path(file)).to_owned()];
    // The classes of another program are its own, but for the one that it is named after.
    let lines = project
        .scan(file)
        .code
        .lines()
        .filter(|_| !project.has_main(file));
    let keywords = match project.family(file) {
        Family::VisualBasic => VISUAL_BASIC_KEYWORDS,
        _ => KEYWORDS,
    };
    for line in lines {
        let words = || {
            line.split(|character| !is_word(character))
                .filter(|word| !word.is_empty())
        };
        let is_outermost = !line.starts_with(char::is_whitespace);
        let defines = |word| is_among(word, keywords) || word == "fun" && is_outermost;
        let pairs = words().zip(words().skip(1));
        names.extend(
            pairs
                .filter(|pair| defines(pair.0))
                .map(|pair| pair.1.to_owned()),
        );
    }
    names
}

/// The files that define the names which `file` uses.
pub(super) fn links(project: &Project, file: usize) -> Vec<usize> {
    let by_class = project.by_class.get_or_init(|| {
        let mut by_class: HashMap<String, Vec<usize>> = HashMap::new();
        for file in (0..project.files.len()).filter(|&file| has_classes(project.family(file))) {
            for name in names_in(project, file) {
                by_class.entry(name).or_default().push(file);
            }
        }
        by_class
    });
    let scan = project.scan(file);
    // `Other.class` and a variable called `record` define nothing, so signs count as words.
    let words = || {
        let pieces = scan
            .code
            .split(|character: char| character.is_whitespace() || character == '.');
        pieces.flat_map(|piece| piece.split(|character| !is_word(character)))
    };
    // These show both `class Name` and `package.Name`.
    let neighbours = HashSet::<(&str, &str)>::from_iter(words().zip(words().skip(1)));
    let is_defined_here = |name: &str| {
        ["class", "interface", "enum", "record"]
            .iter()
            .any(|&keyword| neighbours.contains(&(keyword, name)))
    };
    let definer = |name: &String| {
        let candidates = by_class
            .get(name)
            .filter(|_| !is_defined_here(name))?
            .iter()
            .copied();
        let rank = |&other: &usize| {
            let package = path::name(project.folder(other));
            let is_imported = neighbours.contains(&(package, name));
            (
                !is_imported,
                project.distance(file, other),
                path::stem(project.path(other)) != name,
            )
        };
        let alike = candidates.filter(|&other| project.family(other) == project.family(file));
        alike.min_by_key(rank)
    };
    let mut found = Vec::from_iter(scan.words.iter().filter_map(definer));
    found.sort_unstable();
    found
}

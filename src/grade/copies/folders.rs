//! Guesses the problems from what holds the people: a folder or a download for each problem, or a
//! contest's export.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::loose_files::problems_in_names;
use super::most;
use crate::error::Result;
use crate::finding::Finding;
use crate::grade::Course;
use crate::grade::layouts::{self, assignment_title, is_a_project, leads_to_a_download, stray};
use crate::grade::names::{
    is_descriptive, is_exercise_name, is_person_name, is_section_name, is_weekday,
};
use crate::grade::tree::{Node, Shape};
use crate::paths;
use crate::text::{read_small, without_copy_mark};

/// A course may have a folder for each term, week and exercise.
const DEEPEST: usize = 3;

/// The names of files tell less than their words, so one reading must share this much more of them.
const CLEAR_LEAD: f32 = 0.3;

/// A part of a class that is read by itself.
pub(super) struct Part<'t> {
    /// The path of the folders that name it, which is empty for a whole class.
    pub title: String,
    /// The problems in it, where the layout names them.
    pub problems: Vec<String>,
    pub nodes: Vec<&'t Node>,
}

/// `course` has one problem, with no name. What lies beside the parts goes to `findings`.
pub(super) fn parts<'t>(
    node: &'t Node,
    course: &Course,
    findings: &mut Vec<Finding>,
) -> Result<Vec<Part<'t>>> {
    let whole = |problems| {
        Ok(vec![Part {
            title: String::new(),
            problems,
            nodes: vec![node],
        }])
    };
    if let Some(problems) = layouts::exported_problems(node)? {
        return whole(problems);
    }
    if layouts::is_a_download(node) {
        return whole(Vec::new());
    }
    let inner = course.substantial(node.children());
    let folders = Vec::from_iter(inner.iter().copied().filter(|node| node.holds_files()));
    let mut found: Vec<Part> = Vec::new();
    if let ([_], [wrapper]) = (&inner[..], &folders[..]) {
        found = parts(wrapper, course, findings)?;
        if matches!(&found[..], [only] if only.title.is_empty() && only.problems.is_empty()) {
            return whole(Vec::new());
        }
    } else if 2 * folders.len() <= inner.len() {
        return whole(problems_in_names(&inner, course));
    } else if are_problems(&folders, course) {
        for folder in &folders {
            let name = assignment_title(folder.stem()).unwrap_or(without_copy_mark(folder.stem()));
            for mut part in parts(folder, course, findings)? {
                let title = format!("{name}/{}", part.title);
                part.title = title.trim_end_matches('/').to_owned();
                add(part, &mut found);
            }
        }
    } else if most(&folders, |folder| is_a_section(folder, course)) {
        let mut beside = Vec::new();
        for section in &folders {
            for part in parts(section, course, &mut beside)? {
                add(part, &mut found);
            }
        }
        if found.iter().any(|part| part.title.is_empty()) {
            return whole(Vec::new());
        }
        findings.extend(beside);
    } else {
        return whole(Vec::new());
    }
    let beside = node.children().iter().filter(|child| !child.holds_files());
    findings
        .extend(beside.filter_map(|child| stray(child, course, "it is in no problem's folder")));
    Ok(found)
}

/// Each section may have a folder or a download of its own for one assignment.
fn add<'t>(part: Part<'t>, found: &mut Vec<Part<'t>>) {
    let is_same = |other: &&mut Part| other.title == part.title && other.problems == part.problems;
    match found.iter_mut().find(is_same) {
        Some(other) => other.nodes.extend(part.nodes),
        None => found.push(part),
    }
}

fn is_a_section(folder: &Node, course: &Course) -> bool {
    let is_named_so = is_section_name(folder.stem()) || is_weekday(folder.stem());
    course.told.is_section(folder, "") || is_named_so && !course.told.is_one_person(folder, "")
}

fn is_a_person(node: &Node, course: &Course) -> bool {
    let name = course.bare_name(node);
    is_person_name(&name) || course.roster.is_some_and(|roster| roster.knows(&name))
}

/// Whether the folders hold people, at some depth, and are neither people nor sections themselves.
fn are_problems(folders: &[&Node], course: &Course) -> bool {
    let is_told = |folder: &&Node| {
        course.told.is_section(folder, "") || course.told.is_one_person(folder, "")
    };
    if folders.iter().any(is_told) || most(folders, |folder| is_a_section(folder, course)) {
        return false;
    }
    if most(folders, |folder| leads_to_a_download(folder, course)) {
        return share_people(folders, course);
    }
    if most(folders, |folder| is_a_person(folder, course)) {
        return false;
    }
    if most(folders, |folder| is_a_project(folder)) {
        // A teacher's Makefile may lie beside the people, but then their names must be plain.
        let inner = course.substantial(folders.iter().flat_map(|folder| folder.children()));
        return inner.len() > 3 * folders.len() && most(&inner, |node| is_a_person(node, course));
    }
    let mut level = folders.to_vec();
    for depth in 0..DEEPEST {
        if hold_people(&level, course) && (depth == 0 || repeat_people(&level, course)) {
            return true;
        }
        let inner = course.substantial(level.iter().flat_map(|folder| folder.children()));
        if !most(&inner, |node| {
            node.shape == Shape::Folder && !is_descriptive(node.stem())
                || is_exercise_name(node.stem())
        }) {
            return false;
        }
        level = inner
            .into_iter()
            .filter(|node| node.holds_files())
            .collect();
    }
    false
}

/// Whether somebody is in two of the downloads. If nobody is, they are those of sections.
fn share_people(downloads: &[&Node], course: &Course) -> bool {
    let mut seen = HashSet::new();
    let surveys = downloads
        .iter()
        .filter_map(|node| layouts::survey(node, course).ok());
    let mut people = surveys.flat_map(|survey| {
        BTreeSet::from_iter(survey.hand_ins().map(|hand_in| hand_in.who.name.clone()))
    });
    people.any(|name| !seen.insert(name))
}

/// Whether folders that lie side by side hold the same names, or plainly people. One person's
/// exercises do neither, though each of those holds the same names as other people's.
fn repeat_people(folders: &[&Node], course: &Course) -> bool {
    let siblings = Vec::from_iter(folders.chunk_by(|a, b| a.path.parent() == b.path.parent()));
    most(&siblings, |siblings| {
        let inner = course.substantial(siblings.iter().flat_map(|folder| folder.children()));
        has_repeats(&inner, course) || most(&inner, |node| is_a_person(node, course))
    })
}

/// Whether a quarter of the nodes have the name of an earlier one.
fn has_repeats(nodes: &[&Node], course: &Course) -> bool {
    let names = HashSet::<String>::from_iter(nodes.iter().map(|node| course.bare_name(node)));
    names.len() * 4 < nodes.len() * 3
}

/// Whether what is directly in the folders is people's, rather than one person's in each.
fn hold_people(folders: &[&Node], course: &Course) -> bool {
    let inner = course.substantial(folders.iter().flat_map(|folder| folder.children()));
    let names = Vec::from_iter(inner.iter().map(|node| course.bare_name(node)));
    let has_repeats = has_repeats(&inner, course);
    let is_part_of_a_project =
        |node: &Node| course.is_own_work(node) || paths::is_header(&node.name);
    if most(folders, |folder| {
        folder.children().iter().any(is_part_of_a_project)
    }) || most(&names, |name| {
        is_descriptive(name) || is_exercise_name(name)
    }) {
        return false;
    }
    let are_exercises = most(folders, |folder| is_exercise_name(folder.stem()));
    if most(&inner, |node| is_a_person(node, course)) {
        // With a roster, `grade` takes folders of different people for sections.
        return are_exercises || has_repeats || course.roster.is_none();
    }
    let crowd = inner.len() / folders.len().max(1);
    if are_exercises {
        return crowd > 1;
    }
    // A class has more people than problems. Where it is close, what the folders hold decides. So it
    // does for names like `cpp03` that hold exercises, since a few people may have many of those.
    let is_close = crowd < 3 * folders.len() && folders.len() < 3 * crowd;
    let holds_exercises = |node: &&Node| {
        let inner = course.substantial(node.children());
        node.stem().ends_with(|last: char| last.is_ascii_digit())
            && most(&inner, |inner| is_exercise_name(inner.stem()))
    };
    if has_repeats && is_close || most(&inner, holds_exercises) {
        has_repeats && is_alike_by_folder(folders, course).unwrap_or(crowd > folders.len())
    } else {
        crowd > 2 && crowd > folders.len()
    }
}

/// The words of a file, or the names that say something of the sources in a folder.
fn traits(node: &Node, course: &Course) -> BTreeSet<Vec<u8>> {
    if node.shape == Shape::File {
        let text = read_small(&node.path).unwrap_or_default();
        let words = text.split(|byte| !byte.is_ascii_alphanumeric());
        return words.map(<[u8]>::to_vec).collect();
    }
    let mut names = BTreeSet::new();
    let mut unseen = vec![node];
    while let Some(folder) = unseen.pop() {
        for inner in course.substantial(folder.children()) {
            let name = inner.stem();
            if inner.holds_files() {
                unseen.push(inner);
            } else if !is_descriptive(name) && !name.contains(node.stem()) {
                names.insert(name.as_bytes().to_vec());
            }
        }
    }
    names
}

/// Whether the things in one folder have more in common than things of one name, if that is known.
fn is_alike_by_folder(folders: &[&Node], course: &Course) -> Option<bool> {
    let mut things = Vec::new();
    let mut are_loose = true;
    for (folder, node) in folders.iter().enumerate() {
        for inner in course.substantial(node.children()) {
            are_loose &= inner.shape == Shape::File;
            things.push((
                folder.to_string(),
                course.bare_name(inner),
                traits(inner, course),
            ));
        }
    }
    let likeness = |groups: BTreeMap<&String, Vec<&BTreeSet<Vec<u8>>>>| {
        let neighbours = groups.values().flat_map(|group| group.windows(2));
        let shares = Vec::from_iter(neighbours.map(|two| {
            two[0].intersection(two[1]).count() as f32 / two[0].union(two[1]).count().max(1) as f32
        }));
        (!shares.is_empty()).then(|| shares.iter().sum::<f32>() / shares.len() as f32)
    };
    let mut by_folder: BTreeMap<_, Vec<_>> = BTreeMap::new();
    let mut by_name: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (folder, name, traits) in &things {
        by_folder.entry(folder).or_default().push(traits);
        by_name.entry(name).or_default().push(traits);
    }
    let by_folder = likeness(by_folder)?;
    let by_name = likeness(by_name)?;
    let is_clear = are_loose || (by_folder - by_name).abs() > CLEAR_LEAD;
    is_clear.then_some(by_folder > by_name)
}

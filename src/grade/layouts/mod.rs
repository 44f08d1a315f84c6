//! One loader for each way of laying out a class, and the walk that offers them each folder.

mod blackboard;
mod canvas;
mod classroom;
mod icpc;
mod moodle;
mod plain;
mod sections;
mod told;
mod wrapping;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub(super) use icpc::exported_problems;
pub(super) use moodle::{assignment_title, course_and_assignment};
pub(super) use plain::{is_a_project, stray};
pub(crate) use told::Told;

use super::names::{is_impersonal, text};
use super::tree::{Node, Shape};
use super::{Course, remark};
use crate::error::Result;
use crate::finding::{Finding, Severity};
use crate::kinds::Kind;
use crate::language::without_added_txt;
use crate::paths;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Platform {
    /// Folders and names that somebody made by hand.
    #[default]
    None,
    Moodle,
    Canvas,
    Blackboard,
    Classroom,
    Icpc,
}

/// Whose a hand-in is, as far as its layout says.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Who {
    pub name: String,
    pub platform: Platform,
    pub id: Option<String>,
    /// A name in full, where `name` is an account's.
    pub alias: Option<String>,
    /// The download or the section that it is in.
    pub origin: String,
}

/// What says which problem the files are for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Aim {
    /// Their names.
    ByName,
    /// They are for one assignment, which may be named after a problem.
    Assignment(Option<usize>),
    /// The system that took them.
    Stated(usize),
}

/// A file, a folder or a zip, and where it is among its author's files.
pub(super) struct Item<'t> {
    pub node: &'t Node,
    pub name: PathBuf,
}

/// What one person handed in at one time. Its files may need each other.
pub(super) struct HandIn<'t> {
    pub who: Who,
    pub aim: Aim,
    pub items: Vec<Item<'t>>,
    /// The file in which the program starts, if that was stated.
    pub entry: Option<String>,
    /// One of ours, if it was stated.
    pub language: Option<String>,
    /// From the start of the contest in which it was sent.
    pub time: Option<std::time::Duration>,
    /// What its score is multiplied by, which is less than 1 for late work.
    pub factor: f64,
    /// What the jury of that contest has decided about its author.
    pub rulings: Option<super::Rulings>,
    /// Its folder is one person's, by a flag or because it is one project.
    pub is_one_persons: bool,
    pub findings: Vec<Finding>,
}

/// All that the loaders have found.
#[derive(Default)]
pub(super) struct Survey<'t> {
    hand_ins: BTreeMap<(Who, Aim, String), HandIn<'t>>,
    /// Those of a contest's export.
    pub rules: Option<super::Rules>,
    /// About what is nobody's.
    pub findings: Vec<Finding>,
}

impl<'t> Survey<'t> {
    /// The hand-in of `who`, begun if it is new. `occasion` tells several of them apart.
    fn hand_in(&mut self, who: Who, aim: Aim, occasion: &str) -> &mut HandIn<'t> {
        let key = (who.clone(), aim, occasion.to_owned());
        self.hand_ins
            .entry(key)
            .or_insert_with(|| HandIn::new(who, aim))
    }

    pub fn hand_ins(&self) -> impl Iterator<Item = &HandIn<'t>> {
        self.hand_ins.values()
    }
}

impl<'t> HandIn<'t> {
    fn new(who: Who, aim: Aim) -> Self {
        Self {
            who,
            aim,
            items: Vec::new(),
            entry: None,
            language: None,
            time: None,
            factor: 1.0,
            rulings: None,
            is_one_persons: false,
            findings: Vec::new(),
        }
    }

    /// All that is in `folder`, for the first problem.
    pub fn of_upload(folder: &'t Node) -> Self {
        let mut hand_in = Self::new(Who::default(), Aim::Stated(0));
        hand_in.add(&Place::default(), folder, "");
        hand_in
    }

    /// Adds `node`, which its author called `name`; that is empty for the author's own folder.
    fn add(&mut self, place: &Place, node: &'t Node, name: &str) {
        let name = match node.shape {
            Shape::Zip => name.rsplit_once('.').map_or(name, |parts| parts.0),
            _ => name,
        };
        let name = Path::new(&place.problem_folder).join(name);
        self.items.push(Item { node, name });
    }

    fn note(&mut self, node: &Node, message: &str) {
        self.findings
            .push(remark(Severity::Note, &node.label, message));
    }
}

/// What the folders around a list of people say.
#[derive(Clone, Default)]
struct Place {
    /// The name of the problem whose folder it is in, or nothing.
    problem_folder: String,
    /// The problem that the nearest of those folders or downloads is named after.
    assignment: Option<usize>,
    section: String,
    /// The label of the innermost folder that only wraps the class.
    wrapper: String,
}

impl Place {
    /// That of a platform's download, which is for one assignment. `title` is its own, if known.
    fn aim(&self, title: &str, course: &Course) -> Aim {
        if self.problem_folder.is_empty() {
            Aim::Assignment(course.names.within(title).or(self.assignment))
        } else {
            Aim::ByName
        }
    }

    fn within(&self, node: &Node, course: &Course) -> Self {
        let is_a_problems = course.names.exactly(node.stem()).is_some();
        Self {
            problem_folder: if is_a_problems {
                node.stem().to_owned()
            } else {
                self.problem_folder.clone()
            },
            assignment: course.names.within(node.stem()).or(self.assignment),
            ..self.clone()
        }
    }
}

/// A folder or zip that holds people, with what no loader has taken from it yet.
struct Holder<'t, 'c> {
    node: &'t Node,
    rest: Vec<&'t Node>,
    place: Place,
    course: &'c Course<'c>,
}

/// A platform's loader: whether a folder is its download, and the taking of what it knows from one.
type Loader = (
    fn(&Node) -> bool,
    for<'t> fn(&mut Holder<'t, '_>, &mut Survey<'t>) -> Result<()>,
);

const PLATFORMS: [Loader; 5] = [
    (icpc::is_export, icpc::load),
    (moodle::is_download, moodle::load),
    (blackboard::is_download, blackboard::load),
    (classroom::is_download, classroom::load),
    (canvas::is_download, canvas::load),
];

pub(super) fn survey<'t>(root: &'t Node, course: &Course) -> Result<Survey<'t>> {
    let mut survey = Survey::default();
    // The flag outranks the name of the very download that it is given with.
    let named = course
        .names
        .within(root.stem())
        .filter(|_| !course.is_single);
    let place = Place {
        assignment: named,
        wrapper: root.label.clone(),
        ..Place::default()
    };
    read(root, place, course, &mut survey)?;
    Ok(survey)
}

pub(super) fn is_a_download(node: &Node) -> bool {
    PLATFORMS.iter().any(|(is_download, _)| is_download(node))
}

/// Somebody may have kept a platform's folder deep among their own sources; that is no download.
pub(super) fn leads_to_a_download(node: &Node, course: &Course) -> bool {
    let is_own_source = |node: &Node| {
        node.shape == Shape::File && course.is_substantial(node) && course.is_own_work(node)
    };
    let least = 1 + usize::from(node.children().iter().any(is_own_source));
    is_a_download(node)
        || node.any(&|inner| is_a_download(inner) && inner.children().len() >= least)
}

fn read<'t>(node: &'t Node, place: Place, course: &Course, survey: &mut Survey<'t>) -> Result<()> {
    let children = node.open()?;
    let mut holder = Holder {
        node,
        rest: children.iter().collect(),
        place,
        course,
    };
    for (_, load) in PLATFORMS {
        load(&mut holder, survey)?;
    }
    let downloads = holder.take(|child| leads_to_a_download(child, course));
    let mut inner: Vec<(&Node, Place)> = downloads
        .into_iter()
        .map(|child| (child, holder.place.within(child, course)))
        .collect();
    let is_untouched = holder.rest.len() == children.len();
    if is_untouched && let Some(wrapped) = wrapping::take_wrapper(&mut holder, survey) {
        inner.push(wrapped);
    }
    inner.extend(sections::take(&mut holder, survey));
    inner.extend(wrapping::take_problem_folders(&mut holder, survey));
    plain::load(&holder, survey);
    inner
        .into_iter()
        .try_for_each(|(child, place)| read(child, place, course, survey))
}

impl<'t> Holder<'t, '_> {
    /// Takes the folders and zips that `is_wanted`, unless a flag says that they are one person's.
    fn take(&mut self, is_wanted: impl Fn(&Node) -> bool) -> Vec<&'t Node> {
        let (told, wrapper) = (self.course.told, &self.place.wrapper);
        let is_taken = |node: &mut &Node| {
            node.holds_files() && !told.is_one_person(node, wrapper) && is_wanted(node)
        };
        self.rest.extract_if(.., is_taken).collect()
    }

    /// Takes the nodes whose names `parse` reads, with what it reads.
    fn take_named<T>(&mut self, parse: impl Fn(&'t Node) -> Option<T>) -> Vec<(&'t Node, T)> {
        let mut taken = Vec::new();
        self.rest.retain(|&node| {
            parse(node)
                .map(|parsed| taken.push((node, parsed)))
                .is_none()
        });
        taken
    }
}

/// How the names of files and folders read.
impl Course<'_> {
    fn real_name(&self, node: &Node) -> PathBuf {
        without_added_txt(node.name.as_ref(), self.languages.known)
    }

    pub(super) fn bare_name(&self, node: &Node) -> String {
        match node.shape {
            Shape::File => text(self.real_name(node).file_stem()),
            _ => node.stem().to_owned(),
        }
    }

    fn names_a_problem(&self, node: &Node) -> bool {
        self.names.exactly(&self.bare_name(node)).is_some()
    }

    /// Whether it is named as a part of one person's work, not as a person.
    pub(super) fn is_own_work(&self, node: &Node) -> bool {
        self.names_a_problem(node) || is_impersonal(&self.bare_name(node))
    }

    /// Whether it is more than a document or what a tool left.
    fn is_substantial(&self, node: &Node) -> bool {
        let name = self.real_name(node);
        match (node.shape, Kind::of(&name)) {
            (Shape::Tooling, _) => false,
            (Shape::File, Kind::Data) => !["txt", "csv"].contains(&&*paths::ending(name)),
            (Shape::File, kind) => {
                matches!(kind, Kind::Source | Kind::Archive | Kind::Notebook)
                    || paths::ending(name) == "exe"
            }
            _ => true,
        }
    }

    pub(super) fn substantial<'n>(
        &self,
        nodes: impl IntoIterator<Item = &'n Node>,
    ) -> Vec<&'n Node> {
        nodes
            .into_iter()
            .filter(|node| self.is_substantial(node))
            .collect()
    }
}

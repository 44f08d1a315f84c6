//! Folders, zips and files that are named after people.

use std::collections::BTreeSet;

use super::{Aim, Holder, Survey, Who};
use crate::finding::Finding;
use crate::grade::tree::{Node, Shape};
use crate::grade::unused::{ORPHAN, account_for};
use crate::grade::{Course, refusal};
use crate::kinds::{Kind, is_a_build_file};
use crate::paths;
use crate::text::without_copy_mark;

/// The finding for something that is nobody's, unless a rule passes it over.
pub(in crate::grade) fn stray(node: &Node, course: &Course, reason: &str) -> Option<Finding> {
    match node.shape {
        Shape::Tooling => None,
        Shape::File
            if Kind::of(&node.name) == Kind::Backup && paths::lacks_its_original(&node.path) =>
        {
            Some(refusal(&node.label, ORPHAN))
        }
        Shape::File if !course.is_substantial(node) => account_for(
            &node.label,
            Kind::of(&node.name),
            "it is a document, not a source",
        ),
        _ => Some(refusal(&node.label, reason)),
    }
}

/// Whether the names of loose files hold a problem as well as their author.
fn has_problems_in_names(holder: &Holder) -> bool {
    let course = holder.course;
    let author = |node: &Node| {
        let (who, problem) = course
            .names
            .contestant_and_problem(&course.bare_name(node))?;
        // One letter is as likely to be an initial.
        (course.names[problem].len() > 1).then_some(who)
    };
    let authors: Option<BTreeSet<String>> = course
        .substantial(holder.rest.iter().copied())
        .into_iter()
        .map(author)
        .collect();
    holder.place.problem_folder.is_empty()
        && (!course.is_single && holder.place.assignment.is_none()
            || authors.is_some_and(|authors| authors.len() > 1))
}

fn could_be_work(node: &Node, course: &Course) -> bool {
    let is_text = paths::ending(&node.name) == "txt" && Kind::of(&node.name) == Kind::Data;
    course.is_substantial(node)
        || node.shape == Shape::File && course.languages.is_source(&course.real_name(node))
        || is_text && course.has_output_only
}

/// Whether a folder is a repository or has a build file at its top. A section has neither.
pub(in crate::grade) fn is_a_project(node: &Node) -> bool {
    let inner = node.children();
    let is_a_repository = |child: &Node| {
        [".git", ".gitignore"]
            .iter()
            .any(|mark| child.path.with_file_name(mark).exists())
    };
    inner.first().is_some_and(is_a_repository)
        || inner.iter().any(|child| is_a_build_file(&child.name))
}

pub(super) fn load<'t>(holder: &Holder<'t, '_>, survey: &mut Survey<'t>) {
    let (course, place) = (holder.course, &holder.place);
    let has_problems_in_names = has_problems_in_names(holder);
    let by_name = match place.aim("", course) {
        named @ Aim::Assignment(Some(_)) if !course.is_single => named,
        _ => Aim::ByName,
    };
    for &node in &holder.rest {
        let stem = course.bare_name(node);
        let owned = match node.shape {
            _ if !could_be_work(node, course) => None,
            Shape::Folder => Some((stem, String::new(), by_name)),
            _ if node.shape == Shape::Zip || Kind::of(&node.name) == Kind::Archive => {
                let who = without_copy_mark(stem.trim_end_matches(".tar")).to_owned();
                let name = if node.shape == Shape::Zip {
                    ""
                } else {
                    &node.name
                };
                Some((who, name.to_owned(), by_name))
            }
            _ if !has_problems_in_names => Some((
                without_copy_mark(&stem).to_owned(),
                node.name.clone(),
                place.aim("", course),
            )),
            _ => course
                .names
                .contestant_and_problem(&stem)
                .map(|(who, problem)| {
                    (
                        who,
                        format!("{}/{}", course.names[problem], node.name),
                        Aim::ByName,
                    )
                }),
        };
        let Some((name, file, aim)) = owned else {
            survey
                .findings
                .extend(stray(node, course, "it is in no contestant's folder"));
            continue;
        };
        let who = Who {
            name,
            origin: place.section.clone(),
            ..Who::default()
        };
        let hand_in = survey.hand_in(who, aim, "");
        hand_in.is_one_persons |=
            course.told.is_one_person(node, &place.wrapper) || is_a_project(node);
        hand_in.add(place, node, &file);
    }
}

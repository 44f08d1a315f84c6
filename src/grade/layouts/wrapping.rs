//! Folders that stand between the class and its people: one around everything, or one for each
//! problem.

use super::plain::stray;
use super::{Holder, Place, Survey};
use crate::finding::Severity;
use crate::grade::remark;
use crate::grade::tree::{Node, Shape};

/// Whether the layout is `PROBLEM/CONTESTANT`: it has more people in it that way.
fn is_by_problem(holder: &Holder) -> bool {
    let course = holder.course;
    let (folders, others): (Vec<&Node>, Vec<&Node>) = holder
        .rest
        .iter()
        .partition(|node| node.holds_files() && course.names_a_problem(node));
    let inner = course.substantial(folders.iter().flat_map(|folder| folder.children()));
    let people = inner.iter().filter(|node| !course.is_own_work(node));
    let holds_problems = |node: &&Node| {
        node.shape == Shape::Folder
            && node
                .children()
                .iter()
                .any(|inner| course.names_a_problem(inner))
    };
    holder.place.problem_folder.is_empty()
        && folders.iter().all(|folder| folder.open().is_ok())
        && people.count() >= course.substantial(others.iter().copied()).len().max(1)
        && !others.iter().any(holds_problems)
}

pub(super) fn take_problem_folders<'t>(
    holder: &mut Holder<'t, '_>,
    survey: &mut Survey<'t>,
) -> Vec<(&'t Node, Place)> {
    let course = holder.course;
    if !is_by_problem(holder) {
        return Vec::new();
    }
    let folders = holder.take(|node| course.names_a_problem(node));
    let others = holder.rest.drain(..);
    survey
        .findings
        .extend(others.filter_map(|node| stray(node, course, "it is in no problem's folder")));
    folders
        .into_iter()
        .map(|node| (node, holder.place.within(node, course)))
        .collect()
}

/// A lone folder or zip is a wrapper, unless what is in it is plainly one person's work.
pub(super) fn take_wrapper<'t>(
    holder: &mut Holder<'t, '_>,
    survey: &mut Survey<'t>,
) -> Option<(&'t Node, Place)> {
    let course = holder.course;
    let [only] = course.substantial(holder.rest.iter().copied())[..] else {
        return None;
    };
    let inner = course.substantial(only.children());
    let is_one_persons = inner.iter().all(|node| course.is_own_work(node))
        || inner
            .iter()
            .any(|node| node.shape != Shape::Folder && course.is_own_work(node))
        || course
            .roster
            .is_some_and(|roster| roster.knows(only.stem()));
    let is_outermost = holder.node.label == holder.place.wrapper;
    if is_one_persons || !is_outermost || is_by_problem(holder) {
        return None;
    }
    holder.take(|node| std::ptr::eq(node, only)).pop()?;
    // It is what a flag that names it asks for.
    course.told.is_section(only, "");
    let message = "taken for the folder that holds the contestants, not for one of them";
    survey
        .findings
        .push(remark(Severity::Note, &only.label, message));
    let beside = holder.rest.drain(..);
    survey
        .findings
        .extend(beside.filter_map(|node| stray(node, course, "it is in no contestant's folder")));
    Some((
        only,
        Place {
            wrapper: only.label.clone(),
            ..holder.place.clone()
        },
    ))
}

//! Folders that hold several people, at any depth. One person's attempts may look just the same,
//! so a folder is a section only if a flag, the roster or plain names say so.

use super::{Holder, Place, Survey};
use crate::finding::Severity;
use crate::grade::names::{is_full_name, is_section_name};
use crate::grade::tree::Node;
use crate::grade::{Course, remark};
use crate::text::without_copy_mark;

/// The name of the person whom it would be named after.
fn person_in(node: &Node, course: &Course) -> String {
    let name = course.bare_name(node);
    course
        .names
        .contestant_and_problem(&name)
        .map_or_else(|| without_copy_mark(&name).to_owned(), |parts| parts.0)
}

fn by_roster(node: &Node, course: &Course) -> bool {
    course.roster.is_some_and(|roster| {
        let is_listed =
            |node: &Node| course.is_substantial(node) && roster.knows(&person_in(node, course));
        !is_listed(node) && node.any(&is_listed)
    })
}

/// How many people with full names it holds, if it is named as a section and holds no work of
/// its own.
fn people_by_name(node: &Node, course: &Course) -> usize {
    let inner = course.substantial(node.children());
    if !is_section_name(node.stem())
        || inner
            .iter()
            .any(|node| course.is_own_work(node) && !node.holds_files())
    {
        return 0;
    }
    let count = |node: &&Node| match people_by_name(node, course) {
        0 if course.names_a_problem(node) => people_in_problem_folder(node, course),
        0 => usize::from(is_full_name(&person_in(node, course))),
        people => people,
    };
    inner.iter().map(count).sum()
}

fn people_in_problem_folder(node: &Node, course: &Course) -> usize {
    let inner = course.substantial(node.children()).into_iter();
    inner
        .filter(|node| is_full_name(&person_in(node, course)))
        .count()
}

pub(super) fn take<'t>(
    holder: &mut Holder<'t, '_>,
    survey: &mut Survey<'t>,
) -> Vec<(&'t Node, Place)> {
    let (course, wrapper) = (holder.course, holder.place.wrapper.clone());
    let most_people = holder
        .rest
        .iter()
        .map(|node| people_by_name(node, course))
        .max();
    let are_sections = most_people > Some(1) || !holder.place.section.is_empty();
    let sections = holder.take(|node| {
        let is_told =
            course.told.has_sections() && node.any(&|node| course.told.is_section(node, &wrapper));
        let is_shown =
            || by_roster(node, course) || are_sections && people_by_name(node, course) > 0;
        node.open().is_ok() && (is_told || !course.names_a_problem(node) && is_shown())
    });
    let message = "taken for a section that holds contestants, not for one of them";
    survey.findings.extend(
        sections
            .iter()
            .map(|node| remark(Severity::Note, &node.label, message)),
    );
    let placed = |node: &'t Node| {
        let mut place = holder.place.within(node, course);
        if place.problem_folder == holder.place.problem_folder {
            place.section = [&*place.section, node.stem()]
                .join("/")
                .trim_start_matches('/')
                .to_owned();
        }
        (node, place)
    };
    sections.into_iter().map(placed).collect()
}

//! Moodle's download: `NAME_ID_assignsubmission_PLUGIN/FILE`, or flat with `_FILE`.

use super::{Holder, Platform, Survey, Who};
use crate::error::Result;
use crate::grade::tree::{Node, Shape};
use crate::text::{is_number, without_copy_mark};

/// The name, the id and the file. The default team has no id, and a folder no file.
fn parse(name: &str) -> Option<(&str, Option<&str>, &str)> {
    let (who, rest) = name.split_once("_assignsubmission_")?;
    let file = rest.split_once('_').map_or("", |(_plugin, file)| file);
    Some(match who.rsplit_once('_').filter(|(_, id)| is_number(id)) {
        Some((student, id)) => (student, Some(id), file),
        None => (who, None, file),
    })
}

pub(super) fn is_download(node: &Node) -> bool {
    node.children()
        .iter()
        .any(|child| parse(&child.name).is_some())
}

/// The start of the course's name, and the assignment's id, if a part of a download's path is
/// still named `COURSE-ASSIGNMENT-ID`.
pub(in crate::grade) fn course_and_assignment(origin: &str) -> Option<(&str, &str)> {
    origin.split('/').rev().find_map(|part| {
        let (course, rest) = part.split_once('-')?;
        let (_, end) = rest.rsplit_once('-')?;
        let id = end.split(|c: char| !c.is_ascii_digit()).next()?;
        (!id.is_empty()).then_some((course, id))
    })
}

/// The middle of a download's name, `COURSE-ASSIGNMENT-ID`. Nothing else has so long an id there.
pub(in crate::grade) fn assignment_title(name: &str) -> Option<&str> {
    let (title, id) = without_copy_mark(name)
        .split_once('-')?
        .1
        .rsplit_once('-')?;
    (is_number(id) && id.len() > 2).then_some(title)
}

pub(super) fn load<'t>(holder: &mut Holder<'t, '_>, survey: &mut Survey<'t>) -> Result<()> {
    for (node, (name, id, file)) in holder.take_named(|node| parse(&node.name)) {
        let who = Who {
            name: name.to_owned(),
            platform: Platform::Moodle,
            id: id.map(str::to_owned),
            origin: holder.node.label.clone(),
            ..Who::default()
        };
        let file = if node.shape == Shape::Folder {
            file.split('.').next().unwrap_or(file)
        } else {
            file
        };
        let hand_in = survey.hand_in(who, holder.place.aim("", holder.course), "");
        hand_in.add(&holder.place, node, file);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn the_course_is_the_start_of_a_downloads_own_name() {
        assert_eq!(
            course_and_assignment("all/PROG1A-Tarea 1-501 (1).zip"),
            Some(("PROG1A", "501"))
        );
        assert_eq!(course_and_assignment("reverse-string.zip"), None);
        assert_eq!(
            parse("Default group_assignsubmission_file"),
            Some(("Default group", None, ""))
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn a_name_gives_back_its_parts(student in "[a-zé][a-zé ]{0,8}", id in "[0-9]{1,6}", file in "[a-z0-9_ ]{1,8}\\.c") {
            let name = format!("{student}_{id}_assignsubmission_file_{file}");
            prop_assert_eq!(parse(&name), Some((&*student, Some(&*id), &*file)));
        }
    }
}

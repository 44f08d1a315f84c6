//! Canvas's download: `NAME[_LATE]_ID_NUMBER_FILE`, `NAME[_LATE]_ID_text.html` or `_link.html`,
//! with `[LATE_]anon_ID` in front where marking is anonymous.

use std::collections::{BTreeSet, HashMap};

use super::{Holder, Platform, Survey, Who};
use crate::error::Result;
use crate::grade::tree::Node;
use crate::text::is_number;

#[derive(Debug, PartialEq)]
struct Name<'a> {
    student: &'a str,
    id: &'a str,
    file: &'a str,
    is_late: bool,
}

fn without_late(text: &str) -> Option<&str> {
    text.strip_prefix("LATE_").or(text.strip_prefix("late_"))
}

/// What follows the student's id: the file's own number, and its name.
fn upload(rest: &str) -> Option<(&str, &str)> {
    if ["text.html", "link.html"].contains(&rest) {
        return Some(("", rest));
    }
    rest.split_once('_')
        .filter(|(number, _)| is_number(number) && number.len() > 1)
}

fn parse(name: &str) -> Option<Name<'_>> {
    // The 1 in `lab_1_20231234_x` is no id.
    parse_loosely(name).filter(|name| name.id.len() > 1)
}

fn parse_loosely(name: &str) -> Option<Name<'_>> {
    let unmarked = without_late(name).unwrap_or(name);
    if let Some((id, rest)) = unmarked
        .strip_prefix("anon_")
        .and_then(|rest| rest.split_once('_'))
        && let Some((_, file)) = upload(rest)
    {
        let student = &unmarked[.."anon_".len() + id.len()];
        return Some(Name {
            student,
            id,
            file,
            is_late: unmarked != name,
        });
    }
    // Older versions keep the underscores and hyphens of a name.
    let gap = name
        .match_indices('_')
        .map(|(place, _)| place)
        .find(|&place| {
            let rest = &name[place + 1..];
            without_late(rest).is_some() || rest.starts_with(|c: char| c.is_ascii_digit())
        })?;
    let (student, rest) = (&name[..gap], &name[gap + 1..]);
    let late = without_late(rest);
    let (id, rest) = late.unwrap_or(rest).split_once('_')?;
    let (number, file) = upload(rest)?;
    let is_date = matches!((id.parse(), number.parse()), (Ok(2000..2100), Ok(1..=12)));
    (is_number(id) && !is_date && student.contains(char::is_alphabetic)).then_some(Name {
        student,
        id,
        file,
        is_late: late.is_some(),
    })
}

/// The numbers that stand where an id would, but after different names: a year or a date.
fn false_ids<'a>(names: impl Iterator<Item = &'a Name<'a>>) -> BTreeSet<&'a str> {
    let mut owners = HashMap::new();
    let is_anothers =
        |name: &&'a Name| *owners.entry(name.id).or_insert(name.student) != name.student;
    names.filter(is_anothers).map(|name| name.id).collect()
}

/// Its names are too plain to be trusted alone, so they must be most of several people's, or be
/// in something that Canvas named.
pub(super) fn is_download(node: &Node) -> bool {
    let names: Vec<Name> = node
        .children()
        .iter()
        .filter_map(|child| parse(&child.name))
        .collect();
    let students: BTreeSet<&str> = names.iter().map(|name| name.student).collect();
    names.len() * 2 > node.children().len()
        && false_ids(names.iter()).is_empty()
        && (students.len() > 1 || node.name.contains("submissions"))
}

pub(super) fn load<'t>(holder: &mut Holder<'t, '_>, survey: &mut Survey<'t>) -> Result<()> {
    let parse = if is_download(holder.node) {
        parse_loosely
    } else {
        parse
    };
    let named = holder.take_named(|node| parse(&node.name));
    let false_ids = false_ids(named.iter().map(|(_, name)| name));
    for (node, name) in &named {
        let who = Who {
            name: name.student.to_owned(),
            platform: Platform::Canvas,
            id: (!false_ids.contains(name.id)).then(|| name.id.to_owned()),
            origin: holder.node.label.clone(),
            ..Who::default()
        };
        let hand_in = survey.hand_in(who, holder.place.aim("", holder.course), "");
        hand_in.add(&holder.place, node, name.file);
        if name.is_late {
            hand_in.note(node, "it was handed in late, and is graded all the same");
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn dates_are_no_ids_and_anonymous_ones_need_not_be_numbers() {
        assert_eq!(
            parse("2024_10_15_ann.py").or(parse("hw_2024_10_15_ann.py")),
            None
        );
        let expected = Name {
            student: "anon_x7Kp2",
            id: "x7Kp2",
            file: "a.c",
            is_late: true,
        };
        assert_eq!(parse("LATE_anon_x7Kp2_901_a.c"), Some(expected));
        assert_eq!(parse("teama_13_text.html").map(|name| name.id), Some("13"));
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn a_name_gives_back_its_parts(student in "[b-ké][b-ké_]{0,8}", late in "(LATE_)?", id in "[0-9]{2,6}", file in "[a-z0-9_ ]{1,8}\\.c") {
            let name = format!("{student}_{late}{id}_77_{file}");
            prop_assert_eq!(parse(&name), Some(Name { student: &student, id: &id, file: &file, is_late: !late.is_empty() }));
        }
    }
}

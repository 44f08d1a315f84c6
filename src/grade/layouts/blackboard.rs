//! Blackboard's download: `ASSIGNMENT_USER_attempt_DATE_FILE`, and a receipt
//! `ASSIGNMENT_USER_attempt_DATE.txt`. The word `attempt` is in the teacher's language.

use std::collections::{BTreeSet, HashMap};

use super::{Holder, Platform, Survey, Who};
use crate::error::Result;
use crate::grade::tree::Node;
use crate::text::read_settings;

const DATE: &str = "0000-00-00-00-00-00";

struct Name<'a> {
    /// The assignment and the user, both of which may have underscores.
    owner: &'a str,
    date: &'a str,
    /// Nothing for the receipt.
    file: Option<&'a str>,
}

fn parse(name: &str) -> Option<Name<'_>> {
    name.match_indices('_').find_map(|(gap, _)| {
        let (date, rest) = name[gap + 1..].split_at_checked(DATE.len())?;
        let fits =
            |(found, shape): (u8, u8)| found == shape || shape == b'0' && found.is_ascii_digit();
        let (owner, word) = name[..gap].rsplit_once('_')?;
        let file = rest.strip_prefix('_');
        let is_right = date.bytes().zip(DATE.bytes()).all(fits)
            && word.chars().all(char::is_alphabetic)
            && owner.contains('_')
            && (file.is_some() || rest == ".txt");
        is_right.then_some(Name { owner, date, file })
    })
}

/// Anybody may put a date in a name, so there must be a receipt, or several people's files.
pub(super) fn is_download(node: &Node) -> bool {
    let children = node.children().iter();
    let names: Vec<Name> = children.filter_map(|child| parse(&child.name)).collect();
    let is_sign = |name: &Name| {
        name.file.is_none() || name.owner != names[0].owner || node.name.starts_with("gradebook_")
    };
    names.iter().any(is_sign)
}

/// The name and the user in a receipt's first line, `Name: NAME (USER)`.
fn read_receipt(node: &Node) -> Option<(String, String)> {
    let text = read_settings(&node.path).ok()?;
    let (_, person) = text.lines().next()?.split_once(':')?;
    let (name, user) = person.trim().strip_suffix(')')?.rsplit_once('(')?;
    Some((name.trim().to_owned(), user.to_owned()))
}

/// Where the user begins in `owner`: after all that it shares with the `owners` of its assignment.
fn start_of_user(owner: &str, owners: &BTreeSet<&str>) -> usize {
    let starts: Vec<usize> = owner.match_indices('_').map(|(gap, _)| gap + 1).collect();
    let first = starts.first().copied().unwrap_or(0);
    let mut alike = owners
        .range(&owner[..first]..)
        .take_while(|other| other.starts_with(&owner[..first]));
    // In order, the first and the last share what all do.
    let ends = [alike.next(), alike.last()];
    let is_shared = |start: &usize| {
        ends.iter()
            .flatten()
            .all(|other| other.starts_with(&owner[..*start]))
    };
    starts.into_iter().rfind(is_shared).unwrap_or(first)
}

pub(super) fn load<'t>(holder: &mut Holder<'t, '_>, survey: &mut Survey<'t>) -> Result<()> {
    let named = holder.take_named(|node| parse(&node.name));
    let owners: BTreeSet<&str> = named.iter().map(|(_, name)| name.owner).collect();
    let receipts: HashMap<&str, (String, String)> = named
        .iter()
        .filter(|(_, name)| name.file.is_none())
        .filter_map(|(node, name)| Some((name.owner, read_receipt(node)?)))
        .filter(|(owner, (_, user))| !user.is_empty() && owner.ends_with(&format!("_{user}")))
        .collect();
    for (node, name) in &named {
        let receipt = receipts.get(name.owner);
        let start = receipt.map_or_else(
            || start_of_user(name.owner, &owners),
            |(_, user)| name.owner.len() - user.len(),
        );
        let (assignment, user) = name.owner.split_at(start);
        let who = Who {
            name: user.to_owned(),
            platform: Platform::Blackboard,
            id: Some(user.to_owned()),
            alias: receipt.map(|(name, _)| name.clone()),
            origin: holder.node.label.clone(),
        };
        let occasion = format!("{assignment}{}", name.date);
        let hand_in = survey.hand_in(who, holder.place.aim(assignment, holder.course), &occasion);
        match name.file {
            Some(file) => hand_in.add(&holder.place, node, file),
            None => hand_in.note(
                node,
                "passed over: it is Blackboard's receipt, with any text that was typed in",
            ),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_user_is_what_the_names_of_one_assignment_do_not_share() {
        let name = parse("Lab_1_a_perez_poging_2026-03-01-10-00-00_my_try.c").unwrap();
        assert_eq!((name.owner, name.file), ("Lab_1_a_perez", Some("my_try.c")));
        let owners = BTreeSet::from(["Lab_1_a_perez", "Lab_1_b_perez", "Quiz_c"]);
        let users = owners
            .iter()
            .map(|owner| &owner[start_of_user(owner, &owners)..]);
        assert_eq!(Vec::from_iter(users), ["a_perez", "b_perez", "c"]);
        assert!(parse("backup_2026-03-01-10-00-00_a.c").is_none());
    }
}

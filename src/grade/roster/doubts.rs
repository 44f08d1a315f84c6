//! What the roster knows that the class's files do not bear out.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::list::has_a_known_heading;
use super::matching::shares_a_word;
use super::{Entry, Roster};
use crate::finding::{Finding, Severity};
use crate::grade::layouts::Platform;
use crate::grade::people::Person;
use crate::text::some_of;

/// Moodle adds remarks such as "9 days late" to a status, each after a dash.
fn split_status(status: &str) -> (&str, &str) {
    status.split_once(" -").unwrap_or((status, ""))
}

impl Roster {
    pub(in crate::grade) fn doubts(&self, people: &[Person]) -> Vec<Finding> {
        let code_page = self.sheet.legacy_code_page().map(|name| {
            let message = format!(
                "it is not UTF-8, and is read as {name}; if its names look wrong, save it as UTF-8"
            );
            self.finding(Severity::Note, message)
        });
        let mut findings = Vec::from_iter(code_page);
        findings.extend(self.guessed_heading());
        findings.extend(self.status_doubts(people));
        findings.extend(self.group_doubts(people));
        findings
    }

    fn guessed_heading(&self) -> Option<Finding> {
        let row = &self.sheet.rows[self.listing.heading?];
        (self.platform() == Platform::None && !has_a_known_heading(row)).then(|| {
            let message = format!(
                "the row that begins with \"{}\" is taken for the headings; if it is a student's, put a row that begins with `name` above it",
                row.get(0)
            );
            self.finding(Severity::Note, message)
        })
    }

    fn entries_for<'a>(&'a self, person: &'a Person) -> impl Iterator<Item = &'a Entry> {
        let listed = person.contestant.listed.iter();
        listed.map(|&entry| &self.listing.entries[entry])
    }

    /// The status of those who have handed in. Moodle translates it, so in other languages it is
    /// the commonest among those whose work is here.
    fn submitted_status<'a>(&'a self, present: &[&'a Person]) -> Option<&'a str> {
        let base = |entry: &'a Entry| Some(split_status(entry.status.as_ref()?).0);
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for status in present
            .iter()
            .flat_map(|person| self.entries_for(person))
            .filter_map(base)
        {
            *counts.entry(status).or_default() += 1;
        }
        let english = self
            .listing
            .entries
            .iter()
            .filter_map(base)
            .find(|status| status.starts_with("Submitted"));
        english.or(counts
            .into_iter()
            .min_by_key(|&(_, count)| Reverse(count))
            .map(|(status, _)| status))
    }

    fn status_doubts(&self, people: &[Person]) -> Vec<Finding> {
        let (absent, present): (Vec<&Person>, Vec<&Person>) =
            people.iter().partition(|person| person.works.is_empty());
        let Some(submitted) = self.submitted_status(&present) else {
            return Vec::new();
        };
        let status_of = |person| {
            self.entries_for(person)
                .find_map(|entry| entry.status.as_deref())
        };
        let mut findings = Vec::new();
        for &person in &present {
            let is_unusual = |status: &&str| {
                let (base, remarks) = split_status(status);
                base != submitted || remarks.contains(|c: char| c.is_ascii_digit())
            };
            findings.extend(status_of(person).filter(is_unusual).map(|status| {
                let name = &person.contestant.name;
                let message =
                    format!("the worksheet says \"{status}\", and the work is graded all the same");
                Finding {
                    contestant: Some(name.clone()),
                    ..Finding::new("", Severity::Note, "roster", name, message)
                }
            }));
        }
        let lost = absent.into_iter().filter(|&person| {
            status_of(person).is_some_and(|status| split_status(status).0 == submitted)
        });
        let names = Vec::from_iter(lost.map(|person| &*person.contestant.name));
        findings.extend((!names.is_empty()).then(|| {
            let message = format!("it says \"{submitted}\", but the download has nothing, for {}; download all submissions again", names.join("; "));
            self.finding(Severity::Warning, message)
        }));
        findings
    }

    /// Canvas names a group's file after the group, and gives it the id of one member.
    fn group_doubts(&self, people: &[Person]) -> Option<Finding> {
        let group_of = |person: &Person| {
            let entry = self.entries_for(person).next()?;
            let mut on_canvas = person.whos().filter(|who| who.platform == Platform::Canvas);
            let group = on_canvas.find(|who| !shares_a_word(&who.name, &entry.name))?;
            Some(format!("{} ({})", entry.name, group.name))
        };
        let members = Vec::from_iter(people.iter().filter_map(group_of));
        let has_unmarked = people.iter().any(|person| person.works.is_empty());
        (self.platform() == Platform::Canvas && has_unmarked && !members.is_empty()).then(|| {
            let message = format!(
                "the name in the file is not the student's, so it is probably a group's, and its other members get no mark; copy the mark to them from {}",
                some_of(members)
            );
            self.finding(Severity::Warning, message)
        })
    }
}

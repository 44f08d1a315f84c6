//! Decides which hand-ins are one person's, and who that is on the roster.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::layouts::{Platform, Who, course_and_assignment};
use super::rulings::Rulings;
use super::work::Work;
use super::{Course, Roster, remark};
use crate::finding::{Finding, Severity};
use crate::text::some_of;

#[derive(Debug, Clone, Default)]
pub(crate) struct Contestant {
    /// No other contestant has it.
    pub name: String,
    pub id: Option<String>,
    /// The names and ids by which Moodle takes feedback for them.
    pub moodle: BTreeSet<(String, String)>,
    pub rulings: Rulings,
    /// Their entries in the roster: several for a team.
    pub(super) listed: Vec<usize>,
    /// The problems that something which could not be opened may be for.
    pub(super) unread: BTreeSet<usize>,
    /// The problems of which an attempt could not be put together.
    pub(super) spoilt: BTreeSet<usize>,
    /// One of their sources is for no problem.
    pub(super) has_strays: bool,
}

impl Contestant {
    pub fn named(name: String, id: Option<String>) -> Self {
        Self {
            name,
            id,
            ..Self::default()
        }
    }

    /// Whether work for `problem` was handed in that is in no entry, given whether any is in one.
    pub fn lacks(&self, problem: usize, has_entries: bool) -> bool {
        self.spoilt.contains(&problem) || !has_entries && self.unread.contains(&problem)
    }
}

#[derive(Default)]
pub(super) struct Person<'w> {
    pub contestant: Contestant,
    pub works: Vec<&'w Work<'w>>,
}

impl<'w> Person<'w> {
    fn of(works: Vec<&'w Work<'w>>) -> Self {
        let whos = || works.iter().map(|work| &work.hand_in.who);
        let on_moodle = whos().filter(|who| who.platform == Platform::Moodle);
        let contestant = Contestant {
            name: whos()
                .next()
                .map(|who| who.name.clone())
                .unwrap_or_default(),
            id: whos().find_map(|who| who.id.clone()),
            moodle: on_moodle
                .filter_map(|who| Some((who.name.clone(), who.id.clone()?)))
                .collect(),
            unread: works
                .iter()
                .flat_map(|work| &work.unread)
                .copied()
                .collect(),
            has_strays: works.iter().any(|work| work.has_strays),
            rulings: (works.iter())
                .find_map(|work| work.hand_in.rulings.clone())
                .unwrap_or_default(),
            ..Contestant::default()
        };
        Self { contestant, works }
    }

    pub fn whos(&self) -> impl Iterator<Item = &'w Who> {
        self.works.iter().map(|work| &work.hand_in.who)
    }

    /// What tells them from a namesake: an id or a section. Without one, it is empty.
    fn distinction(&self) -> String {
        let of = |who: &Who| {
            who.id
                .clone()
                .or(Some(who.origin.clone()).filter(|origin| !origin.is_empty()))
        };
        self.whos().find_map(of).unwrap_or_default()
    }

    fn joined(people: Vec<Self>) -> Self {
        Self::of(people.into_iter().flat_map(|person| person.works).collect())
    }
}

/// Everyone who handed in something or is on the roster, by name.
pub(super) fn identify<'w>(
    works: &'w [Work<'w>],
    course: &Course,
    findings: &mut Vec<Finding>,
) -> Vec<Person<'w>> {
    let mut by_key: BTreeMap<_, Vec<&Work>> = BTreeMap::new();
    for work in works {
        let who = &work.hand_in.who;
        let key = match (&who.id, who.platform) {
            // Moodle counts teams and people apart, so one number may be both's.
            (Some(id), Platform::Moodle) => (&*who.name, &**id),
            (Some(id), _) => ("", &**id),
            (None, _) => (&*who.name, &*who.origin),
        };
        by_key.entry((who.platform, key)).or_default().push(work);
    }
    let mut people = join_assignments(by_key.into_values().map(Person::of));
    if let Some(roster) = course.roster {
        people = enrol(people, roster, findings);
    }
    name_apart(&mut people, findings);
    people.sort_by(|a, b| a.contestant.name.cmp(&b.contestant.name));
    people
}

/// Moodle gives a student another id in each assignment. So within a course, those of one name
/// are one person, unless two of them are in one assignment or have work for one problem.
fn join_assignments<'w>(people: impl Iterator<Item = Person<'w>>) -> Vec<Person<'w>> {
    let (mut joined, mut namesakes) = (Vec::new(), BTreeMap::<_, Vec<Person>>::new());
    for person in people {
        let who = person.whos().next();
        match who.filter(|who| {
            who.platform == Platform::Moodle
                || who.platform == Platform::None && who.origin.is_empty()
        }) {
            Some(who) => namesakes
                .entry((
                    &who.name,
                    course_and_assignment(&who.origin).unwrap_or_default().0,
                ))
                .or_default()
                .push(person),
            None => joined.push(person),
        }
    }
    for alike in namesakes.into_values() {
        let (mut origins, mut problems) = (HashSet::new(), HashSet::new());
        let is_one = alike.iter().all(|person| {
            let attempts = person.works.iter().flat_map(|work| &work.attempts);
            let own: HashSet<usize> = attempts.map(|attempt| attempt.problem).collect();
            let assignment = |who: &'w Who| {
                course_and_assignment(&who.origin).map_or(&*who.origin, |parts| parts.1)
            };
            let downloads: HashSet<&str> = person.whos().map(assignment).collect();
            own.into_iter().all(|problem| problems.insert(problem))
                && downloads.into_iter().all(|origin| origins.insert(origin))
        });
        if is_one {
            joined.push(Person::joined(alike));
        } else {
            joined.extend(alike);
        }
    }
    joined
}

fn unmatched(person: &Person, why: String) -> Finding {
    let name = &person.contestant.name;
    let subject = match person.distinction() {
        distinction if distinction.is_empty() || distinction == *name => name.clone(),
        distinction => format!("{name} ({distinction})"),
    };
    Finding {
        check: "roster".to_owned(),
        ..remark(Severity::Error, &subject, format!("graded, but {why}"))
    }
}

/// Matches people with the roster's entries, and adds those who handed in nothing.
fn enrol<'w>(
    people: Vec<Person<'w>>,
    roster: &Roster,
    findings: &mut Vec<Finding>,
) -> Vec<Person<'w>> {
    let (mut all, mut by_entries) = (Vec::new(), BTreeMap::<Vec<usize>, Vec<Person>>::new());
    for person in people {
        match roster.entries_of(&person.whos().collect::<Vec<_>>()) {
            Ok(entries) => by_entries.entry(entries).or_default().push(person),
            Err(why) => {
                findings.push(unmatched(&person, why));
                all.push(person);
            }
        }
    }
    let mut taken = HashSet::new();
    for (entries, claimants) in by_entries {
        let distinctions: BTreeSet<String> = claimants
            .iter()
            .map(Person::distinction)
            .filter(|text| !text.is_empty())
            .collect();
        let whos = claimants.iter().flat_map(Person::whos);
        let folders: BTreeSet<&String> = whos
            .filter(|who| who.platform == Platform::None)
            .map(|who| &who.name)
            .collect();
        if distinctions.len() > 1
            || folders.len() > 1
            || entries.iter().any(|entry| taken.contains(entry))
        {
            let why = "someone else matches the same entry of the roster; if they are one person, put their files together";
            findings.extend(
                claimants
                    .iter()
                    .map(|person| unmatched(person, why.to_owned())),
            );
            all.extend(claimants);
            continue;
        }
        let mut person = Person::joined(claimants);
        roster.adopt(&mut person.contestant, &entries);
        taken.extend(entries);
        all.push(person);
    }
    for entry in (0..roster.len()).filter(|entry| !taken.contains(entry)) {
        let mut absent = Person::default();
        roster.adopt(&mut absent.contestant, &[entry]);
        all.push(absent);
    }
    all
}

/// An id or a section is shown only to tell namesakes apart.
fn name_apart(people: &mut [Person], findings: &mut Vec<Finding>) {
    people.sort_by(|a, b| a.contestant.name.cmp(&b.contestant.name));
    let mut used: HashSet<String> = HashSet::new();
    for alike in people.chunk_by_mut(|a, b| a.contestant.name == b.contestant.name) {
        let (plain, is_shared) = (alike[0].contestant.name.clone(), alike.len() > 1);
        for person in alike.iter_mut() {
            let distinction = person
                .contestant
                .id
                .clone()
                .unwrap_or_else(|| person.distinction());
            let mut name = if is_shared && !distinction.is_empty() {
                format!("{plain} ({distinction})")
            } else {
                plain.clone()
            };
            let numbered = (2..).map(|number| format!("{name} ({number})"));
            name = [name.clone()]
                .into_iter()
                .chain(numbered)
                .find(|name| !used.contains(name))
                .unwrap_or_default();
            used.insert(name.clone());
            person.contestant.name = name;
        }
        // Within one download, or where ids last, the platform knows that they are different people.
        let unsure = alike
            .iter()
            .flat_map(Person::whos)
            .filter(|who| matches!(who.platform, Platform::None | Platform::Moodle));
        let places: BTreeSet<_> = unsure.map(|who| (who.platform, &who.origin)).collect();
        if is_shared && places.len() > 1 {
            let names = some_of(alike.iter().map(|person| &person.contestant.name));
            let message = format!(
                "graded as {} people: {names}; if they are one, put their files together",
                alike.len()
            );
            findings.push(remark(Severity::Warning, &plain, message));
        }
    }
}

//! Guesses the problems from the names that many people have given to several programs, as in
//! `ann/sum.c` and `ann/maze/main.c`.

use std::collections::{BTreeMap, BTreeSet};

use super::findings::guess;
use super::most;
use super::piles::{Pile, share_out};
use crate::copies::{Author, Submission};
use crate::finding::Finding;
use crate::grade::files::HandedIn;
use crate::grade::names::{is_attempt_mark, is_descriptive, is_exercise_name, squeezed, text};
use crate::grade::programs::{Program, submission_of};
use crate::grade::{Languages, ProblemNames};

/// Two programs of one person that overlap this much are versions of one.
const VERSIONS_OVERLAP: f32 = 0.5;

/// A file, and the parts of its path that have not yet been used to place it.
struct Trail<'w> {
    file: &'w HandedIn,
    parts: Vec<String>,
}

impl<'w> Trail<'w> {
    fn of(file: &'w HandedIn) -> Self {
        let path = file.name.with_extension("");
        let mut parts = Vec::from_iter(path.iter().map(|part| text(Some(part))));
        parts.retain(|part| {
            !is_attempt_mark(part) && (is_exercise_name(part) || !is_descriptive(part))
        });
        Self { file, parts }
    }

    /// The problem that the outermost part names, if any does. The parts up to it are used up.
    fn follow(&mut self, known: &ProblemNames) -> Option<usize> {
        let problem_of = |part: &String| known.loosely(part).or_else(|| known.within(part));
        let mut parts = std::mem::take(&mut self.parts).into_iter();
        let problem = parts.find_map(|part| problem_of(&part));
        self.parts.extend(parts);
        problem
    }
}

/// A program that is being placed, with a trail for each of its files.
struct Named<'w, 's> {
    trails: Vec<Trail<'w>>,
    submission: Submission<'s>,
}

impl<'w, 's> Named<'w, 's> {
    fn new(author: &Author, trails: Vec<Trail<'w>>, languages: Languages<'s>) -> Option<Self> {
        let files = Vec::from_iter(trails.iter().map(|trail| trail.file));
        let submission = submission_of(&files, author, languages)?;
        Some(Self { trails, submission })
    }

    /// Those of the file in which it starts.
    fn parts(&self) -> &[String] {
        &self.trails[0].parts
    }
}

/// Each person's programs follow one another. A class of one problem gives one pile with no name.
pub(super) fn piles<'s>(
    programs: Vec<Program<'_, 's>>,
    languages: Languages<'s>,
    findings: &mut Vec<Finding>,
) -> Vec<Pile<'s>> {
    let named = programs.into_iter().map(|program| Named {
        trails: program.files.into_iter().map(Trail::of).collect(),
        submission: program.submission,
    });
    divide("", named.collect(), languages, findings)
}

fn divide<'s>(
    name: &str,
    all: Vec<Named<'_, 's>>,
    languages: Languages<'s>,
    findings: &mut Vec<Finding>,
) -> Vec<Pile<'s>> {
    let names = problem_names(&all);
    if names.is_empty() {
        let submissions = all.into_iter().map(|named| named.submission).collect();
        return vec![Pile {
            problem: name.to_owned(),
            submissions,
        }];
    }
    let known = ProblemNames::from_iter(names.iter().map(String::as_str));
    let mut shares = Vec::from_iter(names.iter().map(|_| Vec::new()));
    let mut strays = Vec::new();
    for (problem, named) in placed(all, &known, languages) {
        match problem {
            Some(problem) => shares[problem].push(named),
            None => strays.push(named.submission),
        }
    }
    let mut piles = Vec::new();
    for (inner, mut share) in names.iter().zip(shares) {
        share.sort_by(|a, b| a.submission.author.cmp(&b.submission.author));
        let name = format!("{name}/{inner}");
        piles.extend(divide(&name, share, languages, findings));
    }
    let message =
        "named after no problem, and so compared with the one whose sources are most alike";
    findings.extend(strays.iter().map(|stray| guess(stray.label(), message)));
    share_out(strays, &mut Vec::from_iter(&mut piles));
    piles
}

/// Each program with the problem that its start is named after. A program gives up its files that
/// are named after another problem, which it has only because their classes have the same names.
fn placed<'w, 's>(
    all: Vec<Named<'w, 's>>,
    known: &ProblemNames,
    languages: Languages<'s>,
) -> Vec<(Option<usize>, Named<'w, 's>)> {
    let mut placed = Vec::new();
    let mut given_up: BTreeMap<(Author, usize), Vec<Trail>> = BTreeMap::new();
    for mut named in all {
        let author = named.submission.author.clone();
        let home = named.trails[0].follow(known);
        for mut trail in named.trails.split_off(1) {
            match trail.follow(known).filter(|&other| Some(other) != home) {
                Some(other) => given_up
                    .entry((author.clone(), other))
                    .or_default()
                    .push(trail),
                None => named.trails.push(trail),
            }
        }
        if named.trails.len() == named.submission.files.len() {
            placed.push((home, named));
        } else {
            placed.extend(Named::new(&author, named.trails, languages).map(|rest| (home, rest)));
        }
    }
    let trails = placed.iter().flat_map(|(_, named)| &named.trails);
    let mut kept = BTreeSet::from_iter(trails.map(|trail| &trail.file.label));
    for ((author, problem), mut trails) in given_up {
        trails.retain(|trail| kept.insert(&trail.file.label));
        placed.extend(Named::new(&author, trails, languages).map(|rest| (Some(problem), rest)));
    }
    placed
}

/// The names that tell one person's programs apart, each with a program that has it.
fn telling_names<'n, 's>(own: &'n [Named<'_, 's>]) -> BTreeMap<&'n str, &'n Submission<'s>> {
    let differs = |&place: &usize| {
        own.iter()
            .any(|other| other.parts().get(place) != own[0].parts().get(place))
    };
    let longest = own
        .iter()
        .map(|named| named.parts().len())
        .max()
        .unwrap_or(0);
    let place = (0..longest).find(differs);
    let name_of =
        |named: &'n Named<'_, 's>| Some((&**named.parts().get(place?)?, &named.submission));
    own.iter().filter_map(name_of).collect()
}

/// The names that many have used, if a third of the class has different programs under two of them.
fn problem_names(all: &[Named]) -> Vec<String> {
    let people = all.chunk_by(|a, b| a.submission.author == b.submission.author);
    let people = Vec::from_iter(people.map(telling_names));
    let mut spellings: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for &name in people.iter().flat_map(BTreeMap::keys) {
        spellings.entry(squeezed(name)).or_default().push(name);
    }
    let least = (people.len() / 10).max(2);
    let popular = spellings.values().filter(|uses| uses.len() >= least);
    let mut names: Vec<&str> = Vec::new();
    // In this order `sum` comes before `sum_v2`, which is then an attempt at it.
    for uses in popular {
        if ProblemNames::from_iter(names.iter().copied())
            .exactly(uses[0])
            .is_none()
        {
            names.push(uses[0]);
        }
    }
    let known = ProblemNames::from_iter(names.iter().copied());
    let has_several = |own: &&BTreeMap<&str, &Submission>| {
        let mut seen = BTreeSet::new();
        let mut is_new = |name: &str| {
            known
                .exactly(name)
                .is_some_and(|problem| seen.insert(problem))
        };
        let programs = Vec::from_iter(
            own.iter()
                .filter(|(name, _)| is_new(name))
                .map(|(_, program)| program),
        );
        let neighbours = Vec::from_iter(programs.windows(2));
        most(&neighbours, |two| two[0].overlap(two[1]) < VERSIONS_OVERLAP)
    };
    if people.iter().filter(has_several).count() < people.len().div_ceil(3).max(2) {
        names.clear();
    }
    names.into_iter().map(str::to_owned).collect()
}

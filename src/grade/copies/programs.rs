//! Guesses the problems from the names that many people have given to several programs, as in
//! `ann/sum.c` and `ann/maze/main.c`.

use std::collections::{BTreeMap, BTreeSet};

use super::folders::most;
use super::piles::{Pile, share_out};
use crate::copies::Submission;
use crate::finding::{Finding, Severity};
use crate::grade::likeness::Program;
use crate::grade::names::{is_attempt_mark, is_descriptive, is_exercise_name, squeezed, text};
use crate::grade::{ProblemNames, remark};

/// Two programs of one person that overlap this much are versions of one.
const VERSIONS_OVERLAP: f32 = 0.5;

/// A submission, and the parts of its path that have not yet been used to place it.
struct Named<'s> {
    parts: Vec<String>,
    submission: Submission<'s>,
}

/// Each person's programs follow one another. A class of one problem gives one pile with no name.
pub(super) fn piles<'s>(
    programs: Vec<Program<'_, 's>>,
    findings: &mut Vec<Finding>,
) -> Vec<Pile<'s>> {
    let named = programs.into_iter().map(|program| {
        let path = program.start.name.with_extension("");
        let mut parts = Vec::from_iter(path.iter().map(|part| text(Some(part))));
        parts.retain(|part| {
            !is_attempt_mark(part) && (is_exercise_name(part) || !is_descriptive(part))
        });
        Named {
            parts,
            submission: program.submission,
        }
    });
    divide("", named.collect(), findings)
}

fn divide<'s>(name: &str, all: Vec<Named<'s>>, findings: &mut Vec<Finding>) -> Vec<Pile<'s>> {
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
    for mut named in all {
        let found = |(place, part): (usize, &String)| {
            Some((place, known.loosely(part).or_else(|| known.within(part))?))
        };
        match named.parts.iter().enumerate().find_map(found) {
            Some((place, problem)) => {
                named.parts.drain(..=place);
                shares[problem].push(named);
            }
            None => strays.push(named.submission),
        }
    }
    let mut piles = Vec::new();
    for (inner, share) in names.iter().zip(shares) {
        piles.extend(divide(&format!("{name}/{inner}"), share, findings));
    }
    let message =
        "named after no problem, and so compared with the one whose sources are most alike";
    findings.extend(
        strays
            .iter()
            .map(|stray| remark(Severity::Note, stray.label(), message)),
    );
    share_out(strays, &mut Vec::from_iter(&mut piles));
    piles
}

/// The names that tell one person's programs apart, each with a program that has it.
fn telling_names<'n, 's>(own: &'n [Named<'s>]) -> BTreeMap<&'n str, &'n Submission<'s>> {
    let differs = |&place: &usize| {
        own.iter()
            .any(|other| other.parts.get(place) != own[0].parts.get(place))
    };
    let longest = own.iter().map(|named| named.parts.len()).max().unwrap_or(0);
    let place = (0..longest).find(differs);
    let name_of = |named: &'n Named<'s>| Some((&**named.parts.get(place?)?, &named.submission));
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

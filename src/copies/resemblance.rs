//! Tells from its code which problem a submission belongs with, where its name does not, or lies.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::fingerprint::Fingerprint;
use super::similarity::{LEAST_EVIDENCE, LEAST_SIMILARITY};
use super::{Author, StarterCode, Submission};

/// A fingerprint that more works have is an idiom or somebody's template, and links no two of them.
const MOST_HOLDERS: usize = 8;

/// For each of `strays`, the index of the problem whose submissions are most like it.
pub(crate) fn likeliest_problems(strays: &[Submission], problems: &[&[Submission]]) -> Vec<usize> {
    if strays.is_empty() || problems.len() < 2 {
        return vec![0; strays.len()];
    }
    // A fingerprint that several problems have tells nothing, and is kept as `None`.
    let mut homes: FxHashMap<Fingerprint, Option<usize>> = FxHashMap::default();
    for (problem, submissions) in problems.iter().enumerate() {
        for &fingerprint in submissions
            .iter()
            .flat_map(|one| one.shape.iter().chain(&one.text))
        {
            let home = homes.entry(fingerprint).or_insert(Some(problem));
            *home = home.filter(|&home| home == problem);
        }
    }
    let likeliest = |stray: &Submission| {
        let mut votes = vec![0_usize; problems.len()];
        let own = stray.shape.iter().chain(&stray.text);
        for problem in own.filter_map(|fingerprint| *homes.get(fingerprint)?) {
            votes[problem] += 1;
        }
        (0..problems.len())
            .max_by_key(|&problem| votes[problem])
            .unwrap_or(0)
    };
    strays.iter().map(likeliest).collect()
}

/// Somebody's work for one problem, which is much like somebody else's for another.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Guest {
    pub author: Author,
    /// These two are indices of problems.
    pub home: usize,
    pub host: usize,
}

/// All of one person's attempts at one problem.
struct Work<'a> {
    problem: usize,
    author: &'a Author,
    /// How many fingerprints of the shape it has: in all, that others have in this problem too, and
    /// that few have anywhere.
    all: usize,
    at_home: usize,
    rare: usize,
}

/// The works in the order of their problems, and how many rare fingerprints each two of them share.
fn works<'a>(
    problems: &[&'a [Submission]],
    starter: &StarterCode,
) -> (Vec<Work<'a>>, FxHashMap<(usize, usize), usize>) {
    let mut works = Vec::new();
    let mut held: Vec<(Fingerprint, usize)> = Vec::new();
    for (problem, submissions) in problems.iter().enumerate() {
        let mut by_author = BTreeMap::new();
        for submission in *submissions {
            let work = *by_author.entry(&submission.author).or_insert_with(|| {
                works.push(Work {
                    problem,
                    author: &submission.author,
                    all: 0,
                    at_home: 0,
                    rare: 0,
                });
                works.len() - 1
            });
            let own = starter.shape_beyond(submission);
            held.extend(own.map(|fingerprint| (fingerprint, work)));
        }
    }
    held.sort_unstable();
    held.dedup();
    let problem_of = Vec::from_iter(works.iter().map(|work| work.problem));
    let mut shared = FxHashMap::default();
    for holders in held.chunk_by(|a, b| a.0 == b.0) {
        for neighbours in holders.chunk_by(|a, b| problem_of[a.1] == problem_of[b.1]) {
            for &(_, work) in neighbours {
                works[work].all += 1;
                works[work].at_home += usize::from(neighbours.len() > 1);
            }
        }
        if holders.len() <= MOST_HOLDERS {
            for (place, &(_, work)) in holders.iter().enumerate() {
                works[work].rare += 1;
                for &(_, other) in &holders[..place] {
                    *shared.entry((other, work)).or_default() += 1;
                }
            }
        }
    }
    (works, shared)
}

/// The works that must also be compared under another problem, since a copy would be missed
/// otherwise. Only the first `hosts` of the problems take guests.
pub(crate) fn guests(
    problems: &[&[Submission]],
    hosts: usize,
    starter: &StarterCode,
) -> BTreeSet<Guest> {
    if problems.len() < 2 {
        return BTreeSet::new();
    }
    let (works, mut shared) = works(problems, starter);
    shared.retain(|&(a, b), &mut count| {
        let [a, b] = [&works[a], &works[b]];
        let least = LEAST_SIMILARITY * (a.rare as f32 * b.rare as f32).sqrt();
        count as f32 >= least.max(LEAST_EVIDENCE)
            && a.author != b.author
            && (a.author.earlier.is_none() || b.author.earlier.is_none())
    });
    // Exercises that build on each other are alike too, so only a work's closest match among
    // another person's counts. A match within the problem wins a tie.
    let mut closest: BTreeMap<(usize, &Author), (usize, bool, usize)> = BTreeMap::new();
    for (&(a, b), &count) in &shared {
        for (own, other) in [(a, b), (b, a)] {
            let best = closest.entry((own, works[other].author)).or_default();
            *best = (*best).max((count, works[a].problem == works[b].problem, other));
        }
    }
    let is_closest = |own: usize, other: usize| closest[&(own, works[other].author)].2 == other;
    // The guest is the one that is less like the rest of its own problem.
    let claim_to_stay = |work: &Work| {
        let percent_at_home = 100 * work.at_home / work.all;
        (work.author.earlier.is_none(), percent_at_home)
    };
    let guest = |&(a, b): &(usize, usize)| {
        let mut two = [&works[a], &works[b]];
        two.sort_by_key(|work| claim_to_stay(work));
        let [guest, host] = two;
        let is_apart = guest.problem != host.problem && host.problem < hosts;
        (is_apart && is_closest(a, b) && is_closest(b, a)).then(|| Guest {
            author: guest.author.clone(),
            home: guest.problem,
            host: host.problem,
        })
    };
    shared.keys().filter_map(guest).collect()
}

//! Weighs each fingerprint by how few people have it, and lists who has it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Submission;
use super::fingerprint::Fingerprint;

/// In a smaller class, only what everybody has is common.
pub(super) const FEWEST_FOR_COMMON: usize = 5;

/// Who the submissions to one problem are by.
pub(super) struct Population {
    /// For each submission, the number of its author. Those of the class have the lowest.
    pub authors: Vec<usize>,
    pub class_size: usize,
    /// For each submission, how many people have written in its family of languages.
    peers: Vec<usize>,
}

impl Population {
    /// `submissions` are in the order of their authors.
    pub fn of(submissions: &[Submission]) -> Self {
        let mut authors = Vec::new();
        let mut class_size = 0;
        let mut writers: FxHashMap<&str, FxHashSet<usize>> = FxHashMap::default();
        for (author, own) in submissions
            .chunk_by(|a, b| a.author == b.author)
            .enumerate()
        {
            class_size += usize::from(own[0].author.earlier.is_none());
            for submission in own {
                authors.push(author);
                writers
                    .entry(&submission.syntax.family)
                    .or_default()
                    .insert(author);
            }
        }
        let peers = submissions
            .iter()
            .map(|one| writers[&*one.syntax.family].len());
        Self {
            authors,
            class_size,
            peers: peers.collect(),
        }
    }

    /// Whether so many of the class are most of it. In a small class a few who copied would be, so
    /// there it takes five, or everybody. Two are only a pair.
    fn is_most(&self, count: usize) -> bool {
        2 * count > self.class_size && count >= self.class_size.clamp(3, FEWEST_FOR_COMMON)
    }

    /// The weight of a fingerprint that these submissions have, or nothing if most of the class
    /// has it. It is the inverse document frequency, scaled to be 1 for what two people have.
    fn weight(&self, holders: &[u32]) -> Option<f32> {
        let author = |holder: &u32| self.authors[*holder as usize];
        let people = || holders.chunk_by(|a, b| author(a) == author(b));
        let in_class = people().filter(|own| author(&own[0]) < self.class_size);
        let everybody = self.peers[holders[0] as usize].max(2) as f32 + 1.0;
        let rarity = |people: usize| (everybody / people.max(2) as f32).ln();
        (!self.is_most(in_class.count())).then(|| rarity(people().count()) / rarity(2))
    }
}

/// A fingerprint as one submission sees it.
struct Posting {
    /// The range of [`Index::holders`] with the later submissions that have it too.
    start: u32,
    end: u32,
    weight: f32,
}

/// An inverted index of one kind of fingerprint.
pub(super) struct Index {
    holders: Vec<u32>,
    postings: Vec<Vec<Posting>>,
    /// For each submission, the weight of all its fingerprints.
    pub totals: Vec<f32>,
}

impl Index {
    /// What is in `weightless` is left out, and what most of the class has is added to it.
    pub fn new<'f>(
        submissions: impl Iterator<Item = &'f [Fingerprint]>,
        population: &Population,
        weightless: &mut FxHashSet<Fingerprint>,
    ) -> Self {
        let mut held: Vec<(Fingerprint, u32)> = Vec::new();
        for (submission, fingerprints) in (0..).zip(submissions) {
            let own = fingerprints.iter().filter(|own| !weightless.contains(own));
            held.extend(own.map(|&fingerprint| (fingerprint, submission)));
        }
        held.sort_unstable();
        let holders = Vec::from_iter(held.iter().map(|(_, holder)| *holder));
        let mut postings = Vec::from_iter(population.authors.iter().map(|_| Vec::new()));
        let mut totals = vec![0.0; population.authors.len()];
        let mut end = 0;
        for alike in held.chunk_by(|a, b| a.0 == b.0) {
            let places = end..end + alike.len();
            end = places.end;
            let Some(weight) = population.weight(&holders[places.clone()]) else {
                weightless.insert(alike[0].0);
                continue;
            };
            for place in places {
                let holder = holders[place] as usize;
                totals[holder] += weight;
                if place + 1 < end {
                    postings[holder].push(Posting {
                        start: place as u32 + 1,
                        end: end as u32,
                        weight,
                    });
                }
            }
        }
        Self {
            holders,
            postings,
            totals,
        }
    }

    /// Sets `shared` to the weight that `submission` has in common with each later one.
    pub fn shared_with_later(&self, submission: usize, shared: &mut [f32]) {
        shared[submission..].fill(0.0);
        for posting in &self.postings[submission] {
            for &other in &self.holders[posting.start as usize..posting.end as usize] {
                shared[other as usize] += posting.weight;
            }
        }
    }
}

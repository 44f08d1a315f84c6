//! Compares all submissions to one problem, and says which pairs stand out from the rest.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::fingerprint::Fingerprint;
use super::index::{FEWEST_FOR_COMMON, Population};
use super::similarity::{LEAST_EVIDENCE, LEAST_SIMILARITY, SHAPE_PART, Scorer};
use super::{Keep, LARGEST_FILE, Pair, StarterCode, Submission};
use crate::finding::{Finding, Severity};

/// The check of the findings about a file that was not compared.
pub(crate) const UNREAD: &str = "unread";

/// The threshold, unless the class is unusually alike or unlike.
const USUAL_THRESHOLD: f32 = 0.5;
/// It rises to this many times the similarity that three pairs in four stay below.
const TIMES_THE_QUARTILE: f32 = 4.0;
/// It falls to this many times the similarity of a typical person's closest pair.
const TIMES_THE_CLOSEST: f32 = 3.0;

/// Honest answers with this many fingerprints, or about 30 lines, do not all have one shape.
const LONG_PROGRAM: usize = 200;

pub(crate) struct Comparison<'s> {
    pub problem: String,
    /// In the order of their authors.
    submissions: Vec<Submission<'s>>,
    /// About what was left out: the end of a long file, or what has no code beyond the starter's.
    pub notes: Vec<Finding>,
    /// How many people of the class, and of earlier years, were compared.
    pub class_size: usize,
    pub earlier_size: usize,
    /// How many of the class have too little code of their own for even an exact copy to stand out.
    pub too_short: usize,
    /// Most of the class has too little only because they all have the same long code.
    pub is_mostly_common: bool,
    /// One for each two people at most. Those that stand out come first, each kind by similarity.
    pub pairs: Vec<Pair>,
    /// For each person of the class, the similarity of their closest pair, and whether it stands out.
    pub closest: Vec<(f32, bool)>,
    /// The median similarity of all pairs.
    pub median: f32,
    /// The similarity from which a pair with enough evidence stands out.
    pub threshold: f32,
    /// These two hold indices of submissions, one for each person.
    groups: Vec<Vec<usize>>,
    identical: Vec<Vec<usize>>,
    /// The starter's fingerprints, and those that most of the class has.
    pub(super) weightless: FxHashSet<Fingerprint>,
}

/// How many pairs there are of each whole percentage of similarity.
struct Histogram([usize; 101]);

impl Histogram {
    /// Every pair begins as one that shares nothing.
    fn of_unlike(pairs: usize) -> Self {
        Self(std::array::from_fn(
            |percent| if percent == 0 { pairs } else { 0 },
        ))
    }

    fn raise(&mut self, similarity: f32) {
        self.0[0] -= 1;
        self.0[(similarity * 100.0).round() as usize] += 1;
    }

    fn quantile(&self, part: f64) -> f32 {
        let pairs: usize = self.0.iter().sum();
        let wanted = (pairs.saturating_sub(1) as f64 * part) as usize;
        let mut seen = 0;
        let percent = self.0.iter().position(|count| {
            seen += count;
            seen > wanted
        });
        percent.unwrap_or(0) as f32 / 100.0
    }
}

/// A person's attempts are compared with everybody else's, and never with each other.
pub(crate) fn compare<'s>(
    problem: &str,
    submissions: Vec<Submission<'s>>,
    starter: &StarterCode,
    keep: Keep,
) -> Comparison<'s> {
    let (mut submissions, blank): (Vec<_>, Vec<_>) = submissions
        .into_iter()
        .partition(|one| starter.is_exceeded_by(one));
    submissions.sort_by(|a, b| a.author.cmp(&b.author));
    let population = Population::of(&submissions);
    let authors = &population.authors;
    let class_size = population.class_size;
    let earlier_size = authors.last().map_or(0, |last| last + 1) - class_size;
    let mut weightless = starter.0.clone();
    let scorer = Scorer::new(&submissions, &population, &mut weightless);

    let pair_count = class_size * class_size.saturating_sub(1) / 2 + class_size * earlier_size;
    let mut histogram = Histogram::of_unlike(pair_count);
    // What short programs share by chance must not raise the threshold for long ones.
    let mut with_evidence = Histogram::of_unlike(pair_count);
    let mut closest: Vec<Option<Pair>> = vec![None; class_size];
    let mut pairs = Vec::new();
    let is_kept = |pair: &Pair| keep == Keep::All || pair.may_stand_out();
    scorer.each_pair(|pair| {
        histogram.raise(pair.similarity);
        if pair.evidence >= LEAST_EVIDENCE {
            with_evidence.raise(pair.similarity);
        }
        for author in [pair.a, pair.b].map(|submission| authors[submission as usize]) {
            if let Some(closest) = closest.get_mut(author)
                && closest.is_none_or(|closest| pair.rank() > closest.rank())
            {
                *closest = Some(pair);
            }
        }
        pairs.extend(Some(pair).filter(is_kept));
    });
    pairs.extend(closest.iter().flatten().filter(|pair| !is_kept(pair)));

    let substantial = (0..authors.len()).filter(|&one| scorer.substance(one) >= LEAST_EVIDENCE);
    let mut substantial = BTreeSet::from_iter(substantial.map(|one| authors[one]));
    substantial.retain(|&author| author < class_size);
    let long_but_common = submissions.iter().zip(authors).filter(|&(one, author)| {
        *author < class_size
            && !substantial.contains(author)
            && starter.shape_beyond(one).count() >= LONG_PROGRAM
    });
    let long_but_common = BTreeSet::from_iter(long_but_common.map(|(_, &author)| author));
    let closest_of = |&author: &usize| closest[author].map_or(0.0, |pair| pair.similarity);
    let threshold = threshold(substantial.iter().map(closest_of).collect(), &with_evidence);
    let stands_out = |pair: &Pair| pair.stands_out(threshold);
    pairs.sort_unstable_by(|x, y| {
        (stands_out(y).cmp(&stands_out(x)))
            .then(y.similarity.total_cmp(&x.similarity))
            .then((x.a, x.b).cmp(&(y.a, y.b)))
    });
    pairs.dedup();
    let standing = |pair: &Option<Pair>| {
        pair.map_or((0.0, false), |pair| (pair.similarity, stands_out(&pair)))
    };
    Comparison {
        problem: problem.to_owned(),
        notes: notes(&submissions, &blank),
        is_mostly_common: 2 * long_but_common.len() > class_size,
        class_size,
        earlier_size,
        too_short: class_size - substantial.len(),
        closest: closest.iter().map(standing).collect(),
        median: histogram.quantile(0.5),
        threshold,
        groups: groups(pairs.iter().take_while(|pair| stands_out(pair)), authors),
        identical: identical(&submissions, &scorer),
        pairs,
        weightless,
        submissions,
    }
}

fn notes(compared: &[Submission], blank: &[Submission]) -> Vec<Finding> {
    let note = |label: &str, message| Finding::new("", Severity::Note, UNREAD, label, message);
    let files = compared.iter().chain(blank).flat_map(|one| &one.files);
    let cut = files.filter(|file| !file.is_whole);
    let message = format!("only its first {LARGEST_FILE} are compared");
    let mut notes = Vec::from_iter(cut.map(|file| note(&file.label, &*message)));
    let message = "not compared: it has no code of its author's";
    notes.extend(blank.iter().map(|one| note(one.label(), message)));
    notes
}

/// `closest` has the similarity of the closest pair of each person who wrote enough to tell.
fn threshold(mut closest: Vec<f32>, with_evidence: &Histogram) -> f32 {
    closest.sort_by(f32::total_cmp);
    let typical = closest.get(closest.len() / 2).unwrap_or(&1.0);
    let lowest = (TIMES_THE_CLOSEST * typical).clamp(LEAST_SIMILARITY, USUAL_THRESHOLD);
    // However alike a class is, a renamed copy stands out. A lone pair, which is its own quartile,
    // must be as close as that.
    let threshold = (TIMES_THE_QUARTILE * with_evidence.quantile(0.75)).clamp(lowest, SHAPE_PART);
    (threshold * 100.0).round() / 100.0
}

/// The people whom `pairs` join, directly or through others. The group of the first pair is first.
fn groups<'p>(pairs: impl Iterator<Item = &'p Pair>, authors: &[usize]) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    let mut group_of: Vec<Option<usize>> = vec![None; authors.len()];
    for pair in pairs {
        let [a, b] = [pair.a as usize, pair.b as usize].map(|submission| {
            *group_of[authors[submission]].get_or_insert_with(|| {
                groups.push(vec![submission]);
                groups.len() - 1
            })
        });
        if a != b {
            for submission in std::mem::take(&mut groups[a.max(b)]) {
                group_of[authors[submission]] = Some(a.min(b));
                groups[a.min(b)].push(submission);
            }
        }
    }
    groups.retain(|group| !group.is_empty());
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups
}

/// The sets of people, with one of the class among them, who have the very same code.
fn identical(submissions: &[Submission], scorer: &Scorer) -> Vec<Vec<usize>> {
    let mut by_digest: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, submission) in submissions.iter().enumerate() {
        if let Some(digest) = submission.digest.filter(|_| !scorer.is_spare(index)) {
            by_digest.entry(digest).or_default().push(index);
        }
    }
    let mut sets = Vec::from_iter(by_digest.into_values());
    sets.iter_mut()
        .for_each(|set| set.dedup_by_key(|index| &submissions[*index].author));
    sets.retain(|set| set.len() > 1 && submissions[set[0]].author.earlier.is_none());
    sets.sort();
    sets
}

impl<'s> Comparison<'s> {
    pub fn sides(&self, pair: &Pair) -> [&Submission<'s>; 2] {
        [pair.a, pair.b].map(|index| &self.submissions[index as usize])
    }

    pub fn stands_out(&self, pair: &Pair) -> bool {
        pair.stands_out(self.threshold)
    }

    pub fn outstanding(&self) -> &[Pair] {
        &self.pairs[..self.pairs.partition_point(|pair| self.stands_out(pair))]
    }

    /// The names of the class, without earlier years.
    pub fn class(&self) -> impl Iterator<Item = &str> {
        let people = self.submissions.chunk_by(|a, b| a.author == b.author);
        people.take(self.class_size).map(|own| &*own[0].author.name)
    }

    /// Whether the class is too small to show which code was handed out.
    pub fn is_small(&self) -> bool {
        self.class_size < FEWEST_FOR_COMMON
    }

    /// Whether the sources of most of the class are too short for a copy to stand out.
    pub fn is_too_short(&self) -> bool {
        2 * self.too_short > self.class_size
    }

    /// The people whom the pairs that stand out join, each with one of their submissions.
    pub fn groups(&self) -> Vec<Vec<&Submission<'s>>> {
        self.resolved(&self.groups)
    }

    /// The sets of submissions that are the same but for spacing and comments, however short.
    pub fn identical(&self) -> Vec<Vec<&Submission<'s>>> {
        self.resolved(&self.identical)
    }

    fn resolved(&self, sets: &[Vec<usize>]) -> Vec<Vec<&Submission<'s>>> {
        let members =
            |set: &Vec<usize>| set.iter().map(|&index| &self.submissions[index]).collect();
        sets.iter().map(members).collect()
    }

    /// Frees what no report needs, before the next problem is read.
    pub fn shrunk(mut self) -> Self {
        let shown = FxHashSet::from_iter(self.pairs.iter().flat_map(|pair| [pair.a, pair.b]));
        for (index, submission) in (0..).zip(&mut self.submissions) {
            submission.shape = Vec::new();
            submission.text = Vec::new();
            if !shown.contains(&index) {
                submission
                    .files
                    .iter_mut()
                    .for_each(|file| file.text = String::new());
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_threshold_follows_the_class_within_bounds() {
        for (closest, quartile, expected) in [
            (&[0.05, 0.05, 0.4][..], 0.0, 0.3),
            (&[0.1, 0.14, 0.4], 0.0, 0.42),
            (&[0.4, 0.4], 0.0, 0.5),
            (&[], 0.0, 0.5),
            (&[0.1, 0.1, 0.4], 0.15, 0.6),
            (&[0.9, 0.9], 0.9, 0.75),
        ] {
            let mut with_evidence = Histogram::of_unlike(1);
            with_evidence.raise(quartile);
            assert_eq!(threshold(closest.to_vec(), &with_evidence), expected);
        }
    }
}

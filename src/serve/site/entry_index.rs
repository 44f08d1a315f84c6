//! A contest's entries in memory, such that a copy with one more is cheap to make.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::serve::store::entries::Entry;
use crate::verdict::Verdict;

/// How many entries share a bucket in the order of arrival.
const BLOCK: i64 = 1024;

/// In order of arrival. Copies of the index share every bucket that has not changed.
pub(super) type Bucket = Arc<Vec<Arc<Entry>>>;

#[derive(Clone, Default)]
pub(super) struct EntryIndex {
    blocks: BTreeMap<i64, Bucket>,
    by_account: BTreeMap<i64, Bucket>,
    languages: BTreeSet<Arc<str>>,
    judge_errors: Arc<BTreeMap<i64, Arc<Entry>>>,
}

fn put_in(bucket: &mut Bucket, entry: &Arc<Entry>) {
    let bucket = Arc::make_mut(bucket);
    match bucket.binary_search_by_key(&entry.number, |known| known.number) {
        Ok(place) => bucket[place] = entry.clone(),
        Err(place) => bucket.insert(place, entry.clone()),
    }
}

impl EntryIndex {
    /// It takes the place of any with the same number.
    pub fn put(&mut self, entry: &Arc<Entry>) {
        put_in(self.blocks.entry(entry.number / BLOCK).or_default(), entry);
        put_in(self.by_account.entry(entry.account).or_default(), entry);
        self.languages.insert(entry.language.clone());
        if entry.verdict() == Some(Verdict::JudgeError) {
            Arc::make_mut(&mut self.judge_errors).insert(entry.number, entry.clone());
        } else if self.judge_errors.contains_key(&entry.number) {
            Arc::make_mut(&mut self.judge_errors).remove(&entry.number);
        }
    }

    pub fn get(&self, number: i64) -> Option<&Entry> {
        let block = self.blocks.get(&(number / BLOCK))?;
        let place = block.binary_search_by_key(&number, |known| known.number);
        Some(&block[place.ok()?])
    }

    /// In order of arrival. There may be very many, so no network thread should walk them all.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.blocks
            .values()
            .flat_map(|block| block.iter())
            .map(|entry| &**entry)
    }

    pub fn of(&self, account: i64) -> impl DoubleEndedIterator<Item = &Entry> {
        let bucket = self.by_account.get(&account).into_iter();
        bucket
            .flat_map(|bucket| bucket.iter())
            .map(|entry| &**entry)
    }

    /// Whether `account` has the very same entries in both.
    pub fn agrees_on(&self, other: &Self, account: i64) -> bool {
        let [own, others] =
            [self, other].map(|index| index.by_account.get(&account).map(Arc::as_ptr));
        own == others
    }

    /// Those that any entry is in.
    pub fn languages(&self) -> impl Iterator<Item = &str> {
        self.languages.iter().map(|name| &**name)
    }

    pub fn judge_errors(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.judge_errors.values().map(|entry| &**entry)
    }
}

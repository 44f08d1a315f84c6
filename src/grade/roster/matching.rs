//! Finds people on a roster: by id where there is one, and else by name.

use std::collections::{BTreeSet, HashMap};

use unicode_normalization::UnicodeNormalization;

use super::{Entry, Roster};
use crate::grade::Contestant;
use crate::grade::layouts::{Platform, Who};
use crate::grade::names::numbers;
use crate::text::{is_number, nearest, some_of};

/// Its letters and digits, in lower case and without accents.
pub(super) fn plain(text: &str) -> String {
    let kept = text
        .nfkd()
        .filter(|c| c.is_alphanumeric() && !('\u{300}'..='\u{36f}').contains(c));
    // Greek has two small sigmas for one capital.
    let lower = kept.flat_map(char::to_lowercase);
    lower.map(|c| if c == 'ς' { 'σ' } else { c }).collect()
}

fn words(name: &str) -> Vec<String> {
    let words = name
        .split(|c: char| c.is_whitespace() || ",_".contains(c))
        .map(plain);
    words.filter(|word| !word.is_empty()).collect()
}

/// The name with any of its words first, as platforms and people reorder it.
fn spellings(name: &str) -> impl Iterator<Item = String> {
    const MOST_WORDS: usize = 8;
    let words = words(name);
    (0..words.len().min(MOST_WORDS))
        .map(move |first| [&words[first..], &words[..first]].concat().concat())
}

/// Whether one name has all the words of the other, as after a platform has put a team's in front.
fn is_alike(one: &str, other: &str) -> bool {
    let has_all =
        |whole: &str, part: &str| words(part).iter().all(|word| plain(whole).contains(word));
    has_all(one, other) || has_all(other, one)
}

/// Whether `joined`, a name whose words are run together, begins or ends with a word of `listed`.
pub(super) fn shares_a_word(joined: &str, listed: &str) -> bool {
    let joined = plain(joined);
    let words = words(listed);
    // A single letter is in most names, but in some scripts it is a whole word.
    let mut telling = words.iter().filter(|word| word.len() > 1);
    telling.any(|word| joined.starts_with(word) || joined.ends_with(word))
}

/// Its words as they are spelt, in order of the alphabet.
fn exact_words(name: &str) -> Vec<String> {
    let name = name.nfc().collect::<String>().to_lowercase();
    let words = name
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    let mut words: Vec<String> = words.map(str::to_owned).collect();
    words.sort();
    words
}

/// A spreadsheet drops the zeros in front of a number.
fn key_of(text: &str) -> String {
    let key = plain(text);
    key.parse::<u128>()
        .ok()
        .filter(|_| is_number(&key))
        .map_or(key, |number| number.to_string())
}

#[derive(Default)]
struct Table(HashMap<String, BTreeSet<usize>>);

impl Table {
    fn add(&mut self, key: String, entry: usize) {
        self.0.entry(key_of(&key)).or_default().insert(entry);
    }

    /// An address is also found by what stands before its `@`.
    fn add_key(&mut self, key: &str, entry: usize) {
        self.add(plain(key), entry);
        self.add(plain(key.split('@').next().unwrap_or_default()), entry);
    }

    fn find<'a>(&self, texts: impl Iterator<Item = &'a String>) -> BTreeSet<usize> {
        let keys = texts.map(|text| key_of(text)).filter(|key| !key.is_empty());
        keys.filter_map(|key| self.0.get(&key))
            .flatten()
            .copied()
            .collect()
    }
}

#[derive(Default)]
pub(super) struct Index {
    ids: Table,
    keys: Table,
    names: Table,
    teams: Table,
}

impl Index {
    pub fn new(entries: &[Entry]) -> Self {
        let mut index = Self::default();
        let mut guessed = Table::default();
        for (number, entry) in entries.iter().enumerate() {
            entry
                .id
                .iter()
                .for_each(|id| index.ids.add(plain(id), number));
            for key in entry.keys.iter().chain(&entry.id) {
                index.keys.add_key(key, number);
            }
            for key in &entry.guessed_keys {
                guessed.add_key(key, number);
            }
            for name in spellings(&entry.name) {
                // Many courses ask for the id and the name together, as in `2023001张伟`.
                for id in entry.id.iter().map(|id| plain(id)) {
                    index.keys.add(format!("{id}{name}"), number);
                    index.keys.add(format!("{name}{id}"), number);
                }
                index.names.add(name, number);
            }
            entry
                .teams
                .iter()
                .for_each(|team| index.teams.add(plain(team), number));
        }
        for (key, entries) in guessed.0 {
            index.keys.0.entry(key).or_insert(entries);
        }
        // What several share, such as a department, tells nobody apart.
        index.keys.0.retain(|_, entries| entries.len() == 1);
        index
    }
}

impl Roster {
    /// Whether a file or folder of this name is named after somebody on it.
    pub(in crate::grade) fn knows(&self, name: &str) -> bool {
        let name = [name.to_owned()];
        // A short number is as likely to count attempts or sections.
        let is_key = name[0].len() > 2 && !self.index.keys.find(name.iter()).is_empty();
        is_key || !self.index.names.find(name.iter()).is_empty()
    }

    /// The entry whose id, login or address this is.
    pub(super) fn keyed(&self, key: &str) -> BTreeSet<usize> {
        self.index.keys.find([key.to_owned()].iter())
    }

    /// The entries with one of these names. Accents tell apart what nothing else does.
    pub(super) fn named(&self, called: &[&String]) -> BTreeSet<usize> {
        let found = self.index.names.find(called.iter().copied());
        let is_exact = |entry: &usize| {
            let listed = exact_words(&self.listing.entries[*entry].name);
            called.iter().any(|name| exact_words(name) == listed)
        };
        let exact: BTreeSet<usize> = found.iter().copied().filter(is_exact).collect();
        if exact.is_empty() { found } else { exact }
    }

    fn members_of(&self, called: &[&String]) -> Vec<usize> {
        let is_member = |entry: &usize| {
            let mut teams = self.listing.entries[*entry].teams.iter();
            teams.any(|team| {
                called
                    .iter()
                    .any(|name| numbers(name).eq(numbers(team)) && plain(name) == plain(team))
            })
        };
        let found = self.index.teams.find(called.iter().copied());
        found.into_iter().filter(is_member).collect()
    }

    /// The entry of the person whom `whos` all stand for, or those of a team; or why there is none.
    /// An id never overrules a name: where they point to different people, neither is taken.
    pub(in crate::grade) fn entries_of(&self, whos: &[&Who]) -> Result<Vec<usize>, String> {
        let Index { ids, keys, .. } = &self.index;
        let called = Vec::from_iter(
            whos.iter()
                .flat_map(|who| who.alias.iter().chain([&who.name])),
        );
        let ids_from = |wanted: &dyn Fn(Platform) -> bool| {
            Vec::from_iter(
                whos.iter()
                    .filter(|who| wanted(who.platform))
                    .flat_map(|who| &who.id),
            )
            .into_iter()
        };
        let own_ids = ids_from(&|platform| platform == self.listing.platform);
        let by_name = self.named(&called);
        let is_on_moodle = whos.iter().any(|who| who.platform == Platform::Moodle);
        let members = self.members_of(&called);
        if by_name.is_empty() && !members.is_empty() && is_on_moodle {
            return Ok(members);
        }
        let found = if own_ids.len() > 0 {
            // Canvas puts a team's name before a member's id, and a legacy code page garbles names.
            let may_be = |entry: &usize| {
                let listed = &self.listing.entries[*entry].name;
                by_name.contains(entry)
                    || by_name.is_empty()
                        && (!is_on_moodle
                            || self.sheet.legacy_code_page().is_some()
                            || called.iter().any(|name| is_alike(name, listed)))
            };
            ids.find(own_ids).into_iter().filter(may_be).collect()
        } else {
            // Moodle's and Canvas's numbers are their own, so elsewhere they only part namesakes.
            let is_inner = |platform| matches!(platform, Platform::Moodle | Platform::Canvas);
            let inner = keys.find(ids_from(&|platform| {
                is_inner(platform) && self.listing.platform == Platform::None
            }));
            let by_key =
                keys.find(ids_from(&|platform| !is_inner(platform)).chain(called.iter().copied()));
            let both = &by_name & &(&by_key | &inner);
            if both.is_empty() {
                &by_name | &by_key
            } else {
                both
            }
        };
        let listed = |entry: &usize| &*self.listing.entries[*entry].name;
        match found.len() {
            1 => Ok(Vec::from_iter(found)),
            0 if !by_name.is_empty() => Err("the roster has that name only with another id; is it that of this course and assignment?".to_owned()),
            0 => {
                let all = self.listing.entries.iter().map(|entry| &*entry.name);
                let near = called.first().and_then(|name| nearest(name, all));
                let hint = near.map(|name| format!("; if this is {name}, use that name")).unwrap_or_default();
                Err(format!("nobody on the roster has this name, or this id under a like name{hint}"))
            }
            _ => Err(format!("several on the roster match ({}); name the files by id", some_of(found.iter().map(listed)))),
        }
    }

    /// Gives `contestant` what the roster knows of `entries`. A team keeps its own name.
    pub(in crate::grade) fn adopt(&self, contestant: &mut Contestant, entries: &[usize]) {
        let listed: Vec<&Entry> = entries
            .iter()
            .map(|&entry| &self.listing.entries[entry])
            .collect();
        if let [only] = listed[..] {
            contestant.name = only.name.clone();
            contestant.id = only.id.clone().or(contestant.id.take());
        }
        contestant.listed = entries.to_vec();
    }
}

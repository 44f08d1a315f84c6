//! Decides which people of a roster are new, and what their accounts are to be called.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::error::{Blame, Error, Result};
use crate::grade::{Member, Roster};
use crate::scratch;
use crate::serve::store::people::{Account, NewAccount, People, Profile, key_of};
use crate::text::{printable_line, single_spaced, without_copy_mark};

const LONGEST_NAME: usize = 100;
const MOST_GROUPS: usize = 10;

/// With single spaces, nothing unprintable, and no more than a name may have.
pub(super) fn tidy(text: &str) -> String {
    let line = printable_line(single_spaced(text));
    line.chars().take(LONGEST_NAME).collect()
}

/// A semicolon parts groups, in a roster's cell as on an account's page.
pub(super) fn groups_in<'t>(texts: impl IntoIterator<Item = &'t str>) -> Vec<String> {
    let mut seen = HashSet::new();
    let all = texts.into_iter().flat_map(|text| text.split(';')).map(tidy);
    all.filter(|group| !group.is_empty() && seen.insert(group.clone()))
        .take(MOST_GROUPS)
        .collect()
}

/// Whether one name has all the words of the other, in any order and with any accents.
fn are_alike(one: &str, other: &str) -> bool {
    let words = |name| {
        let letters = key_of(without_copy_mark(name));
        let plain = String::from_iter(letters.nfkd().filter(|&c| !is_combining_mark(c)));
        HashSet::<String>::from_iter(
            plain
                .split([' ', ','])
                .filter(|word| !word.is_empty())
                .map(str::to_owned),
        )
    };
    let [one, other] = [one, other].map(words);
    one.is_subset(&other) || other.is_subset(&one)
}

pub(super) fn read_roster(content: &[u8]) -> Result<Roster> {
    let folder = scratch::folder()?;
    let path = folder.path().join("roster");
    std::fs::write(&path, content).or_cannot("store the roster")?;
    Roster::read(&path)
        .map_err(|error| Error::Invalid(scratch::without_folders(&error.to_string())))
}

/// Something that any keyboard can type: `Núñez, Ana` is `nunez.ana`. There is none for a name that
/// is mostly in another script.
fn login_for(name: &str) -> Option<String> {
    /// The Latin letters that are not a plain one with an accent.
    const SPELLINGS: [(char, &str); 9] = [
        ('ł', "l"),
        ('ø', "o"),
        ('đ', "d"),
        ('ð', "d"),
        ('ı', "i"),
        ('ß', "ss"),
        ('æ', "ae"),
        ('œ', "oe"),
        ('þ', "th"),
    ];
    let lower = String::from_iter(name.nfkd()).to_lowercase();
    let spelled = SPELLINGS
        .iter()
        .fold(lower, |text, (letter, plain)| text.replace(*letter, plain));
    let letters = || spelled.chars().filter(|c| c.is_alphabetic());
    let latin = letters().filter(char::is_ascii).count();
    let plain = String::from_iter(spelled.chars().filter(|c| c.is_ascii() && *c != '\''));
    let words = plain
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    let login = format!("{:.24}", Vec::from_iter(words.take(2)).join("."));
    (2 * latin >= letters().count() && !login.is_empty()).then_some(login)
}

/// What adding a roster comes to.
#[derive(Default)]
pub(super) struct Plan<'p> {
    /// Without credentials, and each with the password that the roster states.
    pub new: Vec<(NewAccount, Option<String>)>,
    /// The names of those who have an account already.
    pub known: Vec<String>,
    /// Those whose id is that of an account with another name, which may be another person's.
    pub clashes: Vec<String>,
    /// The known ones whom the roster puts in other groups.
    pub regrouped: Vec<(&'p Account, Vec<String>)>,
}

/// The accounts that there are, and the names and logins that are taken as more are planned.
pub(super) struct Register<'p> {
    logins: HashSet<String>,
    names: HashSet<String>,
    by_id: HashMap<&'p str, &'p Account>,
    by_login: HashMap<&'p str, &'p Account>,
    /// By name, the accounts that an entry of the roster may yet turn out to be.
    unclaimed: HashMap<String, &'p Account>,
    /// How many logins have been tried for names in other scripts.
    numbered: usize,
}

impl<'p> Register<'p> {
    /// An account may be known by its name if it has no id, or `is_passing` says that its id cannot
    /// be compared with the roster's.
    pub fn new(people: &'p People, is_passing: impl Fn(&str) -> bool) -> Self {
        let all = || people.accounts.values();
        // Anybody can register under a pupil's name, so a guest is never taken for one.
        let may_be_listed = |account: &&Account| {
            !account.is_jury
                && !account.is_guest
                && account.roster_id.as_deref().is_none_or(&is_passing)
        };
        Self {
            logins: all().map(|account| account.login.clone()).collect(),
            names: all().map(|account| key_of(&account.name)).collect(),
            by_id: all()
                .filter_map(|account| Some((account.roster_id.as_deref()?, account)))
                .collect(),
            by_login: all().map(|account| (&*account.login, account)).collect(),
            unclaimed: all()
                .filter(may_be_listed)
                .map(|account| (key_of(&account.name), account))
                .collect(),
            numbered: 0,
        }
    }

    pub fn make_login(&mut self, name: &str) -> String {
        let stem = login_for(name);
        let mut count = 0;
        loop {
            count += 1;
            let login = match &stem {
                Some(stem) if count == 1 => stem.clone(),
                Some(stem) => format!("{stem}{count}"),
                None => {
                    self.numbered += 1;
                    format!("user{:02}", self.numbered)
                }
            };
            if self.logins.insert(login.clone()) {
                return login;
            }
        }
    }

    /// Namesakes are two people, and are numbered.
    fn free_or_unclaimed(&self, name: &str) -> String {
        let numbered = (2..).map(|count| format!("{name} ({count})"));
        let mut variants = [name.to_owned()].into_iter().chain(numbered);
        let fits = |variant: &String| {
            self.unclaimed.contains_key(&key_of(variant)) || !self.names.contains(&key_of(variant))
        };
        variants.find(fits).unwrap_or_default()
    }

    /// The account that an entry has already, if any.
    fn claim(
        &mut self,
        name: &str,
        id: Option<&str>,
        login: Option<&str>,
    ) -> Result<Option<&'p Account>, String> {
        let by_id = id.and_then(|id| self.by_id.get(id));
        let by_login = login.and_then(|login| self.by_login.get(login));
        let account = match (by_id, by_login) {
            (Some(account), _) => Some(*account),
            (None, Some(other))
                if other.is_jury || other.is_guest || key_of(&other.name) != key_of(name) =>
            {
                return Err(format!(
                    "the user name `{}` of {name} is already that of {}; change one of them",
                    other.login, other.name
                ));
            }
            (None, Some(account)) => Some(*account),
            (None, None) => self
                .unclaimed
                .get(&key_of(&self.free_or_unclaimed(name)))
                .copied(),
        };
        account.inspect(|account| _ = self.unclaimed.remove(&key_of(&account.name)));
        Ok(account)
    }

    /// Fails, with nothing planned, if the roster gives somebody a user name that is another's.
    pub fn plan(mut self, members: &[Member]) -> Result<Plan<'p>, String> {
        let login_of = |member: &Member| member.login.map(|login| key_of(&tidy(login)));
        let mut stated = HashMap::new();
        for member in members {
            let earlier = login_of(member).and_then(|login| stated.insert(login, member.name));
            if let Some(other) = earlier.filter(|other| *other != member.name) {
                return Err(format!(
                    "{} and {} have the same user name in the roster",
                    tidy(other),
                    tidy(member.name)
                ));
            }
        }
        self.logins.extend(stated.into_keys());
        let mut plan = Plan::default();
        let mut seen = HashSet::new();
        for member in members {
            let id = member.id.map(tidy).filter(|id| !id.is_empty());
            let login = login_of(member);
            let name = Some(tidy(member.name))
                .filter(|name| !name.is_empty())
                .or(id.clone())
                .unwrap_or_default();
            let groups = groups_in(member.groups.iter().copied());
            if let Some(account) = self.claim(&name, id.as_deref(), login.as_deref())? {
                if !are_alike(&name, &account.name) {
                    plan.clashes
                        .push(format!("{name} (it is {}'s)", account.name));
                    continue;
                }
                plan.known.push(account.name.clone());
                if !groups.is_empty() && groups != account.groups {
                    plan.regrouped.push((account, groups));
                }
            } else if login
                .as_ref()
                .or(id.as_ref())
                .is_some_and(|key| !seen.insert(key.clone()))
            {
                plan.known.push(name);
            } else {
                let name = self.free_or_unclaimed(&name);
                self.names.insert(key_of(&name));
                let profile = Profile {
                    login: login.unwrap_or_else(|| self.make_login(&name)),
                    name,
                    groups,
                    ..Profile::default()
                };
                let account = NewAccount {
                    profile,
                    roster_id: id,
                    ..NewAccount::default()
                };
                plan.new.push((account, member.password.map(str::to_owned)));
            }
        }
        Ok(plan)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_login_can_be_typed_on_any_keyboard() {
        let people = People::default();
        let mut register = Register::new(&people, |_| false);
        let names = [
            "Núñez, Ana",
            "Ana Núñez",
            "Núñez Ana B.",
            "Łukasz Møller",
            "Сборная 1",
            "北京队 A",
            "12345",
        ];
        assert_eq!(
            names.map(|name| register.make_login(name)),
            [
                "nunez.ana",
                "ana.nunez",
                "nunez.ana2",
                "lukasz.moller",
                "user01",
                "user02",
                "12345"
            ]
        );
    }
}

//! Finds the row of a roster that each of a site's accounts stands for.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Roster;
use crate::finding::{Finding, Severity};
use crate::grade::Contestant;

/// An account. One without a mark is placed too, so that no other takes its row.
pub(crate) struct Holder<'a> {
    pub contestant: Contestant,
    /// Without the number that tells it from a namesake.
    pub name: &'a str,
    pub login: &'a str,
    pub has_namesake: bool,
    pub has_a_mark: bool,
}

struct Match {
    entry: usize,
    /// The one thing that agrees, if that could be chance.
    only_by: Option<&'static str>,
}

fn only(entries: &BTreeSet<usize>) -> Option<usize> {
    entries.first().copied().filter(|_| entries.len() == 1)
}

impl Roster {
    /// The row on which two of the id, the user name and the name agree, or else the only one that
    /// any of them points to.
    fn row_of(&self, holder: &Holder) -> Result<Match, &'static str> {
        let own_id = holder.contestant.id.as_deref();
        let by_id = own_id.map(|id| self.keyed(id)).unwrap_or_default();
        let by_login = self.keyed(holder.login);
        let mut by_name = self.named(&[&holder.name.to_owned()]);
        let is_exact = |entry: &usize| self.listing.entries[*entry].name == holder.name;
        if by_name.iter().any(is_exact) && (&by_name & &(&by_id | &by_login)).is_empty() {
            by_name.retain(is_exact);
        }
        // Where the id is the user name, they are one sign and not two.
        let by_both = (own_id != Some(holder.login)).then(|| &by_id & &by_login);
        let agreed = [
            &by_id & &by_name,
            by_both.unwrap_or_default(),
            &by_login & &by_name,
        ];
        if let Some(entry) = agreed.iter().find_map(only) {
            // The site may have made the user name from the name.
            let is_doubtful = holder.has_namesake && !by_id.contains(&entry);
            let only_by = is_doubtful.then_some("their user name, among namesakes");
            return Ok(Match { entry, only_by });
        }
        let any = &(&by_id | &by_login) | &by_name;
        let entry = match any.len() {
            0 => return Err("no row has their name, id or user name"),
            _ => only(&any).ok_or("several rows may be theirs")?,
        };
        let row = &self.listing.entries[entry];
        let only_by = if by_name.is_empty() {
            let is_nameless = row.keys.contains(&row.name);
            (!is_nameless).then_some("their id or user name, under another name")
        } else if holder.has_namesake {
            return Err("they have a namesake, and no row has their id or user name");
        } else {
            let has_other_id = match self.has_lasting_ids() {
                true => own_id.is_some() && row.id.is_some(),
                false => own_id.is_some_and(|id| id.contains('@')) && row.address().is_some(),
            };
            has_other_id.then_some("their name, under another id")
        };
        Ok(Match { entry, only_by })
    }

    /// The contestants that have marks, with their rows, and a warning of each that has none or a doubtful one.
    pub fn place(&self, holders: Vec<Holder>) -> (Vec<Contestant>, Vec<Finding>) {
        let matches = Vec::from_iter(holders.iter().map(|holder| self.row_of(holder)));
        let mut claims = HashMap::<usize, Vec<&Match>>::new();
        for found in matches.iter().flatten() {
            claims.entry(found.entry).or_default().push(found);
        }
        let is_contested = |own: &Match| {
            let rivals = claims[&own.entry]
                .iter()
                .filter(|other| other.only_by.is_none() || own.only_by.is_some());
            rivals.count() > 1
        };
        let mut contestants = Vec::new();
        let mut warnings = Vec::new();
        let mut doubtful = BTreeMap::<&str, Vec<String>>::new();
        for (holder, found) in holders
            .into_iter()
            .zip(&matches)
            .filter(|one| one.0.has_a_mark)
        {
            let mut contestant = holder.contestant;
            let why = match found {
                Ok(found) if !is_contested(found) => {
                    if let Some(sign) = found.only_by {
                        doubtful
                            .entry(sign)
                            .or_default()
                            .push(contestant.name.clone());
                    }
                    contestant.listed = vec![found.entry];
                    contestants.push(contestant);
                    continue;
                }
                Ok(_) => "another account matches the same row",
                Err(why) => why,
            };
            warnings.push(format!(
                "no mark is written for {}: {why}; if they have a row, give their account its login or address as the user name",
                contestant.name
            ));
        }
        for (sign, names) in doubtful {
            warnings.push(format!(
                "check the rows of these, who were found only by {sign}: {}",
                names.join("; ")
            ));
        }
        let findings = warnings
            .into_iter()
            .map(|message| self.finding(Severity::Warning, message));
        (contestants, findings.collect())
    }
}

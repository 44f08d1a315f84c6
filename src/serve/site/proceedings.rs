//! What the store holds of one contest's people: their time, their messages and the jury's rulings.

use std::collections::HashMap;

use rusqlite::Connection;

use crate::serve::store::Sql;
use crate::serve::store::entries::Entry;
use crate::serve::store::messages::{self, Message};
use crate::serve::store::participants::{self, Participant};
use crate::serve::store::rulings::{self, Decision, Ruling};

#[derive(Default)]
pub(super) struct Proceedings {
    participants: HashMap<i64, Participant>,
    /// The last changed first.
    pub messages: Vec<Message>,
    /// The oldest first.
    pub rulings: Vec<Ruling>,
    /// For each account, the indices of the rulings about it.
    rulings_by_account: HashMap<i64, Vec<usize>>,
}

impl Proceedings {
    pub fn read(store: &Connection, contest: i64) -> Sql<Self> {
        let rulings = rulings::read(store, contest)?;
        let mut rulings_by_account = HashMap::<_, Vec<_>>::new();
        for (index, ruling) in rulings.iter().enumerate() {
            if let Some(account) = ruling.account {
                rulings_by_account.entry(account).or_default().push(index);
            }
        }
        Ok(Self {
            participants: participants::read(store, contest)?,
            messages: messages::read(store, contest)?,
            rulings,
            rulings_by_account,
        })
    }

    pub fn participant(&self, account: i64) -> Participant {
        self.participants.get(&account).copied().unwrap_or_default()
    }

    pub fn most_extra_minutes(&self) -> u32 {
        let extras = self.participants.values().map(|one| one.extra_minutes);
        extras.max().unwrap_or(0)
    }

    pub fn rulings_on(&self, account: i64) -> impl Iterator<Item = &Ruling> {
        let indices = self.rulings_by_account.get(&account).into_iter().flatten();
        indices.map(|&index| &self.rulings[index])
    }

    pub fn is_disqualified(&self, account: i64) -> bool {
        self.rulings_on(account)
            .any(|ruling| ruling.decision == Decision::Disqualify)
    }

    /// The ruling by which `entry` is ignored, if it is.
    pub fn ignoring(&self, entry: &Entry) -> Option<&Ruling> {
        let wanted = Decision::Ignore {
            entry: entry.number,
        };
        self.rulings_on(entry.account)
            .find(|ruling| ruling.decision == wanted)
    }

    /// The accounts whose time or rulings are not as in `old`.
    pub fn changed_since<'p>(&'p self, old: &'p Self) -> impl Iterator<Item = i64> + 'p {
        let accounts = |of: &'p Self| of.participants.keys().chain(of.rulings_by_account.keys());
        let time = |of: &Self, account| {
            let participant = of.participant(account);
            (participant.extra_minutes, participant.started)
        };
        accounts(self)
            .chain(accounts(old))
            .copied()
            .filter(move |&account| {
                time(self, account) != time(old, account)
                    || !self.rulings_on(account).eq(old.rulings_on(account))
            })
    }
}

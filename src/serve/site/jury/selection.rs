//! Which submissions a rejudging is of.

use serde::Deserialize;

use crate::serve::http::{Params, Refusal};
use crate::serve::site::editor::title_of;
use crate::serve::site::visit::Visit;
use crate::serve::store::entries::Entry;
use crate::text::url_encoded;

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    #[default]
    Problem,
    Submission,
    Contestant,
    Language,
}

/// In the order of the variants.
const KINDS: [(Kind, &str); 4] = [
    (Kind::Problem, "problem"),
    (Kind::Submission, "submission"),
    (Kind::Contestant, "contestant"),
    (Kind::Language, "language"),
];

/// As an address gives it.
#[derive(Clone, Deserialize)]
pub(crate) struct Selection {
    #[serde(default)]
    pub kind: Kind,
    /// A problem's or a language's name, a submission's id, or an account's number.
    pub name: String,
}

impl Selection {
    fn kind_name(&self) -> &'static str {
        KINDS[self.kind as usize].1
    }

    /// What the store knows its rejudging by.
    pub fn key(&self) -> String {
        format!("{}/{}", self.kind_name(), self.name)
    }

    pub fn of_key(key: &str) -> Option<Self> {
        let (kind, name) = key.split_once('/')?;
        Some(Self {
            kind: KINDS.iter().find(|known| known.1 == kind)?.0,
            name: name.to_owned(),
        })
    }

    /// The query of its live part.
    pub fn topic(&self) -> String {
        format!(
            "topic=rejudge&{}={}",
            self.kind_name(),
            url_encoded(&self.name)
        )
    }

    pub fn of_topic(params: &Params) -> Result<Self, Refusal> {
        let given = |&(kind, word): &(Kind, &str)| {
            let name = params.get(word)?.to_owned();
            Some(Self { kind, name })
        };
        KINDS
            .iter()
            .find_map(given)
            .ok_or_else(|| Refusal::not_found("there is no such rejudging"))
    }

    /// Within the contest's pages.
    pub fn path(&self) -> String {
        let name = url_encoded(&self.name);
        match self.kind {
            Kind::Problem => format!("/jury/rejudge/{name}"),
            _ => format!("/jury/rejudge/{}/{name}", self.kind_name()),
        }
    }

    pub fn has(&self, entry: &Entry) -> bool {
        match self.kind {
            Kind::Problem => *entry.problem == self.name,
            Kind::Submission => *entry.id == self.name,
            Kind::Contestant => entry.account.to_string() == self.name,
            Kind::Language => *entry.language == self.name,
        }
    }

    /// What follows "the rejudging of". It fails if the contest has no such thing.
    pub async fn in_words(&self, visit: &Visit) -> Result<String, Refusal> {
        let name = &self.name;
        Ok(match self.kind {
            Kind::Problem => visit.problem(name)?.name().to_owned(),
            Kind::Submission => format!("submission {}", visit.entry(name).await?.number),
            Kind::Contestant => {
                format!("the submissions of {}", visit.account_numbered(name)?.name)
            }
            Kind::Language if visit.snapshot.entries.languages().any(|used| used == name) => {
                format!("the submissions in {}", title_of(name))
            }
            Kind::Language => return Err(Refusal::not_found("no submission is in that language")),
        })
    }
}

//! One account's page: its profile, and in a contest its time and the rulings about it.

use askama::Template;
use axum::extract::Path;

use super::enrolment::{groups_in, tidy};
use crate::serve::http::Refusal;
use crate::serve::site::form::Form;
use crate::serve::site::marks::TermMark;
use crate::serve::site::page::{Reply, html};
use crate::serve::site::passwords::JURY;
use crate::serve::site::routes::WithId;
use crate::serve::site::visit::{Visit, forbidden};
use crate::serve::store::participants;
use crate::serve::store::people::{self, Account, Profile, key_of};
use crate::serve::store::rulings::Ruling;
use crate::units::Span;

const MOST_EXTRA_MINUTES: u32 = 366 * 24 * 60;

#[derive(Template)]
#[template(path = "account.html")]
struct Page<'a> {
    visit: &'a Visit,
    account: &'a Account,
    mark: Option<TermMark>,
    rulings: Vec<&'a Ruling>,
}

impl Visit {
    pub fn account_numbered(&self, number: &str) -> Result<&Account, Refusal> {
        let found = number
            .parse()
            .ok()
            .and_then(|number| self.snapshot.people.accounts.get(&number));
        found.ok_or_else(|| Refusal::not_found("there is no such account"))
    }

    pub fn contestant_numbered(&self, number: &str) -> Result<&Account, Refusal> {
        match self.account_numbered(number)? {
            account if account.is_jury => Err(Refusal::bad_request("this account is the jury's")),
            account => Ok(account),
        }
    }
}

pub(crate) async fn show(visit: Visit, Path(WithId { id }): Path<WithId>) -> Reply {
    let account = visit.account_numbered(&id)?;
    let page = Page {
        visit: &visit,
        account,
        mark: TermMark::given(&visit.snapshot, account),
        rulings: visit
            .snapshot
            .proceedings
            .rulings_on(account.number)
            .collect(),
    };
    Ok(visit.page("/jury/accounts", &account.name, &html(page)))
}

/// What differs, in the words of the jury's record.
fn differences(old: &Profile, new: &Profile) -> Vec<String> {
    let texts = |of: &Profile| [of.name.clone(), of.login.clone(), of.groups.join("; ")];
    let texts = ["name", "user name", "groups"]
        .into_iter()
        .zip(texts(old).into_iter().zip(texts(new)));
    let texts = texts.filter(|(_, (old, new))| old != new);
    let mut all = Vec::from_iter(
        texts.map(|(what, (old, new))| format!("the {what} from \"{old}\" to \"{new}\"")),
    );
    for (was, is, words) in [
        (old.is_disabled, new.is_disabled, ["enabled", "disabled"]),
        (old.is_unranked, new.is_unranked, ["ranked", "unranked"]),
        (old.is_guest, new.is_guest, ["on the roster", "a guest"]),
    ] {
        all.extend((was != is).then(|| format!("now {}", words[usize::from(is)])));
    }
    all
}

pub(crate) async fn change(Path(WithId { id }): Path<WithId>, form: Form) -> Reply {
    let visit = &form.visit;
    let account = visit.account_numbered(&id)?;
    let is_ticked = |name| !form.text(name).is_empty();
    let new = Profile {
        name: tidy(form.text("name")),
        login: key_of(&tidy(form.text("login"))),
        groups: groups_in([form.text("groups")]),
        is_disabled: is_ticked("disabled"),
        is_unranked: is_ticked("unranked") && !account.is_jury,
        is_guest: is_ticked("guest") && !account.is_jury,
    };
    if new.name.is_empty() || new.login.is_empty() {
        return Err(Refusal::bad_request(
            "an account needs a name and a user name",
        ));
    } else if account.login == JURY && (new.login != JURY || new.is_disabled) {
        return Err(forbidden(
            "the account `jury` keeps its user name and stays enabled, so that there is always a way in",
        ));
    } else if new.is_disabled && account.number == visit.member()?.number {
        return Err(forbidden("you cannot disable your own account"));
    } else if let Some(other) = visit.snapshot.people.holder_of(&new, Some(account.number)) {
        return Err(Refusal::bad_request(format!(
            "that name or user name is taken by {} ({})",
            other.name, other.login
        )));
    }
    let changes = differences(account, &new);
    let number = account.number;
    if !changes.is_empty() {
        let deed = format!(
            "Changed the account of {}: {}",
            account.name,
            changes.join("; ")
        );
        visit
            .in_lobby()
            .act(deed, move |store| people::set_profile(store, number, &new))
            .await?;
    }
    visit.go_to(&format!("/jury/accounts#account-{number}"))
}

/// A bare number is minutes.
fn minutes_in(text: &str) -> Option<u32> {
    let of_span = || {
        let seconds = text.parse::<Span>().ok()?.0.as_secs();
        (seconds % 60 == 0).then_some(seconds / 60)?.try_into().ok()
    };
    text.trim()
        .parse()
        .ok()
        .or_else(of_span)
        .filter(|minutes| *minutes <= MOST_EXTRA_MINUTES)
}

pub(crate) async fn give_time(form: Form) -> Reply {
    let visit = &form.visit;
    let account = visit.contestant_numbered(form.text("account"))?;
    let fault = "extra time is whole minutes, as in 90, or a length such as 2d or 1h30m, of at most 366 days";
    let minutes = minutes_in(form.text("minutes")).ok_or_else(|| Refusal::bad_request(fault))?;
    let contest = visit.snapshot.number;
    let number = account.number;
    let old = visit.snapshot.proceedings.participant(number).extra_minutes;
    let deed = format!(
        "Set the extra minutes of {} from {old} to {minutes}",
        account.name
    );
    visit
        .act(deed, move |store| {
            participants::set_extra_time(store, contest, number, minutes)
        })
        .await?;
    visit.go_to(&format!("/jury/accounts#account-{number}"))
}

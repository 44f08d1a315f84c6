//! Makes and undoes the jury's rulings. Each goes into the record, and its subject is told.

use rusqlite::Connection;

use super::rejudge::{self, DECIDING};
use crate::serve::http::Refusal;
use crate::serve::site::form::{DOUBLE_CLICK, Form};
use crate::serve::site::page::Reply;
use crate::serve::site::questions::text_in;
use crate::serve::site::visit::{Visit, forbidden};
use crate::serve::store::rulings::{self, Decision, Ruling};
use crate::serve::store::{Sql, messages, rejudgings};
use crate::text::{printable_line, single_spaced};
use crate::verdict::rounded;

pub(in crate::serve::site) const LONGEST_REASON: usize = 500;
/// Of points, or of minutes.
const LARGEST_ADJUSTMENT: f64 = 1e6;

fn reason_in(form: &Form) -> Result<String, Refusal> {
    let reason = printable_line(single_spaced(form.text("reason")));
    match reason.chars().count() {
        1..=LONGEST_REASON => Ok(reason),
        _ => Err(Refusal::bad_request(format!(
            "give a reason of at most {LONGEST_REASON} characters, which the contestant will see"
        ))),
    }
}

fn amount_in(form: &Form) -> Result<f64, Refusal> {
    let amount = form.text("amount").trim().parse().ok().map(rounded);
    let sound = amount.filter(|amount| *amount != 0.0 && amount.abs() <= LARGEST_ADJUSTMENT);
    sound.ok_or_else(|| {
        Refusal::bad_request("the adjustment is a number other than 0, such as 5 or -10")
    })
}

/// The account that it is about, and the decision. A message has no number yet.
async fn decision_in(form: &Form, visit: &Visit) -> Result<(i64, Decision), Refusal> {
    if form.text("kind") == "ignore" {
        let entry = visit.entry(form.text("submission")).await?;
        return match entry.is_trial {
            true => Err(Refusal::bad_request("a trial run never counts")),
            false => Ok((
                entry.account,
                Decision::Ignore {
                    entry: entry.number,
                },
            )),
        };
    }
    let account = visit.contestant_numbered(form.text("account"))?.number;
    let decision = match (form.text("kind"), visit.snapshot.contest.rules.penalty) {
        ("points", None) => Decision::Points {
            problem: visit.problem(form.text("problem"))?.name().to_owned(),
            added: amount_in(form)?,
        },
        ("penalty", Some(_)) => match amount_in(form)? {
            minutes if minutes.fract() == 0.0 => Decision::Penalty {
                added_minutes: minutes as i64,
            },
            _ => return Err(Refusal::bad_request("a penalty is whole minutes")),
        },
        ("disqualify", _) => Decision::Disqualify,
        ("message", _) => Decision::Message { message: 0 },
        _ => return Err(Refusal::bad_request("this contest has no such ruling")),
    };
    Ok((account, decision))
}

fn is_repeated(visit: &Visit, account: i64, new: &Ruling) -> bool {
    let adds_up = matches!(
        new.decision,
        Decision::Points { .. } | Decision::Penalty { .. }
    );
    visit.snapshot.proceedings.rulings_on(account).any(|old| {
        old.decision == new.decision
            && (!adds_up || old.reason == new.reason && new.time.since(old.time) < DOUBLE_CLICK)
    })
}

/// The page on which the ruling is seen.
fn go_to_the_page_of(visit: &Visit, ruling: &Ruling) -> Reply {
    let entry = match ruling.decision {
        Decision::Ignore { entry } => visit.snapshot.entries.get(entry),
        _ => None,
    };
    visit.go_to(&match (entry, ruling.account) {
        (Some(entry), _) => format!("/history/{}", entry.id),
        (None, Some(account)) => format!("/jury/accounts/{account}"),
        (None, None) => "/jury".to_owned(),
    })
}

pub(crate) async fn make(form: Form) -> Reply {
    let _turn = DECIDING.lock().await;
    let visit = &form.visit.renewed().await;
    let (account, decision) = decision_in(&form, visit).await?;
    let is_a_message = matches!(decision, Decision::Message { .. });
    let ruling = Ruling {
        number: 0,
        time: visit.now,
        judge: visit.member()?.number,
        account: Some(account),
        reason: if is_a_message {
            String::new()
        } else {
            reason_in(&form)?
        },
        decision,
    };
    let reply = go_to_the_page_of(visit, &ruling);
    if is_repeated(visit, account, &ruling) {
        return reply;
    }
    let snapshot = &visit.snapshot;
    let words = snapshot.in_words(&ruling);
    let text = match is_a_message {
        true => text_in(&form)?,
        false => format!("The jury has ruled. {words}"),
    };
    let contest = snapshot.number;
    let write = move |store: &_| {
        let message = messages::send(store, contest, Some(account), None, &text)?;
        let mut ruling = ruling.clone();
        if is_a_message {
            ruling.decision = Decision::Message { message };
        }
        rulings::add(store, contest, &ruling)
    };
    visit
        .act(
            format!("Ruled on {}. {words}", snapshot.people.name_of(account)),
            write,
        )
        .await?;
    reply
}

/// `words` are the ruling's.
fn take_back(store: &Connection, contest: i64, ruling: &Ruling, words: &str) -> Sql<()> {
    match ruling.decision {
        Decision::Message { message } => messages::withdraw(store, message)?,
        Decision::Rejudge { .. } => {
            let accounts = rejudgings::restore_results(store, ruling.number)?;
            rejudge::tell(
                store,
                contest,
                accounts,
                "A rejudging has been undone, so a submission of yours has its earlier result again.",
            )?;
        }
        _ => {
            let text = format!("The jury has undone this ruling. {words}");
            messages::send(store, contest, ruling.account, None, &text)?;
        }
    }
    rulings::remove(store, ruling.number)
}

pub(crate) async fn undo(form: Form) -> Reply {
    let _turn = DECIDING.lock().await;
    let visit = &form.visit.renewed().await;
    let snapshot = &visit.snapshot;
    let mut all = snapshot.proceedings.rulings.iter();
    let ruling = all.find(|ruling| ruling.number.to_string() == form.text("ruling"));
    let ruling = ruling.ok_or_else(|| {
        Refusal::not_found("there is no such ruling; it may have been undone already")
    })?;
    let number = ruling.number;
    if visit
        .site
        .desk
        .store
        .read(move |store| rejudgings::is_overtaken(store, number))
        .await?
    {
        return Err(forbidden(
            "a later rejudging has changed some of these results again; undo that one first",
        ));
    }
    let words = snapshot.in_words(ruling);
    let subject = ruling
        .account
        .map(|account| format!(" on {}", snapshot.people.name_of(account)));
    let deed = format!("Undid a ruling{}. {words}", subject.unwrap_or_default());
    let contest = snapshot.number;
    let undone = ruling.clone();
    visit
        .act(deed, move |store| {
            take_back(store, contest, &undone, &words)
        })
        .await?;
    go_to_the_page_of(visit, ruling)
}

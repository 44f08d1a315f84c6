//! Accounts from a roster, their passwords, and extra time.

use std::collections::HashSet;

use askama::Template;
use axum::http::{HeaderMap, header};
use axum::response::IntoResponse;
use unicode_normalization::UnicodeNormalization;

use crate::error::{Blame, Result};
use crate::grade::Roster;
use crate::scratch;
use crate::serve::http::Refusal;
use crate::serve::site::auth::MOST_ACCOUNTS;
use crate::serve::site::form::Form;
use crate::serve::site::page::{Reply, go_to, html};
use crate::serve::site::passwords::{LEAST_GROUPS, key_of};
use crate::serve::site::visit::Visit;
use crate::serve::store::people::{self, Account, NewAccount};
use crate::serve::{off_thread, store::Sql};
use crate::text::{counted, natural_order, printable_line, some_of};

const LARGEST_ROSTER: usize = 2000;
const LONGEST_NAME: usize = 100;
const MOST_EXTRA_MINUTES: u32 = 7 * 24 * 60;

#[derive(Template)]
#[template(path = "accounts.html")]
struct Accounts<'a> {
    visit: &'a Visit,
    accounts: Vec<&'a Account>,
    draft: &'a str,
    fault: Option<String>,
}

fn contestants(visit: &Visit) -> Vec<&Account> {
    let mut accounts = Vec::from_iter(
        visit
            .snapshot
            .people
            .accounts
            .values()
            .filter(|account| !account.is_jury),
    );
    accounts.sort_by(|a, b| natural_order(&a.name, &b.name));
    accounts
}

fn page(visit: &Visit, draft: &str, fault: Option<String>) -> axum::response::Response {
    visit.page(
        "/jury/accounts",
        "Accounts",
        &html(Accounts {
            visit,
            accounts: contestants(visit),
            draft,
            fault,
        }),
    )
}

pub(crate) async fn list(visit: Visit) -> Reply {
    Ok(page(&visit, "", None))
}

struct Slip {
    name: String,
    login: String,
    password: String,
}

/// As in "Made 2 accounts: Ana, Beto", for the jury's record.
fn deed_for(verb: &str, noun: &str, slips: &[Slip]) -> String {
    let names = some_of(slips.iter().map(|slip| &slip.name));
    let deed = format!("{verb} {}: {names}", counted(slips.len(), noun));
    deed.trim_end_matches([':', ' ']).to_owned()
}

/// The only time that these passwords are shown.
#[derive(Template)]
#[template(path = "sheet.html")]
struct Sheet<'a> {
    title: &'a str,
    address: &'a str,
    slips: Vec<Slip>,
    /// Those on the roster who had an account already.
    known: Vec<String>,
}

fn sheet(visit: &Visit, headers: &HeaderMap, slips: Vec<Slip>, known: Vec<String>) -> Reply {
    // Nobody else finds this machine by such a name.
    let host = headers
        .get(header::HOST)
        .filter(|_| !crate::serve::http::names_this_machine(headers));
    let address = host.and_then(|host| host.to_str().ok()).unwrap_or_default();
    Ok(visit.page(
        "/jury/accounts",
        "Passwords",
        &html(Sheet {
            title: &visit.snapshot.contest.title,
            address,
            slips,
            known,
        }),
    ))
}

/// Each name, with its id.
fn read_roster(content: &[u8]) -> Result<Vec<(String, Option<String>)>> {
    let folder = scratch::folder()?;
    let path = folder.path().join("roster");
    std::fs::write(&path, content).or_cannot("store the roster")?;
    let roster = Roster::read(&path)
        .map_err(|error| crate::Error::Invalid(scratch::without_folders(&error.to_string())))?;
    let tidy = |text: &str| {
        String::from_iter(
            printable_line(Vec::from_iter(text.split_whitespace()).join(" "))
                .chars()
                .take(LONGEST_NAME),
        )
    };
    Ok(roster
        .people()
        .map(|(name, id)| (tidy(name), id.map(tidy).filter(|id| !id.is_empty())))
        .collect())
}

/// Something that any keyboard can type: `Núñez, Ana` is `nunez.ana`.
fn login_for(name: &str) -> String {
    let plain =
        String::from_iter(name.nfkd().filter(|c| c.is_ascii() && *c != '\'')).to_lowercase();
    let words = Vec::from_iter(
        plain
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .take(2),
    );
    if words.is_empty() {
        "user".to_owned()
    } else {
        format!("{:.24}", words.join("."))
    }
}

/// Returns the accounts to make, without passwords, and the names that have one.
fn plan(
    listed: Vec<(String, Option<String>)>,
    existing: &[&Account],
) -> (Vec<NewAccount>, Vec<String>) {
    let mut logins: HashSet<String> = existing
        .iter()
        .map(|account| account.login.clone())
        .collect();
    let mut names: HashSet<String> = existing
        .iter()
        .map(|account| key_of(&account.name))
        .collect();
    let mut ids: HashSet<String> = existing
        .iter()
        .filter_map(|account| account.roster_id.clone())
        .collect();
    let mut unclaimed: HashSet<String> = existing
        .iter()
        .filter(|account| account.roster_id.is_none() && !account.is_jury)
        .map(|account| key_of(&account.name))
        .collect();
    let (mut new, mut known) = (Vec::new(), Vec::new());
    for (name, id) in listed {
        let name = if name.is_empty() {
            id.clone().unwrap_or_default()
        } else {
            name
        };
        // Namesakes are two people, and are numbered.
        let mut variants = (1..).map(|count| {
            if count == 1 {
                name.clone()
            } else {
                format!("{name} ({count})")
            }
        });
        let is_free_or_theirs = |variant: &String| {
            unclaimed.contains(&key_of(variant)) || !names.contains(&key_of(variant))
        };
        let name = variants.find(is_free_or_theirs).unwrap_or_default();
        if id.as_ref().is_some_and(|id| !ids.insert(id.clone())) || unclaimed.remove(&key_of(&name))
        {
            known.push(name);
            continue;
        }
        let stem = login_for(&name);
        let login = (1..)
            .map(|count| {
                if count == 1 {
                    stem.clone()
                } else {
                    format!("{stem}{count}")
                }
            })
            .find(|login| logins.insert(login.clone()));
        names.insert(key_of(&name));
        new.push(NewAccount {
            login: login.unwrap_or_default(),
            name_key: key_of(&name),
            name,
            roster_id: id,
            credential: Default::default(),
            is_jury: false,
        });
    }
    (new, known)
}

pub(crate) async fn add(headers: HeaderMap, form: Form) -> Reply {
    let visit = &form.visit;
    let make = async {
        let content = form
            .files
            .get("file")
            .map_or(form.text("names").as_bytes(), |file| &file.1)
            .to_vec();
        let listed = off_thread(move || read_roster(&content)).await?;
        let existing = Vec::from_iter(visit.snapshot.people.accounts.values());
        if listed.len() > LARGEST_ROSTER || listed.len() + existing.len() > MOST_ACCOUNTS {
            return Err(Refusal::bad_request(format!(
                "a roster may have {LARGEST_ROSTER} people, and the site {MOST_ACCOUNTS}"
            )));
        }
        let ((mut accounts, mut known), mut slips) = (plan(listed, &existing), Vec::new());
        for account in &mut accounts {
            let (password, credential) = visit.site.hasher.generate(LEAST_GROUPS).await?;
            account.credential = credential;
            slips.push(Slip {
                name: account.name.clone(),
                login: account.login.clone(),
                password,
            });
        }
        let made = visit
            .act(deed_for("Made", "account", &slips), move |store| {
                accounts
                    .iter()
                    .map(|account| people::add_account(store, account))
                    .collect::<Sql<Vec<_>>>()
            })
            .await?;
        let mut made = made.iter();
        known.extend(
            slips
                .extract_if(.., |_| made.next().is_none_or(Option::is_none))
                .map(|slip| slip.name),
        );
        sheet(visit, &headers, slips, known)
    };
    make.await.or_else(|refusal| {
        Ok((
            refusal.status,
            page(visit, form.text("names"), Some(visit.told(&refusal))),
        )
            .into_response())
    })
}

/// Of one account, or of all that have never signed in.
pub(crate) async fn renew_passwords(headers: HeaderMap, form: Form) -> Reply {
    let (visit, whose) = (&form.visit, form.text("account"));
    let (mut slips, mut credentials) = (Vec::new(), Vec::new());
    let mut accounts = contestants(visit);
    accounts.retain(|account| {
        account.number.to_string() == whose || whose == "unused" && !account.has_signed_in
    });
    for account in accounts {
        let (password, credential) = visit.site.hasher.generate(LEAST_GROUPS).await?;
        credentials.push((account.number, credential));
        slips.push(Slip {
            name: account.name.clone(),
            login: account.login.clone(),
            password,
        });
    }
    visit
        .act(deed_for("Renewed", "password", &slips), move |store| {
            credentials.iter().try_for_each(|(account, credential)| {
                people::set_password(store, *account, credential)
            })
        })
        .await?;
    sheet(visit, &headers, slips, Vec::new())
}

pub(crate) async fn give_time(form: Form) -> Reply {
    let found = contestants(&form.visit)
        .into_iter()
        .find(|account| account.number.to_string() == form.text("account"));
    let account = found.ok_or_else(|| Refusal::not_found("there is no such account"))?;
    let minutes = form
        .text("minutes")
        .trim()
        .parse()
        .ok()
        .filter(|minutes| *minutes <= MOST_EXTRA_MINUTES);
    let minutes = minutes.ok_or_else(|| {
        Refusal::bad_request(format!(
            "extra time is whole minutes, from 0 to {MOST_EXTRA_MINUTES}"
        ))
    })?;
    let deed = format!(
        "Set the extra minutes of {} from {} to {minutes}",
        account.name, account.extra_minutes
    );
    let contest = form.visit.snapshot.number;
    let account = account.number;
    form.visit
        .act(deed, move |store| {
            people::set_extra_time(store, contest, account, minutes)
        })
        .await?;
    go_to(&format!("/jury/accounts#account-{account}"))
}

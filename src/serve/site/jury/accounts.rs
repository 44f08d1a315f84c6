//! The list of accounts, new ones, and their passwords.

use askama::Template;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};

use super::enrolment::{Register, read_roster, tidy};
use crate::engine::Turn;
use crate::serve::http::Refusal;
use crate::serve::off_thread;
use crate::serve::site::auth::MOST_ACCOUNTS;
use crate::serve::site::form::Form;
use crate::serve::site::page::{Reply, html};
use crate::serve::site::passwords::{self, JURY, LEAST_GROUPS};
use crate::serve::site::visit::{Visit, forbidden};
use crate::serve::store::Sql;
use crate::serve::store::people::{self, Account, Credential, NewAccount, Profile};
use crate::text::{counted, natural_order, some_of};

const LARGEST_ROSTER: usize = 2000;

#[derive(Template)]
#[template(path = "accounts.html")]
struct Accounts<'a> {
    visit: &'a Visit,
    accounts: Vec<&'a Account>,
    jury: Vec<&'a Account>,
    draft: &'a str,
    fault: Option<String>,
}

fn states_of(visit: &Visit, account: &Account) -> Vec<&'static str> {
    let states = [
        account.is_disabled.then_some("disabled"),
        account.is_unranked.then_some("unranked"),
        account.is_guest.then_some("guest"),
        visit
            .snapshot
            .proceedings
            .is_disqualified(account.number)
            .then_some("disqualified"),
    ];
    states.into_iter().flatten().collect()
}

fn by_name(visit: &Visit) -> Vec<&Account> {
    let mut accounts = Vec::from_iter(visit.snapshot.people.accounts.values());
    accounts.sort_by(|a, b| natural_order(&a.name, &b.name));
    accounts
}

fn page(visit: &Visit, draft: &str, fault: Option<String>) -> Response {
    let (jury, accounts) = by_name(visit)
        .into_iter()
        .partition(|account| account.is_jury);
    let page = Accounts {
        visit,
        accounts,
        jury,
        draft,
        fault,
    };
    visit.page("/jury/accounts", "Accounts", &html(page))
}

pub(crate) async fn list(visit: Visit) -> Reply {
    Ok(page(&visit, "", None))
}

struct Slip {
    name: String,
    /// It tells namesakes apart.
    id: Option<String>,
    login: String,
    password: String,
}

impl Slip {
    fn new(profile: &Profile, id: Option<&String>, password: String) -> Self {
        Self {
            name: profile.name.clone(),
            id: id.filter(|id| **id != profile.login).cloned(),
            login: profile.login.clone(),
            password,
        }
    }
}

/// The only time that these passwords are shown.
#[derive(Default, Template)]
#[template(path = "sheet.html")]
struct Sheet {
    title: String,
    prefix: String,
    address: String,
    slips: Vec<Slip>,
    /// Those on the roster who had an account already.
    known: Vec<String>,
    /// Those of them whose groups have changed.
    regrouped: Vec<String>,
    /// Those whose id is that of an account with another name.
    clashes: Vec<String>,
    /// Those whose passwords from the roster are easy to guess.
    weak: Vec<String>,
}

impl Sheet {
    /// As in "Made 2 accounts: Ana, Beto", for the jury's record.
    fn deed(&self, verb: &str, noun: &str) -> String {
        let names = some_of(self.slips.iter().map(|slip| &slip.name));
        let deed = format!("{verb} {}: {names}", counted(self.slips.len(), noun));
        deed.trim_end_matches([':', ' ']).to_owned()
    }

    fn show(mut self, visit: &Visit, headers: &HeaderMap) -> Reply {
        // Nobody else finds this machine by such a name.
        let host = headers
            .get(header::HOST)
            .filter(|_| !crate::serve::http::names_this_machine(headers));
        self.address = host
            .and_then(|host| host.to_str().ok())
            .unwrap_or_default()
            .to_owned();
        self.title = visit.snapshot.contest.title.clone();
        self.prefix = visit.prefix();
        Ok(visit.page("/jury/accounts", "Passwords", &html(self)))
    }
}

/// One of the jury's is longer, since it opens everything.
async fn generate_password(visit: &Visit, is_jury: bool) -> Result<(String, Credential), Refusal> {
    visit
        .site
        .hasher
        .generate(LEAST_GROUPS + usize::from(is_jury))
        .await
}

async fn enrol(form: &Form) -> Result<Sheet, Refusal> {
    let visit = &form.visit;
    let content = (form.files.get("file"))
        .map_or(form.text("names").as_bytes(), |file| &file.1)
        .to_vec();
    let roster = off_thread(move || read_roster(&content)).await?;
    let members = Vec::from_iter(roster.members());
    let existing = &visit.snapshot.people;
    if members.len() > LARGEST_ROSTER || members.len() + existing.accounts.len() > MOST_ACCOUNTS {
        return Err(Refusal::bad_request(format!(
            "a roster may have {LARGEST_ROSTER} people, and the site {MOST_ACCOUNTS}"
        )));
    }
    let has_ids = members.iter().any(|member| member.id.is_some());
    let is_an_address = |id: &str| id.contains('@');
    let has_addresses = members
        .iter()
        .any(|member| member.id.is_some_and(is_an_address));
    let is_passing =
        |id: &str| !(has_ids && roster.has_lasting_ids() || has_addresses && is_an_address(id));
    let plan = Register::new(existing, is_passing)
        .plan(&members)
        .map_err(Refusal::bad_request)?;
    let mut sheet = Sheet {
        known: plan.known,
        clashes: plan.clashes,
        regrouped: plan
            .regrouped
            .iter()
            .map(|(account, _)| account.name.clone())
            .collect(),
        ..Sheet::default()
    };
    let mut accounts = Vec::new();
    for (account, stated) in plan.new {
        let (password, credential) = match stated {
            None => generate_password(visit, false).await?,
            Some(password) => {
                if passwords::vet(&password, &account.profile.login)
                    .await
                    .is_err()
                {
                    sheet.weak.push(account.profile.name.clone());
                }
                let hash = visit.site.hasher.hash(Turn::default(), &password).await?;
                (password, Credential { hash, hint: None })
            }
        };
        sheet.slips.push(Slip::new(
            &account.profile,
            account.roster_id.as_ref(),
            password,
        ));
        accounts.push(NewAccount {
            credential,
            ..account
        });
    }
    let mut deed = sheet.deed("Made", "account");
    if !plan.regrouped.is_empty() {
        deed += &format!("; changed the groups of {}", some_of(&sheet.regrouped));
    }
    let regrouped = Vec::from_iter(
        plan.regrouped
            .into_iter()
            .map(|(account, groups)| (account.number, groups)),
    );
    let write = move |store: &_| {
        for (account, groups) in &regrouped {
            people::set_groups(store, *account, groups)?;
        }
        accounts
            .iter()
            .map(|account| people::add_account(store, account))
            .collect::<Sql<Vec<_>>>()
    };
    let mut made = visit.in_lobby().act(deed, write).await?.into_iter();
    let lost_a_race = sheet
        .slips
        .extract_if(.., |_| made.next().flatten().is_none());
    sheet.known.extend(lost_a_race.map(|slip| slip.name));
    Ok(sheet)
}

pub(crate) async fn add(headers: HeaderMap, form: Form) -> Reply {
    let visit = &form.visit;
    match enrol(&form).await {
        Ok(sheet) => sheet.show(visit, &headers),
        Err(refusal) => Ok((
            refusal.status,
            page(visit, form.text("names"), Some(visit.told(&refusal))),
        )
            .into_response()),
    }
}

pub(crate) async fn add_to_the_jury(headers: HeaderMap, form: Form) -> Reply {
    let visit = &form.visit;
    let name = tidy(form.text("name"));
    if name.is_empty() {
        return Err(Refusal::bad_request("give the new member's name"));
    }
    let profile = Profile {
        login: Register::new(&visit.snapshot.people, |_| false).make_login(&name),
        name,
        ..Profile::default()
    };
    let (password, credential) = generate_password(visit, true).await?;
    let taken = || Refusal::bad_request("that name is taken");
    if visit.snapshot.people.holder_of(&profile, None).is_some() {
        return Err(taken());
    }
    let sheet = Sheet {
        slips: vec![Slip::new(&profile, None, password)],
        ..Sheet::default()
    };
    let account = NewAccount {
        profile,
        credential,
        is_jury: true,
        roster_id: None,
    };
    let add = move |store: &_| people::add_account(store, &account);
    visit
        .in_lobby()
        .act(sheet.deed("Made", "jury account"), add)
        .await?
        .ok_or_else(taken)?;
    sheet.show(visit, &headers)
}

/// Of one account, or of all contestants that have never signed in.
pub(crate) async fn renew_passwords(headers: HeaderMap, form: Form) -> Reply {
    let visit = &form.visit;
    let whose = form.text("account");
    let mut accounts = by_name(visit);
    accounts.retain(|account| {
        let is_unused = !account.has_signed_in && !account.is_jury && !account.is_disabled;
        account.number.to_string() == whose || whose == "unused" && is_unused
    });
    let mut sheet = Sheet::default();
    let mut credentials = Vec::new();
    for account in accounts {
        if account.login == JURY {
            return Err(forbidden(
                "only --new-jury-password renews the password of `jury`",
            ));
        }
        let (password, credential) = generate_password(visit, account.is_jury).await?;
        credentials.push((account.number, credential));
        sheet
            .slips
            .push(Slip::new(account, account.roster_id.as_ref(), password));
    }
    let write = move |store: &_| {
        let mut all = credentials.iter();
        all.try_for_each(|(account, credential)| people::set_password(store, *account, credential))
    };
    visit
        .in_lobby()
        .act(sheet.deed("Renewed", "password"), write)
        .await?;
    sheet.show(visit, &headers)
}

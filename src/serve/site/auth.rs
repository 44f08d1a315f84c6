//! Signing in and out, registering, and changing one's password.

use std::time::Duration;

use askama::Template;
use axum::http::{StatusCode, Uri};
use axum::response::{IntoResponse, Redirect};
use tracing::info;

use super::form::Form;
use super::hashing::turn_of;
use super::page::{Reply, html};
use super::passwords;
use super::rate_limit::REGISTRATIONS;
use super::sign_in::identify;
use super::visit::{Visit, forbidden, session_key};
use crate::serve::http::{Params, Refusal};
use crate::serve::store::people::{self, Credential, NewAccount, Profile, key_of};
use crate::serve::token::random_text;
use crate::text::single_spaced;

const SESSION: Duration = Duration::from_secs(30 * 86_400);
pub(super) const MOST_ACCOUNTS: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
enum Door {
    Login,
    Register,
    Password,
}

#[derive(Template)]
#[template(path = "auth.html")]
struct Page<'a> {
    visit: &'a Visit,
    door: Door,
    title: &'a str,
    login: &'a str,
    next: &'a str,
    fault: Option<String>,
}

/// Whether it is for one of the forms that need no session.
pub(super) fn is_signing_in(uri: &Uri) -> bool {
    ["/login", "/register"].contains(&uri.path())
}

fn page(visit: &Visit, door: Door, login: &str, next: &str, refusal: Option<Refusal>) -> Reply {
    let title = match door {
        Door::Login => "Sign in",
        Door::Register => "Register",
        Door::Password => "Change your password",
    };
    let body = html(Page {
        visit,
        door,
        title,
        login,
        next,
        fault: refusal.as_ref().map(|refusal| visit.told(refusal)),
    });
    Ok((
        refusal.map_or(StatusCode::OK, |refusal| refusal.status),
        visit.page("", title, &body),
    )
        .into_response())
}

/// Signs the account in, or shows the form again with what is wrong.
async fn enter(form: &Form, door: Door, account: Result<i64, Refusal>) -> Reply {
    let (visit, next) = (&form.visit, form.text("next"));
    let account = match account {
        Ok(account) => account,
        Err(refusal) => return page(visit, door, form.text("login"), next, Some(refusal)),
    };
    let cookie = random_text(52)?;
    let (old, new, expires) = (
        visit.session_key.clone(),
        session_key(&cookie),
        visit.now + SESSION,
    );
    visit
        .write(move |store| {
            people::end_session(store, &old)
                .and_then(|()| people::begin_session(store, &new, account, expires))
        })
        .await?;
    let is_ours = next.starts_with('/')
        && !next.starts_with("//")
        && next
            .bytes()
            .all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    let people = visit.latest().season.lobby.people.clone();
    let account = people.accounts.get(&account);
    let is_jury = account.is_some_and(|account| account.is_jury);
    let deed = match door {
        Door::Login => "signed in",
        Door::Register => "registered",
        Door::Password => "changed their password",
    };
    let login = account.map_or("", |account| &account.login);
    info!(address = %visit.shown_address(), "{login} {deed}");
    let place = if is_ours {
        next
    } else if is_jury && visit.season.is_lone {
        "/jury"
    } else {
        "/"
    };
    Ok((
        visit.set_cookie(&cookie, SESSION.as_secs()),
        Redirect::to(place),
    )
        .into_response())
}

async fn credential_for(visit: &Visit, login: &str, password: &str) -> Result<Credential, Refusal> {
    passwords::vet(password, login).await?;
    let turn = turn_of(visit.network(), login);
    let hash = visit.site.hasher.hash(turn, password).await?;
    Ok(Credential { hash, hint: None })
}

pub(super) async fn login_page(visit: Visit, params: Params) -> Reply {
    page(
        &visit,
        Door::Login,
        "",
        params.get("next").unwrap_or_default(),
        None,
    )
}

pub(super) async fn login(form: Form) -> Reply {
    enter(
        &form,
        Door::Login,
        identify(&form.visit, form.text("login"), form.text("password")).await,
    )
    .await
}

fn require_open(visit: &Visit) -> Result<(), Refusal> {
    visit
        .season
        .takes_registrations()
        .then_some(())
        .ok_or_else(|| forbidden("the jury hands out the accounts here"))
}

pub(super) async fn registration_page(visit: Visit, params: Params) -> Reply {
    require_open(&visit)?;
    page(
        &visit,
        Door::Register,
        "",
        params.get("next").unwrap_or_default(),
        None,
    )
}

pub(super) async fn register(form: Form) -> Reply {
    let visit = &form.visit;
    require_open(visit)?;
    let add = async {
        let name = single_spaced(form.text("login"));
        let is_plain = |c: char| {
            c.is_alphanumeric()
                || " .-_'".contains(c)
                || unicode_normalization::char::is_combining_mark(c)
        };
        if name.chars().count() > 40
            || !name.starts_with(char::is_alphanumeric)
            || !name.chars().all(is_plain)
        {
            return Err(Refusal::bad_request(
                "a user name has up to 40 letters, digits, spaces, dots and dashes",
            ));
        } else if visit.snapshot.people.accounts.len() >= MOST_ACCOUNTS {
            return Err(forbidden("this site has as many accounts as it can hold"));
        }
        visit.site.rates.spend(REGISTRATIONS, visit.network())?;
        let new = NewAccount {
            credential: credential_for(visit, &key_of(&name), form.text("password")).await?,
            profile: Profile {
                login: key_of(&name),
                name,
                is_guest: !visit.season.is_lone,
                ..Profile::default()
            },
            ..NewAccount::default()
        };
        visit
            .write(move |store| people::add_account(store, &new))
            .await?
            .ok_or_else(|| Refusal::new(StatusCode::CONFLICT, "that name is taken"))
    };
    enter(&form, Door::Register, add.await).await
}

pub(super) async fn password_page(visit: Visit) -> Reply {
    page(&visit, Door::Password, &visit.member()?.login, "", None)
}

pub(super) async fn change_password(form: Form) -> Reply {
    let visit = &form.visit;
    let change = async {
        let login = &visit.member()?.login;
        let account = identify(visit, login, form.text("old")).await?;
        let new = credential_for(visit, login, form.text("password")).await?;
        let set = move |store: &_| people::set_password(store, account, &new).map(|()| account);
        match visit.is_jury() {
            true => {
                visit
                    .in_lobby()
                    .act("Changed its own password".to_owned(), set)
                    .await
            }
            false => visit.write(set).await,
        }
    };
    enter(&form, Door::Password, change.await).await
}

pub(super) async fn logout(Form { visit, .. }: Form) -> Reply {
    let key = visit.session_key.clone();
    visit
        .write(move |store| people::end_session(store, &key))
        .await?;
    Ok((visit.set_cookie("", 0), Redirect::to("/")).into_response())
}

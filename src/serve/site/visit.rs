//! Who is asking, and what they may see and do at this time.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use rusqlite::Connection;
use tracing::info;

use super::Site;
use super::lineup::Listed;
use super::season::Season;
use super::snapshot::Snapshot;
use super::tracker::Change;
use crate::error::Blame;
use crate::hash::Digest;
use crate::serve::clock::Moment;
use crate::serve::contest::{OwnTime, Phase, Readers};
use crate::serve::http::{Peer, Refusal};
use crate::serve::store::audit_log::{self, Event};
use crate::serve::store::entries::{self, Entry};
use crate::serve::store::messages::Message;
use crate::serve::store::people::Account;
use crate::serve::store::{Outlast, Sql};

#[derive(Clone)]
pub(super) struct Visit {
    pub site: Arc<Site>,
    pub season: Arc<Season>,
    /// The contest whose page is asked for, or else the lobby.
    pub snapshot: Arc<Snapshot>,
    pub now: Moment,
    pub address: Option<IpAddr>,
    /// A proxy says that it came over TLS.
    is_secure: bool,
    cookie_name: String,
    cookie: String,
    /// A hash of the cookie, by which the store knows the session.
    pub session_key: String,
}

impl<S: Sync> FromRequestParts<S> for Visit {
    type Rejection = StatusCode;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, StatusCode> {
        parts
            .extensions
            .get()
            .cloned()
            .ok_or(StatusCode::INTERNAL_SERVER_ERROR)
    }
}

pub(super) fn session_key(cookie: &str) -> String {
    Digest::of(&("session", cookie)).to_string()
}

pub(super) fn forbidden(why: &str) -> Refusal {
    Refusal::new(StatusCode::FORBIDDEN, why)
}

impl Visit {
    /// At the top of the site.
    pub async fn new(site: Arc<Site>, request: &Parts) -> Self {
        let headers = &request.headers;
        let text = |name| {
            headers
                .get(name)
                .and_then(|value| value.to_str().ok())
                .unwrap_or_default()
        };
        let is_secure = text("x-forwarded-proto") == "https";
        // A browser sends a host's cookies to all its ports.
        let port = text("host")
            .rsplit_once(':')
            .and_then(|host| host.1.parse::<u16>().ok());
        let cookie_name = format!(
            "{}judge{}",
            if is_secure { "__Host-" } else { "" },
            port.map(|port| format!("-{port}")).unwrap_or_default()
        );
        let cookies = headers
            .get_all(header::COOKIE)
            .into_iter()
            .flat_map(|line| line.as_bytes().split(|&byte| byte == b';'));
        let cookie = cookies
            .filter_map(|cookie| {
                str::from_utf8(cookie)
                    .ok()?
                    .trim()
                    .strip_prefix(&cookie_name)?
                    .strip_prefix('=')
            })
            .next();
        let cookie = cookie.unwrap_or_default().to_owned();
        let season = site.tracker.current().await;
        Self {
            snapshot: season.root().clone(),
            season,
            site,
            now: Moment::now(),
            address: Peer::address_of(request),
            is_secure,
            cookie_name,
            session_key: session_key(&cookie),
            cookie,
        }
    }

    /// The same visitor, now, in `season`. A contest that has been withdrawn stays as it last was.
    fn at(&self, season: Arc<Season>) -> Self {
        let snapshot = season.numbered(self.snapshot.number);
        Self {
            snapshot: snapshot.unwrap_or(&self.snapshot).clone(),
            season,
            now: Moment::now(),
            ..self.clone()
        }
    }

    pub fn latest(&self) -> Self {
        self.at(self.site.tracker.latest())
    }

    /// As [`Visit::latest`], and never from before an edit to a contest's file.
    pub async fn renewed(&self) -> Self {
        self.at(self.site.tracker.current().await)
    }

    fn looking_at(&self, snapshot: &Arc<Snapshot>) -> Self {
        Self {
            snapshot: snapshot.clone(),
            ..self.clone()
        }
    }

    pub fn in_lobby(&self) -> Self {
        self.looking_at(&self.season.lobby)
    }

    pub fn in_each_contest(&self) -> impl Iterator<Item = Self> {
        self.season
            .contests
            .iter()
            .map(|snapshot| self.looking_at(snapshot))
    }

    /// What the forms of this session carry, and no other site can know.
    pub fn form_token(&self) -> String {
        Digest::of(&("form", &self.cookie)).to_string()
    }

    pub fn set_cookie(&self, value: &str, seconds: u64) -> HeaderMap {
        let secure = if self.is_secure { "; Secure" } else { "" };
        let cookie = HeaderValue::try_from(format!(
            "{}={value}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}",
            self.cookie_name
        ));
        cookie
            .into_iter()
            .map(|cookie| (header::SET_COOKIE, cookie))
            .collect()
    }

    pub fn account(&self) -> Option<&Account> {
        let people = &self.season.lobby.people;
        let (account, _) = people
            .sessions
            .get(&self.session_key)
            .filter(|session| self.now < session.1)?;
        people
            .accounts
            .get(account)
            .filter(|account| !account.is_disabled)
    }

    pub fn is_jury(&self) -> bool {
        self.account().is_some_and(|account| account.is_jury)
    }

    pub fn member(&self) -> Result<&Account, Refusal> {
        self.account()
            .ok_or_else(|| Refusal::new(StatusCode::UNAUTHORIZED, "sign in first"))
    }

    pub fn jury(&self) -> Result<(), Refusal> {
        self.member()?
            .is_jury
            .then_some(())
            .ok_or_else(|| forbidden("this is for the jury"))
    }

    /// The visitor's account, if it may enter this contest.
    pub fn admitted(&self) -> Result<&Account, Refusal> {
        match self.member()? {
            account if self.snapshot.admits(account) => Ok(account),
            _ => Err(forbidden(
                "this contest is only for those on the jury's roster",
            )),
        }
    }

    /// For a contestant their own, and for the jury the longest.
    pub fn own_time(&self) -> Option<OwnTime> {
        match self.admitted() {
            Ok(account) if account.is_jury => self.snapshot.longest_time,
            Ok(account) => self.snapshot.time_of(account.number),
            Err(_) => self.snapshot.contest.whole_time(0),
        }
    }

    pub fn phase(&self) -> Phase {
        self.own_time()
            .map_or(Phase::Practice, |time| time.phase_at(self.now))
    }

    /// The problems, if their names and statements may be seen.
    pub fn problems(&self) -> Result<&[Listed], Refusal> {
        let snapshot = &self.snapshot;
        let is_public =
            snapshot.contest.is_open && snapshot.last_end().is_none_or(|end| self.now >= end);
        if is_public || self.admitted()?.is_jury {
            return Ok(&snapshot.problems);
        }
        match self.phase() {
            Phase::Before => Err(forbidden("the contest has not started")),
            Phase::Ready => Err(forbidden(
                "start your time first, on the contest's first page",
            )),
            _ => Ok(&snapshot.problems),
        }
    }

    pub fn require_scoreboard(&self) -> Result<(), Refusal> {
        match self.snapshot.contest.scoreboard {
            Readers::Public => Ok(()),
            Readers::Accounts => self.admitted().map(drop),
            Readers::Jury => self.jury(),
        }
    }

    pub fn problem(&self, name: &str) -> Result<&Listed, Refusal> {
        self.problems()?;
        self.snapshot
            .problem(name)
            .ok_or_else(|| Refusal::not_found("there is no such problem"))
    }

    /// Somebody else's is as one that does not exist.
    pub async fn entry(&self, id: &str) -> Result<Entry, Refusal> {
        let (account, id) = (self.member()?, id.to_owned());
        let contest = self.snapshot.number;
        let entry = self
            .site
            .desk
            .store
            .read(move |store| entries::find(store, &id))
            .await?;
        // The store may be a moment ahead, and no page may show a result that the scoreboard lacks.
        let as_ranked = |entry: Entry| {
            self.snapshot
                .entries
                .get(entry.number)
                .cloned()
                .unwrap_or(entry)
        };
        entry
            .filter(|entry| entry.contest == contest)
            .map(as_ranked)
            .filter(|entry| account.is_jury || entry.account == account.number)
            .ok_or_else(|| Refusal::not_found("there is no such submission"))
    }

    /// One about a problem is seen only by those who see the problems.
    pub fn messages(&self) -> impl Iterator<Item = &Message> {
        let account = self.admitted().ok();
        let sees_problems = self.problems().is_ok();
        self.snapshot
            .proceedings
            .messages
            .iter()
            .filter(move |message| {
                let is_for_all = message.is_public && (sees_problems || message.problem.is_none());
                account.is_some_and(|account| {
                    account.is_jury || is_for_all || message.account == Some(account.number)
                })
            })
    }

    /// Writes to the accounts, the sessions or this contest's proceedings, and returns once pages show it.
    pub async fn write<T: Send + 'static>(
        &self,
        change: impl Fn(&Connection) -> Sql<T> + Send + 'static,
    ) -> Result<T, Refusal> {
        let site = self.site.clone();
        let contest = self.snapshot.number;
        // A task of its own, so that the change is taken in even if its sender hangs up.
        let written = tokio::spawn(async move {
            let written = site.desk.store.write(Outlast::PowerCut, change).await?;
            site.tracker.take_in(Change::People { contest }).await;
            Ok::<_, Refusal>(written)
        });
        written.await.or_cannot("hear from the store")?
    }

    /// As [`Visit::write`], for an action of the jury's, which goes into its record with the change.
    pub async fn act<T: Send + 'static>(
        &self,
        text: String,
        change: impl Fn(&Connection) -> Sql<T> + Send + 'static,
    ) -> Result<T, Refusal> {
        self.act_on(Event::new(text, false), change).await
    }

    /// An export may be all that can be saved from a server whose disk is failing, so it does not
    /// depend on the record.
    pub async fn note_export(&self, what: &str) {
        let _ = self.act(format!("Exported {what}"), |_| Ok(())).await;
    }

    pub async fn act_on<T: Send + 'static>(
        &self,
        mut event: Event,
        change: impl Fn(&Connection) -> Sql<T> + Send + 'static,
    ) -> Result<T, Refusal> {
        let account = self.member()?;
        let contest = self.snapshot.number;
        let text = event.text.clone();
        event.account = Some(account.number);
        let both =
            move |store: &_| audit_log::add(store, contest, &event).and_then(|()| change(store));
        let outcome = self.write(both).await?;
        info!(by = %account.login, contest = self.snapshot.id.name(), "{text}");
        Ok(outcome)
    }
}

//! Tells a client's own server of a finished run, if the operator has listed that server.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use axum::http::Uri;
use axum::http::uri::Authority;
use tokio::task::JoinSet;

use super::reply::Form;
use super::request::Order;
use crate::error::{Error, Result};
use crate::serve::desk::Desk;
use crate::serve::store::Outlast;
use crate::serve::store::work;

pub(super) const TRIES: u32 = 3;
pub(super) const TIMEOUT: Duration = Duration::from_secs(5);
const MOST_AT_ONCE: usize = 16;
const LONGEST_URL: usize = 2048;

#[derive(Clone)]
pub(crate) struct Callbacks {
    /// One without a port stands for the usual port of each scheme.
    hosts: Vec<Authority>,
}

impl Callbacks {
    pub fn new(hosts: &[String]) -> Result<Self> {
        let parse = |host: &String| {
            let parsed = host.parse().ok().filter(|_| !host.contains(['@', '*']));
            parsed.ok_or_else(|| Error::Invalid("--callback-host takes a HOST or a HOST:PORT, as in example.org or 127.0.0.1:8000".to_owned()))
        };
        Ok(Self {
            hosts: hosts.iter().map(parse).collect::<Result<_>>()?,
        })
    }

    pub(super) fn are_on(&self) -> bool {
        !self.hosts.is_empty()
    }

    /// What is checked is what is then called, so that no two parsers can disagree.
    pub(super) fn allow(&self, url: &str) -> Result<Uri, &'static str> {
        if !self.are_on() {
            return Err("setting callback is not allowed");
        }
        const MALFORMED: &str = "is not an http or https address";
        let uri: Uri = url
            .parse()
            .ok()
            .filter(|_| url.len() <= LONGEST_URL)
            .ok_or(MALFORMED)?;
        let usual = match uri.scheme_str() {
            Some("http") => 80,
            Some("https") => 443,
            _ => return Err(MALFORMED),
        };
        let port = |place: &Authority| place.port_u16().unwrap_or(usual);
        let is_listed = |place: &Authority| {
            self.hosts.iter().any(|listed| {
                listed.host().eq_ignore_ascii_case(place.host()) && port(listed) == port(place)
            })
        };
        if uri.authority().is_some_and(is_listed) {
            Ok(uri)
        } else {
            Err("its host is not among those that the server's --callback-host allows")
        }
    }

    /// One that was being sent when the service was killed is sent again.
    pub(super) async fn send_all(self, desk: Arc<Desk>) {
        #[allow(
            deprecated,
            reason = "it lacks post-quantum exchanges, but is the queue's too"
        )]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let agent = ureq::Agent::config_builder()
            .timeout_global(Some(TIMEOUT))
            .max_redirects(0)
            .proxy(None)
            .http_status_as_error(false)
            .build()
            .new_agent();
        let (mut finishes, mut sending, mut busy) =
            (desk.finishes.subscribe(), JoinSet::new(), HashSet::new());
        loop {
            let owed = desk
                .store
                .read(|store| work::owed_callbacks(store, MOST_AT_ONCE))
                .await
                .unwrap_or_default();
            for id in owed {
                if busy.len() < MOST_AT_ONCE && busy.insert(id.clone()) {
                    sending.spawn(self.clone().send(agent.clone(), desk.clone(), id));
                }
            }
            tokio::select! {
                _ = finishes.changed() => {}
                Some(Ok(id)) = sending.join_next() => drop(busy.remove(&id)),
            }
        }
    }

    async fn send(self, agent: ureq::Agent, desk: Arc<Desk>, id: String) -> String {
        let (store, token) = (desk.store.clone(), id.clone());
        let put = move || {
            let read = |store: &_| {
                Ok((
                    work::request::<Order>(store, &token)?.asked,
                    Form::usual(true).write(store, &token, None)?,
                ))
            };
            let (asked, written) = store.read_here(read).ok()?;
            let (uri, body) = (
                self.allow(asked.callback_url.as_deref()?).ok()?,
                written?.json?,
            );
            let is_sent = (0..TRIES).any(|tried| {
                std::thread::sleep(Duration::from_secs(tried.into()));
                agent
                    .put(uri.clone())
                    .content_type("application/json")
                    .send(&body)
                    .is_ok()
            });
            // The rest of the address may hold a secret.
            (!is_sent).then(|| {
                tracing::warn!(
                    "the callback for {token} did not reach {}",
                    uri.host().unwrap_or_default()
                )
            })
        };
        let _ = tokio::task::spawn_blocking(put).await;
        loop {
            let token = id.clone();
            if desk
                .store
                .write(Outlast::Kill, move |store| {
                    work::settle_callback(store, &token)
                })
                .await
                .is_ok()
            {
                return id;
            }
            tokio::time::sleep(TIMEOUT).await;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_listed_host_and_port_is_allowed() {
        let callbacks = Callbacks::new(&["a.test".to_owned(), "b.test:81".to_owned()]).unwrap();
        for url in [
            "https://a.test/x?y",
            "http://A.test:80",
            "http://b.test:81/",
            "http://me:pw@a.test/",
        ] {
            assert!(callbacks.allow(url).is_ok(), "{url}");
        }
        for url in [
            "http://a.test:81/",
            "http://b.test/",
            "http://a.test@c.test/",
            "http://a.test.c.test/",
            "http://c.test#@a.test",
            "ftp://a.test",
            "a.test",
            "",
        ] {
            assert!(callbacks.allow(url).is_err(), "{url}");
        }
    }
}

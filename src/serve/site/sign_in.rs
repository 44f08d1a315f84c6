//! Checks a name and a password, so that guessing is slow and yet locks nobody out.
//!
//! Only failures count: for each name at each address, and for each address. A try is charged
//! before its hash and refunded if it was right, so that many at once gain nothing. A classroom
//! shares an address, so two kinds of try are checked even past the limits:
//!
//! - one that matches the hint of a password that the site has made, since nobody can guess that;
//! - at an address that is over its limit, a few tries for each name that has not failed there.

use std::net::{IpAddr, Ipv6Addr};
use std::time::Duration;

use tracing::{debug, warn};

use super::hashing::turn_of;
use super::rate_limit::{
    FAILURES_FOR_A_NAME, FAILURES_FROM_AN_ADDRESS, FAILURES_IN_A_CROWD, LOGGED_REFUSALS, Rates,
    Spent,
};
use super::visit::{Visit, forbidden};
use crate::serve::http::Refusal;
use crate::serve::store::people::{self, key_of};

/// Past a limit, a name without an account gets no hash. Every refusal then takes this long, so
/// that its time does not tell which names exist.
const REFUSAL_TIME: Duration = Duration::from_millis(200);

impl Visit {
    /// What limits go by. One subscriber has a whole /64 of IPv6 addresses.
    pub fn network(&self) -> Option<IpAddr> {
        self.address.map(|address| match address.to_canonical() {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            other => other,
        })
    }

    pub fn shown_address(&self) -> String {
        self.address
            .map_or("unknown".to_owned(), |address| address.to_string())
    }
}

/// What one try has been charged.
#[derive(Default)]
struct Charge {
    spent: Vec<Spent>,
    /// The limit that it is over, if any.
    excess: Option<Refusal>,
    /// It is over its address's limit, but its name has tries left.
    is_in_a_crowd: bool,
}

impl Charge {
    fn take(&mut self, spent: Result<Spent, Refusal>) -> bool {
        match spent {
            Ok(spent) => self.spent.push(spent),
            Err(refusal) => self.excess = Some(refusal),
        }
        self.excess.is_none()
    }

    fn new(rates: &Rates, login: &str, network: Option<IpAddr>) -> Self {
        let mut charge = Self::default();
        if charge.take(rates.spend(FAILURES_FOR_A_NAME, (login, network)))
            && !charge.take(rates.spend(FAILURES_FROM_AN_ADDRESS, network))
            && let Ok(spent) = rates.spend(FAILURES_IN_A_CROWD, (login, network))
        {
            charge.spent.push(spent);
            charge.is_in_a_crowd = true;
        }
        charge
    }
}

/// Returns the account's number.
pub(super) async fn identify(visit: &Visit, login: &str, password: &str) -> Result<i64, Refusal> {
    let site = &visit.site;
    let login = key_of(login);
    let network = visit.network();
    let began = tokio::time::Instant::now();
    let wanted = login.clone();
    let read = move |store: &_| people::password_of(store, &wanted);
    let (account, stored) = site.desk.store.read(read).await?.unzip();
    let charge = Charge::new(&site.rates, &login, network);
    let is_excused = (stored.as_ref())
        .is_some_and(|stored| charge.is_in_a_crowd || stored.is_hinted_at_by(password));
    if charge.excess.is_none() || is_excused {
        let checked = site
            .hasher
            .is_right(
                turn_of(network, &login),
                password,
                stored.map(|stored| stored.hash),
            )
            .await;
        if !matches!(checked, Ok(false)) {
            charge
                .spent
                .into_iter()
                .for_each(|spent| site.rates.refund(spent));
            checked?;
            let account = account.ok_or_else(wrong)?;
            return match visit.snapshot.people.accounts.get(&account) {
                Some(account) if account.is_disabled => {
                    Err(forbidden("the jury has disabled this account"))
                }
                _ => Ok(account),
            };
        }
    }
    // What was typed for a name may be a password, unless it is an account's.
    let name = account.map_or("(no such account)", |_| &login);
    let address = visit.shown_address();
    let Some(excess) = charge.excess else {
        warn!(%address, "failed to sign in as {name}");
        return Err(wrong());
    };
    match site.rates.spend(LOGGED_REFUSALS, (account, network)) {
        Ok(_) => warn!(%address, "refusing to sign in as {name}: {}", excess.message),
        Err(_) => debug!(%address, "refused to sign in as {name}"),
    }
    tokio::time::sleep_until(began + REFUSAL_TIME).await;
    Err(excess)
}

fn wrong() -> Refusal {
    forbidden("the user name or the password is wrong")
}

//! Makes, hashes and checks passwords.

use argon2::Params;
use argon2::password_hash::phc::PasswordHash;
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use unicode_normalization::UnicodeNormalization;

use super::Site;
use super::hashing::Hasher;
use crate::engine::Turn;
use crate::error::{Error, Result};
use crate::serve::desk::tag_of;
use crate::serve::http::Refusal;
use crate::serve::off_thread;
use crate::serve::site::tracker::Change;
use crate::serve::store::Outlast;
use crate::serve::store::audit_log::{self, Event};
use crate::serve::store::contests::SITE;
use crate::serve::store::people::{self, Credential, NewAccount, Profile, key_of};
use crate::serve::token::random_text;

pub(super) const JURY: &str = "jury";
/// A password that is made here has this many groups of four characters, or more.
pub(super) const LEAST_GROUPS: usize = 3;

/// Keyboards differ in how they write an accent, and a blank comes along when one is copied.
fn normal(password: &str) -> String {
    password.trim().nfkc().collect()
}

/// Tells nearly all wrong guesses at a generated password from the right one, at no cost. Such a
/// password has 60 bits or more, so a stolen store still leaves 2^44 slow hashes to try.
fn hint_of(password: &str, hash: &str) -> u16 {
    tag_of(&(hash, normal(password))) as u16
}

impl Credential {
    /// Whether the site has made this password, and `password` is very likely it.
    pub fn is_hinted_at_by(&self, password: &str) -> bool {
        self.hint == Some(hint_of(password, &self.hash))
    }
}

/// Refuses one that its owner should not choose.
pub(super) async fn vet(password: &str, login: &str) -> Result<(), Refusal> {
    let password = normal(password);
    let is_the_name = key_of(&password) == login;
    let fault = if !(8..=200).contains(&password.chars().count()) {
        "a password needs from 8 to 200 characters"
    } else if is_the_name || off_thread(move || Ok(is_common(&password))).await? {
        "this password is among the first that anybody would try; choose another, such as a few unrelated words"
    } else {
        return Ok(());
    };
    Err(Refusal::bad_request(fault))
}

fn is_common(password: &str) -> bool {
    let spellings = [password, &password.to_lowercase()];
    spellings
        .into_iter()
        .any(::passwords::analyzer::is_common_password)
}

impl Hasher {
    /// In the PHC string format.
    pub async fn hash(&self, turn: Turn, password: &str) -> Result<String, Refusal> {
        let salt = random_text(26)?.into_bytes();
        let params = Params::default();
        let costs = format!(
            "m={},t={},p={}",
            params.m_cost(),
            params.t_cost(),
            params.p_cost()
        );
        let output = self
            .argon2id(turn, normal(password), salt.clone(), params)
            .await?;
        Ok(format!(
            "$argon2id$v=19${costs}${}${}",
            STANDARD_NO_PAD.encode(salt),
            STANDARD_NO_PAD.encode(output)
        ))
    }

    /// It takes as long if there is no such account.
    pub async fn is_right(
        &self,
        turn: Turn,
        password: &str,
        stored: Option<String>,
    ) -> Result<bool, Refusal> {
        let parts = stored.and_then(|stored| {
            let stored = PasswordHash::new(&stored).ok()?;
            Some((
                Params::try_from(&stored).ok()?,
                stored.salt?.to_vec(),
                stored.hash?,
            ))
        });
        let Some((params, salt, wanted)) = parts else {
            return self.hash(turn, password).await.map(|_| false);
        };
        let output = self.argon2id(turn, normal(password), salt, params).await?;
        // These compare in constant time.
        Ok(blake3::hash(&output) == blake3::hash(wanted.as_bytes()))
    }

    /// A password of this many groups of four, and its hash. It is made for the jury, whose hashes
    /// take their turns as one more client's.
    pub async fn generate(&self, groups: usize) -> Result<(String, Credential), Refusal> {
        let groups = (0..groups).map(|_| random_text(4));
        let password = groups.collect::<Result<Vec<_>>>()?.join("-");
        let hash = self.hash(Turn::default(), &password).await?;
        let hint = Some(hint_of(&password, &hash));
        Ok((password, Credential { hash, hint }))
    }
}

/// The jury's password, if it is given a new one.
pub(super) async fn for_the_jury(site: &Site, renews: bool) -> Result<Option<String>> {
    let store = &site.desk.store;
    let known = store.read(|store| people::password_of(store, JURY)).await?;
    let known = known.map(|(account, _)| account);
    if known.is_some() && !renews {
        return Ok(None);
    }
    let generated = site.hasher.generate(LEAST_GROUPS + 1).await;
    let (password, credential) = generated.map_err(|refusal| Error::Failed(refusal.message))?;
    let set = move |store: &_| match known {
        Some(account) => {
            let text = "The jury got a new password, by --new-jury-password";
            audit_log::add(store, SITE, &Event::new(text.to_owned(), false))?;
            people::set_password(store, account, &credential)
        }
        None => {
            let jury = NewAccount {
                profile: Profile {
                    login: JURY.to_owned(),
                    name: "Jury".to_owned(),
                    ..Profile::default()
                },
                roster_id: None,
                credential: credential.clone(),
                is_jury: true,
            };
            people::add_account(store, &jury).map(drop)
        }
    };
    store.write(Outlast::PowerCut, set).await?;
    site.tracker.take_in(Change::People { contest: SITE }).await;
    Ok(Some(password))
}

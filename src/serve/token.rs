//! The APIs' token, and other secrets that nobody can guess.

use std::io::Write;

use super::Config;
use super::store::open_private;
use crate::error::{Blame, Result};
use crate::kinds::SERVER_TOKEN;

/// Letters and digits that are not taken for one another. Each gives 5 bits.
const ALPHABET: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";

pub(super) fn random_text(length: usize) -> Result<String> {
    let mut bytes = vec![0; length];
    getrandom::fill(&mut bytes).or_cannot("get random bytes")?;
    Ok(bytes
        .iter()
        .map(|byte| char::from(ALPHABET[usize::from(byte % 32)]))
        .collect())
}

/// The one that was set, or else the one that is stored, or else a new one.
pub(super) fn obtain(config: &Config, say: &dyn Fn(&str)) -> Result<String> {
    let path = config.data.join(SERVER_TOKEN);
    if let Some(token) = &config.token {
        return Ok(token.clone());
    } else if path.exists()
        && let stored = crate::text::read_settings(&path)?.trim()
        && !stored.is_empty()
    {
        return Ok(stored.to_owned());
    }
    let token = random_text(40)?;
    let mut file = open_private(&path)?;
    file.set_len(0)
        .and_then(|()| writeln!(file, "{token}"))
        .and_then(|()| file.sync_all())
        .in_file(&path)?;
    say(&format!(
        "API token: {token} (kept in {})\n",
        crate::text::printable_line(path.display().to_string())
    ));
    Ok(token)
}

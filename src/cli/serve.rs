//! `judge serve`.

use std::net::{SocketAddr, ToSocketAddrs};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::Status;
use super::args::Shared;
use super::remote::Connection;
use crate::error::{Error, Result};

pub(super) const USUAL_DATA: &str = ".judge-data";

/// Serve a site for a class or a contest, an API for the problems, and Judge0's API
#[derive(Args)]
#[command(
    after_help = "The APIs' token is $JUDGE_TOKEN, or else one that is made and shown on the first start.\nThe log goes to standard error; JUDGE_LOG=debug adds every request and result.\n\nExamples:\n  judge serve\n  judge serve contest --listen 0.0.0.0:2358"
)]
pub(super) struct Serve {
    /// The folder of problems [default: the root above the working folder, or else that]
    root: Option<PathBuf>,
    /// The address and port to listen on
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:2358", value_parser = parse_address)]
    listen: SocketAddr,
    /// Where to keep submissions and accounts [default: ROOT/.judge-data]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Let programs on this machine use the APIs without the token
    #[arg(long)]
    open: bool,
    /// A host that Judge0's callbacks may go to, as HOST or HOST:PORT; repeatable
    #[arg(long, value_name = "HOST")]
    callback_host: Vec<String>,
    /// How many submissions may be unfinished before more are refused
    #[arg(long, value_name = "N", default_value = "1000")]
    max_queue: NonZeroUsize,
    /// For how long to keep a finished submission that belongs to no account, as in 7d or 12h
    #[arg(long, value_name = "TIME", default_value = "7d")]
    keep: crate::units::Span,
    /// Serve the APIs alone, so that nothing works without the token
    #[arg(long)]
    no_site: bool,
    /// Give the jury a new password, and show it
    #[arg(long, conflicts_with = "no_site")]
    new_jury_password: bool,
    #[command(flatten)]
    connection: Connection,
}

fn parse_address(text: &str) -> Result<SocketAddr, &'static str> {
    let found = text
        .to_socket_addrs()
        .ok()
        .and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or("give an address and a port, as in 127.0.0.1:2358 or 0.0.0.0:2358")
}

#[cfg(not(feature = "serve"))]
impl Serve {
    pub fn execute(self, _: &Shared) -> Result<Status> {
        Err(not_built())
    }
}

#[cfg(not(feature = "serve"))]
pub(super) fn not_built() -> Error {
    Error::Invalid("this judge was built without `serve`; add `--features serve` to `cargo install` or `cargo build`".to_owned())
}

#[cfg(feature = "serve")]
impl Serve {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        crate::logging::start()?;
        self.connection.check()?;
        self.check(shared)
            .map_err(|fault| Error::Invalid(fault.to_owned()))?;
        let token =
            std::env::var_os("JUDGE_TOKEN").map(|token| token.to_string_lossy().trim().to_owned());
        let root = self
            .root
            .clone()
            .map_or_else(|| super::loading::home().map(|home| home.join(".")), Ok)?;
        let config = crate::serve::Config {
            data: self.data.clone().unwrap_or_else(|| root.join(USUAL_DATA)),
            root,
            address: self.listen,
            token: token.filter(|token| !token.is_empty()),
            is_open: self.open,
            callback_hosts: self.callback_host.clone(),
            most_unfinished: self.max_queue.get(),
            keep_for: self.keep.0,
            has_site: !self.no_site,
            renews_jury_password: self.new_jury_password,
            options: shared.options(),
            time_limit: shared.time_limit,
            memory_limit: shared.memory_limit,
            secrets: self
                .connection
                .secrets()
                .into_iter()
                .map(ToOwned::to_owned)
                .collect(),
            #[cfg(feature = "queue")]
            queue: (!self.connection.is_local()).then(|| self.connection.access()),
        };
        crate::serve::serve(config, &|text| {
            drop(super::output::write_to(std::io::stdout(), text.as_bytes()))
        })?;
        Ok(Status::Success)
    }

    fn check(&self, shared: &Shared) -> Result<(), &'static str> {
        let is_exposed = !self.listen.ip().to_canonical().is_loopback();
        if is_exposed && self.open {
            Err(
                "--open works only on a loopback address such as 127.0.0.1; elsewhere the APIs need the token",
            )
        } else if is_exposed && shared.isolation == Some(crate::Isolation::None) {
            Err(
                "--isolation none would let anybody who reaches this address run anything here; it works only on a loopback address",
            )
        } else if shared.lang.is_some()
            || !shared.test.is_empty()
            || shared.fail_fast
            || shared.rejudge
        {
            Err("serve takes none of --lang, --test, --fail-fast and --rejudge")
        } else {
            Ok(())
        }
    }
}

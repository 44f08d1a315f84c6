//! What all routes share: connections and their limits, the guard, and reading a request.

mod connections;
mod guard;
mod reading;
mod refusal;

pub(super) use connections::{Peer, accept, bind, own_address};
pub(super) use guard::{Guard, names_this_machine};
pub(super) use reading::{Body, Client, Params, UploadShare, Uploads};
pub(super) use refusal::Refusal;

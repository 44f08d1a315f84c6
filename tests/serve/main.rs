//! `judge serve`, through the real binary. Every request goes to a server that the test started,
//! on loopback.

#[path = "../common/mod.rs"]
mod common;

mod api;
mod callers;
mod clients;
#[cfg(feature = "queue")]
#[allow(dead_code)]
#[path = "../queue/cluster.rs"]
mod cluster;
mod durability;
mod guard;
mod inline;
mod judge0;
#[cfg(feature = "queue")]
mod queue;
mod server;
mod site;

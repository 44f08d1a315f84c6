//! `grade --queue` and `worker`, against a real `nats-server` on loopback.

#[path = "../common/mod.rs"]
mod common;

#[test]
#[cfg_attr(
    feature = "queue",
    ignore = "JUDGE_BINARY must name a build without the queue"
)]
fn without_the_feature_the_queue_says_how_to_get_it() {
    for line in [
        "worker --queue nats://127.0.0.1:1",
        "grade . --queue nats://127.0.0.1:1",
    ] {
        common::Workspace::new()
            .judge(line)
            .exits(2)
            .says("--features queue");
    }
}

#[cfg(feature = "queue")]
mod access;
#[cfg(feature = "queue")]
mod cluster;
#[cfg(feature = "queue")]
mod healing;
#[cfg(feature = "queue")]
mod scenarios;

//! Measures the figures in `docs/performance.md`, each as a ratio taken side by side.
//!
//! `cargo bench` runs the main table. Name sections to run only those, or the long ones:
//! `cargo bench --all-features -- class queue serve inline contest year archive flips`.

#[path = "../../tests/common/mod.rs"]
mod common;

mod class;
#[cfg(feature = "serve")]
mod contest;
#[path = "../../tests/steadiness/crowd.rs"]
mod crowd;
mod flips;
mod growth;
mod measure;
mod overhead;
mod peers;
#[cfg(feature = "queue")]
mod queue;
#[cfg(feature = "serve")]
mod season;
#[cfg(feature = "serve")]
#[path = "../../tests/serve/server.rs"]
mod server;
#[cfg(feature = "serve")]
mod service;
mod sources;
#[cfg(feature = "serve")]
#[path = "../../tests/serve/site/user.rs"]
mod user;
mod work;

fn main() {
    let sections: &[(&str, bool, fn())] = &[
        ("overhead", true, overhead::run),
        ("peers", true, peers::run),
        ("sources", false, sources::run),
        ("tokens", true, work::tokens),
        ("solvers", true, work::solvers),
        ("class", false, class::run),
        ("growth", false, growth::run),
        #[cfg(feature = "queue")]
        ("queue", false, queue::run),
        #[cfg(feature = "serve")]
        ("serve", false, service::run),
        #[cfg(feature = "serve")]
        ("inline", false, service::inline),
        #[cfg(feature = "serve")]
        ("contest", false, contest::run),
        #[cfg(feature = "serve")]
        ("year", false, season::year),
        #[cfg(feature = "serve")]
        ("archive", false, season::archive),
        ("flips", false, flips::run),
    ];
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|arg| !arg.starts_with('-'))
        .collect();
    for (name, is_default, run) in sections {
        if wanted.iter().any(|wanted| wanted == name) || wanted.is_empty() && *is_default {
            println!("\n{name}");
            run();
        }
    }
}

//! What the queue adds to a job, and how many jobs it carries.

#[allow(dead_code)]
#[path = "../../tests/queue/cluster.rs"]
mod cluster;

use cluster::Cluster;

use crate::common::{SUM_C, Workspace};
use crate::measure::{medians, seconds};

const JOBS: usize = 500;

/// The jobs are as small as can be: a ready executable each, on one test.
pub fn run() {
    let folder = Workspace::new();
    folder
        .write("sum.c", SUM_C)
        .tiny_tests("problems/sum", "ans", 1);
    seconds(&mut folder.tool("gcc", "-O2 -s -o sum sum.c"));
    let program = std::fs::read(folder.path("sum")).unwrap();
    for number in 0..JOBS {
        folder.write(
            format!("class/{number}/sum"),
            [&program, number.to_string().as_bytes()].concat(),
        );
    }
    let server_seconds = std::cell::Cell::new(0.0);
    let mut queued = || {
        let cluster = Cluster::start(&[]);
        let _worker = cluster.worker("w");
        let time = seconds(&mut folder.command([
            "grade",
            "class",
            "--no-cache",
            "--queue",
            &cluster.url(),
        ]));
        server_seconds.set(cluster.server_cpu_seconds());
        time
    };
    let [local, queued] = medians(
        3,
        [
            &mut || folder.time("grade class --no-cache -j1"),
            &mut queued,
        ],
    );
    let per_job = |seconds: f64| seconds * 1e3 / JOBS as f64;
    println!(
        "  a job takes {:.1} ms here and {:.1} ms through the queue: {:.1} ms more",
        per_job(local),
        per_job(queued),
        per_job(queued - local)
    );
    println!(
        "  one worker carried {:.0} jobs a second; each cost the server {:.2} ms of CPU time",
        JOBS as f64 / queued,
        per_job(server_seconds.get())
    );
}

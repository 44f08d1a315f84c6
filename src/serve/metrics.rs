//! Counts since the start, in Prometheus's text format.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::extract::{MatchedPath, Request, State};
use axum::middleware::Next;
use axum::response::Response;
use tracing::debug;

use crate::engine::lock;
use crate::verdict::Verdict;

const BUCKET_SECONDS: [f64; 7] = [0.01, 0.1, 1.0, 10.0, 60.0, 600.0, f64::INFINITY];

#[derive(Default)]
struct Counts {
    responses: BTreeMap<u16, u64>,
    finished: BTreeMap<(&'static str, &'static str), u64>,
    buckets: [u64; BUCKET_SECONDS.len()],
    total_time: Duration,
}

#[derive(Default)]
pub(super) struct Metrics(Mutex<Counts>);

pub(super) async fn count_response(
    State(metrics): State<Arc<Metrics>>,
    request: Request,
    next: Next,
) -> Response {
    // The route is logged in place of the address, which may hold a secret.
    let route = request.extensions().get::<MatchedPath>().cloned();
    let method = request.method().clone();
    let began = Instant::now();
    let response = next.run(request).await;
    debug!(
        "{method} {} {} in {:.1?}",
        route.as_ref().map_or("(no route)", MatchedPath::as_str),
        response.status().as_u16(),
        began.elapsed()
    );
    *lock(&metrics.0)
        .responses
        .entry(response.status().as_u16())
        .or_default() += 1;
    response
}

impl Metrics {
    pub fn count_finished(&self, kind: &'static str, verdict: Verdict, taken: Duration) {
        let counts = &mut *lock(&self.0);
        *counts.finished.entry((kind, verdict.code())).or_default() += 1;
        counts.total_time += taken;
        for (count, bound) in counts.buckets.iter_mut().zip(BUCKET_SECONDS) {
            *count += u64::from(taken.as_secs_f64() <= bound);
        }
    }

    /// Each of `gauges` is a name, what it means and its value.
    pub fn text(&self, gauges: &[(&str, &str, usize)]) -> String {
        let (counts, mut text) = (lock(&self.0), String::new());
        let mut family = |name: &str, kind, help: &str, samples: Vec<(String, f64)>| {
            let _ = writeln!(
                text,
                "# HELP judge_{name} {help}\n# TYPE judge_{name} {kind}"
            );
            for (rest, value) in samples {
                let _ = writeln!(text, "judge_{name}{rest} {value}");
            }
        };
        for &(name, help, value) in gauges {
            family(name, "gauge", help, vec![(String::new(), value as f64)]);
        }
        let responses = counts
            .responses
            .iter()
            .map(|(status, &count)| (format!("{{status=\"{status}\"}}"), count as f64));
        family(
            "http_responses_total",
            "counter",
            "Responses sent.",
            responses.collect(),
        );
        let finished = counts.finished.iter().map(|((kind, verdict), &count)| {
            (
                format!("{{kind=\"{kind}\",verdict=\"{verdict}\"}}"),
                count as f64,
            )
        });
        family(
            "submissions_total",
            "counter",
            "Submissions finished.",
            finished.collect(),
        );
        let buckets = BUCKET_SECONDS
            .iter()
            .zip(counts.buckets)
            .map(|(bound, count)| {
                (
                    format!(
                        "_bucket{{le=\"{}\"}}",
                        bound.to_string().replace("inf", "+Inf")
                    ),
                    count as f64,
                )
            });
        let totals = [
            ("_sum".to_owned(), counts.total_time.as_secs_f64()),
            (
                "_count".to_owned(),
                counts.finished.values().sum::<u64>() as f64,
            ),
        ];
        family(
            "submission_seconds",
            "histogram",
            "From receipt to result.",
            buckets.chain(totals).collect(),
        );
        text
    }
}

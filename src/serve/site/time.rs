//! Times on pages.

use std::time::Duration;

use super::visit::Visit;
use crate::serve::clock::Moment;
use crate::serve::contest::OwnTime;

const LONGEST_WITH_A_CLOCK: Duration = Duration::from_secs(24 * 3600);

/// A time as HTML.
pub(super) struct Time(String);

impl std::fmt::Display for Time {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl askama::filters::HtmlSafe for Time {}

impl Visit {
    /// The time of day in the contest's zone. The page's script puts it in the reader's.
    pub fn clock_time(&self, time: Moment) -> Time {
        let words = self.snapshot.contest.clock_time(time, self.now);
        Time(format!(r#"<time datetime="{}">{words}</time>"#, time.iso()))
    }

    /// In a short contest that everybody starts at once, the time since its start. Else that of the
    /// day.
    pub fn when(&self, time: Moment) -> Time {
        let contest = &self.snapshot.contest;
        let is_short = |own: &OwnTime| {
            own.end.since(own.opens) <= LONGEST_WITH_A_CLOCK && contest.window.is_none()
        };
        match self.snapshot.longest_time.filter(is_short) {
            Some(own) if (own.opens..own.end).contains(&time) => {
                let elapsed = elapsed(own.elapsed_at(time));
                Time(format!(r#"<span title="Since the start">{elapsed}</span>"#))
            }
            _ => self.clock_time(time),
        }
    }
}

/// As in 1:05:09.
pub(super) fn elapsed(time: Duration) -> String {
    let seconds = time.as_secs();
    format!(
        "{}:{:02}:{:02}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    )
}

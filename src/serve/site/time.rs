//! Times on pages.

use std::time::Duration;

use super::visit::Visit;
use crate::serve::clock::Moment;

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

    /// In a contest its own time, and else that of the day.
    pub fn when(&self, time: Moment) -> Time {
        match self.snapshot.contest.schedule.zip(self.snapshot.last_end) {
            Some((schedule, end)) if (schedule.start..end).contains(&time) => {
                let elapsed = elapsed(time.since(schedule.start));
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

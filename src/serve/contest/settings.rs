//! A contest's settings.

use std::time::Duration;

use jiff::tz::{Offset, TimeZone};
use serde::{Deserialize, Serialize};

use crate::grade::{MarkRule, Rules};
use crate::problem::Habit;
use crate::serve::clock::Moment;
use crate::text::some_of;
use crate::units::Span;

/// What a contestant is told of hidden tests, besides the verdict and the score of the whole.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Feedback {
    Samples,
    Groups,
    Tests,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Schedule {
    pub start: Moment,
    pub end: Moment,
    pub freeze: Option<Moment>,
}

/// Work that comes after a contestant's end, and still counts.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Late {
    pub length: Duration,
    pub factor: f64,
}

/// Who may see the scoreboard.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Readers {
    #[default]
    Public,
    Accounts,
    Jury,
}

/// The settings, with every default filled in. They are stored, so a new field needs a default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Contest {
    pub title: String,
    /// Absent for all.
    pub problems: Option<Vec<String>>,
    /// Absent for practice.
    pub schedule: Option<Schedule>,
    /// Each contestant's own time, from when they choose to start.
    pub window: Option<Duration>,
    pub late: Option<Late>,
    pub rules: Rules,
    pub feedback: Feedback,
    pub is_open: bool,
    /// Absent for all.
    pub languages: Option<Vec<String>>,
    #[serde(default)]
    pub scoreboard: Readers,
    /// For each contestant and problem.
    pub max_submissions: Option<u32>,
    /// The offset from UTC that `start` is written with. Without one, times are in the server's zone.
    pub(super) offset_seconds: Option<i32>,
}

pub(super) fn zone_of(offset_seconds: Option<i32>) -> TimeZone {
    let offset = offset_seconds.and_then(|seconds| Offset::from_seconds(seconds).ok());
    offset.map_or_else(TimeZone::system, Offset::to_time_zone)
}

impl Contest {
    /// For the pages that belong to no contest. Nobody can register or submit by it.
    pub fn none(title: &str) -> Self {
        Self {
            title: title.to_owned(),
            problems: Some(Vec::new()),
            schedule: None,
            window: None,
            late: None,
            rules: Rules {
                marks: MarkRule::Best,
                penalty: None,
            },
            feedback: Feedback::Samples,
            is_open: false,
            languages: None,
            scoreboard: Readers::Jury,
            max_submissions: None,
            offset_seconds: None,
        }
    }

    /// The title of a contest whose file has this `name` in `contests/`, and states none.
    pub fn usual_title(name: Option<&str>, is_timed: bool) -> &str {
        name.unwrap_or(if is_timed { "Contest" } else { "Practice" })
    }

    pub fn start(&self) -> Option<Moment> {
        self.schedule.map(|schedule| schedule.start)
    }

    /// Whether it takes `language` for a problem whose package has these `habits`.
    pub fn allows(&self, language: &str, habits: &[Habit]) -> bool {
        let is_listed = |name: &str| {
            self.languages
                .as_ref()
                .is_none_or(|all| all.iter().any(|one| one == name))
        };
        let stands_in =
            |habit: &Habit| habit.runs_as == Some(language) && is_listed(habit.language);
        is_listed(language) || habits.iter().any(stands_in)
    }

    /// Whether it is for practice, and shows what `old` did not.
    pub(super) fn opens_up(&self, old: &Self) -> bool {
        self.schedule.is_none()
            && (old.schedule.is_some()
                || self.is_open && !old.is_open
                || self.problems.is_none() && old.problems.is_some())
    }

    /// With the name of its zone. The date is left out if it is that of `now`.
    pub fn clock_time(&self, time: Moment, now: Moment) -> String {
        let [time, now] = [time, now].map(|moment| {
            moment
                .timestamp()
                .to_zoned_datetime(zone_of(self.offset_seconds))
        });
        let date = if time.date() == now.date() {
            ""
        } else {
            "%-d %b %Y, "
        };
        let offset = if time.offset() == Offset::UTC {
            ""
        } else {
            "%:z"
        };
        time.strftime(&format!("{date}%H:%M UTC{offset}"))
            .to_string()
    }

    /// Each setting as the jury's record shows it.
    fn in_words(&self) -> [(&'static str, String); 13] {
        let time = |moment: Option<Moment>| {
            moment.map_or("none".to_owned(), |moment| {
                let time = moment
                    .timestamp()
                    .to_zoned_datetime(zone_of(self.offset_seconds));
                time.strftime("%-d %b %Y %H:%M:%S").to_string()
            })
        };
        let scoring = match (self.rules.penalty, self.rules.marks) {
            (Some(penalty), _) => format!("icpc with a penalty of {} min", penalty.as_secs() / 60),
            (None, MarkRule::BestSubtask) => "ioi".to_owned(),
            (None, MarkRule::Best) => "the best score".to_owned(),
        };
        let list = |names: &Option<Vec<String>>| {
            names
                .as_ref()
                .map_or("all".to_owned(), |names| format!("[{}]", some_of(names)))
        };
        let or_none = |words: Option<String>| words.unwrap_or("none".to_owned());
        let late = |late: Late| format!("{} at a factor of {}", Span(late.length), late.factor);
        let registration = if self.is_open { "open" } else { "roster" };
        [
            ("title", format!("\"{}\"", self.title)),
            ("problems", list(&self.problems)),
            ("start", time(self.schedule.map(|schedule| schedule.start))),
            ("end", time(self.schedule.map(|schedule| schedule.end))),
            (
                "freeze",
                time(self.schedule.and_then(|schedule| schedule.freeze)),
            ),
            (
                "window",
                or_none(self.window.map(|window| Span(window).to_string())),
            ),
            ("late work", or_none(self.late.map(late))),
            ("languages", list(&self.languages)),
            (
                "scoreboard",
                format!("{:?}", self.scoreboard).to_lowercase(),
            ),
            (
                "limit on submissions",
                or_none(self.max_submissions.map(|most| most.to_string())),
            ),
            ("scoring", scoring),
            ("feedback", format!("{:?}", self.feedback).to_lowercase()),
            ("registration", registration.to_owned()),
        ]
    }

    /// As in "the feedback from groups to tests", if any differ.
    pub(super) fn differences_from(&self, old: &Self) -> Option<String> {
        let pairs = old.in_words().into_iter().zip(self.in_words());
        let changed = pairs.filter(|(old, new)| old != new);
        let words = changed.map(|((key, old), (_, new))| format!("the {key} from {old} to {new}"));
        Some(Vec::from_iter(words).join("; ")).filter(|words| !words.is_empty())
    }
}

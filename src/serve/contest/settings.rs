//! What `contest.toml` says.

use std::time::Duration;

use jiff::tz::{Offset, TimeZone};
use serde::{Deserialize, Serialize};

use crate::grade::{MarkRule, Rules};
use crate::serve::clock::Moment;
use crate::text::some_of;
use crate::units::Span;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Scoring {
    #[serde(alias = "IOI")]
    Ioi,
    #[serde(alias = "ICPC")]
    Icpc,
}

/// What a contestant is told of hidden tests, besides the verdict and the score of the whole.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Feedback {
    Samples,
    Groups,
    Tests,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Registration {
    Roster,
    Open,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Written {
    title: Option<String>,
    problems: Option<Vec<String>>,
    start: Option<toml::Value>,
    duration: Option<Span>,
    scoring: Option<Scoring>,
    penalty: Option<Span>,
    freeze: Option<Span>,
    feedback: Option<Feedback>,
    registration: Option<Registration>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Schedule {
    pub start: Moment,
    pub end: Moment,
    pub freeze: Option<Moment>,
}

impl Schedule {
    pub fn end_with(&self, extra_minutes: u32) -> Moment {
        self.end + Duration::from_secs(60 * u64::from(extra_minutes))
    }
}

/// The settings, with every default filled in. They are stored, so a new field needs a default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Contest {
    pub title: String,
    /// Absent for all.
    pub problems: Option<Vec<String>>,
    /// Absent for practice.
    pub schedule: Option<Schedule>,
    pub rules: Rules,
    pub feedback: Feedback,
    pub is_open: bool,
    /// The offset from UTC that `start` is written with. Without one, times are in the server's zone.
    offset_seconds: Option<i32>,
}

fn zone_of(offset_seconds: Option<i32>) -> TimeZone {
    let offset = offset_seconds.and_then(|seconds| Offset::from_seconds(seconds).ok());
    offset.map_or_else(TimeZone::system, Offset::to_time_zone)
}

/// With its offset, if it has one.
fn start_of(written: &toml::Value) -> Option<(Moment, Option<i32>)> {
    let text = written
        .as_str()
        .map(str::to_owned)
        .or(written.as_datetime().map(ToString::to_string))?;
    let pieces = jiff::fmt::temporal::Pieces::parse(&text).ok()?;
    let offset = pieces
        .offset()
        .map(|offset| offset.to_numeric_offset().seconds());
    let start = pieces
        .date()
        .to_datetime(pieces.time()?)
        .to_zoned_datetime(zone_of(offset))
        .ok()?;
    (2000..2900)
        .contains(&start.year())
        .then(|| (Moment(start.timestamp().as_millisecond()), offset))
}

impl Contest {
    pub(super) fn of(written: Written) -> Result<Self, &'static str> {
        let start = written
            .start
            .as_ref()
            .map(|start| {
                start_of(start)
                    .ok_or("`start` needs a date and a time, as in 2027-03-06T10:00:00-03:00")
            })
            .transpose()?;
        let (freeze, is_icpc) = (
            written.freeze.unwrap_or_default().0,
            written.scoring == Some(Scoring::Icpc),
        );
        let schedule = match (&start, written.duration) {
            (Some(_), Some(Span(Duration::ZERO))) => {
                return Err("`duration` must be more than nothing");
            }
            (Some(_), Some(Span(duration))) if freeze > duration => {
                return Err("`freeze` is longer than `duration`; it counts back from the end");
            }
            (&Some((start, _)), Some(Span(duration))) => Some(Schedule {
                start,
                end: start + duration,
                freeze: (!freeze.is_zero()).then(|| start + (duration - freeze)),
            }),
            (None, None) if freeze.is_zero() && !is_icpc => None,
            _ => return Err("a contest needs both `start` and `duration`"),
        };
        let names = written.problems.as_deref().unwrap_or_default();
        if written
            .penalty
            .is_some_and(|penalty| !is_icpc || penalty.0.as_millis() % 60_000 != 0)
        {
            return Err(
                "`penalty` is whole minutes, as in \"20m\", and needs `scoring = \"icpc\"`",
            );
        } else if names
            .iter()
            .enumerate()
            .any(|(index, name)| names[..index].contains(name))
        {
            return Err("`problems` names one twice");
        }
        let is_timed = schedule.is_some();
        let adds_subtasks = written
            .scoring
            .map_or(is_timed, |scoring| scoring == Scoring::Ioi);
        Ok(Self {
            title: written
                .title
                .unwrap_or(if is_timed { "Contest" } else { "Practice" }.to_owned()),
            problems: written.problems,
            schedule,
            rules: Rules {
                marks: if adds_subtasks {
                    MarkRule::BestSubtask
                } else {
                    MarkRule::Best
                },
                penalty: is_icpc.then(|| {
                    written
                        .penalty
                        .map_or(Rules::USUAL_PENALTY, |penalty| penalty.0)
                }),
            },
            feedback: written.feedback.unwrap_or(if is_timed {
                Feedback::Groups
            } else {
                Feedback::Tests
            }),
            is_open: written
                .registration
                .map_or(!is_timed, |registration| registration == Registration::Open),
            offset_seconds: start.and_then(|start| start.1),
        })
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
    fn in_words(&self) -> [(&'static str, String); 8] {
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
        let problems = self
            .problems
            .as_ref()
            .map(|names| format!("[{}]", some_of(names)));
        let registration = if self.is_open { "open" } else { "roster" };
        [
            ("title", format!("\"{}\"", self.title)),
            ("problems", problems.unwrap_or("all".to_owned())),
            ("start", time(self.schedule.map(|schedule| schedule.start))),
            ("end", time(self.schedule.map(|schedule| schedule.end))),
            (
                "freeze",
                time(self.schedule.and_then(|schedule| schedule.freeze)),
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

#[cfg(test)]
mod tests {
    use super::*;

    fn contest(text: &str) -> Result<Contest, String> {
        Ok(Contest::of(
            toml::from_str(text).map_err(|error| error.to_string())?,
        )?)
    }

    #[test]
    fn a_start_is_read_as_people_write_it() {
        for start in [
            "2027-03-06T10:00:00-03:00",
            "2027-03-06 13:00:00Z",
            "'2027-03-06 14:00+01:00'",
        ] {
            let Schedule { start, end, freeze } =
                contest(&format!("start = {start}\nduration = '4h'\nfreeze = '1h'"))
                    .unwrap()
                    .schedule
                    .unwrap();
            assert_eq!(
                [start, freeze.unwrap(), end].map(Moment::iso),
                [13, 16, 17].map(|hour| format!("2027-03-06T{hour}:00:00.000Z"))
            );
        }
    }

    #[test]
    fn what_cannot_be_meant_is_refused() {
        let timed = "start = 2027-03-06T10:00:00Z\nduration = '1h'\n";
        for (text, words) in [
            ("duration = '1h'".to_owned(), "both"),
            ("scoring = 'icpc'".to_owned(), "both"),
            (
                "start = 2027-03-06\nduration = '1h'".to_owned(),
                "a date and a time",
            ),
            (
                "start = 2027-03-06T10:00:00Z\nduration = 240".to_owned(),
                "like 4h",
            ),
            (format!("{timed}freeze = '2h'"), "longer"),
            (format!("{timed}penalty = '5m'"), "icpc"),
            (format!("{timed}problems = ['a', 'a']"), "twice"),
            (format!("{timed}feedbak = 'tests'"), "feedback"),
        ] {
            assert!(contest(&text).unwrap_err().contains(words), "{text}");
        }
    }
}

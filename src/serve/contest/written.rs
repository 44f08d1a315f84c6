//! A contest's file as it is written, and the checks that make settings of it.

use std::time::Duration;

use jiff::tz::TimeZone;
use serde::Deserialize;

use super::settings::{Contest, Feedback, Late, Readers, Schedule, zone_of};
use crate::grade::{MarkRule, Rules};
use crate::language::{Language, language_named};
use crate::serve::clock::Moment;
use crate::units::Span;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Scoring {
    #[serde(alias = "IOI")]
    Ioi,
    #[serde(alias = "ICPC")]
    Icpc,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Registration {
    Roster,
    Open,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenLate {
    #[serde(rename = "for")]
    length: Span,
    factor: f64,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Written {
    title: Option<String>,
    problems: Option<Vec<String>>,
    start: Option<toml::Value>,
    duration: Option<Span>,
    end: Option<toml::Value>,
    window: Option<Span>,
    late: Option<WrittenLate>,
    scoring: Option<Scoring>,
    penalty: Option<Span>,
    freeze: Option<Span>,
    feedback: Option<Feedback>,
    registration: Option<Registration>,
    languages: Option<Vec<String>>,
    scoreboard: Option<Readers>,
    max_submissions: Option<u32>,
}

/// A time of day that the server's zone skips or repeats, when its clocks change.
#[derive(Debug)]
pub(super) struct UnclearTime {
    pub is_skipped: bool,
    pub message: String,
}

#[derive(Debug)]
struct Time {
    moment: Moment,
    offset_seconds: Option<i32>,
    doubt: Option<UnclearTime>,
}

/// `local` is the zone of a time that is written without an offset.
fn time_in(key: &str, written: &toml::Value, local: &TimeZone) -> Result<Time, String> {
    let read = || {
        let text = (written.as_str().map(str::to_owned))
            .or(written.as_datetime().map(ToString::to_string))?;
        let pieces = jiff::fmt::temporal::Pieces::parse(&text).ok()?;
        let offset = pieces
            .offset()
            .map(|offset| offset.to_numeric_offset().seconds());
        let civil = pieces.date().to_datetime(pieces.time()?);
        let zone = offset.map_or(local.clone(), |_| zone_of(offset));
        let readings = zone.to_ambiguous_zoned_datetime(civil);
        let is_unclear = readings.is_ambiguous();
        let time = readings.compatible().ok()?;
        let is_skipped = time.datetime() != civil;
        let doubt = is_unclear.then(|| UnclearTime {
            is_skipped,
            message: format!(
                "`{key}` is {}, which {} in the server's time zone because the clocks change then; it is taken as {}; write it with an offset",
                civil.strftime("%F %H:%M"),
                if is_skipped { "does not exist" } else { "comes twice" },
                time.strftime("%FT%T%:z")
            ),
        });
        (2000..2900).contains(&time.year()).then(|| Time {
            moment: Moment(time.timestamp().as_millisecond()),
            offset_seconds: offset,
            doubt,
        })
    };
    read()
        .ok_or_else(|| format!("`{key}` needs a date and a time, as in 2027-03-06T10:00:00-03:00"))
}

fn require(holds: bool, fault: &str) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| fault.to_owned())
}

impl Written {
    fn is_icpc(&self) -> bool {
        self.scoring == Some(Scoring::Icpc)
    }

    fn schedule(
        &self,
        start: Option<Moment>,
        end: Option<Moment>,
    ) -> Result<Option<Schedule>, String> {
        let freeze = self.freeze.unwrap_or_default().0;
        let needs_times =
            !freeze.is_zero() || self.is_icpc() || self.window.is_some() || self.late.is_some();
        let (start, duration) = match (start, self.duration, end) {
            (_, Some(_), Some(_)) => {
                return Err("give either `end` or `duration`, not both".to_owned());
            }
            (Some(start), Some(Span(duration)), None) => {
                require(!duration.is_zero(), "`duration` must be more than nothing")?;
                (start, duration)
            }
            (Some(start), None, Some(end)) => {
                require(start < end, "`end` must be later than `start`")?;
                (start, end.since(start))
            }
            (None, None, None) if !needs_times => return Ok(None),
            _ => {
                return Err(
                    "a contest needs both `start` and either `end` or `duration`".to_owned(),
                );
            }
        };
        require(
            freeze <= duration,
            "`freeze` is longer than the contest; it counts back from the end",
        )?;
        let fits = |Span(window)| window > Duration::ZERO && window <= duration;
        require(
            self.window.is_none_or(fits),
            "`window` must be more than nothing, and no longer than the contest",
        )?;
        Ok(Some(Schedule {
            start,
            end: start + duration,
            freeze: (!freeze.is_zero()).then(|| start + (duration - freeze)),
        }))
    }

    fn late(&self) -> Result<Option<Late>, String> {
        let Some(WrittenLate {
            length: Span(length),
            factor,
        }) = self.late
        else {
            return Ok(None);
        };
        require(
            !self.is_icpc(),
            "`late` multiplies scores, and `scoring = \"icpc\"` has none",
        )?;
        require(
            !length.is_zero(),
            "the `for` of `late` must be more than nothing",
        )?;
        require(
            (0.0..=1.0).contains(&factor),
            "the `factor` of `late` is from 0 to 1, as in 0.5 for half the score",
        )?;
        Ok(Some(Late { length, factor }))
    }

    fn rules(&self, is_timed: bool) -> Result<Rules, String> {
        let is_sound = |Span(penalty): Span| self.is_icpc() && penalty.as_millis() % 60_000 == 0;
        require(
            self.penalty.is_none_or(is_sound),
            "`penalty` is whole minutes, as in \"20m\", and needs `scoring = \"icpc\"`",
        )?;
        let adds_subtasks = self
            .scoring
            .map_or(is_timed, |scoring| scoring == Scoring::Ioi);
        let penalty = self
            .penalty
            .map_or(Rules::USUAL_PENALTY, |penalty| penalty.0);
        Ok(Rules {
            marks: if adds_subtasks {
                MarkRule::BestSubtask
            } else {
                MarkRule::Best
            },
            penalty: self.is_icpc().then_some(penalty),
        })
    }

    /// Under their proper names, though the file may give an ending such as `py`.
    fn languages(&self, known: &[Language]) -> Result<Option<Vec<String>>, String> {
        let Some(names) = &self.languages else {
            return Ok(None);
        };
        require(
            !names.is_empty(),
            "`languages` is empty; leave it out to allow all",
        )?;
        let proper = |name: &String| Ok(language_named(name, known)?.name.clone());
        names
            .iter()
            .map(proper)
            .collect::<Result<_, String>>()
            .map(Some)
    }

    /// `name` is that of a file in `contests/`, which is the title if there is no other.
    pub fn into_settings(
        self,
        name: Option<&str>,
        languages: &[Language],
        local: &TimeZone,
    ) -> Result<(Contest, Vec<UnclearTime>), String> {
        let time = |key, value: &Option<_>| {
            value
                .as_ref()
                .map(|value| time_in(key, value, local))
                .transpose()
        };
        let start = time("start", &self.start)?;
        let end = time("end", &self.end)?;
        let moment = |time: &Option<Time>| time.as_ref().map(|time| time.moment);
        let schedule = self.schedule(moment(&start), moment(&end))?;
        let is_timed = schedule.is_some();
        let names = self.problems.as_deref().unwrap_or_default();
        let distinct = std::collections::HashSet::<&String>::from_iter(names);
        require(distinct.len() == names.len(), "`problems` names one twice")?;
        require(
            self.max_submissions != Some(0),
            "`max_submissions` must be 1 or more; leave it out for no limit",
        )?;
        let usual_title = Contest::usual_title(name, is_timed);
        let usual_feedback = if is_timed {
            Feedback::Groups
        } else {
            Feedback::Tests
        };
        let contest = Contest {
            schedule,
            window: self.window.map(|window| window.0),
            late: self.late()?,
            rules: self.rules(is_timed)?,
            feedback: self.feedback.unwrap_or(usual_feedback),
            is_open: (self.registration).map_or(!is_timed, |stated| stated == Registration::Open),
            languages: self.languages(languages)?,
            scoreboard: self.scoreboard.unwrap_or_default(),
            max_submissions: self.max_submissions,
            offset_seconds: start.as_ref().and_then(|start| start.offset_seconds),
            title: self.title.unwrap_or(usual_title.to_owned()),
            problems: self.problems,
        };
        let doubts = [start, end].into_iter().filter_map(|time| time?.doubt);
        Ok((contest, doubts.collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In a zone whose clocks change as Berlin's do.
    fn read(text: &str) -> Result<(Contest, Vec<UnclearTime>), String> {
        let written: Written = toml::from_str(text).map_err(|error| error.to_string())?;
        let zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        written.into_settings(None, &Language::all(Default::default()).unwrap(), &zone)
    }

    #[test]
    fn times_are_read_as_people_write_them() {
        for (start, end) in [
            ("2027-03-06T10:00:00-03:00", "duration = '4h'"),
            ("2027-03-06 13:00:00Z", "end = 2027-03-06T14:00:00-03:00"),
            ("'2027-03-06 14:00+01:00'", "end = '2027-03-06 18:00'"),
        ] {
            let (contest, _) = read(&format!("start = {start}\n{end}\nfreeze = '1h'")).unwrap();
            let Schedule { start, end, freeze } = contest.schedule.unwrap();
            assert_eq!(
                [start, freeze.unwrap(), end].map(Moment::iso),
                [13, 16, 17].map(|hour| format!("2027-03-06T{hour}:00:00.000Z"))
            );
        }
    }

    #[test]
    fn a_time_that_the_clocks_skip_or_repeat_is_doubted() {
        let (_, doubts) = read("start = 2027-03-28T02:30:00\nend = 2027-10-31T02:30:00").unwrap();
        assert!(doubts[0].is_skipped && doubts[0].message.contains("03:30:00+02:00"));
        assert!(!doubts[1].is_skipped && doubts[1].message.contains("02:30:00+02:00"));
        assert!(
            read("start = 2027-03-28T02:30:00Z\nduration = '1h'")
                .unwrap()
                .1
                .is_empty()
        );
    }

    #[test]
    fn what_cannot_be_meant_is_refused() {
        let timed = "start = 2027-03-06T10:00:00Z\nduration = '1h'\n";
        let alone = [
            ("duration = '1h'", "both"),
            ("scoring = 'icpc'", "both"),
            ("window = '1h'", "both"),
            ("end = 2027-03-06T10:00:00Z", "both"),
            ("start = 2027-03-06\nduration = '1h'", "a date and a time"),
            ("start = 2027-03-06T10:00:00Z\nduration = 240", "like 4h"),
            (
                "start = 2027-03-06T10:00:00Z\nend = 2027-03-06T09:00:00Z",
                "later",
            ),
        ];
        let added = [
            ("end = 2027-03-06T11:00:00Z", "not both"),
            ("freeze = '2h'", "longer"),
            ("window = '2h'", "longer"),
            ("penalty = '5m'", "icpc"),
            ("late = { for = '1d', factor = 50 }", "from 0 to 1"),
            ("late = { for = '1d', factor = nan }", "from 0 to 1"),
            (
                "scoring = 'icpc'\nlate = { for = '1d', factor = 1 }",
                "icpc",
            ),
            ("languages = ['pyton']", "python"),
            ("max_submissions = 0", "1 or more"),
            ("problems = ['a', 'a']", "twice"),
            ("feedbak = 'tests'", "feedback"),
        ];
        let added = added.map(|(line, words)| (format!("{timed}{line}"), words));
        let alone = alone.map(|(text, words)| (text.to_owned(), words));
        for (text, words) in alone.iter().chain(&added) {
            assert!(read(text).unwrap_err().contains(words), "{text}");
        }
    }
}

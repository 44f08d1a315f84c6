//! Each contestant's own time in a contest, with their window, their extra time and late work.

use std::time::Duration;

use super::Contest;
use crate::serve::clock::Moment;
use crate::serve::store::participants::Participant;
use crate::units::Span;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Phase {
    /// The contest has no times.
    Practice,
    Before,
    /// The contest is on, and the contestant has yet to begin their window.
    Ready,
    Running,
    /// Work is taken for a part of its score.
    Late,
    Over,
}

impl Phase {
    /// Whether a submission that is sent in it counts.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Practice | Self::Running | Self::Late)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct OwnTime {
    /// When the contest itself starts.
    pub opens: Moment,
    /// Absent until they begin their window.
    pub start: Option<Moment>,
    pub end: Moment,
    /// When late work is no longer taken.
    pub closes: Moment,
}

impl OwnTime {
    pub fn phase_at(&self, time: Moment) -> Phase {
        match self.start {
            _ if time < self.opens => Phase::Before,
            _ if time >= self.closes => Phase::Over,
            _ if time >= self.end => Phase::Late,
            Some(start) if time >= start => Phase::Running,
            _ => Phase::Ready,
        }
    }

    /// The contestant's clock at `time`.
    pub fn elapsed_at(&self, time: Moment) -> Duration {
        time.since(self.start.unwrap_or(self.opens))
    }
}

impl Contest {
    /// The time of somebody with these extra minutes and no window. Nothing for practice.
    pub fn whole_time(&self, extra_minutes: u32) -> Option<OwnTime> {
        let schedule = self.schedule?;
        let end = schedule.end + Span::of_minutes(extra_minutes).0;
        Some(OwnTime {
            opens: schedule.start,
            start: Some(schedule.start),
            end,
            closes: end + self.late.map_or(Duration::ZERO, |late| late.length),
        })
    }

    /// Whether it has times, and they are not over.
    pub fn is_ahead(&self) -> bool {
        self.whole_time(0)
            .is_some_and(|time| Moment::now() < time.closes)
    }

    pub fn time_of(&self, participant: Participant) -> Option<OwnTime> {
        let whole = self.whole_time(participant.extra_minutes)?;
        let Some(window) = self.window else {
            return Some(whole);
        };
        // A window that was over before the start belongs to an earlier round.
        let started = (participant.started).filter(|&started| started + window > whole.opens);
        let start = started.map(|started| started.max(whole.opens));
        let unused = start.map_or(Duration::ZERO, |start| {
            self.schedule.map_or(Duration::ZERO, |schedule| {
                schedule.end.since(start + window)
            })
        });
        Some(OwnTime {
            start,
            end: whole.end - unused,
            closes: whole.closes - unused,
            ..whole
        })
    }
}

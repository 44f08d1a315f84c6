//! Which results the public's scoreboard hides. No edit shows one; only the jury's thaw does.

use std::ops::Range;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Schedule;
use crate::serve::clock::Moment;

/// It is stored, so its fields stay as they are.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Freeze {
    /// When it began. It stays there if the contest is then moved or made longer.
    since: Option<Moment>,
    /// The times of freezes that an edit has ended. What was submitted in them stays hidden.
    ended: Vec<Range<Moment>>,
    pub thawed: Option<Moment>,
}

fn planned(schedule: Option<Schedule>) -> Option<Moment> {
    schedule?.freeze
}

impl Freeze {
    pub fn new(since: Option<Moment>, thawed: Option<Moment>) -> Self {
        Self {
            since,
            ended: Vec::new(),
            thawed,
        }
    }

    /// When it began or is to begin, even if it has been thawed since.
    pub fn start(&self, schedule: Option<Schedule>) -> Option<Moment> {
        self.since.into_iter().chain(planned(schedule)).min()
    }

    /// From when every result is hidden.
    pub fn hides_from(&self, schedule: Option<Schedule>) -> Option<Moment> {
        self.start(schedule).filter(|_| self.thawed.is_none())
    }

    /// Whether it hides the result of what was submitted at `time`.
    pub fn hides(&self, schedule: Option<Schedule>, time: Moment) -> bool {
        self.hides_from(schedule).is_some_and(|from| time >= from)
            || self.ended.iter().any(|span| span.contains(&time))
    }

    pub fn may_hide(&self, schedule: Option<Schedule>) -> bool {
        self.hides_from(schedule).is_some() || !self.ended.is_empty()
    }

    /// Whether it hides nothing but what `schedule` asks for.
    pub fn is_as_planned(&self, schedule: Option<Schedule>) -> bool {
        self.thawed.is_some() || self.ended.is_empty() && self.start(schedule) == planned(schedule)
    }

    /// Before everybody's time is over, [`Freeze::follow`] then brings the planned freeze back.
    pub fn thaw(&mut self, now: Moment) {
        self.ended.clear();
        self.thawed = Some(now);
    }

    pub(super) fn note_if_begun(&mut self, schedule: Option<Schedule>, now: Moment) {
        self.since = self
            .start(schedule)
            .filter(|start| *start <= now)
            .or(self.since);
    }

    /// Takes in the schedule as it is now.
    pub(super) fn follow(
        &mut self,
        schedule: Option<Schedule>,
        last_end: Option<Moment>,
        now: Moment,
    ) {
        // A thaw holds for as long as the contest stays over.
        if self
            .thawed
            .is_some_and(|thawed| last_end.is_none_or(|end| thawed < end))
        {
            *self = Self::default();
        }
        let is_outside = |since: &mut Moment| {
            schedule.is_none_or(|schedule| schedule.freeze.is_none() || schedule.start > *since)
        };
        if let Some(since) = self.since.take_if(is_outside)
            && self.thawed.is_none()
        {
            self.ended.push(since..now + Duration::from_millis(1));
        }
        self.note_if_begun(schedule, now);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn any_schedule() -> impl Strategy<Value = Option<Schedule>> {
        let times = (0..60i64, prop::option::of(0..30i64), 1..30i64);
        prop::option::of(times.prop_map(|(start, unfrozen, rest)| Schedule {
            start: Moment(start),
            freeze: unfrozen.map(|time| Moment(start + time)),
            end: Moment(start + unfrozen.unwrap_or(0) + rest),
        }))
    }

    proptest! {
        #![proptest_config(crate::seeded(512))]
        #[test]
        fn no_edit_shows_what_was_hidden(schedules in prop::collection::vec(any_schedule(), 1..10)) {
            let mut freeze = Freeze::default();
            let mut hidden = Vec::new();
            let mut old = None;
            for (now, schedule) in (0..).step_by(10).zip(schedules) {
                hidden.extend((0..=now).map(Moment).filter(|&time| freeze.hides(old, time)));
                freeze.note_if_begun(old, Moment(now));
                freeze.follow(schedule, schedule.map(|schedule| schedule.end), Moment(now));
                prop_assert!(hidden.iter().all(|&time| freeze.hides(schedule, time)));
                old = schedule;
            }
        }
    }
}

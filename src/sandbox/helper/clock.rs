//! Divides a run's wall time into what the program answers for and what it does not.
//!
//! The kernel's own count of waiting for a core ends with each thread, so it is not used. Instead
//! every interval between two samples is put down to the state in which the later one finds the
//! program. Of the time that it was ready to run, all but its CPU time went to others.

use std::time::Duration;

use crate::sandbox::{Allowance, Limit};

/// A longer gap between samples means that the helper itself was held up, and says nothing of
/// what the program did meanwhile.
const LONGEST_GAP: Duration = Duration::from_millis(100);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Activity {
    Asleep,
    /// Blocked on a descriptor.
    Listening,
    /// Running, or waiting for a core or a disk.
    #[default]
    Ready,
}

#[derive(Default)]
pub(super) struct Clock {
    pub wall: Duration,
    pub listening: Duration,
    ready: Duration,
    last: Activity,
}

impl Clock {
    /// With no `activity`, the program is taken to have gone on as it was last seen.
    pub fn advance(&mut self, wall: Duration, activity: Option<Activity>) {
        let gap = wall.saturating_sub(self.wall);
        (self.wall, self.last) = (wall, activity.unwrap_or(self.last));
        let seen = gap.min(LONGEST_GAP);
        self.ready += gap - seen;
        match self.last {
            Activity::Asleep => {}
            Activity::Listening => self.listening += seen,
            Activity::Ready => self.ready += seen,
        }
    }

    pub fn stalled(&self, cpu: Duration) -> Duration {
        self.ready.saturating_sub(cpu)
    }

    pub fn limit(&self, cpu: Duration, allowance: Allowance) -> Option<Limit> {
        let excused = self.stalled(cpu) + self.listening.min(allowance.listening);
        if self.wall > allowance.wall + excused {
            Some(Limit::Wall)
        } else {
            (self.stalled(cpu) > allowance.most_stall()).then_some(Limit::Starved)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Activity::*;
    use super::*;
    use crate::units::Bytes;

    /// The limit at which a run is stopped that repeats `pattern`, and after how many seconds.
    fn stop(pattern: &[Activity], share_of_a_core: f64, step_ms: u64) -> (Limit, u64) {
        let allowance = Allowance {
            cpu: Duration::MAX,
            wall: Duration::from_secs(2),
            listening: Duration::from_secs(3),
            memory: Bytes(0),
            output: Bytes(0),
            messages: None,
        };
        let (mut clock, mut cpu) = (Clock::default(), Duration::ZERO);
        let step = Duration::from_millis(step_ms);
        let stopped = pattern.iter().cycle().find_map(|&activity| {
            clock.advance(clock.wall + step, Some(activity));
            cpu += step.mul_f64(share_of_a_core) * u32::from(activity == Ready);
            clock.limit(cpu, allowance)
        });
        (stopped.unwrap(), clock.wall.as_secs())
    }

    #[test]
    fn only_running_and_sleeping_count_against_the_wall_limit() {
        assert_eq!(stop(&[Asleep], 0.0, 10), (Limit::Wall, 2));
        assert_eq!(stop(&[Ready], 1.0, 10), (Limit::Wall, 2));
        assert_eq!(stop(&[Ready], 0.25, 10), (Limit::Wall, 8));
        assert_eq!(stop(&[Ready, Asleep], 0.0, 10), (Limit::Wall, 4));
        assert_eq!(stop(&[Listening], 0.0, 10), (Limit::Wall, 5));
        assert_eq!(stop(&[Ready], 0.0, 10), (Limit::Starved, 8));
        assert_eq!(stop(&[Asleep], 0.0, 5000), (Limit::Starved, 10));
    }
}

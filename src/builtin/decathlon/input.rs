//! The input and its limits.

use std::fmt;

use crate::builtin::InputError;
use crate::builtin::output::Line;
use crate::builtin::reader::{Input, Reader};

pub(super) const MAX_COWS: u32 = 20;
pub(super) const MAX_BONUSES: u32 = 20;
pub(super) const MAX_THRESHOLD: u32 = 40_000;
/// The limit on a skill and on a bonus's award alike.
pub(super) const MAX_POINTS: u32 = 1000;

/// `award` points for a score of at least `threshold` over the first `events` events.
#[derive(Clone, Copy)]
pub(super) struct Bonus {
    pub events: u32,
    pub threshold: u32,
    pub award: u32,
}

#[derive(Clone)]
pub(super) struct Contest {
    pub bonuses: Vec<Bonus>,
    /// By cow, then by event.
    pub skills: Vec<Vec<u32>>,
}

impl Input for Contest {
    fn read(reader: &mut Reader) -> Result<Self, InputError> {
        let cows = reader.number("N", 1..=MAX_COWS)?;
        let count = reader.number("B", 1..=MAX_BONUSES)?;
        reader.end_line()?;
        let mut bonuses = Vec::new();
        for _ in 0..count {
            bonuses.push(Bonus {
                events: reader.number("K", 1..=cows)?,
                threshold: reader.number("P", 1..=MAX_THRESHOLD)?,
                award: reader.number("A", 1..=MAX_POINTS)?,
            });
            reader.end_line()?;
        }
        let rows = (0..cows).map(|_| reader.row(cows, "a skill", 1..=MAX_POINTS));
        let skills = rows.collect::<Result<_, _>>()?;
        Ok(Self { bonuses, skills })
    }
}

impl fmt::Display for Contest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{} {}", self.skills.len(), self.bonuses.len())?;
        for bonus in &self.bonuses {
            Line(&[bonus.events, bonus.threshold, bonus.award]).fmt(f)?;
        }
        self.skills.iter().try_for_each(|row| Line(row).fmt(f))
    }
}

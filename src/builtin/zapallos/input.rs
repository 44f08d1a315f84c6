//! The input and its limits.

use std::fmt;

use crate::builtin::InputError;
use crate::builtin::output::Line;
use crate::builtin::reader::{Input, Reader};

pub(super) const MAX_FARMERS: u32 = 20;
pub(super) const MAX_CAPACITY: u32 = 1000;
pub(super) const MAX_HEIGHT: u32 = 1200;
pub(super) const MAX_COST: u32 = 20;
pub(super) const RESALE_PRICE: u32 = 10;

/// What reselling a box of this cost earns.
pub(super) fn margin(cost: u32) -> i32 {
    RESALE_PRICE as i32 - cost as i32
}

#[derive(Clone)]
pub(super) struct Market {
    pub capacity: u32,
    /// Each farmer's costs, from the top down.
    pub piles: Vec<Vec<u32>>,
}

impl Input for Market {
    fn read(reader: &mut Reader) -> Result<Self, InputError> {
        let farmers = reader.number("A", 1..=MAX_FARMERS)?;
        let capacity = reader.number("M", 1..=MAX_CAPACITY)?;
        reader.end_line()?;
        let mut piles = Vec::new();
        for _ in 0..farmers {
            let height = reader.number("K", 1..=MAX_HEIGHT)?;
            piles.push(reader.row(height, "a cost", 1..=MAX_COST)?);
        }
        Ok(Self { capacity, piles })
    }
}

impl fmt::Display for Market {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{} {}", self.piles.len(), self.capacity)?;
        let mut piles = self.piles.iter();
        piles.try_for_each(|pile| write!(f, "{} {}", pile.len(), Line(pile)))
    }
}

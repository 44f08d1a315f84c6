//! The input and its limits.

use std::{array, fmt};

use crate::builtin::InputError;
use crate::builtin::output::Line;
use crate::builtin::reader::{Input, Reader};

pub(super) const MAX_PACKAGES: u32 = 200;
pub(super) const MAX_MODELS: u32 = 16;
pub(super) const MAX_COUNT: u32 = 10_000;

/// A count for each model; models that the shop does not have count 0.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Socks(pub [u32; MAX_MODELS as usize]);

impl Socks {
    pub(super) fn new(counts: &[u32]) -> Self {
        Self(array::from_fn(|model| {
            counts.get(model).copied().unwrap_or(0)
        }))
    }

    /// The number of socks.
    pub(super) fn weight(&self) -> u32 {
        self.0.iter().sum()
    }

    /// One bit for each model, set where the count is odd.
    pub(super) fn parity(&self) -> usize {
        let counts = self.0.iter().rev();
        counts.fold(0, |bits, count| bits << 1 | (count & 1) as usize)
    }

    pub(super) fn contains(&self, part: &Self) -> bool {
        self.0
            .iter()
            .zip(&part.0)
            .all(|(whole, part)| whole >= part)
    }

    /// What remains after taking a part that `self` contains.
    pub(super) fn without(&self, part: &Self) -> Self {
        Self(array::from_fn(|model| self.0[model] - part.0[model]))
    }
}

#[derive(Clone)]
pub(super) struct Stock {
    pub models: usize,
    pub packages: Vec<Socks>,
}

impl Stock {
    pub(super) fn total(&self) -> Socks {
        let total_of = |model: usize| self.packages.iter().map(|socks| socks.0[model]).sum();
        Socks(array::from_fn(total_of))
    }
}

impl Input for Stock {
    fn read(reader: &mut Reader) -> Result<Self, InputError> {
        let count = reader.number("p", 0..=MAX_PACKAGES)?;
        let models = reader.number("m", 1..=MAX_MODELS)?;
        reader.end_line()?;
        let read_package = |_| Ok(Socks::new(&reader.row(models, "a count", 0..=MAX_COUNT)?));
        Ok(Self {
            models: models as usize,
            packages: (0..count).map(read_package).collect::<Result<_, _>>()?,
        })
    }
}

impl fmt::Display for Stock {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{} {}", self.packages.len(), self.models)?;
        let mut packages = self.packages.iter();
        packages.try_for_each(|socks| Line(&socks.0[..self.models]).fmt(f))
    }
}

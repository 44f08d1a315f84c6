//! The input and its limits.

use std::fmt;

use crate::builtin::InputError;
use crate::builtin::reader::{Input, Reader};

pub(super) const MAX_PRODUCTS: u32 = 2000;
pub(super) const MAX_WANTED: u32 = 2000;
pub(super) const MAX_COST: u32 = 1_000_000_000;

#[derive(Clone, Copy)]
pub(super) struct Product {
    pub cost: u32,
    pub deadline: u32,
}

#[derive(Clone)]
pub(super) struct Sale {
    pub products: Vec<Product>,
    /// How many sets to print: the statement's k.
    pub wanted: u32,
}

impl Sale {
    /// The largest k that the products allow.
    pub(super) fn most_wanted(&self) -> u32 {
        // Larger sets need no counting: the subsets of just one are already too many.
        const LARGEST: usize = MAX_WANTED.ilog2() as usize + 1;
        let mut deadlines: Vec<_> = self.products.iter().map(|p| p.deadline).collect();
        deadlines.sort_unstable();
        let mut sets_of_size = [0; LARGEST + 1];
        sets_of_size[0] = 1;
        for deadline in deadlines {
            for size in (1..=LARGEST.min(deadline as usize)).rev() {
                sets_of_size[size] = MAX_WANTED.min(sets_of_size[size] + sets_of_size[size - 1]);
            }
        }
        MAX_WANTED.min(sets_of_size.iter().sum())
    }
}

impl Input for Sale {
    fn read(reader: &mut Reader) -> Result<Self, InputError> {
        let count = reader.number("n", 1..=MAX_PRODUCTS)?;
        let wanted = reader.number("k", 1..=MAX_WANTED)?;
        let line = reader.line();
        reader.end_line()?;
        let mut products = Vec::new();
        for _ in 0..count {
            let cost = reader.number("w", 1..=MAX_COST)?;
            let deadline = reader.number("d", 1..=count)?;
            reader.end_line()?;
            products.push(Product { cost, deadline });
        }
        let sale = Self { products, wanted };
        let obtainable = sale.most_wanted();
        if wanted > obtainable {
            let cause = format!("k is {wanted}, but only {obtainable} sets are obtainable");
            return Err(InputError::Text { line, cause });
        }
        Ok(sale)
    }
}

impl fmt::Display for Sale {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{} {}", self.products.len(), self.wanted)?;
        let mut products = self.products.iter();
        products.try_for_each(|product| writeln!(f, "{} {}", product.cost, product.deadline))
    }
}

//! Simpler sales.

use super::input::Sale;
use crate::builtin::shrink::{edit_spans, lower_numbers};

pub(super) fn simpler(sale: &Sale) -> Vec<Sale> {
    let mut sales = edit_spans(sale, sale.products.len(), |sale, span| {
        sale.products.drain(span);
        let count = sale.products.len() as u32;
        for product in &mut sale.products {
            product.deadline = product.deadline.min(count);
        }
    });
    sales.extend(lower_numbers(sale, 1, |sale| vec![&mut sale.wanted]));
    sales.extend(lower_numbers(sale, 1, |sale| {
        sale.products.iter_mut().map(|p| &mut p.cost).collect()
    }));
    sales.extend(lower_numbers(sale, 1, |sale| {
        sale.products.iter_mut().map(|p| &mut p.deadline).collect()
    }));
    for sale in &mut sales {
        sale.wanted = sale.wanted.min(sale.most_wanted());
    }
    sales
}

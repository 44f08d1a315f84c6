//! Accepts the totals of every largest even purchase, and nothing else.
//!
//! The proof needs the solver's table, so the checker knows the true optimum. It holds the stored
//! answer to that as it does the output, and no output can beat an answer that has passed.

use std::io::{self, BufRead};

use super::input::{Socks, Stock};
use super::search::{BudgetSpent, is_set_of_packages};
use super::solver::Lightest;
use crate::builtin::Ruling;
use crate::builtin::output::read_numbers;
use crate::builtin::reader::Input;

pub(super) fn check(
    input: &[u8],
    output: &mut dyn BufRead,
    mut answer: &[u8],
    budget: u32,
) -> io::Result<Ruling> {
    let stock = match Stock::parse(input) {
        Ok(stock) => stock,
        Err(error) => return Ok(Ruling::bad_input(&error)),
    };
    let lightest = Lightest::new(&stock);
    let rule_on = |stream: &mut dyn BufRead| {
        read_numbers(stream, stock.models).map(|totals| match totals {
            Ok(totals) => rule(&Socks::new(&totals), &stock, &lightest, budget),
            Err(reason) => Ruling::Wrong(reason),
        })
    };
    match rule_on(&mut answer)? {
        Ruling::Accepted => rule_on(output),
        Ruling::Wrong(reason) => Ok(Ruling::bad_answer(&reason)),
        failed => Ok(failed),
    }
}

fn rule(bought: &Socks, stock: &Stock, lightest: &Lightest, budget: u32) -> Ruling {
    let (on_offer, best) = (stock.total(), lightest.best_purchase(stock));
    if *bought == best {
        return Ruling::Accepted;
    }
    for (model, (total, most)) in (1..).zip(bought.0.into_iter().zip(on_offer.0)) {
        if total % 2 == 1 {
            return Ruling::Wrong(format!("model {model} has {total} socks, which is odd"));
        }
        if total > most {
            return Ruling::Wrong(format!(
                "model {model} has {total} socks, but the shop has {most}"
            ));
        }
    }
    let (socks, optimum) = (bought.weight(), best.weight());
    if socks != optimum {
        return Ruling::Wrong(format!(
            "the totals make {socks} socks, but the best purchase has {optimum}"
        ));
    }
    match is_set_of_packages(&on_offer.without(bought), stock, lightest, budget) {
        Ok(true) => Ruling::Accepted,
        Ok(false) => Ruling::Wrong("no set of packages has these totals".to_owned()),
        Err(BudgetSpent) => Ruling::Failed(format!(
            "the checker spent its work budget of {budget} steps without deciding whether a set \
             of packages has these totals"
        )),
    }
}

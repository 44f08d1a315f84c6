//! The submissions of a class, in a pile for each problem.

use super::findings::guess;
use crate::copies::{Guest, StarterCode, Submission, guests, likeliest_problems};
use crate::finding::Finding;
use crate::grade::names::squeezed;

pub(super) struct Pile<'s> {
    pub problem: String,
    pub submissions: Vec<Submission<'s>>,
}

impl Pile<'_> {
    /// `lab3/ex1` is called that, and also `lab3` and `ex1`.
    pub fn is_called(&self, name: &str) -> bool {
        let enclosed = |name: &str| format!("/{}/", squeezed(name.trim_matches('/')));
        enclosed(&self.problem).contains(&enclosed(name))
    }
}

#[derive(Default)]
pub(super) struct Sorted<'s> {
    pub piles: Vec<Pile<'s>>,
    /// Those that are not wanted for their own sake, though a source in one may have been copied.
    pub aside: Vec<Pile<'s>>,
    pub findings: Vec<Finding>,
    /// Most hand-ins are named after the problems that were looked for.
    pub fits: bool,
}

/// Puts each of `strays` on the pile that it is most like.
pub(super) fn share_out<'s>(strays: Vec<Submission<'s>>, piles: &mut [&mut Pile<'s>]) {
    let known = Vec::from_iter(piles.iter().map(|pile| &*pile.submissions));
    for (pile, stray) in likeliest_problems(&strays, &known).into_iter().zip(strays) {
        piles[pile].submissions.push(stray);
    }
}

impl Sorted<'_> {
    /// Adds to each pile the work that is filed under another problem, but is much like some in it.
    pub fn invite_guests(&mut self, starter: &StarterCode) {
        let all = self.piles.iter().chain(&self.aside);
        let all = Vec::from_iter(all.map(|pile| &*pile.submissions));
        let mut invited = Vec::new();
        for Guest { author, home, host } in guests(&all, self.piles.len(), starter) {
            let attempts = all[home].iter().filter(|one| one.author == author);
            invited.extend(attempts.map(|attempt| (host, attempt.clone())));
        }
        let message = "also compared under another problem, since it is like a source there";
        for (host, guest) in invited {
            self.findings.push(guess(guest.label(), message));
            self.piles[host].submissions.push(guest);
        }
    }
}

//! The submissions of a class, in a pile for each problem.

use std::path::Path;

use super::findings::guess;
use crate::copies::{Guest, StarterCode, Submission, guests, likeliest_problems};
use crate::finding::Finding;
use crate::grade::names::squeezed;
use crate::text::some_of;

pub(super) struct Pile<'s> {
    pub problem: String,
    pub submissions: Vec<Submission<'s>>,
}

/// Whether `path` has `name` as whole parts. `lab3/ex1` has itself, and also `lab3` and `ex1`.
fn has_parts(path: &str, name: &str) -> bool {
    let enclosed = |path: &str| format!("/{}/", squeezed(path.trim_matches('/')));
    enclosed(path).contains(&enclosed(name))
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
    /// Makes a pile of the submissions whose paths have `name`, unless a pile has that name already.
    /// It is `false` if that is a person's name, or fewer than two people have used it.
    pub fn has_or_makes_pile(&mut self, name: &str) -> bool {
        if self.piles.iter().any(|pile| has_parts(&pile.problem, name)) {
            return true;
        }
        let is_named = |one: &Submission| {
            let path = Path::new(one.label()).with_extension("");
            has_parts(&path.to_string_lossy(), name) && !has_parts(name, &one.author.name)
        };
        let mut submissions = Vec::new();
        for pile in &mut self.piles {
            submissions.extend(pile.submissions.extract_if(.., |one| is_named(one)));
        }
        let is_shared = submissions
            .iter()
            .any(|one| one.author != submissions[0].author);
        let problem = name.to_owned();
        self.piles.push(Pile {
            problem,
            submissions,
        });
        is_shared
    }

    /// Sets aside the piles that have none of these names.
    pub fn pick(&mut self, names: &[String]) {
        let is_other = |pile: &mut Pile| !names.iter().any(|name| has_parts(&pile.problem, name));
        self.aside = self.piles.extract_if(.., is_other).collect();
        if !self.aside.is_empty() {
            let others = some_of(self.aside.iter().map(|pile| &pile.problem));
            let message = format!("left out as other problems: {others}");
            self.findings.insert(0, guess("", message));
        }
    }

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

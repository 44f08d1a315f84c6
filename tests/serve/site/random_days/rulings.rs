//! The steps in which the jury rules.

use super::Day;
use super::model::{CONTESTANTS, Decision, PROBLEMS, Ruling, State, Submission};
use crate::site::user::now;

/// The jury's own account is the first.
fn account_of(contestant: usize) -> usize {
    contestant + 2
}

fn id_of(submission: &Submission) -> &str {
    submission.page.rsplit('/').next().unwrap()
}

impl Day {
    fn note(&mut self, decision: Decision, time: i64) {
        let number = self.stored("SELECT max(number) FROM rulings");
        self.model.rulings.push(Ruling {
            number,
            time,
            decision,
            is_hidden: false,
        });
    }

    pub fn rule(&mut self) -> String {
        let contestant = self.dice.below(CONTESTANTS.len());
        let problem = self.dice.below(PROBLEMS.len());
        let added = self.dice.pick(&[-50, -5, 10]);
        let count = self.model.submissions.len();
        let (kind, decision) = match self.dice.below(6) {
            0 => ("disqualify", Decision::Disqualify(contestant)),
            1 | 2 if count > 0 => ("ignore", Decision::Ignore(self.dice.below(count))),
            _ if self.settings.is_icpc => ("penalty", Decision::Penalty { contestant, added }),
            _ if !self.model.listed.contains(&problem) => return "nothing to adjust".to_owned(),
            _ => (
                "points",
                Decision::Points {
                    contestant,
                    problem,
                    added,
                },
            ),
        };
        let ignored = match decision {
            Decision::Ignore(index) => id_of(&self.model.submissions[index]),
            _ => "",
        };
        let time = now();
        let fields = [
            ("submission", ignored),
            ("problem", PROBLEMS[problem]),
            ("amount", &added.to_string()),
            ("reason", &format!("step {}", self.diary.len())),
        ];
        self.jury.rule(kind, account_of(contestant), &fields);
        let done = format!("{decision:?}");
        if ["points", "penalty"].contains(&kind) || !self.model.has_ruled(&decision) {
            self.note(decision, time);
        }
        done
    }

    pub fn undo(&mut self) -> String {
        if self.model.rulings.is_empty() {
            return "nothing to undo".to_owned();
        }
        let index = self.dice.below(self.model.rulings.len());
        let ruling = self.model.rulings[index].clone();
        let status = self
            .jury
            .form("/jury/undo", &[("ruling", &ruling.number.to_string())])
            .status;
        assert_eq!(status == 303, self.model.undo(index), "{:#?}", self.diary);
        format!("undo {ruling:?}, {status}")
    }

    pub fn toggle_ranking(&mut self) -> String {
        let contestant = self.dice.below(CONTESTANTS.len());
        let name = CONTESTANTS[contestant];
        self.model.unranked[contestant] ^= true;
        let tick = if self.model.unranked[contestant] {
            "on"
        } else {
            ""
        };
        let fields = [("name", name), ("login", name), ("unranked", tick)];
        self.jury
            .form(
                &format!("/jury/accounts/{}", account_of(contestant)),
                &fields,
            )
            .is(303);
        format!("{name} is unranked: {tick:?}")
    }

    /// Of a problem, a contestant, a submission or the one language.
    pub fn rejudge(&mut self) -> String {
        let all = self.model.submissions.clone();
        let Some(last) = all.len().checked_sub(1) else {
            return "nothing to rejudge".to_owned();
        };
        let one = &all[self.dice.below(last + 1)];
        let (subject, is_selected): (String, &dyn Fn(&Submission) -> bool) =
            match self.dice.below(5) {
                0 => (
                    format!("contestant/{}", account_of(one.contestant)),
                    &|other| other.contestant == one.contestant,
                ),
                1 => (format!("submission/{}", id_of(one)), &|other| {
                    other.page == one.page
                }),
                2 => ("language/bash".to_owned(), &|_| true),
                _ => (PROBLEMS[one.problem].to_owned(), &|other| {
                    other.problem == one.problem
                }),
            };
        let is_wanted = |&index: &usize| {
            is_selected(&all[index]) && self.model.listed.contains(&all[index].problem)
        };
        let wanted = Vec::from_iter((0..=last).filter(is_wanted));
        if wanted.is_empty()
            || wanted
                .iter()
                .any(|&index| self.files[all[index].problem].state != State::Sound)
        {
            return "nothing to rejudge".to_owned();
        }
        let place = format!("/jury/rejudge/{subject}");
        self.jury.form(&place, &[("action", "all")]).is(303);
        if self.dice.below(3) == 0 {
            self.restart(|_| String::new());
        }
        self.jury
            .wait_for(&place, &format!("{0} of {0} judged", wanted.len()));
        let action = self.dice.pick(&["apply", "apply", "discard"]);
        let time = now();
        self.jury.form(&place, &[("action", action)]).is(303);
        let mut replaced = Vec::new();
        for index in wanted.into_iter().filter(|_| action == "apply") {
            let submission = &mut self.model.submissions[index];
            let new = Some(submission.passes(self.files[submission.problem]));
            let old = std::mem::replace(&mut submission.passed, new);
            replaced.extend((old != new).then_some((index, old)));
        }
        if !replaced.is_empty() {
            self.note(Decision::Rejudge(replaced), time);
        }
        format!("rejudge {subject} and {action}")
    }
}

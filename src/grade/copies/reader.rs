//! Reads a folder of people into a pile for each problem, by names that are known or guessed.

use std::path::PathBuf;

use super::findings::{PEOPLE, findings_of, guess, is_lost_work, reworded};
use super::folders::{self, Part};
use super::piles::{Pile, Sorted};
use super::{Inquiry, recurring};
use crate::copies::Author;
use crate::error::Result;
use crate::finding::Finding;
use crate::grade::names::{is_person_name, squeezed};
use crate::grade::programs::programs_of;
use crate::grade::tree::Node;
use crate::grade::work::Work;
use crate::grade::{Course, Roster, assignment, doubts, layouts, people};
use crate::problem::{Limits, Problem};
use crate::text::{natural_order, some_of};

/// Stands for a problem whose name is not known. No file or folder is named after it.
pub(super) const NAMELESS: &str = "/";

pub(super) struct Reader<'a, 's> {
    pub inquiry: &'a Inquiry<'a, 's>,
    pub roster: Option<&'a Roster>,
}

impl<'s> Reader<'_, 's> {
    pub fn read(&self, root: &Node, stated: &[String], at_hand: &[String]) -> Result<Sorted<'s>> {
        let mut sorted = match stated {
            [] => self.read_unless_unknown(root, at_hand)?,
            _ => self.read_stated(root, stated, at_hand)?,
        };
        sorted.piles.retain(|pile| !pile.submissions.is_empty());
        sorted
            .piles
            .sort_by(|a, b| natural_order(&a.problem, &b.problem));
        sorted.findings = reworded(sorted.findings);
        Ok(sorted)
    }

    /// By the problems at hand, unless the class is of others.
    fn read_unless_unknown(&self, root: &Node, at_hand: &[String]) -> Result<Sorted<'s>> {
        if !at_hand.is_empty() {
            let sorted = self.read_as(&[root], at_hand, &[], false)?;
            if sorted.fits {
                return Ok(sorted);
            }
        }
        let mut sorted = self.guess(root)?;
        let mut names = Vec::from_iter(sorted.piles.iter().map(|pile| &pile.problem));
        names.sort_by(|a, b| natural_order(a, b));
        if names.len() > 1 {
            let names = some_of(names);
            let message = format!(
                "the problems are taken to be {names}, by the names in the class; if that is wrong, give --problem for each, or --roster"
            );
            sorted.findings.insert(0, guess("", message));
        }
        Ok(sorted)
    }

    /// Picks from the problems that the class plainly has. Other names are looked for in the files'
    /// names, and every file is for a name that is given alone.
    fn read_stated(&self, root: &Node, names: &[String], at_hand: &[String]) -> Result<Sorted<'s>> {
        let mut guessed = self.guess(root)?;
        let has_several = guessed.piles.len() > 1;
        if has_several && names.iter().all(|name| guessed.has_or_makes_pile(name)) {
            guessed.pick(names);
            return Ok(guessed);
        }
        let mut sorted = self.read_as(&[root], names, at_hand, names.len() == 1)?;
        if let ([only], true) = (names, has_several) {
            let message = format!(
                "every file is taken to be for {only}, though the class seems to have several problems"
            );
            sorted.findings.insert(0, guess("", message));
        }
        Ok(sorted)
    }

    fn guess(&self, root: &Node) -> Result<Sorted<'s>> {
        let nameless = [NAMELESS.to_owned()];
        let problems = stand_ins(&nameless);
        let mut all = Sorted::default();
        let parts = folders::parts(root, &self.course(&problems, &[], true), &mut all.findings)?;
        for Part {
            title,
            problems,
            nodes,
        } in parts
        {
            let mut sorted = match problems[..] {
                [] => self.read_as(&nodes, &nameless, &[], true)?,
                _ => self.read_as(&nodes, &problems, &[], false)?,
            };
            for pile in &mut sorted.piles {
                let parts = [&*title, pile.problem.trim_start_matches(NAMELESS)];
                let name = parts.join("/").trim_matches('/').to_owned();
                pile.problem = if name.is_empty() {
                    root.stem().to_owned()
                } else {
                    name
                };
            }
            all.piles.extend(sorted.piles);
            all.findings.extend(sorted.findings);
        }
        Ok(all)
    }

    /// `others` are the names of problems that are not wanted.
    fn course<'c>(
        &'c self,
        problems: &'c [Problem],
        others: &'c [String],
        is_single: bool,
    ) -> Course<'c> {
        let wanted = || problems.iter().map(Problem::name);
        let others = others.iter().map(String::as_str);
        let others = others.filter(|other| !wanted().any(|name| squeezed(name) == squeezed(other)));
        Course {
            problems,
            names: wanted().chain(others).collect(),
            is_single,
            languages: self.inquiry.languages,
            roster: self.roster,
            told: self.inquiry.told,
            starter: self.inquiry.starter,
            has_output_only: false,
            apart: Vec::new(),
        }
    }

    /// Reads the people in `nodes` as `grade` would, if it had these problems.
    fn read_as(
        &self,
        nodes: &[&Node],
        names: &[String],
        others: &[String],
        is_single: bool,
    ) -> Result<Sorted<'s>> {
        let problems = stand_ins(names);
        let course = self.course(&problems, others, is_single);
        let surveys = nodes.iter().map(|node| layouts::survey(node, &course));
        let surveys: Vec<_> = surveys.collect::<Result<_>>()?;
        let mut findings =
            Vec::from_iter(surveys.iter().flat_map(|survey| survey.findings.clone()));
        let nobodys = findings
            .iter()
            .filter(|finding| is_lost_work(finding))
            .count();
        let hand_ins = surveys.iter().flat_map(|survey| survey.hand_ins());
        let mut works =
            Vec::from_iter(hand_ins.map(|hand_in| Work::of(hand_in, hand_in.aim, &course)));
        assignment::settle(&mut works, nodes[0].stem(), &course, &mut findings);
        let placed = works
            .iter()
            .filter(|work| !work.attempts.is_empty())
            .count();
        let fits = placed > nobodys + works.iter().filter(|work| work.has_strays).count();

        let people = people::identify(&works, &course, &mut findings);
        let mut all = Vec::new();
        for person in &people {
            let author = Author::in_class(&person.contestant.name);
            for work in &person.works {
                let programs = programs_of(work, &author, &course, self.inquiry.languages);
                findings.extend(findings_of(work, &programs));
                all.extend(programs);
            }
        }
        let mut piles = Vec::from_iter(names.iter().map(|name| Pile {
            problem: name.clone(),
            submissions: Vec::new(),
        }));
        if names == [NAMELESS] {
            piles = recurring::piles(all, self.inquiry.languages, &mut findings);
        } else {
            all.into_iter()
                .for_each(|program| piles[program.problem].submissions.push(program.submission));
        }
        // A problem's name in somebody's folder is no sign that the folder holds several people.
        let parts = piles
            .iter()
            .flat_map(|pile| pile.problem.split('/'))
            .filter(|part| !part.is_empty());
        let found = Vec::from_iter(parts.map(str::to_owned).chain(others.iter().cloned()));
        let course = self.course(&problems, &found, is_single);
        let doubts = doubts::about(&people, &course, is_person_name);
        findings.extend(doubts.into_iter().map(|doubt| Finding {
            check: PEOPLE.to_owned(),
            ..doubt
        }));
        Ok(Sorted {
            piles,
            aside: Vec::new(),
            findings,
            fits,
        })
    }
}

/// Problems that have a name and nothing else.
pub(super) fn stand_ins(names: &[String]) -> Vec<Problem> {
    let stand_in = |name: &String| Problem::new(name.clone(), "", PathBuf::new(), Limits::DEFAULT);
    names.iter().map(stand_in).collect()
}

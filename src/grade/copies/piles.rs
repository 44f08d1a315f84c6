//! Sorts the programs of one class into a pile for each problem.

use std::path::PathBuf;

use super::findings::{findings_of, is_lost_work, reworded};
use super::folders::{self, Part};
use super::{Inquiry, programs};
use crate::copies::{LARGEST_FILE, Submission, likeliest_problems};
use crate::error::Result;
use crate::finding::{Finding, Severity};
use crate::grade::likeness::{Program, programs_of};
use crate::grade::names::{is_unit_test, squeezed};
use crate::grade::people::{self, Person};
use crate::grade::tree::Node;
use crate::grade::work::Work;
use crate::grade::{Course, NOT_GRADED, Roster, assignment, doubts, layouts, remark};
use crate::problem::{Limits, Problem};
use crate::text::{natural_order, some_of};

/// Stands for a problem whose name is not known. No file or folder is named after it.
const NAMELESS: &str = "/";

pub(super) struct Pile<'s> {
    pub problem: String,
    pub submissions: Vec<Submission<'s>>,
}

#[derive(Default)]
pub(super) struct Sorted<'s> {
    pub piles: Vec<Pile<'s>>,
    pub findings: Vec<Finding>,
    /// Most hand-ins are named after the problems that were looked for.
    fits: bool,
}

/// Puts each of `strays` on the pile that it is most like.
pub(super) fn share_out<'s>(strays: Vec<Submission<'s>>, piles: &mut [&mut Pile<'s>]) {
    let known = Vec::from_iter(piles.iter().map(|pile| &*pile.submissions));
    for (pile, stray) in likeliest_problems(&strays, &known).into_iter().zip(strays) {
        piles[pile].submissions.push(stray);
    }
}

pub(super) struct Reader<'a, 's> {
    pub inquiry: &'a Inquiry<'a, 's>,
    pub roster: Option<&'a Roster>,
}

impl<'s> Reader<'_, 's> {
    pub fn read(&self, root: &Node, stated: &[String], at_hand: &[String]) -> Result<Sorted<'s>> {
        let mut sorted = match stated {
            [] => self.read_unless_unknown(root, at_hand)?,
            [only] => self.read_one(root, only, at_hand)?,
            _ => self.read_as(&[root], stated, at_hand, false)?,
        };
        sorted.piles.retain(|pile| !pile.submissions.is_empty());
        sorted
            .piles
            .sort_by(|a, b| natural_order(&a.problem, &b.problem));
        let files = sorted
            .piles
            .iter()
            .flat_map(|pile| &pile.submissions)
            .flat_map(|one| &one.files);
        let message = format!("only its first {LARGEST_FILE} are compared");
        let cut = files.filter(|file| !file.is_whole);
        sorted
            .findings
            .extend(cut.map(|file| remark(Severity::Note, &file.label, &message)));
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
                "the problems are taken to be {names}, by the names in the class; if that is wrong, give --problem for each, or once if there is only one"
            );
            sorted
                .findings
                .insert(0, remark(Severity::Note, "", message));
        }
        Ok(sorted)
    }

    /// Every file is for the one problem, unless the class plainly has others beside it.
    fn read_one(&self, root: &Node, name: &String, at_hand: &[String]) -> Result<Sorted<'s>> {
        let mut guessed = self.guess(root)?;
        let is_it = |pile: &Pile| squeezed(&pile.problem) == squeezed(name);
        if guessed.piles.len() < 2 || !guessed.piles.iter().any(is_it) {
            return self.read_as(&[root], std::slice::from_ref(name), at_hand, true);
        }
        for other in guessed.piles.extract_if(.., |pile| !is_it(pile)) {
            let message = format!("{NOT_GRADED}it is for {}", other.problem);
            guessed.findings.extend(
                other
                    .submissions
                    .iter()
                    .map(|one| remark(Severity::Note, one.label(), &message)),
            );
        }
        Ok(guessed)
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
            findings.extend(person.works.iter().flat_map(|work| findings_of(work)));
            all.extend(self.work_of(person, &course, &mut findings));
        }
        let mut piles = Vec::from_iter(names.iter().map(|name| Pile {
            problem: name.clone(),
            submissions: Vec::new(),
        }));
        if names == [NAMELESS] {
            piles = programs::piles(all, &mut findings);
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
        findings.extend(doubts::about(
            &people,
            &self.course(&problems, &found, is_single),
        ));
        Ok(Sorted {
            piles,
            findings,
            fits,
        })
    }

    /// Their programs, without the unit tests beside them, which were most likely handed out.
    fn work_of<'w>(
        &self,
        person: &Person<'w>,
        course: &Course,
        findings: &mut Vec<Finding>,
    ) -> Vec<Program<'w, 's>> {
        let mut programs = programs_of(person, self.inquiry.languages);
        let is_a_test = |program: &Program| {
            is_unit_test(&program.start.name)
                && course.names.exactly(program.start.stem()).is_none()
        };
        if !programs.iter().all(is_a_test) {
            let tests = programs.extract_if(.., |program| is_a_test(program));
            let message = "passed over: it is a unit test";
            findings.extend(tests.map(|test| remark(Severity::Note, &test.start.label, message)));
        }
        programs
    }
}

/// Problems that have a name and nothing else.
fn stand_ins(names: &[String]) -> Vec<Problem> {
    let stand_in = |name: &String| Problem::new(name.clone(), "", PathBuf::new(), Limits::DEFAULT);
    names.iter().map(stand_in).collect()
}

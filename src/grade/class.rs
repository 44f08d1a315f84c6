//! Takes a class from its folder to the attempts that are to be judged.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use tempfile::TempDir;

use super::assignment::{self, Dispute};
use super::attempts::Attempt;
use super::layouts::{Aim, Platform};
use super::people::{self, Contestant, Person};
use super::staging::stage;
use super::tree::{Ground, Node};
use super::unused::{A_DOCUMENT, PassedOver};
use super::work::Work;
use super::{
    Entry, Languages, MarkRule, ProblemNames, Roster, Rules, Scoreboard, Scored, Starter, Told,
    Try, doubts, layouts, likeness, rank, refusal, remark,
};
use crate::error::{Error, Result};
use crate::finding::{Finding, Severity};
use crate::hash::Digest;
use crate::language::code::has_legacy_strings;
use crate::problem::Problem;
use crate::text::counted;
use crate::verdict::{SubmissionResult, Verdict};

/// The check of the findings about a source's code page.
const ENCODING: &str = "encoding";

/// What a class is read against.
pub(crate) struct Course<'a> {
    pub problems: &'a [Problem],
    /// The names of `problems`, then of those that are not being graded.
    pub names: ProblemNames<'a>,
    /// Every file is for the one problem, unless it is plainly for another.
    pub is_single: bool,
    pub languages: Languages<'a>,
    pub roster: Option<&'a Roster>,
    pub told: &'a Told,
    pub starter: &'a Starter,
    /// One of `problems` takes outputs in place of a program.
    pub has_output_only: bool,
    /// The real paths of what may lie among the submissions but is none.
    pub apart: Vec<PathBuf>,
}

#[derive(Default)]
pub(crate) struct Class {
    /// Everyone, including those who handed in nothing usable.
    pub contestants: Vec<Contestant>,
    pub entries: Vec<Entry>,
    /// Those that a contest's export states.
    pub rules: Option<Rules>,
    /// An error for each file that is in no entry, the doubts, and how the layout was read.
    pub findings: Vec<Finding>,
    /// The problems that the roster's assignment is for: all, unless the downloads tell.
    pub assigned: Vec<usize>,
    /// It is a platform's download of one assignment, and nothing says which problems were set.
    pub is_open_assignment: bool,
    pub(super) disputes: Vec<Dispute>,
    /// The files in no entry that may be somebody's work, each with the name of its owner.
    pub(super) passed_over: Vec<(String, PassedOver)>,
    staging: Vec<TempDir>,
}

pub(crate) fn read_class(path: &Path, course: &Course) -> Result<Class> {
    let ground = Rc::new(Ground {
        apart: course.apart.iter().cloned().collect(),
        ..Ground::default()
    });
    let root = Node::root(path, ground.clone())?;
    let survey = layouts::survey(&root, course)?;
    course.told.check_all_used()?;
    let mut works: Vec<Work> = survey
        .hand_ins()
        .map(|hand_in| Work::of(hand_in, hand_in.aim, course))
        .collect();
    let mut class = Class {
        findings: survey.findings.clone(),
        rules: survey.rules,
        ..Class::default()
    };
    class.disputes = assignment::settle(&mut works, root.stem(), course, &mut class.findings);
    class.is_open_assignment = works.iter().all(|work| {
        work.aim == Aim::Assignment(None) && work.hand_in.who.platform != Platform::None
    });
    let people = people::identify(&works, course, &mut class.findings);
    class.assigned = assignment::assigned(&people, course)
        .unwrap_or_else(|| (0..course.problems.len()).collect());
    class.findings.extend(
        course
            .roster
            .into_iter()
            .flat_map(|roster| roster.doubts(&people)),
    );
    class
        .findings
        .extend(doubts::about(&people, course, |_| false));
    people.iter().for_each(|person| class.add(person, course));
    class.findings.extend(likeness::notes(&people, course));
    class.note_other_languages(course);
    class.staging.extend(ground.staging.take());
    // Documents are seldom what went wrong.
    class
        .findings
        .sort_by_key(|finding| finding.message.ends_with(A_DOCUMENT));
    if class.entries.is_empty() {
        let first = class
            .findings
            .iter()
            .find(|finding| finding.severity == Severity::Error);
        let example = first
            .map(|first| format!(" ({})", first.sentence()))
            .unwrap_or_default();
        let layouts = "lay them out as CONTESTANT/PROBLEM.ext, or give --problem NAME for a flat folder or a platform's download";
        return Err(Error::in_file(
            path,
            format!("there is no submission to grade{example}; {layouts}"),
        ));
    }
    Ok(class)
}

impl Class {
    /// `results` are those of its entries. `stated` replaces the rules that it came with.
    pub fn scoreboard(
        &self,
        problems: &[&Problem],
        results: &[SubmissionResult],
        stated: Option<MarkRule>,
    ) -> Scoreboard {
        let places: HashMap<&str, usize> = self
            .contestants
            .iter()
            .map(|one| &*one.name)
            .zip(0..)
            .collect();
        let scored = Vec::from_iter(results.iter().map(Scored::from));
        let tries = self
            .entries
            .iter()
            .zip(&scored)
            .filter_map(|(entry, result)| {
                Some(Try {
                    contestant: *places.get(&*entry.contestant)?,
                    problem: entry.problem,
                    time: entry.time,
                    factor: entry.factor,
                    result: Some(result),
                })
            });
        let by_totals = Rules {
            marks: stated.unwrap_or(MarkRule::Best),
            penalty: None,
        };
        rank(
            &self.contestants,
            &Vec::from_iter(problems.iter().copied().map(super::Scoring::of)),
            &Vec::from_iter(tries),
            self.rules.filter(|_| stated.is_none()).unwrap_or(by_totals),
        )
    }

    /// The marks of these contestants, each for one problem, become `not read`.
    pub fn withhold(&mut self, cells: &HashMap<String, Vec<usize>>) {
        for contestant in &mut self.contestants {
            contestant
                .spoilt
                .extend(cells.get(&contestant.name).into_iter().flatten());
        }
    }

    fn add(&mut self, person: &Person, course: &Course) {
        let mut contestant = person.contestant.clone();
        let mut findings = Vec::new();
        for work in &person.works {
            findings.extend_from_slice(&work.findings);
            let owned = |file: &PassedOver| (contestant.name.clone(), file.clone());
            self.passed_over.extend(work.passed_over.iter().map(owned));
            let mut projects = HashMap::new();
            for attempt in &work.attempts {
                let members = Vec::from_iter(
                    attempt
                        .readings
                        .iter()
                        .flatten()
                        .map(|&file| (attempt.problem, file)),
                );
                let shared = members
                    .iter()
                    .filter_map(|member| projects.get(member))
                    .min();
                let project = shared.copied().unwrap_or(self.entries.len());
                match self.entry_of(&contestant, work, attempt, project, course) {
                    Ok(entry) => {
                        findings.extend(encoding_doubt(work, attempt, &entry, course));
                        projects.extend(members.into_iter().map(|member| (member, project)));
                        self.entries.push(entry);
                    }
                    Err(error) => {
                        findings.push(Finding {
                            severity: Severity::of(&error),
                            ..refusal(&work.files[attempt.start()].label, error)
                        });
                        contestant.spoilt.insert(attempt.problem);
                    }
                }
            }
        }
        let owned = |finding| Finding {
            contestant: Some(contestant.name.clone()),
            ..finding
        };
        self.findings.extend(findings.into_iter().map(owned));
        self.contestants.push(contestant);
    }

    fn entry_of(
        &mut self,
        contestant: &Contestant,
        work: &Work,
        attempt: &Attempt,
        project: usize,
        course: &Course,
    ) -> Result<Entry> {
        let mut readings = Vec::new();
        for members in &attempt.readings {
            let mut reading = stage(
                &work.files_at(members),
                &course.problems[attempt.problem],
                course.languages,
                &mut self.staging,
            )?;
            reading.source.language = reading.source.language.or(work.hand_in.language.clone());
            readings.push(reading);
        }
        let files = work.files_at(&attempt.readings[0]).into_iter();
        let is_outputs = course.problems[attempt.problem].output_only;
        let code = files.filter(|file| file.is_code() || is_outputs);
        Ok(Entry {
            contestant: contestant.name.clone(),
            problem: attempt.problem,
            readings,
            time: work.hand_in.time,
            factor: work.hand_in.factor,
            project,
            likelihood: attempt.likelihood,
            fingerprint: Digest::of(&Vec::from_iter(code.map(|file| file.fingerprint()))),
            lacking_starter: course
                .starter
                .lacking(&work.files_at(&attempt.readings[0]), &work.files),
        })
    }

    fn note_other_languages(&mut self, course: &Course) {
        let Some(chosen) = course.languages.chosen else {
            return;
        };
        let mut others = self.entries.iter().filter(|entry| {
            entry.likeliest().source.language.is_none()
                && !course.problems[entry.problem].output_only
        });
        if let Some(first) = others.next() {
            let message = format!(
                "graded in the language of its ending, not as {} ({} in all)",
                chosen.name,
                counted(1 + others.count(), "such submission")
            );
            self.findings
                .push(remark(Severity::Note, &first.likeliest().label, message));
        }
    }

    /// The findings, without the doubts about sources that were accepted all the same, or beaten.
    pub fn findings_after(&self, results: &[SubmissionResult]) -> impl Iterator<Item = &Finding> {
        let judged = self.entries.iter().zip(results);
        let harmless =
            judged.filter(|(_, result)| result.verdict == Verdict::Accepted || result.is_beaten);
        let harmless: HashSet<(String, String)> = harmless
            .map(|(entry, result)| (result.problem.clone(), entry.likeliest().label.clone()))
            .collect();
        self.findings.iter().filter(move |finding| {
            finding.check != ENCODING
                || !harmless.contains(&(finding.problem.clone(), finding.subject.clone()))
        })
    }
}

fn encoding_doubt(
    work: &Work,
    attempt: &Attempt,
    entry: &Entry,
    course: &Course,
) -> Option<Finding> {
    let files = work.files_at(&attempt.readings[0]);
    let is_legacy = files
        .iter()
        .any(|file| file.is_source && has_legacy_strings(file.start(), &file.ending()));
    let message = "its strings are not in UTF-8, and their code page cannot be known; if accented text costs it a test, save it as UTF-8";
    let problem = &course.problems[attempt.problem].name;
    is_legacy.then(|| {
        Finding::new(
            problem,
            Severity::Warning,
            ENCODING,
            &entry.likeliest().label,
            message,
        )
    })
}

//! `judge grade`.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::args::Shared;
use super::class_args::ClassArgs;
use super::course::{ProblemSet, problem_set};
use super::output::{note, warn};
use super::remote::Remote;
use super::{Status, dry_run};
use crate::engine::{Job, Policy, Skip, Task};
use crate::error::{Blame, Error, Result};
use crate::finding::{Finding, Severity};
use crate::grade::{
    self, Class, Course, Entry, Gradebook, MarkRule, Reading, Roster, Scope, Starter,
};
use crate::problem::Program;
use crate::report::{Baseline, Command, Handout, Progress, Report, terminal, writable};
use crate::sandbox::Isolation;
use crate::text::counted;
use crate::verdict::SubmissionResult;
use crate::{atomic, paths};

/// Grade a whole class or contest
#[derive(Args)]
#[command(
    after_help = "Examples:\n  judge grade class --dry-run\n  judge grade class --report marks.xlsx --report marks.html\n  judge grade moodle.zip --problem akcija --roster worksheet.csv --gradebook filled.csv\n  judge grade class --baseline before.json"
)]
pub(super) struct Grade {
    /// A folder or zip of CONTESTANT/PROBLEM.ext and the like, or of downloads from a platform
    folder: PathBuf,
    /// Grade only this problem; repeatable. Given once, every file is for it, as in a flat folder
    #[arg(long, value_name = "NAME")]
    problem: Vec<PathBuf>,
    #[command(flatten)]
    reading: ClassArgs,
    /// Show who handed in what, and every doubt; compile and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Write the roster here, with the marks filled in
    #[arg(long, value_name = "FILE", requires = "roster", value_parser = parse_output)]
    gradebook: Option<PathBuf>,
    /// The roster's column that takes the marks [default: the one that can]
    #[arg(long, value_name = "HEADING", requires = "gradebook")]
    column: Option<String>,
    /// Give marks out of this [default: the problems' points, or the gradebook's maximum]
    #[arg(long, value_name = "N", value_parser = parse_scale)]
    scale: Option<f64>,
    /// How several attempts give one mark [default: best, or a package's or an export's own rule]
    #[arg(long)]
    rule: Option<MarkRule>,
    /// Also run the tests that can no longer change a mark
    #[arg(long, conflicts_with = "fail_fast")]
    all_tests: bool,
    /// Show whose marks changed since this JSON report
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write a page for each contestant in this folder, or in this zip
    #[arg(long, value_name = "DIR")]
    feedback: Option<PathBuf>,
    /// Let those pages show the messages, differences and standard error of hidden tests
    #[arg(long, requires = "feedback")]
    show_hidden: bool,
    #[command(flatten)]
    remote: Remote,
}

fn parse_scale(text: &str) -> Result<f64, &'static str> {
    let scale = text
        .parse()
        .ok()
        .filter(|scale| (0.01..=1e9).contains(scale));
    scale.ok_or("give the highest mark, such as 10 or 7.5")
}

fn parse_output(text: &str) -> Result<PathBuf, String> {
    if ["xlsx", "xls", "ods"].contains(&&*paths::ending(text)) {
        return Err(
            "a gradebook is the roster's own CSV; for a workbook, give --report".to_owned(),
        );
    }
    writable(text.into())
}

impl Grade {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        self.remote.connection.check()?;
        let baseline = self.baseline.as_deref().map(Baseline::read).transpose()?;
        let roster = self.reading.read_roster()?;
        let own_files = self.own_files(shared)?;
        let apart = [&own_files[..], std::slice::from_ref(&self.folder)].concat();
        let mut set = problem_set(&self.folder, &self.problem, &apart, shared)?;
        for problem in set.graded.iter_mut().filter(|_| self.rule.is_some()) {
            problem.adds_subtasks = None;
        }
        let mut class = self.read_class(&set, roster.as_ref(), own_files, shared)?;
        let (gradebook, mut outputs) = self.plan_gradebook(roster.as_ref(), &set, &class)?;
        let contestants = class.contestants.clone();
        let handout = self
            .feedback
            .as_deref()
            .map(|place| Handout::new(place, &contestants));
        let languages = set.settings.compiler.languages.clone();
        let scope = Scope {
            names: &set.names(),
            totals: &self.unconfirmed_totals(gradebook.as_ref(), &set, &class),
            languages: &languages,
        };

        let mut findings: Vec<Finding> = set
            .graded
            .iter()
            .flat_map(|problem| problem.findings.clone())
            .collect();
        if shared.fail_fast || !shared.test.is_empty() {
            let message = "with --fail-fast or --test, tests that do not run score nothing, so these are not final marks";
            warn(message);
            findings.push(Finding::new("", Severity::Warning, "flags", "", message));
        }
        findings.append(&mut set.findings);
        outputs.extend(handout.iter().flat_map(Handout::stale));
        if self.dry_run {
            let doubts = grade::review(&class, &scope, &[]).findings;
            let findings = [findings, doubts, class.findings.clone(), outputs].concat();
            let is_placed = findings
                .iter()
                .all(|finding| finding.severity < Severity::Error);
            dry_run::show(
                &class,
                &set.graded,
                &set.settings.compiler.languages,
                self.remote.connection.is_local(),
                findings,
                shared,
            )?;
            return Ok(Status::of(false, is_placed));
        }

        let (mut report, tasks) = self.judge(&class, &mut set, shared)?;
        let review = grade::review(&class, &scope, &report.results);
        for &index in &review.beaten {
            report.results[index].is_beaten = true;
        }
        class.withhold(&review.withheld);
        let problems = Vec::from_iter(tasks.iter().map(|task| &*task.problem));
        report.scoreboard = Some(class.scoreboard(&problems, &report.results, self.rule));
        findings.extend(review.findings);
        findings.extend(class.findings_after(&report.results).cloned());
        findings.extend(outputs);
        let mut written = Ok(());
        if let (Some(gradebook), Some(path), Some(scoreboard)) =
            (&gradebook, &self.gradebook, &report.scoreboard)
        {
            let (filled, remarks) = gradebook.fill(scoreboard, &class.contestants);
            findings.extend(remarks);
            written =
                atomic::save(path, &filled[..]).or_cannot(format_args!("write {}", path.display()));
        }
        if let Some((scoreboard, scale)) = report.scoreboard.as_mut().zip(self.scale) {
            scoreboard.scale_to(scale);
        }
        report.findings = findings;
        report.add_caveats(Severity::Warning);
        report.changes = baseline.map(|baseline| baseline.changes(&report, true));
        let published = shared.publish(&report, || terminal::grades(&report, &review.remarks));
        let handed_out = handout.map_or(Ok(()), |handout| self.hand_out(&handout, &report));
        written.and(published).and(handed_out)?;
        Ok(Status::of(
            report.has_judge_error(),
            report.count(Severity::Error) == 0,
        ))
    }

    /// The real paths of what the flags name, which is neither a test nor a submission.
    fn own_files(&self, shared: &Shared) -> Result<Vec<PathBuf>> {
        let reports: Vec<PathBuf> = shared.report.iter().map(|file| file.path.clone()).collect();
        let is_same = |a: &PathBuf, b: &PathBuf| {
            a == b
                || a.canonicalize()
                    .is_ok_and(|real| b.canonicalize().ok() == Some(real))
        };
        let mut kept = self
            .reading
            .roster
            .iter()
            .chain(&self.gradebook)
            .chain([&self.folder]);
        if let Some(path) = kept.find(|path| {
            reports
                .iter()
                .chain(self.feedback.iter().filter(|place| !place.is_dir()))
                .any(|other| is_same(path, other))
        }) {
            return Err(Error::in_file(
                path,
                "a report or the feedback would replace this; give them another name",
            ));
        }
        let named = [
            &self.reading.roster,
            &self.gradebook,
            &self.baseline,
            &self.feedback,
        ];
        let named = named.into_iter().flatten();
        Ok(paths::real(
            named.chain(&reports).chain(&self.reading.starter),
        ))
    }

    /// The sums that are somebody's mark, unless --problem has said which problems were set.
    fn unconfirmed_totals(
        &self,
        gradebook: Option<&Gradebook>,
        set: &ProblemSet,
        class: &Class,
    ) -> Vec<Vec<usize>> {
        match gradebook {
            _ if !self.problem.is_empty() => Vec::new(),
            Some(gradebook) => gradebook.totals(),
            None if self.scale.is_some() || class.is_open_assignment => {
                vec![(0..set.graded.len()).collect()]
            }
            None => Vec::new(),
        }
    }

    /// Also says where the marks go.
    fn plan_gradebook<'a>(
        &self,
        roster: Option<&'a Roster>,
        set: &ProblemSet,
        class: &Class,
    ) -> Result<(Option<Gradebook<'a>>, Vec<Finding>)> {
        let names: Vec<&str> = set.graded.iter().map(|problem| problem.name()).collect();
        let plan = |roster| {
            Gradebook::plan(
                roster,
                self.column.as_deref(),
                self.scale,
                &names,
                &class.assigned,
            )
        };
        let gradebook = roster
            .filter(|_| self.gradebook.is_some())
            .map(plan)
            .transpose()?;
        let scales = self.scale.is_some() || gradebook.as_ref().is_some_and(Gradebook::scales);
        let has_no_maximum = |problem: &&_| {
            scales
                && !(f64::MIN_POSITIVE..f64::INFINITY).contains(&crate::verdict::max_score(problem))
        };
        let findings = gradebook
            .iter()
            .flat_map(|gradebook| gradebook.findings(&names))
            .collect();
        match set.graded.iter().find(has_no_maximum) {
            Some(problem) => Err(Error::in_file(
                &problem.folder,
                "it states no highest score, so its marks cannot be scaled",
            )),
            None => Ok((gradebook, findings)),
        }
    }

    fn read_class(
        &self,
        set: &ProblemSet,
        roster: Option<&Roster>,
        own_files: Vec<PathBuf>,
        shared: &Shared,
    ) -> Result<Class> {
        let languages = shared.class_languages(&set.settings)?;
        let names = set.names();
        let course = Course {
            problems: &set.graded,
            names: names.iter().map(String::as_str).collect(),
            is_single: self.problem.len() == 1,
            has_output_only: set.graded.iter().any(|problem| problem.output_only),
            languages,
            starter: &Starter::read(&self.reading.starter, languages)?,
            roster,
            told: &self.reading.told(),
            apart: [own_files, set.places.clone()].concat(),
        };
        grade::read_class(&self.folder, &course)
    }

    /// The results, and the tasks that the set's problems have become.
    fn judge(
        &self,
        class: &Class,
        set: &mut ProblemSet,
        shared: &Shared,
    ) -> Result<(Report, Vec<Arc<Task>>)> {
        let ProblemSet {
            settings,
            graded: problems,
            ..
        } = set;
        let needs_engine = self.remote.connection.is_local()
            || problems
                .iter()
                .any(|problem| problem.derived_time_limit.is_some() || problem.has_unbuilt_tests());
        let first = self
            .folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .next();
        let inside = first.map_or(self.folder.clone(), |entry| entry.path());
        let engine = needs_engine
            .then(|| shared.engine(settings, &problems.iter().collect::<Vec<_>>(), &[&inside]))
            .transpose()?;
        let progress = Progress::new();
        if let Some(engine) = &engine {
            problems
                .iter_mut()
                .try_for_each(|problem| shared.complete(engine, problem, &progress))?;
        }
        let tasks: Vec<Arc<Task>> = problems
            .drain(..)
            .map(|problem| shared.task(problem))
            .collect::<Result<_>>()?;
        let skip = match (shared.fail_fast, self.all_tests) {
            (true, _) => Skip::AfterFailure,
            (_, true) => Skip::Nothing,
            _ => Skip::Settled,
        };
        let policy = Policy { skip, reuse: true };
        let engine = engine.filter(|_| self.remote.connection.is_local());
        let results = grade::judge_entries(&class.entries, |batch| {
            let jobs = Vec::from_iter(
                batch
                    .iter()
                    .map(|(entry, reading)| job(entry, reading, &tasks)),
            );
            match &engine {
                Some(engine) => Ok(engine.judge(&jobs, policy, &|event| progress.hear(&event))),
                None => self
                    .remote
                    .judge(shared, settings, &jobs, policy, &progress),
            }
        })?;
        let isolation = engine.map_or_else(
            || weakest_isolation(&results),
            |engine| Ok(engine.isolation()),
        )?;
        Ok((Report::new(Command::Grade, isolation, results), tasks))
    }

    fn hand_out(&self, handout: &Handout, report: &Report) -> Result<()> {
        let pages = counted(handout.write(report, self.show_hidden)?, "feedback page");
        let hidden = if self.show_hidden {
            "they show the details of hidden tests"
        } else {
            "of tests other than samples they give no details, which --show-hidden adds"
        };
        let place = self.feedback.clone().unwrap_or_default();
        note(&format!("{pages} in {}; {hidden}", place.display()));
        if let Some(zip) = handout.zip.as_ref().filter(|zip| **zip != place) {
            note(&format!(
                "{} has them for Moodle's \"Upload multiple feedback files in a zip\"",
                zip.display()
            ));
        }
        Ok(())
    }
}

fn job(entry: &Entry, reading: &Reading, tasks: &[Arc<Task>]) -> Job {
    let program = Program::Source(reading.source.clone());
    Job {
        contestant: Some(entry.contestant.clone()),
        ..Job::new(&tasks[entry.problem], program, &reading.label)
    }
}

/// The weakest level at which any worker judged.
fn weakest_isolation(results: &[SubmissionResult]) -> Result<Isolation> {
    let levels = results.iter().filter_map(|result| result.isolation);
    levels.max_by_key(|&level| level as u8).ok_or_else(|| {
        let reason = results.first().map_or("", |result| &result.message);
        Error::Failed(format!("nothing was judged: {reason}"))
    })
}

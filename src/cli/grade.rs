//! `judge grade`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::Status;
use super::args::Shared;
use super::loading::{find_problem, home};
use super::output::{note, warn};
use super::remote::Remote;
use crate::engine::{Job, Policy, Skip, Task};
use crate::error::{Blame, Error, Result};
use crate::finding::Severity;
use crate::grade::{self, Class, Languages, MarkRule};
use crate::language::language_named;
use crate::problem::{self, Problem, Program};
use crate::report::{Baseline, Command, Progress, Report, terminal, write_feedback};
use crate::settings::Settings;
use crate::text::counted;

/// Grade a whole class or contest
#[derive(Args)]
#[command(
    after_help = "Examples:\n  judge grade class --report marks.csv --report marks.html\n  judge grade moodle.zip --problem akcija\n  judge grade class --baseline before.json"
)]
pub(super) struct Grade {
    /// A folder or zip of CONTESTANT/PROBLEM.ext, PROBLEM/CONTESTANT.ext or CONTESTANT_PROBLEM.ext
    folder: PathBuf,
    /// Every file is for this problem: a flat folder, or a download from Moodle or Canvas
    #[arg(long, value_name = "NAME")]
    problem: Option<PathBuf>,
    /// How several attempts give one mark
    #[arg(long, default_value = "best")]
    rule: MarkRule,
    /// Also run the tests that can no longer change a mark
    #[arg(long, conflicts_with = "fail_fast")]
    all_tests: bool,
    /// Show whose marks changed since this JSON report
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write a page for each contestant in this folder
    #[arg(long, value_name = "DIR")]
    feedback: Option<PathBuf>,
    /// Let those pages show the messages, differences and standard error of hidden tests
    #[arg(long, requires = "feedback")]
    show_hidden: bool,
    #[command(flatten)]
    remote: Remote,
}

impl Grade {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        self.remote.check()?;
        if shared.fail_fast || !shared.test.is_empty() {
            warn(
                "with --fail-fast or --test, tests that do not run score nothing, so these are not final marks",
            );
        }
        let baseline = self.baseline.as_deref().map(Baseline::read).transpose()?;
        let (settings, mut problems, others) = self.problems(shared)?;
        let others: Vec<&str> = others.iter().map(String::as_str).collect();
        let known = &settings.compiler.languages;
        let chosen = shared.lang.as_ref().map(|name| language_named(name, known));
        let languages = Languages {
            known,
            chosen: chosen.transpose().map_err(Error::Invalid)?,
        };
        let class = grade::read_class(
            &self.folder,
            &problems,
            self.problem.as_ref().map(|_| &others[..]),
            languages,
        )?;

        let needs_engine = self.remote.is_local()
            || problems
                .iter()
                .any(|problem| problem.derived_time_limit.is_some());
        let inside = self
            .folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .next()
            .map_or(self.folder.clone(), |entry| entry.path());
        let engine = needs_engine
            .then(|| shared.engine(&settings, &problems.iter().collect::<Vec<_>>(), &[&inside]))
            .transpose()?;
        if let Some(engine) = &engine {
            problems
                .iter_mut()
                .try_for_each(|problem| engine.settle_time_limit(problem))?;
        }
        let tasks: Vec<Task> = problems
            .iter()
            .map(|problem| shared.task(problem))
            .collect::<Result<_>>()?;
        let jobs = jobs(&class, &tasks);
        let skip = match (shared.fail_fast, self.all_tests) {
            (true, _) => Skip::AfterFailure,
            (_, true) => Skip::Nothing,
            _ => Skip::Settled,
        };
        let progress = Progress::new();
        let (policy, listener) = (
            Policy { skip, reuse: true },
            |event: crate::engine::Event| progress.hear(&event),
        );
        let (isolation, results) = match engine.filter(|_| self.remote.is_local()) {
            Some(engine) => (engine.isolation(), engine.judge(&jobs, policy, &listener)),
            None => self
                .remote
                .judge(shared, &settings, &jobs, policy, &progress)?,
        };
        drop(progress);

        let mut report = Report::new(Command::Grade, isolation, results);
        report.scoreboard = Some(grade::scoreboard(
            &class.contestants,
            &tasks,
            &report.results,
            self.rule,
        ));
        report.findings = class.findings.clone();
        report.changes = baseline.map(|baseline| baseline.changes(&report, true));
        let published = shared.publish(&report, || terminal::grades(&report));
        published.and(self.write_feedback(&report))?;
        Ok(Status::of(
            report.has_judge_error(),
            report.count(Severity::Error) == 0,
        ))
    }

    fn write_feedback(&self, report: &Report) -> Result<()> {
        let Some(folder) = &self.feedback else {
            return Ok(());
        };
        let pages = counted(
            write_feedback(report, folder, self.show_hidden)?,
            "feedback page",
        );
        let hidden = if self.show_hidden {
            "they show the details of hidden tests"
        } else {
            "of tests other than samples they give no details, which --show-hidden adds"
        };
        note(&format!("{pages} in {}; {hidden}", folder.display()));
        Ok(())
    }

    /// The problems to grade, and the names of those beside them that are not.
    fn problems(&self, shared: &Shared) -> Result<(Settings, Vec<Problem>, Vec<String>)> {
        let folder = self.folder.canonicalize().in_file(&self.folder)?;
        let roots = [
            Settings::for_path(&folder)?.root,
            Some(home()?),
            folder.parent().map(Path::to_owned),
        ];
        let collection = roots
            .into_iter()
            .flatten()
            .map(|root| root.join("problems"))
            .find(|problems| problems.is_dir());
        let mut all = match collection {
            Some(collection) => problem::find_all(&collection)?,
            None => problem::packages_in(&Path::new(".").join(home()?))?,
        };
        let paths = match &self.problem {
            Some(name) => {
                let known = all.iter().position(|path| {
                    problem::name_of(path).to_lowercase() == name.to_string_lossy().to_lowercase()
                });
                vec![known.map_or_else(|| find_problem(name), |index| Ok(all.remove(index)))?]
            }
            None => std::mem::take(&mut all),
        };
        let first = paths.first().ok_or_else(|| {
            Error::Invalid("there are no problems: put them in a folder problems/ here or beside judge.toml, or give --problem PATH".to_owned())
        })?;
        let settings = Settings::for_path(first)?;
        let mut problems: Vec<Problem> = Vec::new();
        for path in &paths {
            let problem = shared.load(path, &settings)?;
            problem.require_tests()?;
            problem.warnings.iter().for_each(|warning| warn(warning));
            if problems
                .iter()
                .any(|known| known.name.to_lowercase() == problem.name.to_lowercase())
            {
                return Err(Error::in_file(
                    path,
                    "another problem has this name; remove or rename one",
                ));
            }
            problems.push(problem);
        }
        let others = all
            .iter()
            .map(|path| problem::name_of(path))
            .filter(|name| *name != problems[0].name)
            .collect();
        Ok((settings, problems, others))
    }
}

fn jobs<'a>(class: &Class, tasks: &'a [Task<'a>]) -> Vec<Job<'a>> {
    let jobs = class.entries.iter().map(|entry| {
        let program = Program::Source(entry.source.clone());
        Job {
            contestant: Some(entry.contestant.clone()),
            ..Job::new(&tasks[entry.problem], program, &entry.label)
        }
    });
    jobs.collect()
}

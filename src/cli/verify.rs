//! `judge verify`.

use std::collections::HashSet;
use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::Status;
use super::args::{Format, Shared};
use super::loading::{find_problem, home};
use super::output::write_to;
use crate::engine::Skip;
use crate::error::{Blame, Error, Result};
use crate::finding::Severity;
use crate::problem::{self, Problem};
use crate::report::{Baseline, Command, Progress, Report, annotations, terminal};
use crate::sandbox::choose_isolation;
use crate::setter::{Shard, Tools, Verification};
use crate::settings::Settings;

/// Check that problems are sound and that jury submissions get their verdicts
#[derive(Args)]
#[command(
    after_help = "Examples:\n  judge verify --strict --report junit.xml\n  judge verify problems/akcija --baseline old.json\n  judge verify --shard 2/4"
)]
pub(super) struct Verify {
    /// Problems, folders of them, or contests' files [default: all under the root]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Judge only the accepted submissions, built with sanitizers and assertions
    #[arg(long, conflicts_with = "baseline")]
    debug: bool,
    /// Do only part I of N of the work
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// List what changed since this JSON report, and fail on a regression
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
}

impl Verify {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        let baseline = self.baseline.as_deref().map(Baseline::read).transpose()?;
        let skip = if shared.fail_fast {
            Skip::AfterFailure
        } else {
            Skip::Nothing
        };
        let mut verification = Verification::new(self.shard.unwrap_or(Shard::WHOLE), skip);
        let mut isolation = None;
        let progress = Progress::new();
        for (settings, mut problems) in self.load(shared, &mut verification)? {
            let engine = shared.engine(&settings, &problems.iter().collect::<Vec<_>>(), &[])?;
            isolation = Some(engine.isolation());
            problems.retain_mut(|problem| {
                shared
                    .complete(&engine, problem, &progress)
                    .inspect_err(|error| verification.add_broken(&problem.name, error))
                    .is_ok()
            });
            problems
                .iter_mut()
                .filter(|_| self.debug)
                .for_each(Problem::turn_to_debugging);
            let tools = problems
                .into_iter()
                .map(|problem| Ok(Tools::new(&engine, shared.task(problem)?)))
                .collect::<Result<Vec<_>>>()?;
            verification.verify(&engine, &tools, &|event| progress.hear(&event));
        }
        drop(progress);
        #[cfg(feature = "serve")]
        self.check_contests(&mut verification)?;
        let isolation = isolation.map_or_else(|| choose_isolation(shared.isolation), Ok)?;
        let Verification {
            results,
            findings,
            checks,
            ..
        } = verification;
        let mut report = Report::new(Command::Verify, isolation, results);
        (report.findings, report.checks) = (findings, checks);
        report.add_caveats(Severity::Note);
        for warning in report
            .findings
            .iter_mut()
            .filter(|finding| self.strict && finding.severity == Severity::Warning)
        {
            warning.severity = Severity::Error;
            warning.message += " (a warning, made an error by --strict)";
        }
        report.changes = baseline.map(|baseline| baseline.changes(&report, self.shard.is_none()));
        shared.publish(&report, || terminal::verification(&report))?;
        tell_github(&report, shared)?;
        Ok(status(&report))
    }

    /// Checks the contests' files that are named, and those of each folder that is verified whole.
    #[cfg(feature = "serve")]
    fn check_contests(&self, verification: &mut Verification) -> Result<()> {
        let usual = [home()?.join("."), PathBuf::from(".")];
        let given = if self.paths.is_empty() {
            &usual[..]
        } else {
            &self.paths
        };
        let mut seen = HashSet::new();
        for path in given {
            let folder = crate::serve::served_folder_of(path).unwrap_or(path.clone());
            if folder.is_dir() && seen.insert(folder.canonicalize().ok()) {
                let (check, findings) = crate::serve::check_contests(&folder)?;
                verification.checks.extend(check);
                verification.findings.extend(findings);
            }
        }
        Ok(())
    }

    /// The problems, grouped by the settings that they share.
    fn load(
        &self,
        shared: &Shared,
        verification: &mut Verification,
    ) -> Result<Vec<(Settings, Vec<Problem>)>> {
        let given = if self.paths.is_empty() {
            vec![home()?.join(".")]
        } else {
            let paths = self.paths.iter();
            #[cfg(feature = "serve")]
            let paths = paths.filter(|path| crate::serve::served_folder_of(path).is_none());
            paths
                .map(|path| find_problem(path))
                .collect::<Result<_>>()?
        };
        let mut paths = Vec::new();
        for path in &given {
            let found = problem::find_under(path)?;
            if found.is_empty() {
                return Err(Error::in_file(
                    path,
                    "there is no problem here; `judge new NAME` makes one",
                ));
            }
            paths.extend(found);
        }
        let mut groups: Vec<(Settings, Vec<Problem>)> = Vec::new();
        let mut seen = HashSet::new();
        for path in paths
            .iter()
            .filter(|path| seen.insert(path.canonicalize().ok()))
        {
            let settings = Settings::for_path(path)?;
            let mut problem = match shared.load(path, &settings, &[]) {
                Ok(problem) => problem,
                Err(error) => {
                    verification.add_broken(&problem::name_of(path), &error);
                    continue;
                }
            };
            if groups
                .iter()
                .flat_map(|group| &group.1)
                .any(|known| known.name == problem.name)
            {
                problem.name = path.display().to_string();
            }
            match groups
                .iter_mut()
                .find(|group| group.0.root == settings.root)
            {
                Some(group) => group.1.push(problem),
                None => groups.push((settings, vec![problem])),
            }
        }
        Ok(groups)
    }
}

/// Under GitHub Actions, annotates the files and adds to the job's summary.
fn tell_github(report: &Report, shared: &Shared) -> Result<()> {
    if std::env::var("GITHUB_ACTIONS").as_deref() != Ok("true") {
        return Ok(());
    }
    match shared.format {
        Format::Text => write_to(std::io::stdout(), annotations(report).as_bytes())?,
        Format::Json => write_to(std::io::stderr(), annotations(report).as_bytes())?,
    }
    let Some(summary) = std::env::var_os("GITHUB_STEP_SUMMARY") else {
        return Ok(());
    };
    let text = report.render(crate::report::Format::Markdown)?;
    std::fs::File::options()
        .append(true)
        .create(true)
        .open(summary)
        .and_then(|mut file| file.write_all(&text))
        .or_cannot("write the job's summary")
}

fn status(report: &Report) -> Status {
    let errors = report
        .findings
        .iter()
        .filter(|finding| finding.severity == Severity::Error);
    let checks: Vec<&str> = errors.map(|error| &*error.check).collect();
    if checks.is_empty() {
        Status::of(
            report.has_judge_error(),
            report.regressions().next().is_none(),
        )
    } else if report.results.is_empty() && checks.iter().all(|&check| check == "loading") {
        Status::Invalid
    } else {
        // A fault that is known for certain explains the judge errors that it causes.
        Status::Rejected
    }
}

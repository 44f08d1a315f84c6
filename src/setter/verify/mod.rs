//! Checks that problems are fit for a contest. It looks at everything before it reports.

mod counterexamples;
mod data;
mod expectations;
mod fooling;
mod jury;
mod margins;
mod probes;
mod shard;

use jury::Expected;
use probes::Probe;
pub(crate) use shard::Shard;

use super::Tools;
use crate::engine::{Engine, Listener, Skip};
use crate::error::Error;
use crate::finding::{Check, Finding, Severity};
use crate::verdict::SubmissionResult;

/// What has been found so far.
pub(crate) struct Verification {
    pub results: Vec<SubmissionResult>,
    pub findings: Vec<Finding>,
    pub checks: Vec<Check>,
    shard: Shard,
    skip: Skip,
}

impl Verification {
    pub fn new(shard: Shard, skip: Skip) -> Self {
        Self {
            results: Vec::new(),
            findings: Vec::new(),
            checks: Vec::new(),
            shard,
            skip,
        }
    }

    /// Notes a problem that could not even be loaded or prepared.
    pub fn add_broken(&mut self, name: &str, error: &Error) {
        self.findings.push(Finding::new(
            name,
            Severity::of(error),
            "loading",
            "",
            error.to_string(),
        ));
    }

    /// The tally of one of a problem's checks, which is begun if it is new.
    fn check(&mut self, problem: &str, name: &str) -> &mut Check {
        let known = self
            .checks
            .iter()
            .rposition(|check| check.problem == problem && check.name == name);
        let index = known.unwrap_or_else(|| {
            self.checks.push(Check {
                problem: problem.to_owned(),
                name: name.to_owned(),
                count: 0,
                cached: 0,
            });
            self.checks.len() - 1
        });
        &mut self.checks[index]
    }

    pub fn verify(&mut self, engine: &Engine, problems: &[Tools], listener: Listener) {
        let built = engine.map(problems, |tools, _| {
            tools.task.build_deciders(&engine.compiler)
        });
        let mut probes: Vec<Probe> = Vec::new();
        let mut candidates: Vec<(&Tools, Expected)> = Vec::new();
        for (tools, built) in problems.iter().zip(built) {
            let problem = tools.problem();
            let is_complete = problem.require_tests();
            let faults: Vec<&Error> = built
                .as_ref()
                .err()
                .into_iter()
                .chain(is_complete.as_ref().err())
                .collect();
            faults
                .iter()
                .for_each(|fault| self.add_broken(&problem.name, fault));
            self.check(&problem.name, Check::SUBMISSIONS);
            if self.shard.takes_next() {
                self.findings.extend(data::inspect(tools));
                if built.is_ok() {
                    self.try_counterexamples(tools);
                }
                match engine.with_cells(|cells| fooling::inspect(tools, cells)) {
                    Ok(findings) => self.findings.extend(findings),
                    Err(error) => self.add_broken(&problem.name, &error),
                }
            }
            probes.extend(Probe::all(tools, built.is_ok()).filter(|_| self.shard.takes_next()));
            let jury = jury::of(problem)
                .into_iter()
                .filter(|_| self.shard.takes_next() && faults.is_empty());
            candidates.extend(jury.map(|candidate| (tools, candidate)));
        }
        let outcomes = engine.map(&probes, Probe::outcome);
        for (probe, outcome) in probes.iter().zip(outcomes) {
            probe.record(outcome, self);
        }
        self.judge_jury(engine, candidates, listener);
        for tools in problems
            .iter()
            .filter(|tools| self.shard.is_whole() && !tools.problem().is_debugging)
        {
            self.findings
                .extend(margins::suggest_limit(tools.problem(), &self.results));
        }
    }
}

//! The checks that are made on one test at a time. Each outcome is cached by all that it rests on.

use super::Verification;
use crate::cache::Shelf;
use crate::checker::{Credit, Data};
use crate::engine::Candidate;
use crate::error::{Blame, Result};
use crate::finding::{Finding, Severity};
use crate::hash::Digest;
use crate::problem::{Checker, GeneratedTest, Test};
use crate::sandbox::Cells;
use crate::setter::Tools;
use crate::verdict::Verdict;

/// A checker is fed bad outputs on at most this many tests.
const MOST_JUNK_TESTS: usize = 6;

#[derive(Clone, Copy)]
enum Kind<'a> {
    Input,
    Generated(&'a GeneratedTest),
    Answer,
    Junk,
}

pub(super) struct Probe<'a> {
    tools: &'a Tools<'a>,
    index: usize,
    kind: Kind<'a>,
}

type Faults = Vec<String>;

impl<'a> Probe<'a> {
    pub fn all(tools: &'a Tools<'a>, can_check: bool) -> impl Iterator<Item = Self> {
        let problem = tools.problem();
        let plans: std::collections::HashMap<&str, &GeneratedTest> = problem
            .generated
            .iter()
            .map(|plan| (&*plan.name, plan))
            .collect();
        let stride = problem.tests.len().div_ceil(MOST_JUNK_TESTS).max(1);
        let tests = problem
            .tests
            .iter()
            .enumerate()
            .filter(|(index, test)| tools.task.is_selected(*index) && test.is_written());
        tests.flat_map(move |(index, test)| {
            let has_own_logic = problem.checkers_of(test).iter().any(|checker| {
                !matches!(
                    checker,
                    Checker::Compare(_) | Checker::Search(_) | Checker::AnyOutput
                )
            });
            let is_checkable =
                can_check && has_own_logic && test.answer.is_some() && problem.interactor.is_none();
            let kinds = [
                test.validations
                    .iter()
                    .any(|call| tools.excuse_of(call.validator).is_none())
                    .then_some(Kind::Input),
                plans.get(&*test.name).copied().map(Kind::Generated),
                (is_checkable && problem.answers_are_outputs && problem.passes == 1)
                    .then_some(Kind::Answer),
                (is_checkable && index % stride == 0).then_some(Kind::Junk),
            ];
            kinds
                .into_iter()
                .flatten()
                .map(move |kind| Self { tools, index, kind })
        })
    }

    fn test(&self) -> &'a Test {
        &self.tools.problem().tests[self.index]
    }

    fn name(&self) -> &'static str {
        match self.kind {
            Kind::Input => "inputs",
            Kind::Generated(_) => "generated tests",
            Kind::Answer => "answers",
            Kind::Junk => "checker",
        }
    }

    fn key(&self) -> Result<Digest> {
        let (tools, compiler) = (self.tools, &self.tools.engine.compiler);
        let programs = match self.kind {
            Kind::Input => tools.validation_key(&self.test().validations)?,
            Kind::Generated(plan) => {
                Digest::of(&(tools.generator(Some(plan))?.key(compiler)?, &plan.args))
            }
            Kind::Answer | Kind::Junk => tools.task.checking_digest(compiler)?,
        };
        let manner = (
            tools.problem().jury_limits,
            tools.problem().binary,
            compiler.isolation,
        );
        Ok(Digest::of(&(
            self.name(),
            programs,
            manner,
            tools.task.test_digest(self.index)?,
        )))
    }

    /// The faults, and whether they come from the cache. Only a clean outcome is cached, so that
    /// no passing failure of the host can stick.
    pub fn outcome(&self, cells: &mut Cells) -> Result<(Faults, bool)> {
        let (cache, key) = (&self.tools.engine.compiler.cache, self.key()?);

        if cache.get::<()>(Shelf::Results, key).is_some() {
            return Ok((Vec::new(), true));
        }
        let faults = self.faults(cells)?;
        if faults.is_empty() {
            cache.put(Shelf::Results, key, &());
        }
        Ok((faults, false))
    }

    fn faults(&self, cells: &mut Cells) -> Result<Faults> {
        let (tools, test) = (self.tools, self.test());
        let trial = tools.trial(test);
        let fault = match self.kind {
            Kind::Input => tools.validate(trial.input, &test.validations, cells)?,
            Kind::Generated(plan) => self.regenerate(plan, cells)?.map(str::to_owned),
            Kind::Answer => {
                let result = trial.attempt(Candidate::Output(trial.answer), cells);
                (result.verdict != Verdict::Accepted).then(|| {
                    format!(
                        "the stored answer fails the checker with {}: {}",
                        result.verdict, result.message
                    )
                })
            }
            Kind::Junk => return self.feed_junk(cells),
        };
        Ok(Vec::from_iter(fault))
    }

    fn regenerate(&self, plan: &GeneratedTest, cells: &mut Cells) -> Result<Option<&'static str>> {
        let (tools, input) = (self.tools, &self.test().input);
        let generator = tools.generator(Some(plan))?;
        let generated = tools.generate(generator, &plan.args, cells)?;
        Ok(
            if generated == tools.task.data(input).read_all().in_file(input)? {
                None
            } else if generated == tools.generate(generator, &plan.args, cells)? {
                Some(
                    "the input differs from what its generator gives; run `judge gen`, or take it out of [generate]",
                )
            } else {
                Some(
                    "its generator gives another input each time; seed it from its arguments alone",
                )
            },
        )
    }

    fn feed_junk(&self, cells: &mut Cells) -> Result<Faults> {
        let trial = self.tools.trial(self.test());
        let answer = trial.answer.read_all().in_file(&self.test().input)?;
        let is_blank = answer.trim_ascii().is_empty();
        let all_bytes: Vec<u8> = (0..=u8::MAX).rev().collect();
        let huge_numbers = "-99999999999999999999999999 99999999999999999999999999\n".repeat(3);
        // With each, whether it is certainly wrong.
        let outputs: [(&str, &[u8], bool); 5] = [
            ("junk", b"#$%& this is junk {[(<\n", true),
            ("binary junk", &all_bytes, true),
            ("huge numbers", huge_numbers.as_bytes(), false),
            ("an empty output", b"", !is_blank),
            ("a cut-off output", &answer[..answer.len() / 2], false),
        ];
        let (mut fails_on, mut first_failure, mut accepts) = (Vec::new(), None, Vec::new());
        for (name, output, is_wrong) in outputs {
            let result = trial.attempt(Candidate::Output(Data::Bytes(output)), cells);
            let has_credit = matches!(
                result.credit,
                None | Some(Credit::Fraction(0.001..) | Credit::Points(0.001..))
            );
            match result.verdict {
                Verdict::JudgeError => {
                    fails_on.push(name);
                    first_failure.get_or_insert(result.message);
                }
                // Accepting in order to ask for another pass is no verdict yet.
                Verdict::Accepted if is_wrong && has_credit && self.tools.problem().passes == 1 => {
                    accepts.push(name)
                }
                _ => {}
            }
        }
        let fails = first_failure
            .map(|message| format!("the checker fails on {}: {message}", fails_on.join(", ")));
        let accepts =
            (!accepts.is_empty()).then(|| format!("the checker accepts {}", accepts.join(", ")));
        Ok(fails.into_iter().chain(accepts).collect())
    }

    pub fn record(&self, outcome: Result<(Faults, bool)>, verification: &mut Verification) {
        let (problem, test) = (self.tools.problem(), self.test());
        let (severity, (faults, is_cached)) = match outcome {
            Ok(outcome) => (Severity::Error, outcome),
            Err(error) => (Severity::of(&error), (vec![error.to_string()], false)),
        };
        let file = match self.kind {
            Kind::Answer => test.file().and(test.answer.as_deref()),
            _ => test.file(),
        };
        for message in faults {
            // A fault of a program, rather than of the test, is the same on every test.
            let is_general =
                matches!(self.kind, Kind::Junk) || message.contains(" does not compile:");
            let kind_of = |message: &str| message.split(':').next().unwrap_or_default().to_owned();
            let is_known = |known: &Finding| {
                known.problem == problem.name && kind_of(&known.message) == kind_of(&message)
            };
            if !is_general || !verification.findings.iter().any(is_known) {
                verification.findings.push(
                    Finding::new(&problem.name, severity, self.name(), &test.name, message)
                        .in_file(file),
                );
            }
        }
        verification
            .check(&problem.name, self.name())
            .add(is_cached);
    }
}

//! Finds an input on which a submission fails, and shrinks it.

use std::collections::HashSet;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::{Tools, shrink};
use crate::checker::Data;
use crate::engine::{Candidate, Trial, lock};
use crate::error::{Error, Result};
use crate::hash::Digest;
use crate::language::Executable;
use crate::problem::{Program, Test, Validation};
use crate::sandbox::Cells;
use crate::verdict::{Scorer, TestResult, Verdict};

/// How many seeds are tried at each smaller size, when shrinking by size.
const SEEDS_PER_SIZE: u64 = 24;

pub(crate) struct Search {
    pub first_seed: u64,
    pub count: u64,
    pub max_size: u64,
    /// For the search, and as much again for shrinking.
    pub duration: Duration,
}

pub(crate) struct Findings {
    pub tried: u64,
    /// How many different inputs passed, which is few if the generator ignores its arguments.
    pub distinct: usize,
    pub counterexample: Option<Counterexample>,
}

pub(crate) struct Counterexample {
    /// The generator's arguments for the input that was then shrunk.
    pub seed: u64,
    pub size: u64,
    pub original_length: usize,
    pub failure: FailingInput,
    /// Shrinking ended because nothing simpler fails, not for want of time.
    pub is_minimal: bool,
    pub output: Vec<u8>,
}

pub(crate) struct FailingInput {
    pub input: Vec<u8>,
    pub answer: Vec<u8>,
    pub result: TestResult,
}

/// Sizes start at 1, grow slowly and then faster; afterwards they cycle through the whole range.
fn size_of_attempt(attempt: u64, max_size: u64) -> u64 {
    const PER_SIZE: u64 = 16;
    const STEPS: u64 = 48;
    let step = if attempt < PER_SIZE * STEPS {
        attempt / PER_SIZE
    } else {
        attempt % STEPS
    };
    let geometric = (max_size as f64)
        .powf((step as f64 / (STEPS - 1) as f64).powi(2))
        .round() as u64;
    geometric.max(1 + step / 2).min(max_size)
}

struct Stress<'a> {
    tools: &'a Tools<'a>,
    submission: &'a Executable,
    test: Test,
    /// The problem's general constraints, not any one subtask's.
    validations: Vec<Validation>,
    passed: Mutex<HashSet<Digest>>,
}

pub(crate) fn stress(
    tools: &Tools,
    submission: &Executable,
    search: &Search,
    on_input: impl Fn() + Sync,
) -> Result<Findings> {
    let validation = |validator| Validation {
        validator,
        args: Vec::new(),
    };
    let stress = Stress {
        tools,
        submission,
        test: tools.problem().loose_test(),
        validations: (0..tools.problem().validators.len())
            .map(validation)
            .collect(),
        passed: Mutex::default(),
    };
    let calls = (0..search.count).map(|attempt| {
        (
            search.first_seed.wrapping_add(attempt),
            size_of_attempt(attempt, search.max_size),
        )
    });
    let deadline = Instant::now() + search.duration;
    let (tried, found) = stress.first(calls, deadline, |&(seed, size), cells| {
        on_input();
        stress
            .try_generated(seed, size, cells)
            .map_err(|error| error.about(format_args!("seed {seed}, size {size}")))
    })?;
    let distinct = lock(&stress.passed).len();
    let shrink = |(call, failure)| stress.shrink(call, failure, Instant::now() + search.duration);
    Ok(Findings {
        tried,
        distinct,
        counterexample: found.map(shrink).transpose()?,
    })
}

impl Stress<'_> {
    fn shrink(
        &self,
        (mut seed, mut size): (u64, u64),
        mut failure: FailingInput,
        deadline: Instant,
    ) -> Result<Counterexample> {
        let (original_length, verdict) = (failure.input.len(), failure.result.verdict);
        // An input that upsets the jury's programs is just not a candidate.
        let same_kind = |found: Result<Option<FailingInput>>| {
            found
                .ok()
                .flatten()
                .filter(|found| found.result.verdict == verdict)
        };
        let halves = (1..=size.ilog2()).rev().map(|halvings| size >> halvings);
        let smaller = halves.flat_map(|size| {
            (0..SEEDS_PER_SIZE).map(move |offset| (seed.wrapping_add(offset), size))
        });
        let (_, found) = self.first(smaller, deadline, |&(seed, size), cells| {
            Ok(same_kind(self.try_generated(seed, size, cells)))
        })?;
        if let Some((call, found)) = found
            && shrink::is_simpler(&found.input, &failure.input)
        {
            ((seed, size), failure) = (call, found);
        }
        let useless = Mutex::new(HashSet::new());
        loop {
            let table = shrink::Table::new(&failure.input);
            let is_fresh =
                |candidate: &Vec<u8>| !lock(&useless).contains(&Digest::of_bytes(candidate));
            let fresh = self.candidates(&table).filter(is_fresh);
            let (_, simpler) = self.first(fresh, deadline, |candidate, cells| {
                let complaint =
                    self.tools
                        .validate(Data::Bytes(candidate), &self.validations, cells);
                let tried =
                    (complaint == Ok(None)).then(|| self.try_input(candidate.clone(), cells));
                let found = tried.and_then(same_kind);
                if found.is_none() {
                    lock(&useless).insert(Digest::of_bytes(candidate));
                }
                Ok(found)
            })?;
            let Some((_, simpler)) = simpler else { break };
            failure = simpler;
        }
        Ok(Counterexample {
            seed,
            size,
            original_length,
            is_minimal: Instant::now() < deadline && !self.validations.is_empty(),
            output: self.output(&failure)?,
            failure,
        })
    }

    /// The earliest item that `attempt` finds something for, whatever the number of workers, and
    /// how many were tried.
    fn first<T: Sync>(
        &self,
        mut items: impl Iterator<Item = T>,
        deadline: Instant,
        attempt: impl Fn(&T, &mut Cells) -> Result<Option<FailingInput>> + Sync,
    ) -> Result<(u64, Option<(T, FailingInput)>)> {
        let mut tried = 0;
        while Instant::now() < deadline {
            let batch: Vec<T> = items
                .by_ref()
                .take(self.tools.engine.workers() * 2)
                .collect();
            if batch.is_empty() {
                break;
            }
            for (outcome, item) in self
                .tools
                .engine
                .map(&batch, &attempt)
                .into_iter()
                .zip(batch)
            {
                tried += 1;
                if let Some(failure) = outcome? {
                    return Ok((tried, Some((item, failure))));
                }
            }
        }
        Ok((tried, None))
    }

    fn try_generated(
        &self,
        seed: u64,
        size: u64,
        cells: &mut Cells,
    ) -> Result<Option<FailingInput>> {
        let input = self.tools.generate(
            self.tools.generator(None)?,
            &[seed.to_string(), size.to_string()],
            cells,
        )?;
        if let Some(complaint) =
            self.tools
                .validate(Data::Bytes(&input), &self.validations, cells)?
        {
            return Err(Error::Failed(format!(
                "the generator is at fault, or --max-size is too large for it: {complaint}"
            )));
        }
        self.try_input(input, cells)
    }

    fn try_input(&self, input: Vec<u8>, cells: &mut Cells) -> Result<Option<FailingInput>> {
        let answer = self.tools.answer(&self.test, &input, cells)?;
        let trial = Trial {
            input: Data::Bytes(&input),
            answer: Data::Bytes(&answer),
            ..self.tools.trial(&self.test)
        };
        let mut result = trial.attempt(Candidate::Program(self.submission), cells);
        Scorer::settle_alone(&mut result);
        match result.verdict {
            Verdict::Accepted => {
                lock(&self.passed).insert(Digest::of_bytes(&input));
                Ok(None)
            }
            Verdict::JudgeError => Err(Error::Failed(result.message)),
            _ => {
                self.check_answer(trial, cells)?;
                Ok(Some(FailingInput {
                    input,
                    answer,
                    result,
                }))
            }
        }
    }

    /// An input on which the reference is rejected too shows nothing about the submission.
    fn check_answer(&self, trial: Trial, cells: &mut Cells) -> Result<()> {
        if !self.tools.problem().has_one_output() {
            return Ok(());
        }
        let TestResult {
            verdict, message, ..
        } = trial.attempt(Candidate::Output(trial.answer), cells);
        match verdict {
            Verdict::Accepted => Ok(()),
            _ => Err(Error::Failed(format!(
                "the reference's own output fails the checker with {verdict}: {message}"
            ))),
        }
    }

    /// With no validator, nothing could tell that a changed input is still a fair one.
    fn candidates<'i>(&self, table: &'i shrink::Table) -> Box<dyn Iterator<Item = Vec<u8>> + 'i> {
        match self
            .tools
            .problem()
            .validators
            .first()
            .map(|validator| &validator.program)
        {
            Some(Program::Builtin(builtin)) => Box::new(
                (builtin.shrink)(table.input)
                    .into_iter()
                    .map(String::into_bytes),
            ),
            Some(Program::Source(_)) => Box::new(table.candidates()),
            None => Box::new(std::iter::empty()),
        }
    }

    /// The submission's output on the input, or the transcript.
    fn output(&self, failure: &FailingInput) -> Result<Vec<u8>> {
        let folder = crate::scratch::folder()?;
        let trial = Trial {
            input: Data::Bytes(&failure.input),
            answer: Data::Bytes(&failure.answer),
            keep: Some(folder.path()),
            ..self.tools.trial(&self.test)
        };
        self.tools
            .engine
            .with_cells(|cells| trial.attempt(Candidate::Program(self.submission), cells));
        let kept = ["out", "transcript"].iter().find_map(|ending| {
            std::fs::read(folder.path().join(format!("{}.{ending}", self.test.name))).ok()
        });
        Ok(kept.unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_start_small_and_reach_the_largest() {
        for max_size in [1, 7, 100, 200_000] {
            let sizes: Vec<u64> = (0..768)
                .map(|attempt| size_of_attempt(attempt, max_size))
                .collect();
            assert!(sizes.is_sorted());
            assert_eq!((sizes[0], sizes[767]), (1, max_size));
        }
    }
}

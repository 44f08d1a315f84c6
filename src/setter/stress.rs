//! Finds an input on which a submission fails, and shrinks it.

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::{Tools, shrink};
use crate::atomic;
use crate::checker::Data;
use crate::engine::{Candidate, Trial};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::language::Executable;
use crate::problem::{Program, Test, Validation, is_test_name};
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
}

/// How many inputs were tried, and the failure if there is one.
pub(crate) fn stress(
    tools: &Tools,
    submission: &Executable,
    search: &Search,
    on_input: impl Fn() + Sync,
) -> Result<(u64, Option<Counterexample>)> {
    let validations = (0..tools.problem().validators.len())
        .map(|validator| Validation {
            validator,
            args: Vec::new(),
        })
        .collect();
    let stress = Stress {
        tools,
        submission,
        test: tools.problem().loose_test(),
        validations,
    };
    tools.generator(None)?;
    let calls = (0..search.count).map(|attempt| {
        (
            attempt,
            search.first_seed.wrapping_add(attempt),
            size_of_attempt(attempt, search.max_size),
        )
    });
    let (tried, found) = stress.first(
        calls,
        Instant::now() + search.duration,
        |&(_, seed, size), cells| {
            on_input();
            stress
                .try_generated(seed, size, cells)
                .map_err(|error| error.about(format_args!("seed {seed}, size {size}")))
        },
    )?;
    let Some(((attempt, mut seed, mut size), mut failure)) = found else {
        return Ok((tried, None));
    };
    let (original_length, verdict) = (failure.input.len(), failure.result.verdict);
    let deadline = Instant::now() + search.duration;
    // While shrinking, an input that upsets the jury's programs is just not a candidate.
    let same_kind = |found: Result<Option<FailingInput>>| {
        Ok(found
            .ok()
            .flatten()
            .filter(|found| found.result.verdict == verdict))
    };

    let smaller_sizes: Vec<u64> = std::iter::successors(Some(size / 2), |size| Some(size / 2))
        .take_while(|&size| size > 0)
        .collect();
    let smaller = smaller_sizes
        .into_iter()
        .rev()
        .flat_map(|size| (0..SEEDS_PER_SIZE).map(move |offset| (seed.wrapping_add(offset), size)));
    if let (_, Some((call, found))) = stress.first(smaller, deadline, |&(seed, size), cells| {
        same_kind(stress.try_generated(seed, size, cells))
    })? && shrink::is_simpler(&found.input, &failure.input)
    {
        ((seed, size), failure) = (call, found);
    }
    let mut tried_before = HashSet::new();
    loop {
        let table = shrink::Table::new(&failure.input);
        let fresh = stress
            .candidates(&table)
            .filter(|candidate| !tried_before.contains(&Digest::of_bytes(candidate)));
        let passed = std::sync::Mutex::new(Vec::new());
        let (_, simpler) = stress.first(fresh, deadline, |candidate, cells| {
            let is_valid =
                tools.validate(Data::Bytes(candidate), &stress.validations, cells) == Ok(None);
            let found = if is_valid {
                same_kind(stress.try_input(candidate.clone(), cells))?
            } else {
                None
            };
            if found.is_none() {
                crate::engine::lock(&passed).push(Digest::of_bytes(candidate));
            }
            Ok(found)
        })?;
        tried_before.extend(crate::engine::lock(&passed).drain(..));
        let Some((_, simpler)) = simpler else { break };
        failure = simpler;
    }
    let is_minimal = Instant::now() < deadline && !stress.validations.is_empty();
    let output = stress.output(&failure)?;
    Ok((
        attempt + 1,
        Some(Counterexample {
            seed,
            size,
            original_length,
            failure,
            is_minimal,
            output,
        }),
    ))
}

impl Stress<'_> {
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
            Verdict::Accepted => Ok(None),
            Verdict::JudgeError => Err(Error::Failed(result.message)),
            _ => Ok(Some(FailingInput {
                input,
                answer,
                result,
            })),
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

/// Writes `failure` as a new test and returns its input's path. Without one, only checks the name.
pub(crate) fn save_as_test(
    tools: &Tools,
    name: &str,
    failure: Option<&FailingInput>,
) -> Result<PathBuf> {
    let problem = tools.problem();
    let name = name.strip_suffix(".in").unwrap_or(name);
    let [input, answer] =
        ["in", "ans"].map(|ending| problem.test_folder.join(format!("{name}.{ending}")));
    if !is_test_name(name) || !problem.staging.is_empty() {
        return Err(Error::Invalid(
            "--save takes a test's name, such as secret/overflow, in a problem that is a folder"
                .to_owned(),
        ));
    } else if input.exists()
        || answer.exists()
        || problem
            .test_names()
            .any(|known| known.eq_ignore_ascii_case(name))
    {
        return Err(Error::Invalid(format!(
            "--save: there is a test {name} already; choose another name"
        )));
    }
    for (path, content) in failure
        .iter()
        .flat_map(|failure| [(&answer, &failure.answer), (&input, &failure.input)])
    {
        atomic::save(path, &content[..]).or_cannot(format_args!("write {}", path.display()))?;
    }
    Ok(input)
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

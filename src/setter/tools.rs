//! Runs a problem's validators and generators.

use std::sync::Arc;

use crate::checker::Data;
use crate::engine::{Call, Engine, JurySlot, Ran, Task, Trial};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::problem::{GeneratedTest, Problem, Program, Test, Validation};
use crate::sandbox::{Blob, Cells, Exit};
use crate::text::{clean, printable};

pub(crate) struct Tools<'a> {
    pub engine: &'a Engine,
    pub task: Arc<Task>,
    validators: Vec<JurySlot>,
    generators: Vec<JurySlot>,
}

impl<'a> Tools<'a> {
    pub fn new(engine: &'a Engine, task: impl Into<Arc<Task>>) -> Self {
        let task = task.into();
        let problem = &task.problem;
        let own = problem.generated.iter().flat_map(|test| &test.generator);
        let generators = JurySlot::for_each("the generator", problem.generator.iter().chain(own));
        let validators = problem
            .validators
            .iter()
            .map(|validator| JurySlot::new("the validator", validator.program.clone()))
            .collect();
        Self {
            engine,
            task,
            validators,
            generators,
        }
    }

    pub fn problem(&self) -> &Problem {
        &self.task.problem
    }

    pub fn trial<'t>(&'t self, test: &'t Test) -> Trial<'t> {
        Trial::new(&self.engine.compiler, &self.task, test)
    }

    fn run(&self, slot: &JurySlot, args: &[String], input: Data, cells: &mut Cells) -> Result<Ran> {
        slot.run(
            &self.engine.compiler,
            Call::new(args, input, self.problem().jury_limits),
            cells,
        )
    }

    /// Why the validator of this index is passed over on this host, if it is.
    pub fn excuse_of(&self, validator: usize) -> Option<&'static str> {
        let excuse = self.problem().validators[validator].excuse;
        excuse.filter(|_| !self.validators[validator].can_start(&self.engine.compiler))
    }

    fn runnable<'v>(&self, calls: &'v [Validation]) -> impl Iterator<Item = &'v Validation> {
        calls
            .iter()
            .filter(|call| self.excuse_of(call.validator).is_none())
    }

    /// Why the input is invalid, if it is.
    pub fn validate(
        &self,
        input: Data,
        validations: &[Validation],
        cells: &mut Cells,
    ) -> Result<Option<String>> {
        for Validation { validator, args } in self.runnable(validations) {
            let slot = &self.validators[*validator];
            let complaint = match &slot.program {
                Program::Builtin(builtin) => {
                    (builtin.validate)(&input.read_all().or_cannot("read the input")?, args)
                        .err()
                        .map(|fault| printable(fault.to_string()))
                }
                Program::Source(_) => {
                    let Ran { facts, ending, .. } = self.run(slot, args, input, cells)?;
                    let ending = format!(
                        "the validator {} {}",
                        self.problem().label(&slot.program),
                        ending
                    );
                    if facts.exceeded.is_some() || facts.killed_from_outside {
                        return Err(Error::Failed(ending));
                    }
                    (facts.exit != Exit::Code(self.problem().validators[*validator].valid_exit))
                        .then_some(ending)
                }
            };
            if let Some(complaint) = complaint {
                let under = if args.is_empty() {
                    String::new()
                } else {
                    format!(" under {}", args.join(" "))
                };
                return Ok(Some(format!("the input is invalid{under}: {complaint}")));
            }
        }
        Ok(None)
    }

    /// Changes whenever [`Tools::validate`] may answer differently for one input.
    pub fn validation_key(&self, validations: &[Validation]) -> Result<Digest> {
        let key = |call: &Validation| {
            let valid_exit = self.problem().validators[call.validator].valid_exit;
            Ok((
                self.validators[call.validator].key(&self.engine.compiler)?,
                valid_exit,
                call.args.clone(),
            ))
        };
        Ok(Digest::of(
            &self
                .runnable(validations)
                .map(key)
                .collect::<Result<Vec<_>>>()?,
        ))
    }

    /// The test's own generator, or the problem's.
    pub fn generator(&self, test: Option<&GeneratedTest>) -> Result<&JurySlot> {
        let program = test
            .and_then(|test| test.generator.as_ref())
            .or(self.problem().generator.as_ref());
        self.generators.iter().find(|slot| Some(&slot.program) == program).ok_or_else(|| {
            Error::in_file(&self.problem().folder, "it has no generator; add `generator = { program = \"gen.py\" }` to problem.toml")
        })
    }

    pub fn generate(
        &self,
        generator: &JurySlot,
        args: &[String],
        cells: &mut Cells,
    ) -> Result<Vec<u8>> {
        let call = || {
            format!(
                "the generator {} {}",
                self.problem().label(&generator.program),
                args.join(" ")
            )
        };
        if let Program::Builtin(builtin) = &generator.program {
            return (builtin.generate)(args)
                .map(String::into_bytes)
                .map_err(|fault| Error::Invalid(format!("{}: {fault}", call())));
        }
        let Ran {
            facts,
            output,
            ending,
            ..
        } = self.run(generator, args, Data::Bytes(&[]), cells)?;
        if !facts.succeeded() {
            return Err(Error::Failed(format!("{} {}", call(), ending)));
        }
        self.content(&output)
    }

    /// What a program printed, as it will read once it is stored as a test.
    pub fn content(&self, output: &Blob) -> Result<Vec<u8>> {
        let bytes = Data::Blob(output)
            .read_all()
            .or_cannot("read a program's output")?;
        Ok(if self.problem().binary {
            bytes
        } else {
            clean(&bytes)
        })
    }

    /// The reference's answer. Where an interactor or further passes decide, there is none.
    pub fn answer(&self, test: &Test, input: &[u8], cells: &mut Cells) -> Result<Vec<u8>> {
        if !self.problem().has_one_output() {
            return Ok(Vec::new());
        }
        self.content(
            &Trial {
                input: Data::Bytes(input),
                ..self.trial(test)
            }
            .reference_answer(cells)?,
        )
    }
}

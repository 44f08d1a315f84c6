//! Makes work of what was asked for, and refuses at once what could only end in a judge error.

use std::sync::Arc;

use serde::Serialize;

use super::{Attempt, Desk, RunOrder};
use crate::engine::{OUTPUTS, Turn};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::language::{Language, Purpose, choose, read_files};
use crate::scratch;
use crate::serve::catalogue::Edition;
use crate::serve::clock::Moment;
use crate::serve::off_thread;
use crate::serve::store::work::{Kind, NewWork, Slip};

/// A number that stands for `value` in a [`Turn`].
pub(crate) fn tag_of(value: &impl Serialize) -> u64 {
    Digest::of(value)
        .0
        .first_chunk()
        .copied()
        .map_or(0, u64::from_le_bytes)
}

fn new_work(kind: Kind, language: &str, turn: Turn, request: &impl Serialize) -> Result<NewWork> {
    Ok(NewWork {
        slip: Slip {
            id: uuid::Uuid::new_v4().to_string(),
            kind,
            language: language.to_owned(),
            turn,
            received: Moment::now(),
        },
        request: serde_json::to_string(request).or_cannot("write the submission")?,
        expires: true,
        owes_callback: false,
    })
}

impl<A: Serialize> RunOrder<A> {
    pub fn work(&self, client: u64) -> Result<NewWork> {
        let program = &self.run.program;
        new_work(
            Kind::Run,
            &program.language,
            Turn {
                client,
                program: tag_of(program),
                ..Turn::default()
            },
            self,
        )
    }
}

impl Attempt {
    pub fn work(&self, language: &str, turn: Turn) -> Result<NewWork> {
        new_work(Kind::Problem, language, turn, self)
    }
}

impl Desk {
    /// Settles its language, and returns that too. An error other than `Failed` is its sender's to
    /// mend.
    pub async fn vet(
        &self,
        mut attempt: Attempt,
        edition: &Arc<Edition>,
    ) -> Result<(Attempt, String)> {
        let problem = &edition.problem;
        attempt
            .check_file(problem.output_only)
            .map_err(Error::Invalid)?;
        if problem.output_only {
            attempt.language = Some(OUTPUTS.to_owned());
            return off_thread(move || {
                attempt
                    .stage()
                    .map(drop)
                    .map(|()| (attempt, OUTPUTS.to_owned()))
            })
            .await;
        }
        let mut offered = Vec::new();
        for name in problem.habits.iter().filter_map(|habit| habit.runs_as) {
            offered.extend(self.backend.version(name).await.map(|_| name));
        }
        let edition = edition.clone();
        let settle = move || {
            let ((source, _staging), purpose) =
                (attempt.stage()?, Purpose::Submission(&edition.problem));
            let (files, is_offered) =
                (read_files(&source.path, purpose)?, |language: &Language| {
                    offered.contains(&&*language.name)
                });
            let language = choose(
                &source,
                &files,
                purpose,
                &edition.settings.compiler.languages,
                is_offered,
            )?
            .language;
            if language.is_jury_only() {
                return Err(Error::Invalid(format!(
                    "{} is no language to submit in",
                    language.name
                )));
            }
            edition.problem.require_language(&language.name)?;
            // A stand-in lacks the package's habits, so the real problem has the last word.
            if !edition.is_stand_in {
                attempt.language = Some(language.name.clone());
            }
            Ok((attempt, language.name.clone()))
        };
        let (attempt, language) = off_thread(settle).await.map_err(|error| match error {
            Error::Failed(_) => error,
            _ => Error::Invalid(
                scratch::without_folders(&error.to_string()).replace("--lang", "the language"),
            ),
        })?;
        match self.backend.version(&language).await {
            Some(_) => Ok((attempt, language)),
            None => Err(Error::Invalid(format!(
                "{language} is not installed on this server, or was defined after it started"
            ))),
        }
    }
}

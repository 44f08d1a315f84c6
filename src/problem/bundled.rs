//! The problems that the binary carries. They are written to a temporary folder when asked for.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{Surroundings, answer_beside};
use crate::builtin::Builtin;
use crate::error::{Blame, Result};
use crate::text::read_toml;
use crate::{alias, atomic, scratch};

/// Each file's problem, its path there and its content.
const FILES: &[(&str, &str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

/// A folder with the problem and all its tests, which lasts as long as the process.
pub(crate) fn unpack_bundled(builtin: &Builtin) -> Result<PathBuf> {
    let home = scratch::folder()?.keep();
    let folder = home.join(builtin.name);
    let write = |path: &Path, content: &[u8]| {
        atomic::replace(path, content).or_cannot("write a bundled problem")
    };
    for (_, place, content) in FILES.iter().filter(|file| file.0 == builtin.name) {
        write(&folder.join(place), content)?;
    }
    // The jury's submissions are not carried, so nothing can be expected of them.
    let file = folder.join("problem.toml");
    let mut settings: toml::Table = read_toml(&file)?;
    settings.remove("expect");
    write(&file, settings.to_string().as_bytes())?;
    alias::register(&folder, builtin.name.as_ref());
    let problem = super::load(&folder, Surroundings::NONE)?;
    problem
        .tests
        .par_iter()
        .filter(|test| test.answer.is_none())
        .try_for_each(|test| {
            if let Some(plan) = problem.generated.iter().find(|plan| plan.name == test.name) {
                write(
                    &test.input,
                    (builtin.generate)(&plan.args)
                        .or_cannot("generate a bundled test")?
                        .as_bytes(),
                )?;
            }
            let input = std::fs::read(&test.input).or_cannot("read a bundled test")?;
            write(
                &answer_beside(&test.input),
                (builtin.solve)(&input)
                    .or_cannot("answer a bundled test")?
                    .as_bytes(),
            )
        })?;
    Ok(folder)
}

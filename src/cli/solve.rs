//! `judge solve`.

use std::io::{self, Read};

use clap::Args;

use super::Status;
use super::output::write_to;
use crate::builtin;
use crate::error::{Blame, Error, Result};
use crate::text::{CleanReader, suggestion};
use crate::units::Bytes;

/// Far above the largest valid input of any built-in problem.
const LARGEST_INPUT: Bytes = Bytes::mib(16);

/// Run a built-in reference solver, from standard input to standard output
#[derive(Args)]
#[command(after_help = "Example:\n  judge solve akcija < testdata/akcija/sample/1.in")]
pub(super) struct Solve {
    /// akcija, calcetines, decathlon or zapallos
    pub name: String,
}

impl Solve {
    pub fn execute(self) -> Result<Status> {
        let builtin = builtin::find(&self.name).ok_or_else(|| {
            let hint = suggestion(&self.name, builtin::ALL.iter().map(|builtin| builtin.name));
            Error::Invalid(format!(
                "there is no built-in problem `{}`; {hint}",
                self.name
            ))
        })?;
        let source = "standard input".as_ref();
        let mut input = Vec::new();
        CleanReader::new(io::stdin().lock())
            .take(LARGEST_INPUT.0 + 1)
            .read_to_end(&mut input)
            .in_file(source)?;
        if input.len() as u64 > LARGEST_INPUT.0 {
            return Err(Error::in_file(
                source,
                format!("it is longer than {LARGEST_INPUT}, which no valid input is"),
            ));
        }
        write_to(
            io::stdout().lock(),
            (builtin.solve)(&input).in_file(source)?.as_bytes(),
        )?;
        Ok(Status::Success)
    }
}

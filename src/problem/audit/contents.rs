//! Looks into the tests for what is not the text that was meant.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;

use crate::error::{Error, Result};
use crate::finding::{Finding, Severity};
use crate::problem::Problem;
use crate::text::{CleanReader, invisible_in};
use crate::units::Bytes;

const LFS_POINTER: &[u8] = b"version https://git-lfs.github.com/spec/";
const CHUNK: Bytes = Bytes::kib(64);
const NOT_UTF8: &str = "this is not UTF-8, and its code page cannot be known, so a right program may fail on it; save it as UTF-8, or set `binary = true` if it is no text";

/// Fails for a test that stands in for its data. Of a binary problem's files only the start is read.
pub(super) fn inspect(problem: &Problem) -> Result<Vec<Finding>> {
    let mut chunk = vec![0; CHUNK.0 as usize];
    let mut flawed: BTreeMap<String, Vec<&Path>> = BTreeMap::new();
    let files = problem
        .tests
        .iter()
        .flat_map(|test| [&test.input].into_iter().chain(&test.answer));
    for path in files {
        // A file that cannot be read is reported by whatever needs it.
        let Ok(mut file) = File::open(path) else {
            continue;
        };
        let wanted = if problem.binary {
            LFS_POINTER.len()
        } else {
            chunk.len()
        };
        let mut length = file.read(&mut chunk[..wanted]).unwrap_or(0);
        if chunk[..length].starts_with(LFS_POINTER) {
            return Err(Error::in_file(
                path,
                "this is a Git LFS pointer, not the test itself; run `git lfs pull` in the repository",
            ));
        } else if problem.binary {
            continue;
        }
        while length == chunk.len() && chunk.is_ascii() {
            length = file.read(&mut chunk).unwrap_or(0);
        }
        if !chunk[..length].is_ascii()
            && let Ok(Some(flaw)) =
                File::open(path).and_then(|file| flaw_in(CleanReader::new(file)))
        {
            flawed.entry(flaw).or_default().push(path);
        }
    }
    let finding = |(flaw, files): (&String, &Vec<&Path>)| {
        problem.finding_of_all(Severity::Warning, files, flaw)
    };
    Ok(flawed.iter().filter_map(finding).collect())
}

fn flaw_in(mut text: impl BufRead) -> io::Result<Option<String>> {
    let mut piece = Vec::new();
    while text.by_ref().take(CHUNK.0).read_to_end(&mut piece)? > 0 {
        let whole = match str::from_utf8(&piece) {
            Err(fault) if fault.error_len().is_some() => return Ok(Some(NOT_UTF8.to_owned())),
            Err(cut) => cut.valid_up_to(),
            Ok(_) => piece.len(),
        };
        let seen = String::from_utf8_lossy(&piece[..whole]);
        if let Some(character) = invisible_in(&seen) {
            return Ok(Some(format!(
                "this has {character}, which a right program may not expect or print; type that place again, unless it is meant"
            )));
        }
        // The last letter stays, since its accent may begin the next piece.
        let last = seen
            .char_indices()
            .next_back()
            .map_or(0, |(place, _)| place);
        piece.drain(..last);
    }
    Ok(None)
}

//! `sources.zip`: an ICPC contest package, which `grade` reads too.

use std::io::{self, BufWriter, Write};

use flate2::Compression;
use flate2::write::DeflateEncoder;
use rawzip::{CompressionMethod, ZipArchiveWriter};
use rusqlite::Connection;
use serde_json::{Value, json};

use super::clics::{Clics, language_of};
use crate::error::{Blame, Result};
use crate::grade::{MarkRule, Rulings};
use crate::paths;
use crate::serve::desk::Attempt;
use crate::serve::site::files::SOURCE_ARCHIVE;
use crate::serve::site::snapshot::Snapshot;
use crate::serve::site::standings::Audience;
use crate::serve::site::visit::Visit;
use crate::serve::store::entries::Entry;
use crate::serve::store::work;

const TASK: &str = "make an archive";

/// Its own name, unless that does not tell its language.
fn file_name(snapshot: &Snapshot, entry: &Entry, attempt: &Attempt) -> String {
    let own = &attempt.file_name;
    let endings = language_of(snapshot, &entry.language).map(|language| &language.endings);
    let is_told =
        |endings: &&Vec<String>| attempt.is_zip() || endings.contains(&paths::ending(own));
    match endings
        .filter(|endings| !is_told(endings))
        .and_then(|endings| endings.first())
    {
        Some(ending) => format!("solution.{ending}"),
        None => own.clone(),
    }
}

/// Writes the members of zips. It keeps one compressor for all, since making one for each of very
/// many members leaves the heap full of holes.
pub(crate) struct Packer(DeflateEncoder<Vec<u8>>);

impl Packer {
    pub fn new() -> Self {
        Self(DeflateEncoder::new(Vec::new(), Compression::default()))
    }

    /// Every member is deflated, since Java cannot stream one that is stored before its size is known.
    fn add(
        &mut self,
        zip: &mut ZipArchiveWriter<impl Write>,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let member = zip
            .new_file(name)
            .compression_method(CompressionMethod::DEFLATE);
        let (mut member, config) = member.unix_permissions(0o100_644).start().or_cannot(TASK)?;
        let mut content = config.wrap(&mut self.0);
        write(&mut content).or_cannot(TASK)?;
        let (encoder, descriptor) = content.finish().or_cannot(TASK)?;
        let deflated = encoder.reset(Vec::new()).or_cannot(TASK)?;
        member.write_all(&deflated).or_cannot(TASK)?;
        member.finish(descriptor).map(drop).or_cannot(TASK)
    }

    /// The submission as one zip, which is the only form that CLICS allows.
    pub fn archive_of(
        &mut self,
        snapshot: &Snapshot,
        entry: &Entry,
        attempt: Attempt,
    ) -> Result<Vec<u8>> {
        if attempt.is_zip() {
            return Ok(attempt.content.0);
        }
        let mut zip = ZipArchiveWriter::new(Vec::new());
        let name = file_name(snapshot, entry, &attempt);
        self.add(&mut zip, &name, |out| out.write_all(&attempt.content.0))?;
        zip.finish().or_cannot(TASK)
    }
}

fn write_list(out: &mut dyn Write, objects: impl Iterator<Item = Value>) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    write!(out, "[")?;
    for (index, object) in objects.enumerate() {
        write!(out, "{}\n{object}", if index == 0 { "" } else { "," })?;
    }
    writeln!(out, "\n]")?;
    out.flush()
}

/// What does not count lies apart, where `grade` passes over it. The keys that begin with `judge_`
/// and `externalid` let `grade` give the same ranking.
pub(super) fn write(visit: &Visit, store: &Connection, out: impl Write) -> Result<()> {
    let snapshot = &*visit.snapshot;
    let clics = Clics::new(visit);
    let mut zip = ZipArchiveWriter::new(out);
    let mut packer = Packer::new();
    for entry in snapshot.entries.all() {
        let attempt: Attempt =
            work::request_by_number(store, entry.work).or_cannot("read the store")?;
        if snapshot.counts(entry) {
            let name = format!("submissions/{}/{SOURCE_ARCHIVE}", entry.number);
            let archive = packer.archive_of(snapshot, entry, attempt)?;
            packer.add(&mut zip, &name, |out| out.write_all(&archive))?;
        } else if let Some(account) = snapshot.people.accounts.get(&entry.account) {
            let file = file_name(snapshot, entry, &attempt);
            let name = format!(
                "practice/{}/{}/{}-{file}",
                account.login, entry.problem, entry.number
            );
            packer.add(&mut zip, &name, |out| out.write_all(&attempt.content.0))?;
        }
    }
    let api = json!({
        "version": "2026-01",
        "version_url": "https://ccs-specs.icpc.io/2026-01/contest_api",
        "provider": {"name": "judge", "version": env!("CARGO_PKG_VERSION")},
    });
    let mut contest = clics.contest();
    if snapshot.contest.rules.marks == MarkRule::BestSubtask {
        contest["judge_rule"] = "best-subtask".into();
    }
    for (name, object) in [("api", api), ("contest", contest), ("state", clics.state())] {
        packer.add(&mut zip, &format!("{name}.json"), |out| {
            writeln!(out, "{object:#}")
        })?;
    }
    for (kind, objects) in clics.collections() {
        let completed = objects.enumerate().map(|(index, mut object)| {
            match kind {
                "problems" => object["externalid"] = snapshot.problems[index].name().into(),
                "teams" => {
                    let rulings = snapshot
                        .contestant(clics.teams[index], Audience::Jury)
                        .rulings;
                    if rulings != Rulings::default() {
                        object["judge_rulings"] = json!(rulings);
                    }
                }
                "submissions" => {
                    if snapshot.is_late(clics.entries[index]) {
                        object["judge_factor"] = snapshot.factor_of(clics.entries[index]).into();
                    }
                    let language = language_of(snapshot, &clics.entries[index].language);
                    object["judge_language"] = language.map(|language| &*language.name).into();
                }
                _ => {}
            }
            object
        });
        packer.add(&mut zip, &format!("{kind}.json"), |out| {
            write_list(out, completed)
        })?;
    }
    zip.finish().map(drop).or_cannot(TASK)
}

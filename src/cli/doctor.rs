//! `judge doctor`.

use std::path::Path;

use clap::Args;
use serde::Serialize;

use super::Status;
use super::args::Shared;
use crate::engine::Engine;
use crate::error::Result;
use crate::finding::Severity;
use crate::language::Language;
use crate::report::{Table, paint};
use crate::sandbox::{self, Cells, Isolation};
use crate::settings::Settings;
use crate::text::printable;
use crate::verdict::Verdict;

/// Show what this host can enforce and what disturbs its timing, and try each language
#[derive(Args)]
pub(super) struct Doctor;

#[derive(Serialize)]
struct Diagnosis {
    schema: u32,
    /// The level that would be used.
    isolation: Option<Isolation>,
    workers: Option<usize>,
    levels: Vec<Item>,
    timing: Vec<Item>,
    languages: Vec<Item>,
}

#[derive(Serialize)]
struct Item {
    name: String,
    status: Health,
    detail: String,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Health {
    Ok,
    Unavailable,
    Broken,
    /// Only of what bears on timing.
    Disturbing,
}

impl Doctor {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        let settings = Settings::for_path(Path::new("."))?;
        let engine = shared.engine(&settings, &[], &[]);
        let wanted = |language: &&Language| {
            !language.tool.is_empty()
                && !language.is_jury_only()
                && shared
                    .lang
                    .as_ref()
                    .is_none_or(|name| *name == language.name)
        };
        let mut languages: Vec<&Language> =
            settings.compiler.languages.iter().filter(wanted).collect();
        languages.sort_by_key(|language| &language.name);
        let diagnosis = Diagnosis {
            schema: 1,
            isolation: engine.as_ref().ok().map(Engine::isolation),
            workers: engine.as_ref().ok().map(Engine::workers),
            timing: Vec::from_iter(sandbox::conditions().into_iter().map(|found| Item {
                name: found.name.to_owned(),
                status: if found.is_disturbing {
                    Health::Disturbing
                } else {
                    Health::Ok
                },
                detail: found.detail,
            })),
            levels: [Isolation::Namespaces, Isolation::Landlock]
                .map(level)
                .into(),
            languages: engine
                .iter()
                .flat_map(|engine| {
                    engine.map(&languages, |language, cells| {
                        try_language(engine, language, cells)
                    })
                })
                .collect(),
        };
        shared.show(&diagnosis, || diagnosis.text())?;
        engine?;
        Ok(Status::of(
            diagnosis
                .languages
                .iter()
                .any(|language| language.status == Health::Broken),
            true,
        ))
    }
}

fn level(isolation: Isolation) -> Item {
    let (status, detail) = match sandbox::probe(isolation) {
        Err(error) => (
            Health::Unavailable,
            format!("{error}\nit {}", isolation.remedy()),
        ),
        Ok(support) => {
            let means = if isolation == Isolation::Namespaces {
                "private namespaces and a read-only root"
            } else {
                "Landlock"
            };
            let lack = "\nsomething else holds the seccomp listener, so a refused allocation shows as RTE, shared anonymous memory is denied, and programs can neither change modes nor make process groups";
            (
                Health::Ok,
                format!(
                    "{means}, seccomp, limits on time, memory, output and threads{}",
                    if support.notifications { "" } else { lack }
                ),
            )
        }
    };
    Item {
        name: isolation.to_string(),
        status,
        detail,
    }
}

fn try_language(engine: &Engine, language: &Language, cells: &mut Cells) -> Item {
    let item = |status, detail| Item {
        name: language.name.clone(),
        status,
        detail,
    };
    let toolchain = match engine.compiler.toolchain(&language.name) {
        Ok(toolchain) => toolchain,
        Err(error) => return item(Health::Unavailable, error.to_string()),
    };
    let found = format!("{} ({})", toolchain.version, toolchain.tool.display());
    if language.example.is_empty() {
        return item(
            Health::Ok,
            format!("{found}\nnot tried: it has no `example` in judge.toml"),
        );
    }
    crate::engine::try_language(&engine.compiler, &language.name, cells).map_or_else(
        |error| item(Health::Broken, format!("{found}\n{error}")),
        |()| item(Health::Ok, found.clone()),
    )
}

impl Diagnosis {
    fn text(&self) -> String {
        let section = |title: &str, items: &[Item]| {
            let mut table = Table::new("<<<");
            for item in items {
                let detail = printable(&item.detail);
                let mut lines = detail.lines();
                match item.status {
                    Health::Ok => table.styled(Verdict::Accepted, "ok"),
                    Health::Unavailable => table.styled(Severity::Warning, "unavailable"),
                    Health::Disturbing => table.styled(Severity::Warning, "disturbing"),
                    Health::Broken => table.styled(Severity::Error, "broken"),
                };
                table
                    .cell(&item.name)
                    .cell(lines.next().unwrap_or_default());
                for line in lines {
                    table.cell("").cell("").cell(line);
                }
            }
            format!("{}\n{table}\n", paint(anstyle::Style::new().bold(), title))
        };
        let choice = self
            .isolation
            .zip(self.workers)
            .map(|(isolation, workers)| {
                format!(
                    "{}isolation: {isolation}; workers: {workers}\n",
                    section("Languages", &self.languages)
                )
            });
        section("Sandbox", &self.levels)
            + &section("Timing", &self.timing)
            + &choice.unwrap_or_default()
    }
}

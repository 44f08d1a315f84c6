//! Turns each contestant's placed files into entries to judge.

use std::collections::BTreeMap;
use std::path::Path;

use super::attempts::{HandedIn, Work};
use super::doubts::Pile;
use super::intake::{Class, Entry, Intake, Person};
use super::names::{is_document, is_no_source};
use super::placement::A_DOCUMENT;
use crate::error::Result;
use crate::finding::Severity;
use crate::problem::Source;
use crate::scratch;
use crate::text::counted;

impl Intake<'_> {
    pub(super) fn finish(mut self) -> Result<Class> {
        let split = |(problem, files): (usize, _)| {
            (problem, Work::new(files, &self.problems[problem].name))
        };
        let piles: BTreeMap<Person, Pile> = std::mem::take(&mut self.piles)
            .into_iter()
            .map(|(person, pile)| (person, pile.into_iter().map(split).collect()))
            .collect();
        let names = contestant_names(&piles.keys().collect::<Vec<_>>());
        self.doubt(&piles, &names);
        for (person, problems) in piles {
            let contestant = names[&person].clone();
            for (problem, work) in problems {
                let attempts = self.attempts(&person, problem, work)?;
                if names.len() == 1 && attempts.len() > 1 {
                    let message = format!(
                        "this is the only contestant, with {} attempts; if those are different people, grade the folder that holds them",
                        attempts.len()
                    );
                    self.remark(None, Severity::Warning, &contestant, message);
                }
                let entries = attempts.into_iter().map(|(source, label)| Entry {
                    contestant: contestant.clone(),
                    problem,
                    source,
                    label,
                });
                self.class.entries.extend(entries);
            }
            self.class.contestants.push(contestant);
        }
        for (finding, owner) in self.class.findings.iter_mut().zip(&self.owners) {
            finding.contestant = owner.as_ref().and_then(|owner| names.get(owner)).cloned();
        }
        self.note_other_languages();
        // Documents are seldom what went wrong.
        let findings = &mut self.class.findings;
        findings.sort_by_key(|finding| finding.message.ends_with(A_DOCUMENT));
        Ok(self.class)
    }

    fn note_other_languages(&mut self) {
        let Some(chosen) = self.languages.chosen else {
            return;
        };
        let entries = self.class.entries.iter();
        let mut others = entries.filter(|entry| {
            entry.source.language.is_none() && !self.problems[entry.problem].output_only
        });
        if let Some(first) = others.next().map(|entry| entry.label.clone()) {
            let message = format!(
                "graded in the language of its ending, not as {} ({} in all)",
                chosen.name,
                counted(1 + others.count(), "such submission")
            );
            self.remark(None, Severity::Note, &first, message);
        }
    }

    fn attempts(
        &mut self,
        person: &Person,
        problem: usize,
        work: Work,
    ) -> Result<Vec<(Source, String)>> {
        let Work {
            files,
            mut programs,
        } = work;
        let languages = self.languages;
        let alone = |file: &HandedIn| {
            let source = Source {
                language: languages.chosen_for(&file.name),
                ..Source::at(&file.path)
            };
            (source, file.label.clone())
        };
        if self.problems[problem].output_only {
            return Ok(vec![
                self.gather(person, &files.iter().collect::<Vec<_>>())?,
            ]);
        }
        if programs.is_empty() {
            // Judging each gives the reason, or finds a ready executable.
            let unknown = (0..files.len()).filter(|&index| !is_no_source(&files[index].name));
            programs.extend(unknown.map(|index| vec![index]));
        }
        for (index, file) in files.iter().enumerate() {
            if programs.iter().all(|members| !members.contains(&index)) {
                let reason = if is_document(&file.name) {
                    A_DOCUMENT
                } else {
                    "it is in no known language, and no graded source needs it"
                };
                self.refuse(Some(person), &file.label, reason);
            }
        }
        let attempt = |members: &Vec<usize>| match members[..] {
            [only] => Ok(alone(&files[only])),
            _ => self.gather(
                person,
                &members
                    .iter()
                    .map(|&member| &files[member])
                    .collect::<Vec<_>>(),
            ),
        };
        programs.iter().map(attempt).collect()
    }

    /// Copies the files into one folder, under their authors' names. The program starts in the first.
    fn gather(&mut self, person: &Person, files: &[&HandedIn]) -> Result<(Source, String)> {
        let mut folders = files[0].name.ancestors().skip(1);
        let above = folders
            .find(|folder| files.iter().all(|file| file.name.starts_with(folder)))
            .unwrap_or(Path::new(""));
        let inside = |file: &HandedIn| {
            file.name
                .strip_prefix(above)
                .unwrap_or(&file.name)
                .to_owned()
        };
        let folder = scratch::folder()?;
        let mut source = Source {
            entry: Some(inside(files[0]).display().to_string()),
            language: self.languages.chosen_for(&files[0].name),
            ..Source::at(folder.path())
        };
        for file in files {
            let target = folder.path().join(inside(file));
            let copy = || {
                std::io::copy(
                    &mut std::fs::File::open(&file.path)?,
                    &mut std::fs::File::create_new(&target)?,
                )
            };
            if let Err(error) = std::fs::create_dir_all(target.parent().unwrap_or(folder.path()))
                .and_then(|()| copy())
            {
                // Without the file the rest would be judged as something that it is not.
                self.refuse(
                    Some(person),
                    &file.label,
                    format!("it cannot be put with the other files: {error}"),
                );
                source.path = folder.path().join("incomplete");
            }
        }
        self.class.staging.push(folder);
        Ok((
            source,
            format!("{} + {} more", files[0].label, files.len() - 1),
        ))
    }
}

/// An id is shown only to tell namesakes apart. `people` is sorted.
fn contestant_names(people: &[&Person]) -> BTreeMap<Person, String> {
    let name = |person: &Person, is_shared: bool| match person {
        (name, id) if is_shared && !id.is_empty() => format!("{name} ({id})"),
        (name, _) => name.clone(),
    };
    let namesakes = people.chunk_by(|a, b| a.0 == b.0);
    namesakes
        .flat_map(|alike| {
            alike
                .iter()
                .map(move |&person| (person.clone(), name(person, alike.len() > 1)))
        })
        .collect()
}

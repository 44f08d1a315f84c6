//! Turns each contestant's placed files into entries to judge.

use std::collections::BTreeMap;
use std::path::Path;

use super::attempts::{HandedIn, programs};
use super::intake::{Class, Entry, Intake, Person};
use crate::error::Result;
use crate::finding::Severity;
use crate::problem::Source;
use crate::scratch;

impl Intake<'_> {
    pub(super) fn finish(mut self) -> Result<Class> {
        let piles = std::mem::take(&mut self.piles);
        let names = contestant_names(&piles.keys().collect::<Vec<_>>());
        for (person, problems) in piles {
            let contestant = names[&person].clone();
            for (problem, files) in problems {
                let attempts = self.attempts(&person, problem, &files)?;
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
        Ok(self.class)
    }

    fn attempts(
        &mut self,
        person: &Person,
        problem: usize,
        files: &[HandedIn],
    ) -> Result<Vec<(Source, String)>> {
        let alone = |file: &HandedIn| (Source::at(&file.path), file.label.clone());
        if self.problems[problem].output_only {
            return Ok(vec![
                self.gather(person, &files.iter().collect::<Vec<_>>())?,
            ]);
        }
        let programs = programs(files, &self.problems[problem].name);
        if programs.is_empty() {
            // Judging each gives the reason, or finds a ready executable.
            return Ok(files.iter().map(alone).collect());
        }
        for unused in
            (0..files.len()).filter(|index| programs.iter().all(|members| !members.contains(index)))
        {
            self.refuse(
                Some(person),
                &files[unused].label,
                "it is in no known language, and no graded source needs it",
            );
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

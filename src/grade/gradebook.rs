//! Writes marks into the roster that the teacher gave, and changes nothing else in it.

use std::collections::{BTreeMap, HashMap};

use super::layouts::Platform;
use super::roster::{Column, is_called, number};
use super::{Contestant, MarkStatus, ProblemNames, Roster, Scoreboard, Standing};
use crate::error::{Error, Result};
use crate::finding::{Finding, Severity};
use crate::text::{some_of, suggestion};
use crate::units::decimal;

const NEW_HEADING: &str = "mark";
/// Moodle keeps five.
const DECIMALS: std::ops::RangeInclusive<usize> = 2..=5;

/// A column, and the problems whose marks it takes the total of.
struct Target {
    column: Column,
    problems: Vec<usize>,
}

pub(crate) struct Gradebook<'a> {
    roster: &'a Roster,
    targets: Vec<Target>,
    scale: Option<f64>,
}

fn column_named(wanted: &str, roster: &Roster) -> Result<Column, String> {
    let headings = roster.headings();
    match Vec::from_iter((0..headings.len()).filter(|&index| is_called(headings[index], wanted)))[..]
    {
        [index] => {
            let known = roster
                .columns()
                .iter()
                .find(|column| column.index == index)
                .cloned();
            Ok(known.unwrap_or(Column {
                index,
                title: headings[index].to_owned(),
                most: None,
                example: String::new(),
            }))
        }
        [] if roster.platform() == Platform::None => Ok(new_column(wanted, roster)),
        [] => Err(format!(
            "it has no column `{wanted}`; {}",
            suggestion(wanted, headings)
        )),
        _ => Err(format!(
            "it has several columns `{wanted}`; give --column the whole heading"
        )),
    }
}

fn new_column(title: &str, roster: &Roster) -> Column {
    Column {
        index: roster.width(),
        title: title.to_owned(),
        most: None,
        example: String::new(),
    }
}

fn targets(
    roster: &Roster,
    wanted: Option<&str>,
    problems: &[&str],
    assigned: &[usize],
) -> Result<Vec<Target>, String> {
    let columns = roster.columns();
    let names = ProblemNames::from_iter(problems.iter().copied());
    let mut named_after: HashMap<Option<usize>, Vec<&Column>> = HashMap::new();
    for column in columns {
        named_after
            .entry(names.within(&column.title))
            .or_default()
            .push(column);
    }
    let own_column = |problem: usize| {
        let [column] = named_after.get(&Some(problem))?[..] else {
            return None;
        };
        Some(Target {
            column: column.clone(),
            problems: vec![problem],
        })
    };
    let column = match (
        wanted,
        (0..problems.len()).map(own_column).collect(),
        columns,
    ) {
        (Some(wanted), ..) => column_named(wanted, roster)?,
        (None, Some(one_each), _) => return Ok(one_each),
        (None, None, [only]) => only.clone(),
        (None, None, []) if roster.platform() == Platform::None => new_column(NEW_HEADING, roster),
        (None, None, []) => {
            return Err("it has no column of grades with a maximum; the assignment must be graded in points, not on a scale of words, or else name the column with --column".to_owned());
        }
        (None, None, _) => {
            let titles = some_of(columns.iter().map(|column| &column.title));
            return Err(format!(
                "which column takes the marks is not clear; name one of {titles} with --column"
            ));
        }
    };
    Ok(vec![Target {
        column,
        problems: assigned.to_vec(),
    }])
}

impl<'a> Gradebook<'a> {
    /// Fails, before anything is judged, if the marks would have no place or no maximum.
    pub fn plan(
        roster: &'a Roster,
        column: Option<&str>,
        scale: Option<f64>,
        problems: &[&str],
        assigned: &[usize],
    ) -> Result<Self> {
        let targets = targets(roster, column, problems, assigned)
            .map_err(|fault| Error::in_file(&roster.path, fault))?;
        if let Some(target) = targets
            .iter()
            .find(|target| scale.or(target.column.most) == Some(0.0))
        {
            let fault = format!(
                "`{}` is worth 0 points; give the maximum with --scale",
                target.column.title
            );
            return Err(Error::in_file(&roster.path, fault));
        }
        Ok(Self {
            roster,
            targets,
            scale,
        })
    }

    /// Whether marks are scaled, for which the problems' own maximum must be known.
    pub fn scales(&self) -> bool {
        self.targets
            .iter()
            .any(|target| target.column.most.is_some())
    }

    /// For each column, the problems whose marks it adds up.
    pub fn totals(&self) -> Vec<Vec<usize>> {
        self.targets
            .iter()
            .map(|target| target.problems.clone())
            .collect()
    }

    /// Where the marks go, and out of how much.
    pub fn findings(&self, names: &[&str]) -> Vec<Finding> {
        let describe = |Target { column, problems }: &Target| {
            let whose = match problems.len() < names.len() {
                true => format!(
                    " for {}",
                    some_of(problems.iter().map(|&problem| names[problem]))
                ),
                false => String::new(),
            };
            let most = self
                .scale
                .or(column.most)
                .map(|most| format!(", out of {}", decimal(most, 5)));
            let doubt = match (column.most, self.scale) {
                (Some(own), Some(scale)) if own != scale => format!(", but its own maximum is {}", decimal(own, 5)),
                (None, None) if self.roster.platform() != Platform::None => ", but its maximum is not known, so they are the problems' points; give it with --scale".to_owned(),
                _ => String::new(),
            };
            let severity = if doubt.is_empty() {
                Severity::Note
            } else {
                Severity::Warning
            };
            let message = format!(
                "the marks{whose} go in the column `{}`{}{doubt}",
                column.title,
                most.unwrap_or_default()
            );
            self.roster.finding(severity, message)
        };
        self.targets.iter().map(describe).collect()
    }

    /// As the file writes its numbers. Where it shows none, semicolons go with a decimal comma.
    fn written(&self, mark: f64, column: &Column) -> String {
        let cells = (0..self.roster.len()).map(|entry| self.roster.cell(entry, column.index));
        let mut numbers = [&*column.example]
            .into_iter()
            .chain(cells)
            .filter(|text| number(text).is_some());
        let shown = numbers.find_map(|text| Some(&text[text.rfind(['.', ','])?..]));
        let text = match shown {
            Some(fraction) => format!(
                "{:.*}",
                (fraction.len() - 1).clamp(*DECIMALS.start(), *DECIMALS.end()),
                mark + 0.0
            ),
            None => decimal(mark, *DECIMALS.start()),
        };
        let has_comma = shown.map_or(self.roster.separator() == ';', |fraction| {
            fraction.starts_with(',')
        });
        if has_comma {
            text.replace('.', ",")
        } else {
            text
        }
    }

    /// The filled file, and what a teacher should know of it. `scoreboard` is not scaled.
    pub fn fill(
        &self,
        scoreboard: &Scoreboard,
        contestants: &[Contestant],
    ) -> (Vec<u8>, Vec<Finding>) {
        let standings: HashMap<&str, &Standing> = scoreboard
            .standings
            .iter()
            .map(|standing| (&*standing.contestant, standing))
            .collect();
        let mut values = BTreeMap::new();
        let (mut replaced, mut excused, mut withheld) = (Vec::new(), Vec::new(), Vec::new());
        for (contestant, Target { column, problems }) in contestants
            .iter()
            .flat_map(|one| self.targets.iter().map(move |target| (one, target)))
        {
            let marks = Vec::from_iter(
                problems
                    .iter()
                    .map(|&problem| &standings[&*contestant.name].marks[problem]),
            );
            let has = |status| marks.iter().any(|mark| mark.status == status);
            if has(MarkStatus::Error) || has(MarkStatus::Missing) && contestant.has_strays {
                withheld.extend(contestant.listed.first().map(|_| contestant.name.clone()));
                continue;
            } else if !has(MarkStatus::Graded) {
                continue;
            }
            let score: f64 = marks.iter().filter_map(|mark| mark.score).sum();
            let on_offer: f64 = problems
                .iter()
                .map(|&problem| scoreboard.problems[problem].max_score)
                .sum();
            let mark = self.written(
                self.scale
                    .or(column.most)
                    .map_or(score, |most| score / on_offer * most),
                column,
            );
            for &entry in &contestant.listed {
                match self.roster.cell(entry, column.index) {
                    "EX" | "N/A" => {
                        excused.push(contestant.name.clone());
                        continue;
                    }
                    old if !["", "-"].contains(&old) && number(old) != number(&mark) => {
                        replaced.push(format!("{} ({old})", contestant.name))
                    }
                    _ => {}
                }
                values.insert((entry, column.index), mark.clone());
            }
        }
        let remarks = [
            (
                Severity::Warning,
                "some of their work could not be graded, so no mark is written for",
                withheld,
            ),
            (
                Severity::Note,
                "they are excused or not assigned, so no mark is written for",
                excused,
            ),
            (
                Severity::Warning,
                "another mark stood there, and is replaced, for",
                replaced,
            ),
        ];
        let remarks = remarks.into_iter().filter(|remark| !remark.2.is_empty());
        let finding = |(severity, what, names): (Severity, &str, Vec<String>)| {
            self.roster
                .finding(severity, format!("{what} {}", names.join("; ")))
        };
        let columns = self.targets.iter().map(|target| &target.column);
        let added: Vec<&Column> = columns
            .filter(|column| column.index == self.roster.width())
            .collect();
        (
            self.roster.filled(values, &added),
            remarks.map(finding).collect(),
        )
    }
}

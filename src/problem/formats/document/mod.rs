//! A settings file as a tree in which every value knows its place, so that errors can name it.

#[cfg(test)]
mod tests;
pub(super) mod xml;
pub(super) mod yaml;

use std::fmt::Display;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use crate::alias;
use crate::error::{Error, Result};
use crate::finding::Severity;
use crate::problem::Problem;
use crate::text::{advice_on, excerpt, some_of, suggestion};
use crate::units::{Bytes, Size, TimeLimit};

const DEEPEST_NESTING: usize = 64;
const MOST_VALUES: usize = 1_000_000;

#[derive(Debug, Clone)]
pub(super) struct Node {
    file: Rc<Path>,
    line: usize,
    /// The key that it stands under; an item has its list's.
    key: Rc<str>,
    /// An earlier entry of its map had the same key, and gave way to it.
    is_repeated: bool,
    value: Value,
}

#[derive(Debug, Clone)]
enum Value {
    Null,
    Text(Rc<str>),
    List(Rc<[Node]>),
    Map(Rc<[Node]>),
}

/// Whether `word` is `known`, or a likely misspelling of it.
pub(super) fn is_nearly(word: &str, known: &str) -> bool {
    let start = String::from_iter(word.chars().take(64)).to_lowercase();
    strsim::osa_distance(known, &start) <= known.len() / 5
}

impl Node {
    /// One value from a file that has no structure to speak of.
    pub fn scalar(file: &Path, line: usize, key: &str, text: &str) -> Self {
        Self {
            file: file.into(),
            line,
            key: key.into(),
            is_repeated: false,
            value: Value::Text(text.into()),
        }
    }

    /// A value that this one implies, and for which it is blamed.
    pub fn text_here(&self, key: &str, text: &str) -> Self {
        self.implied(key, Value::Text(text.into()))
    }

    pub fn list_here(&self, key: &str, items: Vec<Self>) -> Self {
        self.implied(key, Value::List(items.into()))
    }

    pub fn map_here(&self, entries: Vec<Self>) -> Self {
        self.implied(&self.key, Value::Map(entries.into()))
    }

    fn implied(&self, key: &str, value: Value) -> Self {
        Self {
            key: key.into(),
            value,
            ..self.clone()
        }
    }

    pub fn key(&self) -> &str {
        &self.key
    }

    pub fn fault(&self, fault: impl Display) -> Error {
        let place = format!("{}:{}", alias::shown(&self.file).display(), self.line);
        let advice = advice_on(&self.file, self.line);
        Error::Invalid(match excerpt(self.key.as_bytes(), 80).as_str() {
            "" => format!("{place}: {fault}{advice}"),
            key => format!("{place}: `{key}`: {fault}{advice}"),
        })
    }

    /// Refuses a setting that would change results if it were passed over.
    pub fn unsupported(&self, what: impl Display, fix: &str) -> Error {
        self.fault(format!("{what} is not supported; {fix}"))
    }

    /// Accepts a setting that bends its format's rules.
    pub fn warn(&self, problem: &mut Problem, doubt: impl Display) {
        let key = excerpt(self.key.as_bytes(), 80);
        problem.warn(&self.file, format!("line {}: `{key}`: {doubt}", self.line));
    }

    /// Warns of each key that is given twice, at any depth.
    pub fn reviewed(self, problem: &mut Problem) -> Self {
        let mut pending = vec![&self];
        let mut lines = std::collections::HashSet::new();
        while let Some(node) = pending.pop() {
            if node.is_repeated && lines.insert(node.line) {
                node.warn(
                    problem,
                    "this key is given twice, and the last one counts; remove one",
                );
            }
            if let Value::List(inner) | Value::Map(inner) = &node.value {
                pending.extend(inner.iter().rev());
            }
        }
        self
    }

    /// In YAML's flow style, with every value quoted.
    pub fn to_yaml(&self) -> String {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        let entry = |entry: &Node| format!("{}: {}", quoted(&entry.key), entry.to_yaml());
        match &self.value {
            Value::Null => "null".to_owned(),
            Value::Text(text) => quoted(text),
            Value::List(items) => format!(
                "[{}]",
                Vec::from_iter(items.iter().map(Self::to_yaml)).join(", ")
            ),
            Value::Map(entries) => format!(
                "{{{}}}",
                Vec::from_iter(entries.iter().map(entry)).join(", ")
            ),
        }
    }

    pub fn is_map(&self) -> bool {
        matches!(self.value, Value::Map(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.value, Value::List(_))
    }

    pub fn entries(&self) -> Result<&[Node]> {
        match &self.value {
            Value::Map(entries) => Ok(entries),
            Value::Null => Ok(&[]),
            _ => Err(self.fault("this must hold `key: value` pairs")),
        }
    }

    /// Everything under `key`, which in XML may repeat.
    pub fn all<'a>(&'a self, key: &str) -> impl Iterator<Item = &'a Node> {
        let entries = match &self.value {
            Value::Map(entries) => &entries[..],
            _ => &[],
        };
        entries.iter().filter(move |entry| *entry.key == *key)
    }

    /// The value of `key`, unless it is absent or null.
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.all(key)
            .find(|entry| !matches!(entry.value, Value::Null))
    }

    /// The value of a key that has had several names.
    pub fn get_any(&self, keys: &[&str]) -> Option<&Node> {
        keys.iter().find_map(|key| self.get(key))
    }

    pub fn need(&self, key: &str) -> Result<&Node> {
        self.get(key)
            .ok_or_else(|| self.fault(format!("`{key}` is missing; add it")))
    }

    /// The value of `key` as `read` takes it, if there is one.
    pub fn read<'a, T>(
        &'a self,
        key: &str,
        read: impl FnOnce(&'a Node) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Refuses any key that is not among the words of `known`.
    pub fn allow_keys(&self, known: &[&str]) -> Result<()> {
        let known = || known.iter().flat_map(|keys| keys.split_whitespace());
        let mut entries = self.entries()?.iter();
        match entries.find(|entry| known().all(|key| key != entry.key())) {
            Some(entry) => {
                Err(entry.fault(format!("unknown key; {}", suggestion(entry.key(), known()))))
            }
            None => Ok(()),
        }
    }

    /// Reports the keys that are not among the words of `known`, where the home tool passes over
    /// them. One that is nearly a known key is a likely slip, and gets a warning.
    pub fn report_unknown_keys(&self, known: &[&str], problem: &mut Problem) {
        let known = || known.iter().flat_map(|keys| keys.split_whitespace());
        let mut foreign = Vec::new();
        for entry in self.entries().unwrap_or_default() {
            if known().any(|key| key == entry.key()) {
                continue;
            }
            match entry.nearly(known()) {
                Some(near) => entry.warn(problem, format!("not read; did you mean `{near}`?")),
                None => foreign.push(format!("`{}`", excerpt(entry.key.as_bytes(), 40))),
            }
        }
        if !foreign.is_empty() {
            let message = format!("unknown keys are not read: {}", some_of(foreign));
            problem.report_once(Severity::Note, &self.file, &message);
        }
    }

    /// The one of `keys` that its key is a likely misspelling of.
    pub fn nearly<'k>(&self, mut keys: impl Iterator<Item = &'k str>) -> Option<&'k str> {
        keys.find(|known| is_nearly(&self.key, known))
    }

    /// The items of a list; a lone value stands for a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            Value::Null => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            Value::Null => Ok(""),
            _ => Err(self.fault("this must be a single value")),
        }
    }

    pub fn string(&self) -> Result<String> {
        self.text().map(str::to_owned)
    }

    /// The items of a list, or the words of a string.
    pub fn words(&self) -> Result<Vec<String>> {
        match &self.value {
            Value::List(items) => items.iter().map(Self::string).collect(),
            _ => Ok(self.text()?.split_whitespace().map(str::to_owned).collect()),
        }
    }

    fn parsed<T>(&self, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        let text = self.text()?.trim();
        parse(text).ok_or_else(|| {
            self.fault(format!(
                "`{}` is not {expected}",
                excerpt(text.as_bytes(), 40)
            ))
        })
    }

    pub fn number(&self) -> Result<f64> {
        self.parsed("a number such as 2 or 1.5", |text| {
            text.parse().ok().filter(|number: &f64| number.is_finite())
        })
    }

    pub fn points(&self) -> Result<f64> {
        match self.number()? {
            points if (0.0..=1e15).contains(&points) => Ok(points),
            _ => Err(self.fault("points must be from 0 to 1e15")),
        }
    }

    pub fn count(&self) -> Result<usize> {
        self.parsed("a whole number", |text| {
            text.parse::<u32>().ok().map(|count| count as usize)
        })
    }

    /// These formats are written for YAML 1.1, in which `yes` and `on` are true as well.
    pub fn flag(&self) -> Result<bool> {
        self.parsed("true or false", |text| match &*text.to_lowercase() {
            "true" | "yes" | "on" | "1" => Some(true),
            "false" | "no" | "off" | "0" => Some(false),
            _ => None,
        })
    }

    /// A time limit, in units of `unit_seconds`.
    pub fn time(&self, unit_seconds: f64) -> Result<Duration> {
        let limit = TimeLimit::from_seconds(self.number()? * unit_seconds);
        Ok(limit
            .map_err(|_| self.fault("a time must be from 1 ms to an hour"))?
            .duration)
    }

    pub fn size(&self, unit: Bytes) -> Result<Bytes> {
        match Size::from_bytes(self.number()? * unit.0 as f64) {
            Ok(Size(size)) if size > Bytes(0) => Ok(size),
            _ => Err(self.fault("a size must be from 1 byte to 1024 GiB")),
        }
    }

    /// The meaning of `word`, which is this value or a part of it.
    pub fn meaning<T: Copy>(&self, word: &str, choices: &[(&str, T)]) -> Result<T> {
        let chosen = choices.iter().find(|choice| choice.0 == word);
        chosen.map(|choice| choice.1).ok_or_else(|| {
            let hint = suggestion(word, choices.iter().map(|choice| choice.0));
            self.unsupported(format!("`{}`", excerpt(word.as_bytes(), 80)), &hint)
        })
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        self.meaning(self.text()?, choices)
    }

    /// Refuses a document that has grown past the limits at this value.
    fn check_growth(&self, depth: usize, values: usize) -> Result<()> {
        if depth > DEEPEST_NESTING {
            Err(self.fault(format!("settings may nest at most {DEEPEST_NESTING} deep")))
        } else if values > MOST_VALUES {
            Err(self.fault(format!(
                "settings may expand to at most {MOST_VALUES} values"
            )))
        } else {
            Ok(())
        }
    }
}

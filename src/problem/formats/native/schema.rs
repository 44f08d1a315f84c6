//! `problem.toml` as it is written.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};

use crate::problem::{ExpectedExit, Framework, NamedFiles, PointScale, Protocol};
use crate::units::{Size, TimeLimit};
use crate::verdict_kind::Verdict;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Settings {
    pub title: Option<String>,
    pub statement: Option<String>,
    pub time_limit: Option<TimeLimit>,
    pub memory_limit: Option<Size>,
    pub output_limit: Option<Size>,
    pub reference: Option<NameOr<ProgramEntry>>,
    pub checker: Option<NameOr<CheckerEntry>>,
    pub interactor: Option<NameOr<CheckerEntry>>,
    pub validator: Option<NameOr<ProgramEntry>>,
    pub generator: Option<NameOr<ProgramEntry>>,
    pub jury_time_limit: Option<TimeLimit>,
    pub jury_memory_limit: Option<Size>,
    pub io: NamedFiles,
    pub exit_code: Option<ExpectedExit>,
    pub binary: bool,
    pub output_only: bool,
    pub passes: Option<u32>,
    pub languages: Vec<String>,
    pub graders: BTreeMap<String, GraderEntry>,
    pub unit_tests: Option<UnitTestsEntry>,
    pub groups: Vec<GroupEntry>,
    pub generate: BTreeMap<String, NameOr<GeneratorCall>>,
    pub expect: BTreeMap<String, ExpectEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ProgramEntry {
    pub program: String,
    pub language: Option<String>,
    pub protocol: Option<Protocol>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct CheckerEntry {
    pub kind: Option<String>,
    pub tolerance: Option<f64>,
    pub absolute: Option<f64>,
    pub relative: Option<f64>,
    pub ignore_case: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<String>,
    pub program: Option<String>,
    pub language: Option<String>,
    #[serde(skip_serializing)]
    pub protocol: Option<Protocol>,
    #[serde(skip_serializing)]
    pub points: Option<PointScale>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GraderEntry {
    pub files: Vec<String>,
    pub entry: Option<String>,
    pub submission: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct UnitTestsEntry {
    pub framework: Framework,
    pub files: NameOr<Vec<String>>,
    pub samples: Option<NameOr<Vec<String>>>,
    pub submission: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GroupEntry {
    pub name: String,
    #[serde(default)]
    pub points: f64,
    pub tests: Option<NameOr<Vec<String>>>,
    #[serde(default)]
    pub scoring: Scoring,
    #[serde(default)]
    pub depends_on: Vec<String>,
    #[serde(default)]
    pub validator_args: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Scoring {
    #[default]
    Min,
    Sum,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GeneratorCall {
    pub program: String,
    #[serde(default)]
    pub args: String,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct ExpectEntry {
    pub verdict: Option<Verdicts>,
    pub score: Option<Score>,
    pub groups: BTreeMap<String, Verdicts>,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected a verdict such as \"AC\", or a list of them"
)]
pub(super) enum Verdicts {
    One(Verdict),
    AnyOf(Vec<Verdict>),
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a score, or a range such as [10, 40]")]
pub(super) enum Score {
    Exactly(f64),
    Between(f64, f64),
}

/// A string, or its long form. Unlike an untagged enum, it keeps the long form's own errors.
#[derive(Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub(super) enum NameOr<T> {
    Name(String),
    Long(T),
}

impl NameOr<Vec<String>> {
    pub fn iter(&self) -> std::slice::Iter<'_, String> {
        match self {
            Self::Name(name) => std::slice::from_ref(name).iter(),
            Self::Long(names) => names.iter(),
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for NameOr<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for Either<T> {
            type Value = NameOr<T>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a string, or its long form")
            }

            fn visit_str<E: de::Error>(self, name: &str) -> Result<Self::Value, E> {
                Ok(NameOr::Name(name.to_owned()))
            }

            fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
                T::deserialize(MapAccessDeserializer::new(table)).map(NameOr::Long)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
                T::deserialize(SeqAccessDeserializer::new(list)).map(NameOr::Long)
            }
        }
        deserializer.deserialize_any(Either(PhantomData))
    }
}

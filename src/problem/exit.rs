//! The exit code that a test asks for.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, de};

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) enum ExpectedExit {
    Code(u8),
    Nonzero,
    Any,
}

impl ExpectedExit {
    pub const SUCCESS: Self = Self::Code(0);

    pub fn allows(self, code: i32) -> bool {
        match self {
            Self::Code(expected) => code == i32::from(expected),
            Self::Nonzero => code != 0,
            Self::Any => true,
        }
    }
}

impl fmt::Display for ExpectedExit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Code(code) => code.fmt(f),
            Self::Nonzero => f.write_str("any but 0"),
            Self::Any => f.write_str("any"),
        }
    }
}

impl<'de> Deserialize<'de> for ExpectedExit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = toml::Value::deserialize(deserializer)?;
        let code = match &written {
            toml::Value::String(word) if word == "any" => return Ok(Self::Any),
            toml::Value::String(word) if word == "nonzero" => return Ok(Self::Nonzero),
            toml::Value::String(digits) => digits.parse().ok(),
            other => other.as_integer().and_then(|code| code.try_into().ok()),
        };
        code.map(Self::Code).ok_or_else(|| {
            de::Error::custom(
                "`exit_code` must be from 0 to 255, \"nonzero\" or \"any\"; a program's -1 is 255",
            )
        })
    }
}

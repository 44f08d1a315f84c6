//! Sizes and durations, and how people write them.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// An amount of memory or data.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(crate) struct Bytes(pub u64);

impl Bytes {
    pub const fn kib(count: u64) -> Self {
        Self(count.saturating_mul(1 << 10))
    }

    pub const fn mib(count: u64) -> Self {
        Self(count.saturating_mul(1 << 20))
    }

    pub const fn as_kib(self) -> u64 {
        self.0.div_ceil(1 << 10)
    }

    pub const fn as_mib(self) -> u64 {
        self.0.div_ceil(1 << 20)
    }
}

impl Add for Bytes {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Bytes {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, size) = [("GiB", 1 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)]
            .into_iter()
            .find(|&(_, size)| self.0 >= size)
            .unwrap_or(("B", 1));
        f.pad(&format!(
            "{} {unit}",
            decimal(self.0 as f64 / size as f64, 1)
        ))
    }
}

/// `value` with at most `places` decimals and no trailing zeros.
pub(crate) fn decimal(value: f64, places: usize) -> String {
    // Adding zero turns the negative zero of an empty sum into a plain one.
    let text = format!("{:.places$}", value + 0.0);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

pub(crate) fn show_duration(duration: Duration) -> String {
    match duration.as_secs_f64() {
        seconds if seconds >= 1.0 => format!("{} s", decimal(seconds, 3)),
        seconds if seconds >= 0.01 => format!("{} ms", decimal(seconds * 1e3, 0)),
        seconds => format!("{} ms", decimal(seconds * 1e3, 1)),
    }
}

/// A time limit as written in a setting or a flag, known to be possible.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "Written")]
pub(crate) struct TimeLimit {
    pub duration: Duration,
    has_unit: bool,
}

impl TimeLimit {
    pub fn from_seconds(seconds: f64) -> Result<Self, String> {
        if (0.001..=3600.0).contains(&seconds) {
            Ok(Self {
                duration: Duration::from_micros((seconds * 1e6).round() as u64),
                has_unit: false,
            })
        } else {
            Err(format!(
                "a time limit of {seconds} s is impossible: it must be from 1ms to 3600s \
                 (a bare number is seconds)"
            ))
        }
    }

    /// Says so if it is a bare number that was more likely meant as milliseconds.
    pub fn doubt(self) -> Option<String> {
        let number = self.duration.as_secs();
        (!self.has_unit && number >= 100).then(|| {
            format!(
                "a time limit of {number} is in seconds, but looks like milliseconds; for {number} ms write {}",
                decimal(number as f64 / 1e3, 3)
            )
        })
    }
}

impl FromStr for TimeLimit {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let scale = |unit: &str| match unit {
            "" | "s" | "sec" | "second" | "seconds" => Some(1.0),
            "ms" => Some(1e-3),
            "m" | "min" => Some(60.0),
            _ => None,
        };
        let seconds = quantity(text, scale)
            .ok_or_else(|| format!("{text:?} is not a time: write it like 2s, 1.5s or 500ms"))?;
        Ok(Self {
            has_unit: text.trim_end().ends_with(char::is_alphabetic),
            ..Self::from_seconds(seconds)?
        })
    }
}

/// A long time, such as a contest's, as written in a setting or a flag.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(try_from = "Written")]
pub(crate) struct Span(pub Duration);

impl Span {
    pub fn of_minutes(minutes: u32) -> Self {
        Self(Duration::from_secs(60 * u64::from(minutes)))
    }
}

impl FromStr for Span {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        const LONGEST: f64 = 100.0 * 365.0 * 86400.0;
        let scale = |unit: &str| match unit {
            "s" | "sec" | "second" | "seconds" => Some(1.0),
            "m" | "min" | "minute" | "minutes" => Some(60.0),
            "h" | "hour" | "hours" => Some(3600.0),
            "d" | "day" | "days" => Some(86400.0),
            _ => None,
        };
        let (mut rest, mut seconds) = (text.trim(), Some(0.0));
        if let clock @ ([_, _] | [_, _, _]) = &Vec::from_iter(rest.split(':'))[..] {
            let parts = clock.iter().zip([3600.0, 60.0, 1.0]);
            (rest, seconds) = (
                "",
                parts
                    .map(|(part, unit)| Some(f64::from(part.parse::<u32>().ok()?) * unit))
                    .sum(),
            );
        }
        while !rest.is_empty() && rest != "0" {
            let unit = rest.find(char::is_alphabetic).unwrap_or(rest.len());
            let end = rest[unit..]
                .find(|c: char| !c.is_alphabetic())
                .map_or(rest.len(), |length| unit + length);
            seconds = seconds
                .zip(quantity(&rest[..end], scale).filter(|part| *part >= 0.0))
                .map(|(sum, part)| sum + part);
            rest = rest[end..].trim_start();
        }
        let seconds = seconds.filter(|seconds| *seconds <= LONGEST && !text.trim().is_empty());
        seconds
            .map(|seconds| Self(Duration::from_secs_f64(seconds)))
            .ok_or_else(|| {
                format!("{text:?} is not a length of time: write it like 4h, 1h30m, 20m or 7d")
            })
    }
}

/// As in "1 day 12 hours". What is less than a second is left out.
impl std::fmt::Display for Span {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut left = self.0.as_secs();
        let mut parts = Vec::new();
        for (unit, seconds) in [
            ("day", 86400),
            ("hour", 3600),
            ("minute", 60),
            ("second", 1),
        ] {
            let count = left / seconds;
            left %= seconds;
            if count > 0 || seconds == 1 && parts.is_empty() {
                parts.push(format!(
                    "{count} {unit}{}",
                    if count == 1 { "" } else { "s" }
                ));
            }
        }
        f.write_str(&parts.join(" "))
    }
}

impl TryFrom<Written> for Span {
    type Error = String;
    fn try_from(written: Written) -> Result<Self, String> {
        written.parse()
    }
}

/// A size as written in a setting or a flag, known to be possible.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Written")]
pub(crate) struct Size(pub Bytes);

impl Size {
    pub fn from_bytes(bytes: f64) -> Result<Self, String> {
        if (0.0..=(1u64 << 40) as f64).contains(&bytes) {
            Ok(Self(Bytes(bytes as u64)))
        } else {
            Err(format!(
                "a size of {bytes} bytes is impossible: it must be from 0 to 1024GiB \
                 (a bare number is MiB)"
            ))
        }
    }
}

impl FromStr for Size {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        // Statements say "256 MB" and every judge grants 256 MiB for it.
        let scale = |unit: &str| match unit {
            "b" => Some(1.0),
            "k" | "kb" | "kib" => Some(f64::from(1 << 10)),
            "" | "m" | "mb" | "mib" => Some(f64::from(1 << 20)),
            "g" | "gb" | "gib" => Some(f64::from(1 << 30)),
            _ => None,
        };
        let bytes = quantity(text, scale)
            .ok_or_else(|| format!("{text:?} is not a size: write it like 256MiB or 1GiB"))?;
        Self::from_bytes(bytes)
    }
}

fn quantity(text: &str, scale: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    Some(number.trim().parse::<f64>().ok()? * scale(&text[number.len()..])?)
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number, or a string with a unit")]
enum Written {
    Number(f64),
    Text(String),
}

impl Written {
    fn parse<T: FromStr<Err = String>>(self) -> Result<T, String> {
        match self {
            Self::Number(number) => number.to_string().parse(),
            Self::Text(text) => text.parse(),
        }
    }
}

impl TryFrom<Written> for TimeLimit {
    type Error = String;
    fn try_from(written: Written) -> Result<Self, String> {
        written.parse()
    }
}

impl TryFrom<Written> for Size {
    type Error = String;
    fn try_from(written: Written) -> Result<Self, String> {
        written.parse()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn duration_of(text: &str) -> Result<Duration, String> {
        text.parse().map(|limit: TimeLimit| limit.duration)
    }

    #[test]
    fn a_span_needs_its_units() {
        let seconds = |text: &str| text.parse().ok().map(|span: Span| span.0.as_secs());
        for text in [
            "1h30m",
            "1.5h",
            "90 min",
            " 1 hour 30 minutes",
            "1:30",
            "1:30:00",
        ] {
            assert_eq!(seconds(text), Some(5400), "{text}");
        }
        assert_eq!(seconds("0"), Some(0));
        for text in ["", "90", "1h30", "-1h", "h", "1é", "99999999d", "1:x"] {
            assert_eq!(seconds(text), None, "{text}");
        }
    }

    #[test]
    fn units_are_read_in_any_case_and_bare_numbers_have_a_default() {
        for (text, millis) in [
            ("2", 2000),
            ("1.5s", 1500),
            ("500 MS", 500),
            ("1min", 60_000),
        ] {
            assert_eq!(duration_of(text), Ok(Duration::from_millis(millis)));
        }
        for (text, kib) in [
            ("256", 262_144),
            ("64 MB", 65_536),
            ("0.5GiB", 524_288),
            ("8k", 8),
        ] {
            assert_eq!(text.parse(), Ok(Size(Bytes::kib(kib))));
        }
    }

    #[test]
    fn impossible_values_are_refused() {
        for text in ["0", "-1s", "nan", "inf", "1e99", "1,5s", "2 parsecs", ""] {
            assert!(text.parse::<TimeLimit>().is_err(), "{text}");
        }
        for text in ["-1", "268435456", "lots"] {
            assert!(text.parse::<Size>().is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn what_is_shown_reads_back(millis in 1u64..3_600_000, mib in 0u64..1024) {
            let duration = Duration::from_millis(millis);
            prop_assert_eq!(duration_of(&show_duration(duration)), Ok(duration));
            prop_assert_eq!(Bytes::mib(mib).to_string().parse(), Ok(Size(Bytes::mib(mib))));
        }
    }
}

//! The arguments of generators and validators.

use std::ops::RangeInclusive;

use super::InputError;
use super::random::Random;

/// Named ways to draw a `T`, given one number such as a size.
pub(super) type Styles<T> = &'static [(&'static str, fn(&mut Random, u32) -> T)];

/// The `key=value` arguments that have not been asked for yet.
pub(super) struct Options<'a> {
    unread: Vec<(&'a str, &'a str)>,
    known_keys: Vec<&'static str>,
}

impl<'a> Options<'a> {
    pub(super) fn parse(args: &'a [String]) -> Result<Self, InputError> {
        let mut unread = Vec::new();
        for arg in args {
            let Some((key, value)) = arg.split_once('=') else {
                return refuse(format!("expected key=value, found `{arg}`"));
            };
            if unread.iter().any(|&(earlier, _)| earlier == key) {
                return refuse(format!("`{key}` is given twice"));
            }
            unread.push((key, value));
        }
        let known_keys = Vec::new();
        Ok(Self { unread, known_keys })
    }

    fn take(&mut self, key: &'static str) -> Option<&'a str> {
        self.known_keys.push(key);
        let position = self.unread.iter().position(|&(given, _)| given == key)?;
        Some(self.unread.remove(position).1)
    }

    pub(super) fn number(
        &mut self,
        key: &'static str,
        range: RangeInclusive<u32>,
    ) -> Result<Option<u32>, InputError> {
        let Some(value) = self.take(key) else {
            return Ok(None);
        };
        let (least, most) = (range.start(), range.end());
        match value.parse() {
            Ok(number) if range.contains(&number) => Ok(Some(number)),
            _ => refuse(format!(
                "{key} is `{value}`, but must be from {least} to {most}"
            )),
        }
    }

    /// The style that `key` names, or else a random one.
    pub(super) fn style<T: Copy>(
        &mut self,
        key: &'static str,
        styles: &[(&str, T)],
        random: &mut Random,
    ) -> Result<T, InputError> {
        let Some(value) = self.take(key) else {
            return Ok(styles[random.index(styles.len())].1);
        };
        if let Some(&(_, style)) = styles.iter().find(|&&(name, _)| name == value) {
            return Ok(style);
        }
        let names: Vec<_> = styles.iter().map(|&(name, _)| name).collect();
        let names = names.join(", ");
        refuse(format!("{key} is `{value}`, but must be one of {names}"))
    }

    /// Refuses any argument that nothing asked for.
    pub(super) fn finish(self) -> Result<(), InputError> {
        let Some((key, _)) = self.unread.first() else {
            return Ok(());
        };
        refuse(match self.known_keys.join(", ").as_str() {
            "" => format!("unknown option `{key}`; there are no options"),
            known => format!("unknown option `{key}`; the options are {known}"),
        })
    }
}

/// Splits a generator's `SEED SIZE [key=value ...]`, clamping the size to `1..=max_size`.
pub(super) fn generator_args(
    args: &[String],
    max_size: u32,
) -> Result<(Random, u32, Options<'_>), InputError> {
    let [seed, size, options @ ..] = args else {
        return refuse("expected SEED SIZE [key=value ...]".to_owned());
    };
    let (Ok(seed), Ok(size)) = (seed.parse(), size.parse::<u64>()) else {
        return refuse(format!(
            "SEED and SIZE must be whole numbers, found `{seed} {size}`"
        ));
    };
    let size = size.clamp(1, max_size.into()) as u32;
    Ok((Random::new(seed), size, Options::parse(options)?))
}

fn refuse<T>(reason: String) -> Result<T, InputError> {
    Err(InputError::Argument(reason))
}

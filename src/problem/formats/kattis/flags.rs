//! The arguments of the default output validator.

use crate::problem::{Comparison, Spacing, Tolerance};
use crate::text::suggestion;

const FLAGS: [&str; 5] = [
    "case_sensitive",
    "space_change_sensitive",
    "float_tolerance",
    "float_absolute_tolerance",
    "float_relative_tolerance",
];

/// With `strict`, a bound may be set only once; otherwise the last setting wins.
pub(super) fn comparison(flags: &[String], strict: bool) -> Result<Comparison, String> {
    let mut comparison = Comparison {
        ignore_case: true,
        ..Comparison::default()
    };
    let (mut absolute, mut relative) = (None, None);
    let mut flags = flags.iter();
    while let Some(flag) = flags.next() {
        let bounds = match flag.as_str() {
            "case_sensitive" => {
                comparison.ignore_case = false;
                continue;
            }
            "space_change_sensitive" => {
                comparison.spacing = Spacing::Exact;
                continue;
            }
            "float_tolerance" => vec![&mut absolute, &mut relative],
            "float_absolute_tolerance" => vec![&mut absolute],
            "float_relative_tolerance" => vec![&mut relative],
            _ => {
                let hint = suggestion(flag, FLAGS);
                return Err(format!(
                    "the default validator has no flag `{flag}`; {hint}"
                ));
            }
        };
        let value = flags.next().and_then(|value| value.parse::<f64>().ok());
        let value = value
            .filter(|value| value.is_finite() && *value >= 0.0)
            .ok_or_else(|| format!("`{flag}` must be followed by a number such as 1e-6"))?;
        for bound in bounds {
            if bound.replace(value).is_some() && strict {
                return Err(format!(
                    "`{flag}` sets a tolerance a second time; remove one"
                ));
            }
        }
    }
    comparison.tolerance = absolute.or(relative).map(|_| Tolerance {
        absolute: absolute.unwrap_or(0.0),
        relative: relative.unwrap_or(0.0),
    });
    Ok(comparison)
}

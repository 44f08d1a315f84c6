//! Compares decimal numbers within a tolerance.

use crate::problem::Tolerance;

/// A finite decimal number, with an optional exponent. No `nan`, `inf` or hexadecimal.
pub(super) fn parse(token: &[u8]) -> Option<f64> {
    let is_decimal = token
        .iter()
        .all(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E'));
    str::from_utf8(token)
        .ok()
        .filter(|_| is_decimal)?
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// Whether two numbers of any length have the same value, as 5.0 and 5 do.
pub(super) fn is_same(found: &str, expected: &str) -> bool {
    // Its sign, its digits between the outermost that are not 0, and the power of ten of the last.
    let normal_form = |text: &str| {
        let unsigned = text.trim_start_matches('-');
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = format!("{whole}{fraction}");
        let last = whole.len() as i64 - digits.trim_end_matches('0').len() as i64;
        Some(match digits.trim_matches('0') {
            "" => (false, String::new(), 0),
            digits => (
                unsigned != text,
                digits.to_lowercase(),
                exponent.parse::<i64>().ok()?.checked_add(last)?,
            ),
        })
    };
    found == expected || normal_form(found).is_some_and(|form| Some(form) == normal_form(expected))
}

pub(super) fn is_close(found: &[u8], expected: &[u8], tolerance: Tolerance) -> bool {
    let Some((a, b)) = parse(found).zip(parse(expected)) else {
        return false;
    };
    let (distance, bound) = (
        (a - b).abs(),
        tolerance.absolute.max(tolerance.relative * b.abs()),
    );
    // Binary fractions blur the bound (0.4 - 0.3 is more than 0.1), so near it decimals decide.
    let blur = 4.0 * f64::EPSILON * a.abs().max(b.abs()).max(bound);
    if (distance - bound).abs() > blur {
        return distance <= bound;
    }
    is_close_exactly(found, expected, tolerance).unwrap_or(distance <= bound)
}

/// Absent if the numbers need more than 38 digits.
fn is_close_exactly(found: &[u8], expected: &[u8], tolerance: Tolerance) -> Option<bool> {
    let (found, expected) = (Decimal::parse(found)?, Decimal::parse(expected)?);
    let written = |bound: f64| Decimal::parse(format!("{bound:e}").as_bytes());
    let (absolute, relative) = (written(tolerance.absolute)?, written(tolerance.relative)?);
    let relative = Decimal {
        digits: relative
            .digits
            .checked_mul(expected.digits.checked_abs()?)?,
        exponent: relative.exponent.checked_add(expected.exponent)?,
    };
    let all = [found, expected, absolute, relative];
    let unit = all
        .iter()
        .filter(|number| number.digits != 0)
        .map(|number| number.exponent)
        .min()
        .unwrap_or(0);
    let [found, expected, absolute, relative] = all.map(|number| number.in_units(unit));
    Some(found?.checked_sub(expected?)?.checked_abs()? <= absolute?.max(relative?))
}

/// `digits` times ten to the `exponent`.
#[derive(Clone, Copy)]
struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    fn parse(token: &[u8]) -> Option<Self> {
        let text = str::from_utf8(token).ok()?;
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        // The added zero keeps a lone sign or an empty whole part a number.
        let fraction = fraction.trim_end_matches('0');
        Some(Self {
            digits: format!("{whole}{fraction}0").parse().ok()?,
            exponent: exponent
                .parse::<i32>()
                .ok()?
                .checked_sub(fraction.len() as i32 + 1)?,
        })
    }

    fn in_units(self, unit: i32) -> Option<i128> {
        if self.digits == 0 {
            return Some(0);
        }
        self.digits
            .checked_mul(10i128.checked_pow(self.exponent.checked_sub(unit)?.try_into().ok()?)?)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn close(found: &str, expected: &str, absolute: f64, relative: f64) -> bool {
        is_close(
            found.as_bytes(),
            expected.as_bytes(),
            Tolerance { absolute, relative },
        )
    }

    #[test]
    fn only_finite_decimals_are_numbers() {
        for token in [
            "nan",
            "inf",
            "-infinity",
            "1e999",
            "0x10",
            "-100e",
            "1,5",
            ".",
            "",
            "1\0",
        ] {
            assert!(!close(token, "1", 1e300, 0.0), "{token}");
        }
        for token in ["+1", "1.", "1.000", ".1e1", "10E-1"] {
            assert!(close(token, "1", 0.0, 0.0), "{token}");
        }
    }

    #[test]
    fn either_bound_suffices_and_large_integers_stay_apart() {
        assert!(close("110", "100", 0.0, 0.1) && !close("100", "90", 0.0, 0.1));
        assert!(close("0.4", "0.3", 0.1, 0.0));
        assert!(!close(
            "1000000000000000001",
            "1000000000000000000",
            0.5,
            0.0
        ));
    }

    proptest! {
        #![proptest_config(crate::seeded(1000))]
        #[test]
        fn the_bound_itself_is_inside_and_nothing_beyond(answer in -1_000_000_000_000_000i64..1_000_000_000_000_000, bound in 1i64..1000) {
            let (expected, tolerance) = (format!("{answer}e-6"), format!("{bound}e-6").parse().unwrap());
            let (at, beyond) = (format!("{}e-6", answer + bound), format!("{}e-9", (answer + bound) * 1000 + 1));
            prop_assert!(close(&at, &expected, tolerance, 0.0));
            prop_assert!(!close(&beyond, &expected, tolerance, 0.0));
        }
    }
}

//! Names as a person reads them.

use std::cmp::Ordering;

/// `2` comes before `10`, letter case aside.
pub(crate) fn natural_order(left: &str, right: &str) -> Ordering {
    pieces(left)
        .cmp(pieces(right))
        .then_with(|| left.cmp(right))
}

/// `name` without the ` (1)` that a browser adds to a second download, or the site to a namesake.
pub(crate) fn without_copy_mark(name: &str) -> &str {
    let marked = name
        .strip_suffix(')')
        .and_then(|name| name.rsplit_once(" ("));
    marked
        .filter(|(_, number)| number.len() <= 2 && number.parse::<u8>().is_ok())
        .map_or(name, |parts| parts.0)
}

/// One comparable piece for each number and each other byte. Numbers of any length compare by
/// their count of significant digits, then by those digits.
fn pieces(name: &str) -> impl Iterator<Item = (u8, usize, &[u8])> {
    let runs = name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    runs.map(|run| match run[0] {
        b'0'..=b'9' => {
            let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
            (b'0', digits.len(), digits)
        }
        b'/' => (0, 0, &[][..]),
        other => (other.to_ascii_lowercase(), 0, &[][..]),
    })
}

pub(crate) fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_count_by_value() {
        let expected = [
            "1",
            "1a",
            "02",
            "10",
            "99999999999999999999999",
            "a/2",
            "A/10",
            "a-b",
            "b",
        ];
        let mut names = expected;
        names.reverse();
        names.sort_by(|a, b| natural_order(a, b));
        assert_eq!(names, expected);
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn numbers_in_any_setting_are_ordered_by_value(before in "[a-zñ/_]{0,4}", a: u32, b: u32, zeros in "0{0,3}", after in "[a-z/]{0,3}") {
            let order = natural_order(&format!("{before}{zeros}{a}{after}"), &format!("{before}{b}"));
            assert!(a == b || order == a.cmp(&b));
        }

        #[test]
        fn the_order_is_total(mut names in proptest::collection::vec("[01aA/ñ-]{0,4}", 0..12)) {
            names.sort_by(|a, b| natural_order(a, b));
            for (index, early) in names.iter().enumerate() {
                assert!(names[index..].iter().all(|late| early == late || natural_order(late, early).is_gt()));
            }
        }

        #[test]
        fn only_a_copys_mark_is_taken_off(name in "[a-z (]{0,6}[a-z]", copy in 0..100, year in 1990..2100) {
            assert_eq!(without_copy_mark(&format!("{name} ({copy})")), name);
            assert_eq!(without_copy_mark(&format!("{name} ({year})")), format!("{name} ({year})"));
        }
    }
}

//! CSV that opens properly in Excel, and in which no cell can become a formula.

use super::table::Cell;
use crate::error::{Blame, Result};
use crate::text::printable_line;

/// Without it, Excel reads UTF-8 as a legacy code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// An apostrophe makes a spreadsheet take what follows as text. Where the list separator is a
/// semicolon a cell may be split at one, so each part is guarded.
fn text(content: &str) -> String {
    let guard = |part: &str| {
        let could_be_formula = part
            .trim_start_matches([' ', '"'])
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if could_be_formula { "'" } else { "" })
    };
    printable_line(content)
        .split(';')
        .map(guard)
        .collect::<Vec<_>>()
        .join(";")
}

pub(super) fn render(rows: Vec<Vec<Cell>>) -> Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::from(BYTE_ORDER_MARK));
    let written = |cell| match cell {
        Cell::Text(content) => text(&content),
        Cell::Number(digits) => digits,
    };
    rows.into_iter()
        .try_for_each(|row| writer.write_record(row.into_iter().map(written)))
        .or_cannot("write CSV")?;
    writer.into_inner().or_cannot("write CSV")
}

#[cfg(test)]
mod tests {
    #[test]
    fn nothing_can_start_a_formula() {
        for (content, cell) in [
            ("=1+1", "'=1+1"),
            (" @x", "' @x"),
            ("\t=1", "\\t=1"),
            ("a;-2", "a;'-2"),
            ("año", "año"),
        ] {
            assert_eq!(super::text(content), cell);
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn no_part_of_any_cell_starts_a_formula(content in "[a=+@;\" \t\r\n-]{0,10}") {
            let cell = super::text(&content);
            let mut parts = cell.split(';').map(|part| part.trim_start_matches(|c: char| c == '"' || c.is_whitespace()));
            assert!(!parts.any(|part| part.starts_with(['=', '+', '-', '@'])), "{cell}");
        }
    }
}

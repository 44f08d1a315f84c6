//! A CSV file whose cells can be changed while every other byte stays. The `csv` crate does not
//! say where a cell lies, so the splitting is done here.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::text::{code_page_of, unicode_encoding};

/// Of two that fit equally well, the last is taken: a comma may be part of a name.
const SEPARATORS: [char; 4] = [',', '|', ';', '\t'];

struct Cell {
    span: Range<usize>,
    value: String,
}

/// A row that has something in it.
pub(super) struct Row(Vec<Cell>);

impl Row {
    /// Without spaces around it, and empty past the row's end.
    pub fn get(&self, column: usize) -> &str {
        self.0.get(column).map_or("", |cell| cell.value.trim())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.get(column))
    }
}

pub(super) struct Sheet {
    text: String,
    encoding: &'static Encoding,
    byte_order_mark: Vec<u8>,
    pub separator: char,
    pub rows: Vec<Row>,
}

/// The value of the cell that `text` begins with, and its length there.
fn first_cell(text: &str, separator: char) -> (String, usize) {
    let end_from = |start: usize| {
        text[start..]
            .find([separator, '\r', '\n'])
            .map_or(text.len(), |length| start + length)
    };
    if let Some(quoted) = text.trim_start_matches(' ').strip_prefix('"') {
        let mut place = 0;
        while let Some(length) = quoted[place..].find('"') {
            place += length + 1;
            if !quoted[place..].starts_with('"') {
                let after = text.len() - quoted.len() + place;
                let end = end_from(after);
                return (
                    quoted[..place - 1].replace("\"\"", "\"") + &text[after..end],
                    end,
                );
            }
            place += 1;
        }
    }
    (text[..end_from(0)].to_owned(), end_from(0))
}

fn split(text: &str, mut place: usize, separator: char) -> Vec<Row> {
    let (mut rows, mut cells) = (Vec::new(), Vec::new());
    while place <= text.len() {
        let (value, length) = first_cell(&text[place..], separator);
        cells.push(Cell {
            span: place..place + length,
            value,
        });
        place += length;
        if !text[place..].starts_with(separator) {
            let row = Row(std::mem::take(&mut cells));
            let is_filled = row.cells().any(|cell| !cell.is_empty() && cell != "\u{1a}");
            // A list that is pasted from Markdown comes with its fence.
            let is_a_fence = row.len() == 1 && row.get(0).starts_with("```");
            rows.extend((is_filled && !is_a_fence).then_some(row));
        }
        place += 1;
    }
    rows
}

/// How many rows have the commonest number of cells above one, and that number.
fn regularity(rows: &[Row]) -> (usize, usize) {
    let mut counts: HashMap<usize, usize> = HashMap::new();
    rows.iter()
        .filter(|row| row.len() > 1)
        .for_each(|row| *counts.entry(row.len()).or_default() += 1);
    counts
        .into_iter()
        .map(|(width, count)| (count, width))
        .max()
        .unwrap_or_default()
}

impl Sheet {
    pub fn parse(bytes: &[u8]) -> Self {
        let (encoding, mark) = unicode_encoding(bytes).unwrap_or((UTF_8, 0));
        let (byte_order_mark, bytes) = bytes.split_at(mark);
        let is_legacy = encoding == UTF_8 && str::from_utf8(bytes).is_err();
        let encoding = if is_legacy {
            code_page_of(bytes)
        } else {
            encoding
        };
        let text = encoding.decode_without_bom_handling(bytes).0.into_owned();
        // Excel's hint, in a line of its own.
        let start = if text.starts_with("sep=") {
            text.find(['\r', '\n']).unwrap_or(0)
        } else {
            0
        };
        let readings = SEPARATORS.map(|separator| (separator, split(&text, start, separator)));
        let best = readings.into_iter().max_by_key(|(separator, rows)| {
            // Under the wrong separator, a quoted cell runs on past its closing quote.
            let cells = rows
                .iter()
                .flat_map(|row| &row.0)
                .map(|cell| text[cell.span.clone()].trim());
            let are_closed = cells
                .into_iter()
                .all(|cell| !cell.starts_with('"') || cell.ends_with('"'));
            let regularity = match regularity(rows) {
                (0, _) => (0, usize::from(*separator == ',')),
                found => found,
            };
            (regularity.0 > 0 && are_closed, regularity)
        });
        let (separator, rows) = best.unwrap_or_default();
        Self {
            text,
            encoding,
            byte_order_mark: byte_order_mark.to_vec(),
            separator,
            rows,
        }
    }

    /// The name of the code page that it was taken to be in, unless it is Unicode.
    pub fn legacy_code_page(&self) -> Option<&'static str> {
        (![UTF_8, UTF_16LE, UTF_16BE].contains(&self.encoding)).then(|| self.encoding.name())
    }

    /// The file with new values at these rows and columns. A row that is too short is lengthened.
    pub fn with(&self, changes: &BTreeMap<(usize, usize), String>) -> Vec<u8> {
        let (mut text, mut copied) = (String::new(), 0);
        let mut written = (usize::MAX, 0);
        for (&(row, column), value) in changes {
            let cells = &self.rows[row].0;
            let Some(last) = cells.get(column).or(cells.last()) else {
                continue;
            };
            let is_new = column >= cells.len();
            text += &self.text[copied..if is_new {
                last.span.end
            } else {
                last.span.start
            }];
            copied = last.span.end;
            if is_new {
                let width = if written.0 == row {
                    written.1.max(cells.len())
                } else {
                    cells.len()
                };
                text.extend(std::iter::repeat_n(self.separator, column + 1 - width));
            }
            written = (row, column + 1);
            let was_quoted = !is_new && self.text[last.span.clone()].starts_with('"');
            if was_quoted || value.contains([self.separator, '"', '\r', '\n']) {
                text += &format!("\"{}\"", value.replace('"', "\"\""));
            } else {
                text += value;
            }
        }
        text += &self.text[copied..];
        let units = || text.encode_utf16();
        let mut bytes = self.byte_order_mark.clone();
        match self.encoding {
            encoding if encoding == UTF_16LE => bytes.extend(units().flat_map(u16::to_le_bytes)),
            encoding if encoding == UTF_16BE => bytes.extend(units().flat_map(u16::to_be_bytes)),
            encoding => bytes.extend_from_slice(&encoding.encode(&text).0),
        }
        bytes
    }
}

/// A number as spreadsheets write it in any locale: of two marks, the last is the decimal one.
pub(in crate::grade) fn number(text: &str) -> Option<f64> {
    let (whole, fraction) = text.rsplit_once(['.', ',']).unwrap_or((text, ""));
    let plain = format!(
        "{}.{fraction}",
        whole.replace(['.', ',', ' ', '\u{a0}', '\u{202f}'], "")
    );
    let is_plain = plain.chars().all(|c| c.is_ascii_digit() || c == '.');
    plain.parse().ok().filter(|_| is_plain)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn cells_read_as_the_csv_crate_wrote_them_and_a_change_touches_one(
            rows in proptest::collection::vec(proptest::collection::vec("a[ñ,;\"\n]{0,3}b", 5), 2..5),
            separator in prop::sample::select(vec![b',', b';', b'\t']),
            is_legacy: bool,
        ) {
            let saved = |rows: &[Vec<String>]| {
                let mut writer = csv::WriterBuilder::new();
                let mut writer = writer.delimiter(separator).quote_style(csv::QuoteStyle::Always).from_writer(Vec::new());
                rows.iter().for_each(|row| writer.write_record(row).unwrap());
                let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
                if is_legacy { encoding_rs::WINDOWS_1252.encode(&text).0.into_owned() } else { text.into_bytes() }
            };
            let sheet = Sheet::parse(&saved(&rows));
            let read: Vec<Vec<&str>> = sheet.rows.iter().map(|row| row.cells().collect()).collect();
            prop_assert_eq!(read, rows.clone());
            let mut changed = rows;
            changed[1][2] = "7,5".to_owned();
            prop_assert_eq!(sheet.with(&BTreeMap::from([((1, 2), "7,5".to_owned())])), saved(&changed));
        }

        #[test]
        fn any_bytes_are_given_back(bytes in proptest::collection::vec(prop::sample::select(b"a,;\" \r\n\x81\xf1".to_vec()), 0..24)) {
            prop_assert_eq!(Sheet::parse(&bytes).with(&BTreeMap::new()), bytes);
        }
    }

    #[test]
    fn a_short_row_grows_and_numbers_read_in_any_locale() {
        let changes = BTreeMap::from([((0, 1), "1,5".to_owned()), ((0, 3), "2".to_owned())]);
        assert_eq!(Sheet::parse(b"a\r\nb").with(&changes), b"a,\"1,5\",,2\r\nb");
        assert_eq!(
            ["10,00", "1.000,5", "1,000.5", "7", "-", ""].map(number),
            [
                Some(10.0),
                Some(1000.5),
                Some(1000.5),
                Some(7.0),
                None,
                None
            ]
        );
    }
}

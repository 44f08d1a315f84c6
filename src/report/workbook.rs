//! An Excel workbook. Each cell has its type, so no locale changes a number and no name becomes a
//! date or a formula.

use rust_xlsxwriter::{Format, Workbook, XlsxError};

use super::table::Cell;
use crate::error::{Blame, Result};
use crate::text::excerpt;

/// In bytes. Excel takes 32,767 characters, and an escaped byte is four.
const LONGEST_TEXT: usize = 8000;
const WIDEST_COLUMN_PIXELS: u32 = 600;

fn workbook(rows: Vec<Vec<Cell>>) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet
        .set_row_format(0, &Format::new().set_bold())?
        .set_freeze_panes(1, 0)?;
    for (row, cells) in (0..).zip(rows) {
        for (column, cell) in (0..=u16::MAX).zip(cells) {
            match cell {
                Cell::Number(digits) => {
                    sheet.write_number(row, column, digits.parse().unwrap_or(f64::NAN))?
                }
                Cell::Text(text) => {
                    sheet.write_string(row, column, excerpt(text.as_bytes(), LONGEST_TEXT))?
                }
            };
        }
    }
    sheet.set_autofit_max_width(WIDEST_COLUMN_PIXELS).autofit();
    workbook.save_to_buffer()
}

pub(super) fn render(rows: Vec<Vec<Cell>>) -> Result<Vec<u8>> {
    workbook(rows).or_cannot("write the workbook")
}

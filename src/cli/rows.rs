//! Rows of numbers as text, each number in the shortest form that reads back.

use std::io::{Result, Write};
use std::ops::Range;

use rayon::prelude::*;

use crate::api::results::Batch;

/// Smaller whole numbers are likely to be counts or indices, and are written without `.0`.
const LARGEST_COUNT: f64 = 1e6;
/// The rows that a thread takes at a time.
const ROWS_AT_ONCE: usize = 2048;
/// The most bytes of a number, with its separator.
const LONGEST_CELL: usize = 25;

/// No number needs quotes, so they bypass `csv`.
pub fn write_rows(out: &mut dyn Write, columns: &Batch, separator: u8) -> Result<()> {
    let count = columns[0].len();
    if count <= ROWS_AT_ONCE {
        return out.write_all(&text_of(columns, 0..count, separator));
    }
    let starts = (0..count).into_par_iter().step_by(ROWS_AT_ONCE);
    let texts: Vec<Vec<u8>> = starts
        .map(|start| text_of(columns, start..count.min(start + ROWS_AT_ONCE), separator))
        .collect();
    texts.iter().try_for_each(|text| out.write_all(text))
}

fn text_of(columns: &Batch, rows: Range<usize>, separator: u8) -> Vec<u8> {
    let mut text = Vec::with_capacity(rows.len() * columns.len() * LONGEST_CELL);
    // The position in `text` of each column's last cell, to copy it: an axis repeats for many rows.
    let mut cells = vec![0..0; columns.len()];
    for row in rows.clone() {
        for (cell, column) in cells.iter_mut().zip(columns) {
            if row > rows.start && column[row].to_bits() == column[row - 1].to_bits() {
                text.extend_from_within(cell.clone());
            } else {
                let start = text.len();
                push_number(&mut text, column[row]);
                *cell = start..text.len();
            }
            text.push(separator);
        }
        text.pop();
        text.push(b'\n');
    }
    text
}

/// In the notation of Rust's `{:?}`. `zmij` finds the digits several times faster, and differs in
/// one decade, and in the sign of a positive exponent.
fn push_number(text: &mut Vec<u8>, value: f64) {
    let mut buffer = zmij::Buffer::new();
    let written = buffer.format(value).as_bytes();
    let size = value.abs();
    if (1e-5..1e-4).contains(&size) {
        let (sign, unsigned) = written.split_at((value < 0.0).into());
        let (first, rest) = unsigned["0.0000".len()..].split_at(1);
        let point: &[u8] = if rest.is_empty() { b"" } else { b"." };
        [sign, first, point, rest, b"e-5"].iter().for_each(|part| text.extend_from_slice(part));
    } else if size < LARGEST_COUNT && value == f64::from(value as i32) {
        text.extend_from_slice(&written[..written.len() - ".0".len()]);
    } else if size >= 1e16 {
        text.extend(written.iter().filter(|&&byte| byte != b'+'));
    } else {
        text.extend_from_slice(written);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn rows(columns: &[&[f64]]) -> String {
        let mut out = Vec::new();
        write_rows(&mut out, &columns.iter().map(|column| column.to_vec()).collect(), b',')
            .unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn counts_are_plain_and_other_numbers_have_every_digit() {
        let text = rows(&[&[3.0, 1e6, 1e6, 0.0, -0.0], &[0.1 + 0.2, f64::NAN, -1e-5, 1e16, 1e-4]]);
        let expected = "3,0.30000000000000004\n1000000.0,NaN\n1000000.0,-1e-5\n0,1e16\n-0,0.0001\n";
        assert_eq!(text, expected);
    }

    #[test]
    fn threads_keep_the_order_of_the_rows() {
        let numbers: Vec<f64> = (0..5000).map(|row| f64::from(row / 3)).collect();
        let read: Vec<f64> = rows(&[&numbers]).lines().map(|line| line.parse().unwrap()).collect();
        assert_eq!(read, numbers);
    }

    proptest! {
        #![proptest_config(crate::seeded(4096))]
        #[test]
        fn the_notation_is_that_of_the_standard_library(
            value in prop_oneof![any::<f64>(), (-9.9..9.9, -8..19).prop_map(|(x, n)| x * 10f64.powi(n))],
        ) {
            prop_assume!(value.fract() != 0.0 || value.abs() >= LARGEST_COUNT);
            let text = rows(&[&[value]]);
            prop_assert_eq!(text.trim().parse::<f64>().unwrap(), value);
            // Where two last digits are equally near, either may be taken.
            let shape = |text: &str| text.trim().replace(|c: char| c.is_ascii_digit(), "0");
            prop_assert_eq!(shape(&text), shape(&format!("{value:?}")));
        }
    }
}

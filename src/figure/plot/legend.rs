//! The legend of a plot: samples of its lines and areas, with their labels.

use super::frame::{BOX, SMALL_FONT, THIN_LINE};
use super::hatching::hatch;
use crate::figure::render::geometry::{Position, Rectangle, point};
use crate::figure::render::sheet::{Anchor, BLACK, Colour, Sheet, Stroke};
use crate::figure::render::typeset::typeset;

const SAMPLE_WIDTH: f64 = 28.0;
const SAMPLE_HALF_HEIGHT: f64 = 7.0;
/// From the start of a sample to that of its text.
const TEXT_INDENT: f64 = SAMPLE_WIDTH + 7.0;
const ROW_HEIGHT: f64 = 22.0;
/// The space between the box, the entries of a row and the edge of the sheet.
const GAP: f64 = 16.0;

pub enum LegendSample {
    Line(Stroke),
    Area { colour: Colour, opacity: f64 },
    Hatching,
}

pub struct LegendEntry {
    sample: LegendSample,
    /// Its text, line by line.
    lines: Vec<String>,
}

impl LegendEntry {
    pub fn new(sample: LegendSample, label: impl Into<String>) -> Self {
        Self { sample, lines: vec![label.into()] }
    }

    /// Names several things, in lines that are no wider than the box. It must be the last entry.
    pub fn listing(sample: LegendSample, items: &[String]) -> Self {
        let fits =
            |line: &str| TEXT_INDENT + typeset(line, SMALL_FONT).width <= BOX.right - BOX.left;
        let mut lines: Vec<String> = Vec::new();
        for (position, item) in items.iter().enumerate() {
            let item = if position + 1 < items.len() { format!("{item},") } else { item.clone() };
            match lines.last_mut() {
                Some(line) if fits(&format!("{line} {item}")) => *line += &format!(" {item}"),
                _ => lines.push(item),
            }
        }
        Self { sample, lines }
    }

    fn width(&self) -> f64 {
        let widths = self.lines.iter().map(|line| typeset(line, SMALL_FONT).width);
        TEXT_INDENT + widths.fold(0.0, f64::max) + GAP
    }

    /// `start` is the middle of its left edge. The sheet grows to hold it.
    fn draw(&self, sheet: &mut Sheet, start: Position) {
        let patch = Rectangle {
            left: start.x,
            right: start.x + SAMPLE_WIDTH,
            top: start.y - SAMPLE_HALF_HEIGHT,
            bottom: start.y + SAMPLE_HALF_HEIGHT,
        };
        match self.sample {
            LegendSample::Line(stroke) => sheet.line(&[start, point(patch.right, start.y)], stroke),
            LegendSample::Area { colour, opacity } => sheet.area(&patch.outline(), colour, opacity),
            LegendSample::Hatching => {
                hatch(sheet, vec![patch.outline().to_vec()], BLACK);
                sheet.line(&patch.outline(), THIN_LINE);
            }
        }
        for (row, line) in self.lines.iter().enumerate() {
            let start = start + point(0.0, ROW_HEIGHT * row as f64);
            sheet.text(start + point(TEXT_INDENT, 0.0), line, Anchor::Start, SMALL_FONT);
            sheet.extend_to(start + point(self.width(), GAP));
        }
    }
}

/// Draws the legend as a column to the right of the box.
pub fn draw_beside(sheet: &mut Sheet, entries: &[LegendEntry]) {
    for (row, entry) in entries.iter().enumerate() {
        entry.draw(sheet, point(BOX.right + GAP, BOX.top + ROW_HEIGHT * (row as f64 + 0.5)));
    }
}

/// Draws the legend in rows below everything else on the sheet.
pub fn draw_below(sheet: &mut Sheet, entries: &[LegendEntry]) {
    let mut start = point(BOX.left, sheet.size.height + ROW_HEIGHT / 2.0);
    for entry in entries {
        if start.x > BOX.left && start.x + entry.width() > sheet.size.width {
            start = point(BOX.left, start.y + ROW_HEIGHT);
        }
        entry.draw(sheet, start);
        start.x += entry.width();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_list_is_broken_into_lines_as_wide_as_the_box() {
        let items = vec!["far below masses".to_owned(); 12];
        let entry = LegendEntry::listing(LegendSample::Hatching, &items);
        assert!(entry.lines.len() > 1 && entry.width() <= BOX.right - BOX.left + GAP);
        assert_eq!(entry.lines.join(" "), items.join(", "));
    }
}

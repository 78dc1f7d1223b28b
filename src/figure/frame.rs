//! The box of a plot, with its ticks and labels.

use super::geometry::{Point, Rectangle, Size, point};
use super::scale::Scale;
use super::svg::{Anchor, Dashes, Sheet, Stroke};
use super::ticks::{Tick, ticks};

/// Where the data are drawn.
pub const BOX: Rectangle = Rectangle { left: 96.0, right: 620.0, top: 44.0, bottom: 420.0 };
/// For the box and its ticks.
pub const RULE: Stroke = Stroke { colour: "black", width: 1.0, dashes: Dashes::Solid };
/// For ticks and legends.
pub const SMALL_FONT: f64 = 13.0;
/// For the names of axes, and the title.
pub const LARGE_FONT: f64 = 15.0;
/// The least that can still be read.
const SMALLEST_FONT: f64 = 6.0;
/// The characters of a title times their font size that fill the width of the sheet.
const TITLE_ROOM: f64 = 1150.0;

const MAJOR_TICK: f64 = 6.0;
const MINOR_TICK: f64 = 3.0;
const X_TICK_LABELS_AT: f64 = BOX.bottom + 18.0;
const Y_TICK_LABELS_AT: f64 = BOX.left - 9.0;
const X_LABEL_AT: f64 = BOX.bottom + 41.0;
const Y_LABEL_AT: f64 = 14.0;
const TITLE_AT: f64 = BOX.top - 20.0;
const SHEET_HEIGHT: f64 = BOX.bottom + 56.0;

pub struct Frame {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
}

pub struct Axis {
    pub scale: Scale,
    pub label: String,
}

/// A sheet with this much room to the right of the box.
pub fn sheet(room: f64) -> Sheet {
    Sheet::new(Size { width: BOX.right + room, height: SHEET_HEIGHT })
}

fn tick_length(tick: &Tick) -> f64 {
    if tick.label.is_some() { MAJOR_TICK } else { MINOR_TICK }
}

/// A long title shrinks to the width of the sheet.
fn title_font(title: &str) -> f64 {
    (TITLE_ROOM / title.chars().count() as f64).floor().clamp(SMALLEST_FONT, LARGE_FONT)
}

impl Frame {
    /// The place of two values on the sheet.
    pub fn at(&self, x: f64, y: f64) -> Point {
        point(BOX.x_at(self.x.scale.position(x)), BOX.y_at(self.y.scale.position(y)))
    }

    pub fn draw(&self, sheet: &mut Sheet) {
        for tick in ticks(&self.x.scale) {
            let x = BOX.x_at(tick.position);
            sheet.line(&[point(x, BOX.bottom), point(x, BOX.bottom + tick_length(&tick))], RULE);
            let label = tick.label.unwrap_or_default();
            sheet.text(point(x, X_TICK_LABELS_AT), &label, Anchor::Middle, SMALL_FONT);
        }
        for tick in ticks(&self.y.scale) {
            let y = BOX.y_at(tick.position);
            sheet.line(&[point(BOX.left, y), point(BOX.left - tick_length(&tick), y)], RULE);
            let label = tick.label.unwrap_or_default();
            sheet.text(point(Y_TICK_LABELS_AT, y), &label, Anchor::End, SMALL_FONT);
        }
        sheet.line(&BOX.outline(), RULE);
        let middle = point(BOX.x_at(0.5), BOX.y_at(0.5));
        sheet.text(point(middle.x, TITLE_AT), &self.title, Anchor::Middle, title_font(&self.title));
        sheet.text(point(middle.x, X_LABEL_AT), &self.x.label, Anchor::Middle, LARGE_FONT);
        sheet.upright_text(point(Y_LABEL_AT, middle.y), &self.y.label, LARGE_FONT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_grow_to_the_right_and_upwards() {
        let axis = || Axis { scale: Scale::of_axis(&[1.0, 2.0], None), label: String::new() };
        let frame = Frame { title: String::new(), x: axis(), y: axis() };
        assert_eq!(frame.at(1.0, 1.0), point(BOX.left, BOX.bottom));
        assert_eq!(frame.at(2.0, 2.0), point(BOX.right, BOX.top));
    }

    #[test]
    fn a_title_shrinks_but_stays_readable() {
        let fonts = [0, 100, 1000].map(|length| title_font(&"Γ".repeat(length)));
        assert_eq!(fonts, [LARGE_FONT, 11.0, SMALLEST_FONT]);
    }
}

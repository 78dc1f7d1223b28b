//! The box of a plot, with its ticks and labels.

use super::request::AxisRequest;
use super::scale::AxisScale;
use super::ticks::{Tick, ticks};
use crate::error::Result;
use crate::figure::render::geometry::{Position, Rectangle, Size, point};
use crate::figure::render::sheet::{Anchor, BLACK, Dashes, Sheet, Stroke};
use crate::figure::render::typeset::typeset;

/// Where the data are drawn.
pub const BOX: Rectangle = Rectangle { left: 112.0, right: 636.0, top: 44.0, bottom: 420.0 };
/// For the box and its ticks.
pub const THIN_LINE: Stroke = Stroke { colour: BLACK, width: 1.0, dashes: Dashes::Solid };
/// For ticks and legends.
pub const SMALL_FONT: f64 = 14.0;
/// For the names of axes, and the title.
pub const LARGE_FONT: f64 = 17.0;
/// The smallest font that can still be read.
const SMALLEST_FONT: f64 = 6.0;
/// The space that the last label of the horizontal axis needs to the right of the box.
const RIGHT_MARGIN: f64 = 44.0;
const MAX_TITLE_WIDTH: f64 = BOX.right - BOX.left + 2.0 * RIGHT_MARGIN;

/// Lines are cut off at this height, in units of the box's. Viewers stall on the dashes of a line
/// that goes much farther.
const MAX_BOX_HEIGHTS: f64 = 200.0;

const MAJOR_TICK: f64 = 6.0;
const MINOR_TICK: f64 = 3.0;
const X_TICK_LABELS_AT: f64 = BOX.bottom + 18.0;
const Y_TICK_LABELS_AT: f64 = BOX.left - 9.0;
const X_LABEL_AT: f64 = BOX.bottom + 44.0;
/// From the widest label of a tick to the middle of the label of a vertical axis.
pub const LABEL_GAP: f64 = 20.0;
const TITLE_AT: f64 = BOX.top - 20.0;
const SHEET_HEIGHT: f64 = BOX.bottom + 62.0;

pub struct Frame {
    pub title: String,
    pub x: PlotAxis,
    pub y: PlotAxis,
}

pub struct PlotAxis {
    pub scale: AxisScale,
    pub label: String,
}

impl PlotAxis {
    /// With the label and the limits that a user has asked for, in place of its own.
    pub fn amended(self, request: AxisRequest<'_>) -> Result<Self> {
        let label = request.label.map_or(self.label, str::to_owned);
        Ok(Self { scale: self.scale.limited(request.limits)?, label })
    }

    pub fn widest_tick_label(&self) -> f64 {
        let labels = ticks(&self.scale).into_iter().filter_map(|tick| tick.label);
        labels.map(|label| typeset(&label, SMALL_FONT).width).fold(0.0, f64::max)
    }
}

/// A sheet for the box and its labels. Legends and colour bars enlarge it.
pub fn sheet() -> Sheet {
    Sheet::new(Size { width: BOX.right + RIGHT_MARGIN, height: SHEET_HEIGHT })
}

pub fn tick_length(tick: &Tick) -> f64 {
    if tick.label.is_some() { MAJOR_TICK } else { MINOR_TICK }
}

/// A long title shrinks to the width of the sheet.
fn title_font(title: &str) -> f64 {
    (MAX_TITLE_WIDTH / typeset(title, 1.0).width).floor().clamp(SMALLEST_FONT, LARGE_FONT)
}

impl Frame {
    /// The position of the point (x, y) on the sheet.
    pub fn at(&self, x: f64, y: f64) -> Position {
        let up = self.y.scale.position(y);
        let up = if up.is_finite() { up.clamp(-MAX_BOX_HEIGHTS, MAX_BOX_HEIGHTS) } else { up };
        point(BOX.x_at(self.x.scale.position(x)), BOX.y_at(up))
    }

    pub fn draw(&self, sheet: &mut Sheet) {
        // A tick gets no label if that would overlap an earlier one.
        let mut taken: Vec<(f64, f64)> = Vec::new();
        for tick in ticks(&self.x.scale) {
            let x = BOX.x_at(tick.position);
            sheet.line(
                &[point(x, BOX.bottom), point(x, BOX.bottom + tick_length(&tick))],
                THIN_LINE,
            );
            let Some(label) = tick.label else { continue };
            let half_width = (typeset(&label, SMALL_FONT).width + SMALL_FONT / 2.0) / 2.0;
            if taken
                .iter()
                .all(|(other, its_half_width)| (x - other).abs() > half_width + its_half_width)
            {
                sheet.text(point(x, X_TICK_LABELS_AT), &label, Anchor::Middle, SMALL_FONT);
                taken.push((x, half_width));
            }
        }
        for tick in ticks(&self.y.scale) {
            let y = BOX.y_at(tick.position);
            sheet.line(&[point(BOX.left, y), point(BOX.left - tick_length(&tick), y)], THIN_LINE);
            let label = tick.label.unwrap_or_default();
            sheet.text(point(Y_TICK_LABELS_AT, y), &label, Anchor::End, SMALL_FONT);
        }
        sheet.line(&BOX.outline(), THIN_LINE);
        let middle = point(BOX.x_at(0.5), BOX.y_at(0.5));
        sheet.text(point(middle.x, TITLE_AT), &self.title, Anchor::Middle, title_font(&self.title));
        sheet.text(point(middle.x, X_LABEL_AT), &self.x.label, Anchor::Middle, LARGE_FONT);
        let x = Y_TICK_LABELS_AT - self.y.widest_tick_label() - LABEL_GAP;
        sheet.vertical_text(point(x.max(LARGE_FONT / 2.0), middle.y), &self.y.label, LARGE_FONT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_grow_to_the_right_and_upwards() {
        let axis =
            || PlotAxis { scale: AxisScale::of_axis(&[1.0, 2.0], None), label: String::new() };
        let frame = Frame { title: String::new(), x: axis(), y: axis() };
        assert_eq!(frame.at(1.0, 1.0), point(BOX.left, BOX.bottom));
        assert_eq!(frame.at(2.0, 2.0), point(BOX.right, BOX.top));
    }

    #[test]
    fn a_title_shrinks_but_stays_readable() {
        let fonts = [0, 100, 1000].map(|length| title_font(&"Γ".repeat(length)));
        assert_eq!(fonts, [LARGE_FONT, 10.0, SMALLEST_FONT]);
    }
}

//! The value of a contour or of a reference line, written on a white patch on that line.

use super::frame::{BOX, SMALL_FONT};
use super::label::{self, NumberNotation};
use crate::figure::render::geometry::{Position, Rectangle, point};
use crate::figure::render::sheet::{Anchor, Sheet, WHITE};
use crate::figure::render::typeset::typeset;

const PADDING: f64 = 3.0;

pub struct LevelLabel {
    text: String,
}

impl LevelLabel {
    pub fn of(value: f64) -> Self {
        Self { text: label::number(value, NumberNotation::Shortest) }
    }

    /// The rectangle of the white patch, as near to this point as the box allows.
    pub fn bounds(&self, at: Position) -> Rectangle {
        let half_width = typeset(&self.text, SMALL_FONT).width / 2.0 + PADDING;
        let half_height = SMALL_FONT / 2.0 + PADDING;
        let x = at.x.clamp(BOX.left + half_width, BOX.right - half_width);
        let y = at.y.clamp(BOX.top + half_height, BOX.bottom - half_height);
        Rectangle {
            left: x - half_width,
            right: x + half_width,
            top: y - half_height,
            bottom: y + half_height,
        }
    }

    pub fn draw(&self, sheet: &mut Sheet, bounds: Rectangle) {
        sheet.cells(&[bounds], WHITE);
        sheet.text(
            point(bounds.x_at(0.5), bounds.y_at(0.5)),
            &self.text,
            Anchor::Middle,
            SMALL_FONT,
        );
    }
}

//! The box of a plot, with its ticks and labels.

use super::scale::Scale;
use super::svg::{Anchor, Point, Sheet};

pub const LEFT: f64 = 96.0;
pub const RIGHT: f64 = 620.0;
pub const TOP: f64 = 44.0;
pub const BOTTOM: f64 = 420.0;
pub const FONT: f64 = 13.0;

pub struct Frame {
    pub x: Scale,
    pub y: Scale,
}

/// The place on the sheet of a position from 0 to 1 along each axis.
pub fn place(x: f64, y: f64) -> Point {
    (LEFT + x * (RIGHT - LEFT), BOTTOM - y * (BOTTOM - TOP))
}

/// A sheet with this much room to the right of the box.
pub fn sheet(room: f64) -> Sheet {
    Sheet::new((RIGHT + room, BOTTOM + 56.0))
}

impl Frame {
    pub fn at(&self, x: f64, y: f64) -> Point {
        place(self.x.position(x), self.y.position(y))
    }

    pub fn draw(&self, sheet: &mut Sheet, title: &str, x_label: &str, y_label: &str) {
        let length = |label: &str| if label.is_empty() { 3.0 } else { 6.0 };
        for (position, label) in self.x.ticks() {
            let x = place(position, 0.0).0;
            sheet.line(&[(x, BOTTOM), (x, BOTTOM + length(&label))], "black", 1.0, "none");
            sheet.text((x, BOTTOM + 18.0), &label, Anchor::Middle, FONT);
        }
        for (position, label) in self.y.ticks() {
            let y = place(0.0, position).1;
            sheet.line(&[(LEFT, y), (LEFT - length(&label), y)], "black", 1.0, "none");
            sheet.text((LEFT - 9.0, y), &label, Anchor::End, FONT);
        }
        sheet.line(
            &[(LEFT, TOP), (RIGHT, TOP), (RIGHT, BOTTOM), (LEFT, BOTTOM), (LEFT, TOP)],
            "black",
            1.0,
            "none",
        );
        let middle = place(0.5, 0.5);
        // A long title shrinks to the width of the sheet.
        let size = (1150.0 / title.chars().count() as f64).min(15.0).floor().max(6.0);
        sheet.text((middle.0, TOP - 20.0), title, Anchor::Middle, size);
        sheet.text((middle.0, BOTTOM + 41.0), x_label, Anchor::Middle, 15.0);
        sheet.upright_text((14.0, middle.1), y_label, 15.0);
    }
}

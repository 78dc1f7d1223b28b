//! Positions on a sheet, in pixels. As in SVG, x runs to the right and y downwards.

use std::ops::{Add, Sub};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub x: f64,
    pub y: f64,
}

pub const fn point(x: f64, y: f64) -> Position {
    Position { x, y }
}

impl Position {
    pub fn length(self) -> f64 {
        self.x.hypot(self.y)
    }

    /// The point at a fraction of the way to another.
    pub fn towards(self, other: Self, share: f64) -> Self {
        point(self.x + share * (other.x - self.x), self.y + share * (other.y - self.y))
    }
}

impl Add for Position {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Position {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rectangle {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Rectangle {
    /// The x at a position from 0 on the left to 1 on the right.
    pub fn x_at(self, position: f64) -> f64 {
        self.left + position * (self.right - self.left)
    }

    /// The y at a position from 0 at the bottom to 1 at the top.
    pub fn y_at(self, position: f64) -> f64 {
        self.bottom - position * (self.bottom - self.top)
    }

    pub fn holds(self, at: Position) -> bool {
        (self.left..=self.right).contains(&at.x) && (self.top..=self.bottom).contains(&at.y)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    /// A closed line around it.
    pub fn outline(self) -> [Position; 5] {
        let Self { left, right, top, bottom } = self;
        let start = point(left, top);
        [start, point(right, top), point(right, bottom), point(left, bottom), start]
    }
}

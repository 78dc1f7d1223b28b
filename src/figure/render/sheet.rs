//! A picture as a list of marks, which `svg` and `pdf` write out.

use std::collections::BTreeSet;

use super::font;
use super::geometry::{Position, Rectangle, Size, point};
use super::typeset::{TextRun, typeset};

/// From the middle of a line of text down to its baseline, as a fraction of the font size.
const BASELINE_DROP: f64 = 0.35;
/// The width of the line of an accent, as a fraction of the font size.
const ACCENT_WIDTH: f64 = 0.06;

/// Red, green and blue, as in 0xd55e00.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Colour(pub u32);

pub const BLACK: Colour = Colour(0x000000);
pub const WHITE: Colour = Colour(0xffffff);

impl Colour {
    /// Red, green and blue, each from 0 to 1.
    pub fn channels(self) -> [f32; 3] {
        let [_, red, green, blue] = self.0.to_be_bytes();
        [red, green, blue].map(|channel| f32::from(channel) / 255.0)
    }

    /// Black or white, whichever stands out against it, by the luma of ITU-R BT.601.
    pub fn contrast(self) -> Self {
        let [red, green, blue] = self.channels();
        if 0.299 * red + 0.587 * green + 0.114 * blue > 0.5 { BLACK } else { WHITE }
    }
}

/// The alignment of a text: which part of it lies at the given position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dashes {
    Solid,
    Dotted,
    Short,
    Long,
    DashDotted,
}

impl Dashes {
    /// The lengths of the dashes and of the gaps, alternating.
    pub fn lengths(self) -> &'static [f32] {
        match self {
            Self::Solid => &[],
            Self::Dotted => &[2.0, 3.0],
            Self::Short => &[6.0, 4.0],
            Self::Long => &[7.0, 4.0],
            Self::DashDotted => &[9.0, 3.0, 2.0, 3.0],
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    pub colour: Colour,
    pub width: f64,
    pub dashes: Dashes,
}

/// The corners of a closed shape.
pub type Ring = Vec<Position>;

pub enum Mark {
    Line(Vec<Position>, Stroke),
    /// What lies within an odd number of the rings.
    Area {
        rings: Vec<Ring>,
        colour: Colour,
        opacity: f64,
    },
    /// Filled rectangles, with no seam between neighbours.
    Cells(Vec<Rectangle>, Colour),
    Text(Text),
    /// Marks that show only within the rings, which must all run the same way round.
    Clipped(Vec<Ring>, Vec<Mark>),
    /// Marks that are rotated by 90° about a point, so that their text reads upwards.
    Rotated(Position, Vec<Mark>),
}

pub struct Text {
    /// Where the baseline starts. The runs are measured from here.
    pub start: Position,
    pub width: f64,
    pub anchor: Anchor,
    pub runs: Vec<TextRun>,
    /// The text without its formatting, for screen readers and for searches.
    pub plain: String,
}

impl Anchor {
    /// The fraction of a text's width that lies to the left of its position.
    pub fn share(self) -> f64 {
        match self {
            Self::Start => 0.0,
            Self::Middle => 0.5,
            Self::End => 1.0,
        }
    }
}

pub struct Sheet {
    pub size: Size,
    pub marks: Vec<Mark>,
}

impl Sheet {
    pub fn new(size: Size) -> Self {
        Self { size, marks: Vec::new() }
    }

    /// Enlarges the sheet to the right and downwards until it contains this point.
    pub fn extend_to(&mut self, corner: Position) {
        self.size.width = self.size.width.max(corner.x.ceil());
        self.size.height = self.size.height.max(corner.y.ceil());
    }

    pub fn line(&mut self, points: &[Position], stroke: Stroke) {
        if points.len() > 1 {
            self.marks.push(Mark::Line(points.to_vec(), stroke));
        }
    }

    pub fn area(&mut self, points: &[Position], colour: Colour, opacity: f64) {
        if !points.is_empty() {
            self.marks.push(Mark::Area { rings: vec![points.to_vec()], colour, opacity });
        }
    }

    pub fn cells(&mut self, cells: &[Rectangle], colour: Colour) {
        self.marks.push(Mark::Cells(cells.to_vec(), colour));
    }

    /// A line of markup that is centred on `at` vertically.
    pub fn text(&mut self, at: Position, markup: &str, anchor: Anchor, size: f64) {
        let line = typeset(markup, size);
        let start = at + point(-anchor.share() * line.width, BASELINE_DROP * size);
        for accent in &line.accents {
            let points: Vec<Position> = accent.iter().map(|&offset| start + offset).collect();
            let width = ACCENT_WIDTH * size;
            self.line(&points, Stroke { colour: BLACK, width, dashes: Dashes::Solid });
        }
        if !line.runs.is_empty() {
            let plain = line.plain();
            let text = Text { start, width: line.width, anchor, runs: line.runs, plain };
            self.marks.push(Mark::Text(text));
        }
    }

    /// Centred text that reads upwards.
    pub fn vertical_text(&mut self, at: Position, markup: &str, size: f64) {
        let marks = self.marks_drawn_by(|sheet| sheet.text(at, markup, Anchor::Middle, size));
        self.marks.push(Mark::Rotated(at, marks));
    }

    /// Shows only that part of a drawing which lies within the rings.
    pub fn clipped(&mut self, rings: Vec<Ring>, draw: impl FnOnce(&mut Self)) {
        if !rings.is_empty() {
            let marks = self.marks_drawn_by(draw);
            self.marks.push(Mark::Clipped(rings, marks));
        }
    }

    /// The characters that the font lacks, each once.
    pub fn missing_characters(&self) -> BTreeSet<char> {
        let mut missing = BTreeSet::new();
        let mut pending: Vec<&Mark> = self.marks.iter().collect();
        while let Some(mark) = pending.pop() {
            match mark {
                Mark::Text(text) => missing.extend(text.runs.iter().flat_map(|run| {
                    run.text.chars().filter(|&character| !font::has(character, run.slant))
                })),
                Mark::Clipped(_, marks) | Mark::Rotated(_, marks) => pending.extend(marks),
                Mark::Line(..) | Mark::Area { .. } | Mark::Cells(..) => {}
            }
        }
        missing
    }

    fn marks_drawn_by(&self, draw: impl FnOnce(&mut Self)) -> Vec<Mark> {
        let mut sheet = Self::new(self.size);
        draw(&mut sheet);
        sheet.marks
    }
}

//! A sheet of SVG.

use itertools::Itertools;

use super::geometry::{Point, Rectangle, Size};

/// From the middle of a line of text down to its baseline, as a share of the font size.
const BASELINE_DROP: f64 = 0.35;

/// The part of a text that stands at its point.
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

#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    pub colour: &'static str,
    pub width: f64,
    pub dashes: Dashes,
}

pub struct Sheet {
    size: Size,
    body: String,
}

impl Anchor {
    fn attribute(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Middle => "middle",
            Self::End => "end",
        }
    }
}

impl Dashes {
    /// The lengths of the dashes and of the gaps, by turns.
    fn attribute(self) -> &'static str {
        match self {
            Self::Solid => "none",
            Self::Dotted => "2 3",
            Self::Short => "6 4",
            Self::Long => "7 4",
            Self::DashDotted => "9 3 2 3",
        }
    }
}

/// Text as it must stand in SVG. XML has no way to hold a control character.
fn escape(text: &str) -> String {
    let plain: String = text.chars().filter(|c| !c.is_control()).collect();
    plain.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn coordinates(points: &[Point]) -> String {
    points.iter().map(|Point { x, y }| format!("{x:.2},{y:.2}")).join(" ")
}

impl Sheet {
    pub fn new(size: Size) -> Self {
        Self { size, body: String::new() }
    }

    pub fn line(&mut self, points: &[Point], stroke: Stroke) {
        self.body += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\" \
             stroke-dasharray=\"{}\" stroke-linejoin=\"round\"/>\n",
            coordinates(points),
            stroke.colour,
            stroke.width,
            stroke.dashes.attribute()
        );
    }

    pub fn area(&mut self, points: &[Point], colour: &str, opacity: f64) {
        self.body += &format!(
            "<polygon points=\"{}\" fill=\"{colour}\" fill-opacity=\"{opacity}\"/>\n",
            coordinates(points)
        );
    }

    /// Filled rectangles, with no seam between neighbours.
    pub fn cells(&mut self, cells: &[Rectangle], colour: &str) {
        let mut path = String::new();
        for Rectangle { left, right, top, bottom } in cells {
            path += &format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z");
        }
        self.body +=
            &format!("<path d=\"{path}\" fill=\"{colour}\" shape-rendering=\"crispEdges\"/>\n");
    }

    /// Text that is centred on `at` vertically.
    pub fn text(&mut self, at: Point, text: &str, anchor: Anchor, size: f64) {
        self.body += &format!(
            "<text x=\"{:.2}\" y=\"{:.2}\" text-anchor=\"{}\" font-size=\"{size}\">{}</text>\n",
            at.x,
            at.y + BASELINE_DROP * size,
            anchor.attribute(),
            escape(text)
        );
    }

    /// Centred text that reads upwards.
    pub fn upright_text(&mut self, at: Point, text: &str, size: f64) {
        self.body += &format!("<g transform=\"rotate(-90 {} {})\">\n", at.x, at.y);
        self.text(at, text, Anchor::Middle, size);
        self.body += "</g>\n";
    }

    pub fn finish(self) -> String {
        let Size { width, height } = self.size;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"DejaVu Sans, Verdana, sans-serif\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
            self.body
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_become_markup() {
        assert_eq!(escape("</text>\u{0}\n\"Γ\" &lt;"), "&lt;/text&gt;&quot;Γ&quot; &amp;lt;");
    }
}

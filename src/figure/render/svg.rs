//! A sheet as SVG.

use itertools::Itertools;

use super::geometry::{Position, Rectangle, Size, point};
use super::sheet::{Anchor, Colour, Mark, Ring, Sheet, Stroke, Text};
use crate::text::markup::Slant;

pub fn svg(sheet: &Sheet) -> String {
    let Size { width, height } = sheet.size;
    let body = Writer { clips: 0 }.marks(&sheet.marks);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"DejaVu Sans, Verdana, sans-serif\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

struct Writer {
    /// The number of clipping paths so far, which gives each a unique id.
    clips: usize,
}

impl Writer {
    fn marks(&mut self, marks: &[Mark]) -> String {
        marks.iter().map(|mark| self.mark(mark) + "\n").collect()
    }

    fn mark(&mut self, mark: &Mark) -> String {
        match mark {
            Mark::Line(points, stroke) => line(points, *stroke),
            Mark::Area { rings, colour, opacity } => {
                let shape = match &rings[..] {
                    [ring] => format!("polygon points=\"{}\"", coordinates(ring)),
                    _ => format!("path d=\"{}\"", path(rings)),
                };
                let fill = hex(*colour);
                format!(
                    "<{shape} fill=\"{fill}\" fill-opacity=\"{opacity}\" fill-rule=\"evenodd\"/>"
                )
            }
            Mark::Cells(rectangles, colour) => cells(rectangles, *colour),
            Mark::Text(line) => text(line),
            Mark::Clipped(rings, marks) => {
                self.clips += 1;
                let name = format!("clip{}", self.clips);
                format!(
                    "<clipPath id=\"{name}\"><path d=\"{}\"/></clipPath>\n\
                     <g clip-path=\"url(#{name})\">\n{}</g>",
                    path(rings),
                    self.marks(marks)
                )
            }
            Mark::Rotated(Position { x, y }, marks) => {
                format!("<g transform=\"rotate(-90 {x:.2} {y:.2})\">\n{}</g>", self.marks(marks))
            }
        }
    }
}

fn hex(colour: Colour) -> String {
    format!("#{:06x}", colour.0)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn coordinates(points: &[Position]) -> String {
    points.iter().map(|Position { x, y }| format!("{x:.2},{y:.2}")).join(" ")
}

fn path(rings: &[Ring]) -> String {
    rings.iter().map(|ring| format!("M{}z", coordinates(ring))).collect()
}

fn line(points: &[Position], stroke: Stroke) -> String {
    let dashes = match stroke.dashes.lengths() {
        [] => "none".to_owned(),
        lengths => lengths.iter().join(" "),
    };
    format!(
        "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{:.2}\" \
         stroke-dasharray=\"{dashes}\" stroke-linejoin=\"round\"/>",
        coordinates(points),
        hex(stroke.colour),
        stroke.width,
    )
}

fn cells(cells: &[Rectangle], colour: Colour) -> String {
    let mut path = String::new();
    for Rectangle { left, right, top, bottom } in cells {
        path += &format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z");
    }
    format!("<path d=\"{path}\" fill=\"{}\" shape-rendering=\"crispEdges\"/>", hex(colour))
}

/// Each run is placed from the end of the one before, so a viewer with another font leaves no gaps.
fn text(text: &Text) -> String {
    let mut spans = String::new();
    let mut pen = point(0.0, 0.0);
    for run in &text.runs {
        let step = run.start - pen;
        spans += &format!("<tspan font-size=\"{:.1}\"", run.size);
        if step.length() > 0.01 {
            spans += &format!(" dx=\"{:.2}\" dy=\"{:.2}\"", step.x, step.y);
        }
        if run.slant == Slant::Italic {
            spans += " font-style=\"italic\"";
        }
        spans += &format!(">{}</tspan>", escape(&run.text));
        pen = run.start + point(run.width, 0.0);
    }
    let anchor = match text.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    format!(
        "<text x=\"{:.2}\" y=\"{:.2}\" text-anchor=\"{anchor}\" aria-label=\"{}\" \
         xml:space=\"preserve\">{spans}</text>",
        text.start.x + text.anchor.share() * text.width,
        text.start.y,
        escape(&text.plain)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_become_markup() {
        let mut sheet = Sheet::new(Size { width: 1.0, height: 1.0 });
        sheet.text(point(0.0, 0.0), "</text>\u{0}\n\"Γ\" &lt;", Anchor::Start, 10.0);
        assert!(svg(&sheet).contains(">&lt;/text&gt;&quot;Γ&quot; &amp;lt;</tspan>"));
    }
}

//! A sheet as one page of PDF, with vector graphics and text that can be searched.

mod fonts;

use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};

use self::fonts::{Subset, compress};
use super::font::SLANTS;
use super::geometry::{Position, Rectangle};
use super::sheet::{BLACK, Colour, Dashes, Mark, Ring, Sheet, Stroke, Text};

/// SVG has 96 pixels to the inch, and PDF 72 points.
const POINTS_PER_PIXEL: f32 = 0.75;
/// Viewers smooth the edge of each cell, which leaves pale seams unless the cells overlap.
const CELL_OVERLAP: f64 = 0.4;

pub fn pdf(sheet: &Sheet) -> Vec<u8> {
    let width = POINTS_PER_PIXEL * sheet.size.width as f32;
    let height = POINTS_PER_PIXEL * sheet.size.height as f32;
    let mut painter =
        Painter { content: Content::new(), fonts: SLANTS.map(Subset::new), opacities: Vec::new() };
    // The y of PDF runs upwards.
    painter.content.transform([POINTS_PER_PIXEL, 0.0, 0.0, -POINTS_PER_PIXEL, 0.0, height]);
    painter.content.set_line_join(LineJoinStyle::RoundJoin);
    painter.paint(&sheet.marks);

    let mut file = Pdf::new();
    let mut next = Ref::new(1);
    let [catalog, pages, page, content] = std::array::from_fn(|_| next.bump());
    file.catalog(catalog).pages(pages);
    file.pages(pages).kids([page]).count(1);
    file.stream(content, &compress(&painter.content.finish())).filter(Filter::FlateDecode);
    let used = painter.fonts.iter().filter(|font| font.is_used());
    let fonts: Vec<_> = used.map(|font| (font.name(), font.embed(&mut file, &mut next))).collect();

    let mut page = file.page(page);
    page.parent(pages).media_box(Rect::new(0.0, 0.0, width, height)).contents(content);
    let mut resources = page.resources();
    resources.fonts().pairs(fonts);
    let mut states = resources.ext_g_states();
    for (number, &opacity) in painter.opacities.iter().enumerate() {
        let name = opacity_name(number);
        states.insert(Name(name.as_bytes())).dict().pair(Name(b"ca"), opacity as f32);
    }
    states.finish();
    resources.finish();
    page.finish();
    file.finish()
}

fn opacity_name(number: usize) -> String {
    format!("Opacity{number}")
}

/// The content of the page, and the resources that it names.
struct Painter {
    content: Content,
    /// In the order of [`SLANTS`].
    fonts: [Subset; 2],
    opacities: Vec<f64>,
}

impl Painter {
    fn paint(&mut self, marks: &[Mark]) {
        for mark in marks {
            self.content.save_state();
            match mark {
                Mark::Line(points, stroke) => {
                    self.set_stroke(*stroke);
                    self.trace(points);
                    self.content.stroke();
                }
                Mark::Area { rings, colour, opacity } => self.area(rings, *colour, *opacity),
                Mark::Cells(cells, colour) => self.cells(cells, *colour),
                Mark::Text(text) => self.text(text),
                Mark::Clipped(rings, marks) => {
                    self.trace_rings(rings);
                    self.content.clip_nonzero().end_path();
                    self.paint(marks);
                }
                Mark::Rotated(Position { x, y }, marks) => {
                    self.content.transform([0.0, -1.0, 1.0, 0.0, (x - y) as f32, (x + y) as f32]);
                    self.paint(marks);
                }
            }
            self.content.restore_state();
        }
    }

    fn set_stroke(&mut self, stroke: Stroke) {
        let [red, green, blue] = stroke.colour.channels();
        self.content.set_stroke_rgb(red, green, blue).set_line_width(stroke.width as f32);
        self.content.set_dash_pattern(stroke.dashes.lengths().iter().copied(), 0.0);
    }

    fn set_fill(&mut self, colour: Colour) {
        let [red, green, blue] = colour.channels();
        self.content.set_fill_rgb(red, green, blue);
    }

    fn trace(&mut self, points: &[Position]) {
        let Some((first, rest)) = points.split_first() else { return };
        self.content.move_to(first.x as f32, first.y as f32);
        for point in rest {
            self.content.line_to(point.x as f32, point.y as f32);
        }
    }

    fn trace_rings(&mut self, rings: &[Ring]) {
        for ring in rings {
            self.trace(ring);
            self.content.close_path();
        }
    }

    fn area(&mut self, rings: &[Ring], colour: Colour, opacity: f64) {
        if opacity < 1.0 {
            let known = self.opacities.iter().position(|known| *known == opacity);
            let number = known.unwrap_or_else(|| {
                self.opacities.push(opacity);
                self.opacities.len() - 1
            });
            self.content.set_parameters(Name(opacity_name(number).as_bytes()));
        }
        self.set_fill(colour);
        self.trace_rings(rings);
        self.content.fill_even_odd();
    }

    fn cells(&mut self, cells: &[Rectangle], colour: Colour) {
        self.set_fill(colour);
        self.set_stroke(Stroke { colour, width: 2.0 * CELL_OVERLAP, dashes: Dashes::Solid });
        for &Rectangle { left, right, top, bottom } in cells {
            self.content.rect(
                left as f32,
                top as f32,
                (right - left) as f32,
                (bottom - top) as f32,
            );
        }
        self.content.fill_nonzero_and_stroke();
    }

    fn text(&mut self, text: &Text) {
        self.set_fill(BLACK);
        self.content.begin_text();
        for run in &text.runs {
            let font = &mut self.fonts[run.slant as usize];
            let start = text.start + run.start;
            self.content.set_font(font.name(), run.size as f32);
            self.content.set_text_matrix([1.0, 0.0, 0.0, -1.0, start.x as f32, start.y as f32]);
            self.content.show(Str(&font.encode(&run.text)));
        }
        self.content.end_text();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::render::geometry::{Size, point};
    use crate::figure::render::sheet::Anchor;

    #[test]
    fn only_the_glyphs_in_use_are_embedded_with_their_characters() {
        let mut sheet = Sheet::new(Size { width: 40.0, height: 20.0 });
        sheet.text(point(2.0, 10.0), r"$\chi$", Anchor::Start, 13.0);
        let bytes = pdf(&sheet);
        let text = String::from_utf8_lossy(&bytes);
        assert!(text.contains("/MediaBox [0 0 30 15]"));
        assert_eq!(text.matches("/FontFile2").count(), 1);
        assert!(text.contains("<0001> <03C7>"), "χ cannot be copied");
        assert!(bytes.len() < 10_000, "{} bytes", bytes.len());
    }
}

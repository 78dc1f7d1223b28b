//! A sheet of SVG, and its rendering to PNG.

use resvg::{tiny_skia, usvg};

pub type Point = (f64, f64);

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

pub struct Sheet {
    size: Point,
    body: String,
}

/// Text as it must stand in SVG. XML has no way to hold a control character.
pub fn escape(text: &str) -> String {
    let plain: String = text.chars().filter(|c| !c.is_control()).collect();
    plain.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn coordinates(points: &[Point]) -> String {
    points.iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ")
}

impl Sheet {
    pub fn new(size: Point) -> Self {
        Self { size, body: String::new() }
    }

    /// `dashes` is an SVG dash array, or `none`.
    pub fn line(&mut self, points: &[Point], colour: &str, width: f64, dashes: &str) {
        self.body += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-dasharray=\"{dashes}\" stroke-linejoin=\"round\"/>\n",
            coordinates(points)
        );
    }

    pub fn area(&mut self, points: &[Point], colour: &str, opacity: f64) {
        self.body += &format!(
            "<polygon points=\"{}\" fill=\"{colour}\" fill-opacity=\"{opacity}\"/>\n",
            coordinates(points)
        );
    }

    /// Rectangles, each between two corners, with no seam between neighbours.
    pub fn cells(&mut self, corners: &[[Point; 2]], colour: &str) {
        let path: String = corners
            .iter()
            .map(|[(x, y), (right, low)]| format!("M{x:.1} {y:.1}H{right:.1}V{low:.1}H{x:.1}z"))
            .collect();
        self.body +=
            &format!("<path d=\"{path}\" fill=\"{colour}\" shape-rendering=\"crispEdges\"/>\n");
    }

    /// Text that is centred on `at` vertically.
    pub fn text(&mut self, at: Point, text: &str, anchor: Anchor, size: f64) {
        let (anchor, (x, y)) =
            (["start", "middle", "end"][anchor as usize], (at.0, at.1 + 0.35 * size));
        self.body += &format!(
            "<text x=\"{x:.2}\" y=\"{y:.2}\" text-anchor=\"{anchor}\" font-size=\"{size}\">{}</text>\n",
            escape(text)
        );
    }

    /// Centred text that reads upwards.
    pub fn upright_text(&mut self, at: Point, text: &str, size: f64) {
        self.body += &format!("<g transform=\"rotate(-90 {} {})\">\n", at.0, at.1);
        self.text(at, text, Anchor::Middle, size);
        self.body += "</g>\n";
    }

    pub fn finish(self) -> String {
        let ((width, height), body) = (self.size, self.body);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"DejaVu Sans, Verdana, sans-serif\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
        )
    }
}

/// Renders a sheet at twice its size, with the font that is compiled into the program.
pub fn png(svg: &str) -> Vec<u8> {
    let font = usvg::FontdbResolver::new(|| {
        let mut fonts = usvg::fontdb::Database::new();
        fonts.load_font_data(dejavu::sans::regular().to_vec());
        fonts
    });
    let resolvers = usvg::Resolvers { font: &font, ..Default::default() };
    let tree =
        usvg::Tree::from_str(svg, &Default::default(), &resolvers).expect("a sheet is valid SVG");
    let size = tree.size().to_int_size();
    let mut pixels =
        tiny_skia::Pixmap::new(2 * size.width(), 2 * size.height()).expect("a sheet is not empty");
    resvg::render(&tree, tiny_skia::Transform::from_scale(2.0, 2.0), &mut pixels.as_mut());
    pixels.encode_png().expect("it is written to memory")
}

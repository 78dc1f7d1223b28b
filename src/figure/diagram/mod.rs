//! The Feynman diagrams of one process, side by side, as SVG or TikZ.

mod layout;
mod shapes;

use itertools::Itertools;

use self::layout::{DiagramLayout, ParticleLine};
use self::shapes::{ArrowDirection, Segment};
use super::render::geometry::{Position, Size};
use super::render::sheet::{Anchor, BLACK, Dashes, Sheet, Stroke};
use super::render::svg::svg;
use crate::algebra::Style;
use crate::amplitude::{Process, Topology};
use crate::model::{FieldTheory, Particle, Spin};
use crate::text::symbol::TypesetSymbol;

const LINE: Stroke = Stroke { colour: BLACK, width: 1.3, dashes: Dashes::Solid };
const FONT: f64 = 15.0;
/// A graviton is two waves, each this far from the middle.
const DOUBLE_WAVE_SHIFT: f64 = 1.8;

/// An element of a diagram, which both SVG and TikZ can draw.
enum DiagramMark {
    Line(Vec<Position>),
    DashedLine(Vec<Position>),
    Filled(Vec<Position>),
    Label { at: Position, particle: Particle, anchor: Anchor },
}

pub struct Drawing<'m> {
    model: &'m FieldTheory,
    marks: Vec<DiagramMark>,
    size: Size,
}

impl<'m> Drawing<'m> {
    pub fn of(model: &'m FieldTheory, process: &Process) -> Self {
        let size = layout::sheet_size(process.topologies.len());
        let mut drawing = Self { model, marks: Vec::new(), size };
        for (number, &topology) in process.topologies.iter().enumerate() {
            drawing.add_diagram(layout::cell_centre(number), topology, process.particles);
        }
        drawing
    }

    fn add_diagram(&mut self, centre: Position, topology: Topology, particles: [Particle; 4]) {
        let DiagramLayout { legs, mediator } = DiagramLayout::of(topology);
        for (leg, particle) in legs.iter().zip(particles) {
            self.add_line(centre, leg, particle);
            self.add_label(centre, leg, particle);
        }
        if let Topology::Exchange(_, particle) = topology {
            self.add_line(centre, &mediator, particle);
            // The arrow shows which way the particle goes.
            self.add_label(centre, &mediator, Particle { anti: false, ..particle });
        }
        for vertex in [mediator.from, mediator.to] {
            self.marks.push(DiagramMark::Filled(shapes::dot(centre + vertex)));
        }
    }

    /// The line of a particle. An arrow follows the flow of its charge.
    fn add_line(&mut self, centre: Position, line: &ParticleLine, particle: Particle) {
        let from = centre + line.from;
        let to = centre + line.to;
        let segment = Segment::new(from, to);
        let kind = self.model.field(particle).kind;
        match kind.spins()[0] {
            Spin::Scalar => self.marks.push(DiagramMark::DashedLine(vec![from, to])),
            Spin::Vector if self.is_gluon(particle) => {
                self.marks.push(DiagramMark::Line(segment.curls()))
            }
            Spin::Vector => self.marks.push(DiagramMark::Line(segment.wave(0.0))),
            Spin::Tensor => {
                self.marks.push(DiagramMark::Line(segment.wave(-DOUBLE_WAVE_SHIFT)));
                self.marks.push(DiagramMark::Line(segment.wave(DOUBLE_WAVE_SHIFT)));
            }
            _ => self.marks.push(DiagramMark::Line(vec![from, to])),
        }
        if !kind.is_self_conjugate() {
            let flow =
                if particle.anti { ArrowDirection::Backwards } else { ArrowDirection::Forwards };
            self.marks.push(DiagramMark::Filled(segment.arrow(flow)));
        }
    }

    /// Whether it is the gauge boson of a non-abelian group.
    fn is_gluon(&self, particle: Particle) -> bool {
        self.model.groups.iter().any(|group| group.boson == particle.field && !group.is_abelian())
    }

    /// The symbol of a particle, valid both as LaTeX and as label markup. The generation is an
    /// index.
    fn name(&self, particle: Particle) -> String {
        let field = self.model.field(particle);
        let word = || TypesetSymbol { letter: Style::particle(&field.name), indices: Vec::new() };
        let mut symbol = TypesetSymbol::of(&field.name).unwrap_or_else(word);
        if particle.anti {
            symbol.letter = format!("\\overline{{{}}}", symbol.letter);
        }
        if field.in_bath.len() > 1 {
            symbol.indices.push((particle.generation + 1).to_string());
        }
        format!("${}$", symbol.markup())
    }

    fn add_label(&mut self, centre: Position, line: &ParticleLine, particle: Particle) {
        self.marks.push(DiagramMark::Label {
            at: centre + line.label,
            particle,
            anchor: line.anchor,
        });
    }

    pub fn svg(&self) -> String {
        let mut sheet = Sheet::new(self.size);
        for mark in &self.marks {
            match mark {
                DiagramMark::Line(points) => sheet.line(points, LINE),
                DiagramMark::DashedLine(points) => {
                    sheet.line(points, Stroke { dashes: Dashes::Short, ..LINE });
                }
                DiagramMark::Filled(points) => sheet.area(points, LINE.colour, 1.0),
                DiagramMark::Label { at, particle, anchor } => {
                    sheet.text(*at, &self.name(*particle), *anchor, FONT);
                }
            }
        }
        svg(&sheet)
    }

    /// A `tikzpicture`, which needs no TikZ library.
    pub fn tikz(&self) -> String {
        let mut text = String::from("\\begin{tikzpicture}[x=0.55pt, y=-0.55pt, line join=round]\n");
        for mark in &self.marks {
            text += &format!("  {};\n", self.tikz_command(mark));
        }
        text + "\\end{tikzpicture}\n"
    }

    fn tikz_command(&self, mark: &DiagramMark) -> String {
        match mark {
            DiagramMark::Line(points) => format!("\\draw {}", tikz_path(points)),
            DiagramMark::DashedLine(points) => format!("\\draw[dashed] {}", tikz_path(points)),
            DiagramMark::Filled(points) => format!("\\fill {} -- cycle", tikz_path(points)),
            DiagramMark::Label { at, particle, anchor } => {
                let anchor = match anchor {
                    Anchor::Start => "west",
                    Anchor::Middle => "center",
                    Anchor::End => "east",
                };
                let name = self.name(*particle);
                format!("\\node[anchor={anchor}, inner sep=0] at {} {{{name}}}", tikz_point(at))
            }
        }
    }
}

fn tikz_point(point: &Position) -> String {
    format!("({:.1},{:.1})", point.x, point.y)
}

fn tikz_path(points: &[Position]) -> String {
    points.iter().map(tikz_point).join(" -- ")
}

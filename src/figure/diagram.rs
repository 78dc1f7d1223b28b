//! The Feynman diagrams of one process, side by side, as SVG or TikZ.

use std::f64::consts::TAU;

use super::svg::{Anchor, Point, Sheet};
use crate::algebra::Style;
use crate::amplitude::{Channel, Process, Topology};
use crate::model::{FieldTheory, Particle, Spin};

/// The room of one diagram.
const CELL: Point = (270.0, 190.0);
const PER_ROW: usize = 4;
/// The ends of a, b, c and d, from the centre of a cell.
const ENDS: [Point; 4] = [(-80.0, -55.0), (-80.0, 55.0), (80.0, -55.0), (80.0, 55.0)];

enum Mark {
    Line { points: Vec<Point>, dashed: bool },
    Solid(Vec<Point>),
    Label { at: Point, particle: Particle, anchor: Anchor },
}

pub struct Drawing<'m> {
    model: &'m FieldTheory,
    marks: Vec<Mark>,
    size: Point,
}

impl<'m> Drawing<'m> {
    pub fn of(model: &'m FieldTheory, process: &Process) -> Self {
        let count = process.topologies.len();
        let size = (CELL.0 * count.min(PER_ROW) as f64, CELL.1 * count.div_ceil(PER_ROW) as f64);
        let mut drawing = Self { model, marks: Vec::new(), size };
        for (number, topology) in process.topologies.iter().enumerate() {
            let centre = (
                CELL.0 * ((number % PER_ROW) as f64 + 0.5),
                CELL.1 * ((number / PER_ROW) as f64 + 0.5),
            );
            drawing.add_diagram(centre, *topology, process.particles);
        }
        drawing
    }

    fn add_diagram(&mut self, centre: Point, topology: Topology, particles: [Particle; 4]) {
        let at = |(x, y): Point| (centre.0 + x, centre.1 + y);
        // The vertex of a and the other one, and which of them each leg meets.
        let (vertices, meets) = match topology {
            Topology::Contact => ([(0.0, 0.0); 2], [0; 4]),
            Topology::Exchange(Channel::S, _) => ([(-34.0, 0.0), (34.0, 0.0)], [0, 0, 1, 1]),
            Topology::Exchange(Channel::T, _) => ([(0.0, -34.0), (0.0, 34.0)], [0, 1, 0, 1]),
            Topology::Exchange(Channel::U, _) => ([(-12.0, -34.0), (-12.0, 34.0)], [0, 1, 1, 0]),
        };
        for (leg, particle) in particles.into_iter().enumerate() {
            let (end, vertex) = (at(ENDS[leg]), at(vertices[meets[leg]]));
            if leg < 2 {
                self.add_line(end, vertex, particle)
            } else {
                self.add_line(vertex, end, particle)
            }
            self.marks.push(Mark::Label {
                at: at((ENDS[leg].0 * 1.05, ENDS[leg].1 * 1.3)),
                particle,
                anchor: Anchor::Middle,
            });
        }
        if let Topology::Exchange(channel, particle) = topology {
            self.add_line(at(vertices[0]), at(vertices[1]), particle);
            let (offset, anchor) = if channel == Channel::S {
                ((0.0, -18.0), Anchor::Middle)
            } else {
                ((vertices[0].0 - 10.0, 0.0), Anchor::End)
            };
            // The arrow shows which way the particle goes.
            let particle = Particle { anti: false, ..particle };
            self.marks.push(Mark::Label { at: at(offset), particle, anchor });
        }
        for (x, y) in vertices.map(at) {
            let corner = |i: i32| (f64::from(i) * TAU / 12.0).sin_cos();
            self.marks.push(Mark::Solid(
                (0..12)
                    .map(corner)
                    .map(|(sine, cosine)| (x + 2.6 * cosine, y + 2.6 * sine))
                    .collect(),
            ));
        }
    }

    /// A particle that travels between two points. An arrow follows the flow of its charge.
    fn add_line(&mut self, from: Point, to: Point, particle: Particle) {
        let (kind, length) =
            (self.model.field(particle).kind, (to.0 - from.0).hypot(to.1 - from.1));
        let unit = ((to.0 - from.0) / length, (to.1 - from.1) / length);
        let point = |along: f64, across: f64| {
            (from.0 + along * unit.0 - across * unit.1, from.1 + along * unit.1 + across * unit.0)
        };
        let wave = |shift: f64| {
            let steps = 12 * (length / 13.0).round() as i32;
            let node = |i: i32| {
                point(
                    length * f64::from(i) / f64::from(steps),
                    shift + 3.2 * (f64::from(i) * TAU / 12.0).sin(),
                )
            };
            Mark::Line { points: (0..=steps).map(node).collect(), dashed: false }
        };
        match kind.spins()[0] {
            Spin::Vector => self.marks.push(wave(0.0)),
            Spin::Tensor => self.marks.extend([wave(-1.8), wave(1.8)]),
            spin => {
                self.marks.push(Mark::Line { points: vec![from, to], dashed: spin == Spin::Scalar })
            }
        }
        if !kind.is_self_conjugate() {
            // Off the middle, so that it clears the crossing of a u-channel diagram.
            let (middle, tip) = (
                length * if length > 100.0 { 0.7 } else { 0.5 },
                if particle.anti { -5.0 } else { 5.0 },
            );
            self.marks.push(Mark::Solid(vec![
                point(middle + tip, 0.0),
                point(middle - tip, 4.0),
                point(middle - tip, -4.0),
            ]));
        }
    }

    pub fn svg(&self) -> String {
        let mut sheet = Sheet::new(self.size);
        for mark in &self.marks {
            match mark {
                Mark::Line { points, dashed } => {
                    sheet.line(points, "black", 1.3, if *dashed { "6 4" } else { "none" })
                }
                Mark::Solid(points) => sheet.area(points, "black", 1.0),
                Mark::Label { at, particle, anchor } => {
                    sheet.text(*at, &self.model.particle_name(*particle), *anchor, 13.0)
                }
            }
        }
        sheet.finish()
    }

    /// A `tikzpicture`, which needs no TikZ library.
    pub fn tikz(&self) -> String {
        let point = |(x, y): &Point| format!("({x:.1},{y:.1})");
        let path = |points: &[Point]| points.iter().map(point).collect::<Vec<_>>().join(" -- ");
        let lines = self.marks.iter().map(|mark| match mark {
            Mark::Line { points, dashed } => {
                format!("  \\draw{} {};\n", if *dashed { "[dashed]" } else { "" }, path(points))
            }
            Mark::Solid(points) => format!("  \\fill {} -- cycle;\n", path(points)),
            Mark::Label { at, particle, anchor } => {
                let anchor = ["west", "center", "east"][*anchor as usize];
                format!(
                    "  \\node[anchor={anchor}, inner sep=0] at {} {{${}$}};\n",
                    point(at),
                    self.model.label(*particle, true, Style::Latex)
                )
            }
        });
        format!(
            "\\begin{{tikzpicture}}[x=0.55pt, y=-0.55pt, line join=round]\n{}\\end{{tikzpicture}}\n",
            lines.collect::<String>()
        )
    }
}

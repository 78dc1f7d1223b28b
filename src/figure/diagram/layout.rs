//! The positions of the diagrams of a process, and of the vertices and legs of each.

use crate::amplitude::{Channel, Topology};
use crate::figure::render::geometry::{Position, Size, point};
use crate::figure::render::sheet::Anchor;

/// The size of one diagram.
const CELL: Size = Size { width: 270.0, height: 190.0 };
const DIAGRAMS_PER_ROW: usize = 4;

// These are measured from the centre of a cell.
const END_OF_A: Position = point(-80.0, -55.0);
const END_OF_B: Position = point(-80.0, 55.0);
const END_OF_C: Position = point(80.0, -55.0);
const END_OF_D: Position = point(80.0, 55.0);
/// The label of a leg lies beyond its end, by these factors in x and in y.
const LABEL_POSITION_FACTORS: Position = point(1.05, 1.3);
const MEDIATOR_HALF_LENGTH: f64 = 34.0;
/// The mediator of the u channel lies off the centre, to leave room for the legs to cross.
const U_CHANNEL_X: f64 = -12.0;
const LABEL_ABOVE_MEDIATOR: f64 = 22.0;
const LABEL_BESIDE_MEDIATOR: f64 = 14.0;

pub fn sheet_size(diagrams: usize) -> Size {
    Size {
        width: CELL.width * diagrams.min(DIAGRAMS_PER_ROW) as f64,
        height: CELL.height * diagrams.div_ceil(DIAGRAMS_PER_ROW) as f64,
    }
}

pub fn cell_centre(number: usize) -> Position {
    let column = (number % DIAGRAMS_PER_ROW) as f64;
    let row = (number / DIAGRAMS_PER_ROW) as f64;
    point(CELL.width * (column + 0.5), CELL.height * (row + 0.5))
}

/// The line of a particle, and the position of its label.
pub struct ParticleLine {
    pub from: Position,
    pub to: Position,
    pub label: Position,
    pub anchor: Anchor,
}

/// One diagram of a b → c d, measured from the centre of its cell. Time runs to the right.
pub struct DiagramLayout {
    /// The external legs a, b, c and d.
    pub legs: [ParticleLine; 4],
    /// From the vertex of a to the other one; for a contact term they are the same.
    pub mediator: ParticleLine,
}

impl DiagramLayout {
    pub fn of(topology: Topology) -> Self {
        let channel = match topology {
            Topology::Contact => None,
            Topology::Exchange(channel, _) => Some(channel),
        };
        let mediator = match channel {
            None => horizontal_mediator(0.0),
            Some(Channel::S) => horizontal_mediator(MEDIATOR_HALF_LENGTH),
            Some(Channel::T) => vertical_mediator(0.0),
            Some(Channel::U) => vertical_mediator(U_CHANNEL_X),
        };
        // In each channel, one other leg shares the vertex of a.
        let vertex =
            |shared_in| if channel == Some(shared_in) { mediator.from } else { mediator.to };
        let legs = [
            incoming(END_OF_A, mediator.from),
            incoming(END_OF_B, vertex(Channel::S)),
            outgoing(vertex(Channel::T), END_OF_C),
            outgoing(vertex(Channel::U), END_OF_D),
        ];
        Self { legs, mediator }
    }
}

fn horizontal_mediator(half_length: f64) -> ParticleLine {
    ParticleLine {
        from: point(-half_length, 0.0),
        to: point(half_length, 0.0),
        label: point(0.0, -LABEL_ABOVE_MEDIATOR),
        anchor: Anchor::Middle,
    }
}

fn vertical_mediator(x: f64) -> ParticleLine {
    ParticleLine {
        from: point(x, -MEDIATOR_HALF_LENGTH),
        to: point(x, MEDIATOR_HALF_LENGTH),
        label: point(x - LABEL_BESIDE_MEDIATOR, 0.0),
        anchor: Anchor::End,
    }
}

fn incoming(end: Position, vertex: Position) -> ParticleLine {
    ParticleLine { from: end, to: vertex, label: leg_label_position(end), anchor: Anchor::Middle }
}

fn outgoing(vertex: Position, end: Position) -> ParticleLine {
    ParticleLine { from: vertex, to: end, label: leg_label_position(end), anchor: Anchor::Middle }
}

fn leg_label_position(end: Position) -> Position {
    point(end.x * LABEL_POSITION_FACTORS.x, end.y * LABEL_POSITION_FACTORS.y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Particle;

    fn vertices_of_legs(layout: &DiagramLayout) -> [Position; 4] {
        let [a, b, c, d] = &layout.legs;
        [a.to, b.to, c.from, d.from]
    }

    #[test]
    fn legs_meet_as_they_do_in_the_amplitude() {
        for channel in Channel::ALL {
            let particle = Particle { field: 0, generation: 0, anti: false };
            let layout = DiagramLayout::of(Topology::Exchange(channel, particle));
            let ParticleLine { from, to, .. } = layout.mediator;
            let vertices = vertices_of_legs(&layout);
            assert_ne!(from, to);
            assert_eq!(channel.legs().map(|leg| vertices[leg]), [from, from, to, to]);
        }
        assert_eq!(vertices_of_legs(&DiagramLayout::of(Topology::Contact)), [point(0.0, 0.0); 4]);
    }

    #[test]
    fn the_last_diagram_is_on_the_sheet() {
        for count in 1..=9 {
            let corner = cell_centre(count - 1) + leg_label_position(END_OF_D);
            let sheet = sheet_size(count);
            assert!(corner.x < sheet.width && corner.y < sheet.height, "{count}");
        }
    }
}

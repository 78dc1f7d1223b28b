//! The three-point vertices of the 1 ↔ 2 rate, as formulas.

use itertools::iproduct;

use super::{Labelled, Style};
use crate::algebra::{Matrix, Poly};
use crate::model::{MatrixElements, Splitting};

/// A quantity of a vertex: a single formula, or a matrix over particles that mix.
struct VertexQuantity<'s> {
    text: &'static str,
    latex: &'static str,
    /// The name of each row.
    rows: &'s [String],
    matrix: &'s Matrix,
}

impl VertexQuantity<'_> {
    /// Its diagonal, and the elements above it that are not zero.
    fn labelled(&self, vertex: usize, style: Style) -> Vec<Labelled> {
        let mut all = Vec::new();
        for (row, column) in iproduct!(0..self.rows.len(), 0..self.rows.len()) {
            let value = &self.matrix[[row, column]];
            let of = match column.cmp(&row) {
                std::cmp::Ordering::Equal => self.rows[row].clone(),
                std::cmp::Ordering::Greater if !value.is_zero() => {
                    format!("{}; {}", self.rows[row], self.rows[column])
                }
                _ => continue,
            };
            let label = match style {
                Style::Latex => {
                    format!("{}^{{({vertex})}}(\\text{{{}}})", self.latex, Style::escape(&of))
                }
                Style::Text | Style::Mathematica => format!("{vertex}: {}({of})", self.text),
            };
            all.push(Labelled { label, formula: style.poly(value) });
        }
        all
    }
}

/// The names of the rows of a vertex's strength.
fn pairs(splitting: &Splitting) -> Vec<String> {
    if splitting.strength.size() == 1 {
        return vec![splitting.name()];
    }
    let members = iproduct!(&splitting.a.multiplet.members, &splitting.b.multiplet.members);
    members.map(|(a, b)| format!("{a} {b}")).collect()
}

/// The quantities of each vertex, under its number.
pub fn vertices(elements: &MatrixElements, style: Style) -> Vec<Labelled> {
    let per_state = Poly::ratio(1, elements.degeneracy.unwrap_or(1).into());
    let mut all = Vec::new();
    for (number, splitting) in (1..).zip(elements.splittings.known()) {
        let mut add = |text, latex, rows: &[String], matrix: &Matrix| {
            all.extend(VertexQuantity { text, latex, rows, matrix }.labelled(number, style));
        };
        add("G", "G", &pairs(splitting), &splitting.strength.map(|sum| sum * &per_state));
        let [a, b] = [&splitting.a.multiplet, &splitting.b.multiplet];
        add("m_a^2", "{m_a^2}", &a.members, &a.mass_squared);
        add("m_b^2", "{m_b^2}", &b.members, &b.mass_squared);
        if !splitting.cross.is_zero() {
            add("A0", "A_0", &pairs(splitting), &splitting.cross.map(|sum| sum * &per_state));
        }
        let vacuum =
            [("mu_a^2", "{\\mu_a^2}", &splitting.a), ("mu_b^2", "{\\mu_b^2}", &splitting.b)];
        for (text, latex, daughters) in
            vacuum.into_iter().filter(|(.., one)| !one.vacuum_squared.is_zero())
        {
            let matrix = Matrix::from_fn(1, |_, _| daughters.vacuum_squared.clone());
            add(text, latex, &[daughters.multiplet.name()], &matrix);
        }
        for bosons in &splitting.bosons {
            let members = &bosons.multiplet.members;
            add("g^2 C", "{g^2 C}", members, &bosons.charge_squared);
            add("m_D^2", "{m_D^2}", members, &bosons.multiplet.mass_squared);
        }
    }
    all
}

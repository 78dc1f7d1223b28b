//! The squared matrix element of any tree-level process a b → c d.

use itertools::{Itertools, iproduct};

use super::labelled::{no_processes, process_label};
use super::{Derived, Labelled, Style};
use crate::algebra::Squared;
use crate::amplitude::Rules;
use crate::api::ModelSource;
use crate::error::{Result, Span};
use crate::model::{FieldTheory, Particle};
use crate::reader::ModelContent;
use crate::remark::Remark;

/// The particles that one name in a process stands for.
struct NamedParticles {
    name: Span,
    particles: Vec<Particle>,
}

impl NamedParticles {
    /// A name that stands for several fields, such as a Dirac fermion of two Weyl ones, is kept.
    fn label(&self, theory: &FieldTheory, style: Style) -> String {
        if self.particles.iter().map(|particle| particle.field).all_equal() {
            theory.label(self.particles[0], self.particles.len() == 1, style)
        } else {
            style.name(self.name.text())
        }
    }
}

/// The names of a, b, c and d.
fn names(process: &Span) -> Result<[Span; 4]> {
    let side = |text: &str| {
        let words = text.split(|c: char| c.is_whitespace() || "+,{}".contains(c));
        words.filter(|word| !word.is_empty()).map(|word| process.around(word)).collect_array()
    };
    let sides = ["->", "→", ">"].into_iter().find_map(|arrow| process.text().split_once(arrow));
    match sides.map(|(incoming, outgoing)| (side(incoming), side(outgoing))) {
        Some((Some([a, b]), Some([c, d]))) => Ok([a, b, c, d]),
        _ => Err(process
            .error("a process has two particles on each side of `->`")
            .help("put it in quotes, as in \"G G -> G G\"")),
    }
}

/// |M|² summed over all states, and over the generations that a name leaves open.
pub fn process(source: &ModelSource, written: &str, style: Style) -> Result<Derived<Labelled>> {
    let [a, b, c, d] = names(&Span::whole("the process", written))?;
    let file = source.read()?;
    let ModelContent::Lagrangian(theory) = file.content else {
        return Err(no_processes(&source.name));
    };
    let leg = |name: Span| theory.find(&name).map(|particles| NamedParticles { name, particles });
    let legs = [leg(a)?, leg(b)?, leg(c)?, leg(d)?];

    let mut rules = Rules::derive(&theory)?;
    let mut total = Squared::default();
    let [a, b, c, d] = &legs;
    for (&a, &b, &c, &d) in iproduct!(&a.particles, &b.particles, &c.particles, &d.particles) {
        total += &rules.process([a, b, c, d])?.squared;
    }
    let name = style.process(legs.each_ref().map(|leg| leg.label(&theory, style)));
    let mut remarks: Vec<Remark> = rules.warnings.iter().map(Remark::warning).collect();
    if !theory.mass_terms.is_empty() || !theory.cubic_terms.is_empty() {
        remarks.push(Remark::warning(
            "this is the limit of high energy: masses and cubic scalar couplings are left out",
        ));
    }
    Ok(Derived {
        value: Labelled { label: process_label(style, &name), formula: style.squared(&total) },
        remarks,
    })
}
